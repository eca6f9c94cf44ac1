"""SMS-EMOA (Beume et al. 2007): fronts first, then the volume that a point alone dominates."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.random import Generator

from arno_protocol.arrays import Indices, Points
from arno_protocol.errors import InputError
from arno_protocol.support.options import option
from arno_selectors.hypervolume.contributions import Elimination
from arno_selectors.ranking import no_worse, order_by_fronts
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


class _Reduction(Truncation):
    def __init__(self, run: Run, options: SmsEmoa) -> None:
        super().__init__(run, self._order)
        self._options = options
        self._elimination = Elimination(run, protects_ends=options.boundary == "keep")
        self._fixed: list[float] | None = None
        if options.reference:
            self._fixed = run.per_objective("reference", options.reference).tolist()
        self._settled: list[float] | None = None
        """While no survivor dominates or equals another: the reference point by which they were put in order."""

    def select(self, objectives: Points, new: int) -> tuple[Indices, int]:
        if self._settled and new == 1 and (order := self._admit(objectives)) is not None:
            return order, self.run.population
        self._settled = None
        return super().select(objectives, new)

    def _admit(self, objectives: Points) -> Indices | None:
        """Compares a lone newcomer with one front of survivors. Returns None if that cannot stand for sorting all."""
        columns, ranked = np.ascontiguousarray(objectives.T), self.run.ranked
        newcomer, order = columns[:, -1:], np.arange(len(objectives))
        if len(no_worse(columns, newcomer)) > 1:
            return None if ranked and self._reference(columns[:, :-1]) != self._settled else order
        beaten = no_worse(newcomer, columns)
        if len(beaten) == 1:  # Only the newcomer itself.
            reference = self._reference(columns)
            in_order, self._settled = reference == self._settled, reference
            return self._order_front(objectives, self.run.population, reference, in_order=in_order)
        if len(beaten) == 2 and not ranked:
            order[beaten] = beaten[::-1]
            return order
        return None

    def _order(self, objectives: Points, keep: int, rng: Generator) -> Indices:
        def order_front(front: Points, stay: int) -> Indices:
            reference = self._reference(np.ascontiguousarray(front.T))
            if stay == self.run.population:
                self._settled = reference
            if not self.run.ranked and stay == len(front):
                return np.arange(stay)
            if self._options.dominated == "count" and (dominators := _dominators(front, objectives)).any():
                return np.lexsort((rng.random(len(front)), dominators))
            return self._order_front(front, stay, reference)

        return order_by_fronts(objectives, keep, order_front, dropped_too=self.run.ranked)

    def _reference(self, columns: Points) -> list[float]:
        if self._fixed is not None:
            return self._fixed
        nadir = np.maximum.reduce(columns, axis=1).tolist()
        ideal = np.minimum.reduce(columns, axis=1).tolist() if self._options.normalize else nadir
        # Beyond 1e16, adding 1 would change nothing.
        return [high + (high - low or max(1.0, abs(high) * 1e-15)) for high, low in zip(nadir, ideal, strict=True)]

    def _order_front(self, front: Points, stay: int, reference: list[float], *, in_order: bool = False) -> Indices:
        """Points outside the reference box add no volume: they leave first, the farthest before the others."""
        if self._fixed is not None and (outside := (front >= reference).any(axis=1)).any():
            near, far = np.flatnonzero(~outside), np.flatnonzero(outside)
            far = far[np.argsort(np.maximum(front[far] - reference, 0).sum(axis=1), kind="stable")]
            if len(near):
                near = near[self._order_front(front[near], min(stay, len(near)), reference)]
            return np.concatenate((near, far))
        return self._elimination.order(front, stay, np.array(reference), in_order=in_order)


def _dominators(front: Points, pool: Points) -> Indices:
    """Returns how many points of the pool dominate each point of the front (equation 3.1 of Beume 2011)."""
    return np.asarray((pool[:, None] <= front).all(axis=2).sum(axis=0) - 1)
