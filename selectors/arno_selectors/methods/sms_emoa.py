"""SMS-EMOA (Beume et al. 2007): fronts first, then the volume that a point alone dominates."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.random import Generator

from arno_protocol.arrays import Indices, Points, Values
from arno_protocol.errors import InputError
from arno_protocol.support.options import option
from arno_selectors.hypervolume.contributions import contributions_for, elimination_order
from arno_selectors.ranking import compare, order_by_fronts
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
        self._options, self._contributions = options, contributions_for(run.objectives)
        self._fixed = run.per_objective("reference", options.reference) if options.reference else None
        self._is_one_front = False
        """Whether no survivor dominates or equals another."""

    def select(self, objectives: Points, new: int) -> tuple[Indices, int]:
        """While the survivors are one front, comparing a lone newcomer with them is all the sorting needed."""
        size = self.run.population
        if self._is_one_front and new == 1 and not self.run.ranked:
            columns, order = np.ascontiguousarray(objectives.T), np.arange(size + 1)
            no_worse, no_better = compare(columns, columns[:, -1:])
            if np.count_nonzero(no_worse) > 1:
                return order, size
            beaten = no_better.nonzero()[0]
            if len(beaten) == 1:  # Only the newcomer itself.
                return self._order_front(objectives, size, self._reference(columns)), size
            if len(beaten) == 2:
                order[beaten] = beaten[::-1]
                return order, size
        self._is_one_front = False
        return super().select(objectives, new)

    def _order(self, objectives: Points, keep: int, rng: Generator) -> Indices:
        def order_front(front: Points, stay: int) -> Indices:
            self._is_one_front |= stay == self.run.population
            if not self.run.ranked and stay == len(front):
                return np.arange(stay)
            if self._options.dominated == "count" and (dominators := _dominators(front, objectives)).any():
                return np.lexsort((rng.random(len(front)), dominators))
            return self._order_front(front, stay, self._reference(np.ascontiguousarray(front.T)))

        return order_by_fronts(objectives, keep, order_front, dropped_too=self.run.ranked)

    def _reference(self, columns: Points) -> Values:
        if self._fixed is not None:
            return self._fixed
        nadir = np.maximum.reduce(columns, axis=1).tolist()
        ideal = np.minimum.reduce(columns, axis=1).tolist() if self._options.normalize else nadir
        # Beyond 1e16, adding 1 would change nothing.
        return np.array(
            [high + (high - low or max(1.0, abs(high) * 1e-15)) for high, low in zip(nadir, ideal, strict=True)]
        )

    def _order_front(self, front: Points, stay: int, reference: Values) -> Indices:
        """Points outside the reference box add no volume: they leave first, the farthest before the others."""
        if self._fixed is not None and (outside := (front >= reference).any(axis=1)).any():
            near, far = np.flatnonzero(~outside), np.flatnonzero(outside)
            far = far[np.argsort(np.maximum(front[far] - reference, 0).sum(axis=1), kind="stable")]
            if len(near):
                near = near[self._order_front(front[near], min(stay, len(near)), reference)]
            return np.concatenate((near, far))
        protected = front.argmin(axis=0).tolist() if self._options.boundary == "keep" else []
        return elimination_order(front, stay, reference, self._contributions, protected, self.run)


def _dominators(front: Points, pool: Points) -> Indices:
    """Returns how many points of the pool dominate each point of the front (equation 3.1 of Beume 2011)."""
    return np.asarray((pool[:, None] <= front).all(axis=2).sum(axis=0) - 1)
