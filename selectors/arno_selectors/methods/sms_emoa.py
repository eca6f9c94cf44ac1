"""SMS-EMOA (Beume et al. 2007): fronts first, then the volume that a point alone dominates."""

from collections.abc import Callable
from dataclasses import dataclass
from operator import le
from typing import Literal

import numpy as np
from numpy.random import Generator

from arno_protocol.arrays import Indices, Points, Values
from arno_protocol.errors import InputError
from arno_protocol.options import option
from arno_selectors.hypervolume.contributions import Elimination
from arno_selectors.ranking import no_worse, order_by_fronts, originals, pareto_rank
from arno_selectors.selector import RunInfo, Selector, Survival, Truncation


@dataclass(frozen=True)
class SmsEmoa(Selector):
    """Drops the point of the worst front that adds least to its hypervolume."""

    reference: tuple[float, ...] | None = option(None, "a fixed reference point; by default the front's nadir plus 1")
    normalize: bool = option(
        False, "measure that 1 in extents of the front, so that the objectives' units do not matter"
    )
    boundary: Literal["measure", "keep"] = option("measure", "keep: the best point in each objective leaves last")
    dominated: Literal["hypervolume", "count"] = option(
        "hypervolume", "count: of a dominated front, the point with the most dominators leaves first"
    )

    published_mating = "uniform"
    published_offspring = 1

    def start(self, run: RunInfo) -> Survival:
        if self.reference and self.normalize:
            raise InputError("normalize moves the reference point, so it does not go with a fixed one")
        return _Reduction(run, self)


class _Fronts:
    """Distinct survivors that stand front by front, as a lone newcomer meets them."""

    def __init__(self, survivors: Points, ranks: list[int], reference_for: Callable[[Points], Values]) -> None:
        self.ranks, self._columns = ranks, np.ascontiguousarray(survivors.T)
        self.start = ranks.index(ranks[-1])
        """Where the worst front starts."""
        self.worst = survivors[self.start :]
        self.reference, self._reference_for = reference_for(self.worst), reference_for
        self._ideal, self._nadir = _corners(self.worst)

    def rank_of(self, point: Points) -> int:
        """Returns the front that a newcomer would be in. A copy is taken to be behind its original."""
        dominators = no_worse(self._columns, point.T)
        return self.ranks[dominators.item(-1)] + 1 if len(dominators) else 0

    def beaten_by(self, point: Points) -> Indices:
        """Returns the survivors that a newcomer dominates or equals."""
        return no_worse(point.T, self._columns)

    def joined_by(self, point: Points) -> tuple[Points, Values]:
        """Returns the worst front with a newcomer at its end, and the reference point of that."""
        front, (row,) = np.concatenate((self.worst, point)), point.tolist()
        is_within = all(map(le, self._ideal, row)) and all(map(le, row, self._nadir))
        return front, self.reference if is_within else self._reference_for(front)


class _Reduction(Truncation):
    """Most lone newcomers concern the worst front only, and most of those leave at once and change nothing.

    Without this shortcut, a run takes a quarter longer.
    """

    def __init__(self, run: RunInfo, options: SmsEmoa) -> None:
        super().__init__(run, self._order)
        self._options = options
        self._elimination = Elimination(run, protects_ends=options.boundary == "keep")
        self._fixed = run.per_objective("reference", options.reference) if options.reference else None
        self._fronts: _Fronts | None = None
        self._ordered_by: list[float] = []
        """The reference point by which the survivors of the worst front were put in order."""

    def admit(self, ids: list[int], objectives: Points) -> list[int]:
        if len(ids) == 1 and len(self.ids) == self.run.population:
            self._fronts = self._fronts or self._find_fronts()
            if self._fronts and (dropped := self._admit_one(self._fronts, ids, objectives)):
                return dropped
        self._fronts = None
        return super().admit(ids, objectives)

    def _find_fronts(self) -> _Fronts | None:
        """Returns None if more than the fronts decides who leaves."""
        if originals(self._objectives) is not None:
            return None
        ranks = pareto_rank(self._objectives).tolist()
        if ranks[-1] and self._options.dominated == "count":
            return None
        return _Fronts(self._objectives, ranks, self._reference)

    def _admit_one(self, fronts: _Fronts, ids: list[int], point: Points) -> list[int] | None:
        """As `admit`. Returns None if the newcomer moves others from front to front."""
        rank, size, ranked = fronts.rank_of(point), len(fronts.worst), self.run.ranked
        if rank < fronts.ranks[-1]:
            return None
        if rank > fronts.ranks[-1]:
            if self._order_holds(fronts.reference):
                return ids
            order = np.append(self._order_front(fronts.worst, size, fronts.reference), size)
        elif len(beaten := fronts.beaten_by(point)):
            if len(beaten) > 1 or rank or ranked:
                return None
            order = _replacing(beaten.item(), size)
        else:
            front, reference = fronts.joined_by(point)
            is_inside = self._fixed is None or (front < reference).all()
            least = self._elimination.least(front, reference) if is_inside and self._order_holds(reference) else None
            if least == size:
                return ids
            order = self._order_front(front, size, reference) if ranked or least is None else _replacing(least, size)
        order = np.concatenate((np.arange(fronts.start), fronts.start + order))
        dropped = self._keep(self.ids + ids, np.concatenate((self._objectives, point)), order, len(self.ids))
        self._fronts = _Fronts(self._objectives, fronts.ranks, self._reference)
        return dropped

    def _order_holds(self, reference: Values) -> bool:
        return not self.run.ranked or reference.tolist() == self._ordered_by

    def _order(self, objectives: Points, keep: int, rng: Generator) -> Indices:
        def order_front(front: Points, stay: int) -> Indices:
            if not self.run.ranked and stay == len(front):
                return np.arange(stay)
            if self._options.dominated == "count" and (dominators := _dominators(front, objectives)).any():
                return np.lexsort((rng.random(len(front)), dominators))
            return self._order_front(front, stay, self._reference(front))

        return order_by_fronts(objectives, keep, order_front, dropped_too=self.run.ranked)

    def _reference(self, front: Points) -> Values:
        if self._fixed is not None:
            return self._fixed
        ideal, nadir = _corners(front)
        ends = zip(nadir, ideal if self._options.normalize else nadir, strict=True)
        # Beyond 1e16, adding 1 would change nothing.
        return np.array([high + (high - low or max(1.0, abs(high) * 1e-15)) for high, low in ends])

    def _order_front(self, front: Points, stay: int, reference: Values) -> Indices:
        """Points outside the reference box add no volume: they leave first, the farthest before the others."""
        if stay:
            self._ordered_by = reference.tolist()
        if self._fixed is not None and (outside := (front >= reference).any(axis=1)).any():
            near, far = np.flatnonzero(~outside), np.flatnonzero(outside)
            far = far[np.argsort(np.maximum(front[far] - reference, 0).sum(axis=1), kind="stable")]
            if len(near):
                near = near[self._order_front(front[near], min(stay, len(near)), reference)]
            return np.concatenate((near, far))
        return self._elimination.order(front, stay, reference)


def _replacing(place: int, size: int) -> Indices:
    """Returns the order in which the newcomer behind a front of this size takes the place of one who leaves."""
    order = np.arange(size + 1)
    order[place], order[size] = size, place
    return order


def _corners(front: Points) -> tuple[list[float], list[float]]:
    """Returns the ideal point and the nadir."""
    columns = np.ascontiguousarray(front.T)
    return np.minimum.reduce(columns, axis=1).tolist(), np.maximum.reduce(columns, axis=1).tolist()


def _dominators(front: Points, pool: Points) -> Indices:
    """Returns how many points of the pool dominate each point of the front (equation 3.1 of Beume 2011)."""
    return np.asarray((pool[:, None] <= front).all(axis=2).sum(axis=0) - 1)
