"""SMS-EMOA (Beume et al. 2007): fronts first, then the volume that a point alone dominates."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.random import Generator

from arno_protocol.arrays import Indices, Points
from arno_protocol.errors import InputError
from arno_protocol.support.options import option
from arno_selectors.hypervolume.contributions import Elimination
from arno_selectors.ranking import no_worse, order_by_fronts, originals, pareto_rank
from arno_selectors.selector import Run, Selector, Survival, Truncation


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

    def start(self, run: Run) -> Survival:
        if self.reference and self.normalize:
            raise InputError("normalize moves the reference point, so it does not go with a fixed one")
        return _Reduction(run, self)


class _Fronts:
    """Distinct survivors that stand front by front, as a lone newcomer meets them."""

    def __init__(self, survivors: Points, ranks: list[int]) -> None:
        self.ranks, self._columns = ranks, np.ascontiguousarray(survivors.T)
        self.start = ranks.index(ranks[-1])
        """Where the worst front starts."""
        self.worst = survivors[self.start :]
        self.ideal, self.nadir = _corners(self.worst)

    def rank_of(self, point: Points) -> int:
        """Returns the front that a newcomer would be in. A copy is taken to be behind its original."""
        dominators = no_worse(self._columns, point.T)
        return self.ranks[dominators.item(-1)] + 1 if len(dominators) else 0

    def beaten_by(self, point: Points) -> Indices:
        """Returns the survivors that a newcomer dominates or equals."""
        return no_worse(point.T, self._columns)


class _Reduction(Truncation):
    """Most lone newcomers concern the worst front only, and most of those leave at once and change nothing."""

    def __init__(self, run: Run, options: SmsEmoa) -> None:
        super().__init__(run, self._order)
        self._options = options
        self._elimination = Elimination(run, protects_ends=options.boundary == "keep")
        self._fixed: list[float] | None = None
        if options.reference:
            self._fixed = run.per_objective("reference", options.reference).tolist()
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
        return None if ranks[-1] and self._options.dominated == "count" else _Fronts(self._objectives, ranks)

    def _admit_one(self, fronts: _Fronts, ids: list[int], point: Points) -> list[int] | None:
        """As `admit`. Returns None if the newcomer moves others from front to front."""
        rank, size, ranked = fronts.rank_of(point), len(fronts.worst), self.run.ranked
        if rank < fronts.ranks[-1]:
            return None
        if rank > fronts.ranks[-1]:
            if not ranked or (reference := self._reference(fronts.ideal, fronts.nadir)) == self._ordered_by:
                return ids
            order = np.append(self._order_front(fronts.worst, size, reference), size)
        elif len(beaten := fronts.beaten_by(point)):
            if len(beaten) > 1 or rank or ranked:
                return None
            order = np.arange(size + 1)
            order[beaten], order[size] = size, beaten.item()
        else:
            front, (row,) = np.concatenate((fronts.worst, point)), point.tolist()
            reference = self._reference(map(min, fronts.ideal, row), list(map(max, fronts.nadir, row)))
            if (not ranked or reference == self._ordered_by) and self._last_adds_least(front, reference):
                return ids
            order = self._order_front(front, size, reference)
        order = np.concatenate((np.arange(fronts.start), fronts.start + order))
        dropped = self._keep(self.ids + ids, np.concatenate((self._objectives, point)), order, len(self.ids))
        self._fronts = _Fronts(self._objectives, fronts.ranks)
        return dropped

    def _last_adds_least(self, front: Points, reference: list[float]) -> bool:
        is_inside = self._fixed is None or (front < reference).all()
        return is_inside and self._elimination.least(front, np.array(reference)) == len(front) - 1

    def _order(self, objectives: Points, keep: int, rng: Generator) -> Indices:
        def order_front(front: Points, stay: int) -> Indices:
            if not self.run.ranked and stay == len(front):
                return np.arange(stay)
            if self._options.dominated == "count" and (dominators := _dominators(front, objectives)).any():
                return np.lexsort((rng.random(len(front)), dominators))
            return self._order_front(front, stay, self._reference(*_corners(front)))

        return order_by_fronts(objectives, keep, order_front, dropped_too=self.run.ranked)

    def _reference(self, ideal: Iterable[float], nadir: list[float]) -> list[float]:
        if self._fixed is not None:
            return self._fixed
        ends = zip(nadir, ideal if self._options.normalize else nadir, strict=True)
        # Beyond 1e16, adding 1 would change nothing.
        return [high + (high - low or max(1.0, abs(high) * 1e-15)) for high, low in ends]

    def _order_front(self, front: Points, stay: int, reference: list[float]) -> Indices:
        """Points outside the reference box add no volume: they leave first, the farthest before the others."""
        if stay:
            self._ordered_by = reference
        if self._fixed is not None and (outside := (front >= reference).any(axis=1)).any():
            near, far = np.flatnonzero(~outside), np.flatnonzero(outside)
            far = far[np.argsort(np.maximum(front[far] - reference, 0).sum(axis=1), kind="stable")]
            if len(near):
                near = near[self._order_front(front[near], min(stay, len(near)), reference)]
            return np.concatenate((near, far))
        return self._elimination.order(front, stay, np.array(reference))


def _corners(front: Points) -> tuple[list[float], list[float]]:
    """Returns the ideal point and the nadir."""
    columns = np.ascontiguousarray(front.T)
    return np.minimum.reduce(columns, axis=1).tolist(), np.maximum.reduce(columns, axis=1).tolist()


def _dominators(front: Points, pool: Points) -> Indices:
    """Returns how many points of the pool dominate each point of the front (equation 3.1 of Beume 2011)."""
    return np.asarray((pool[:, None] <= front).all(axis=2).sum(axis=0) - 1)
