"""SMS-EMOA (Beume et al. 2007): fronts first, then the volume that a point alone dominates."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.random import Generator

from arno_protocol.arrays import Indices, Points, Values
from arno_protocol.errors import InputError
from arno_protocol.options import option
from arno_selectors.contributions import Contributions, contributions_for, elimination_order
from arno_selectors.ranking import order_by_fronts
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
    steady_state = True

    def start(self, run: Run) -> Survival:
        if self.reference and self.normalize:
            raise InputError("normalize moves the reference point, so it does not go with a fixed one")
        fixed = run.per_objective("reference", self.reference) if self.reference else None
        contributions = contributions_for(run.objectives)

        def order(objectives: Points, keep: int, rng: Generator) -> Indices:
            def order_front(front: Points, stay: int) -> Indices:
                if not run.ranked and stay in (0, len(front)):
                    return np.arange(len(front))
                if self.dominated == "count" and (dominators := _dominators(front, objectives)).any():
                    return np.lexsort((rng.random(len(front)), dominators))
                reference = self._moving_reference(front) if fixed is None else fixed
                return self._order_front(front, stay, reference, contributions, run)

            return order_by_fronts(objectives, keep, order_front)

        return Truncation(run, order)

    def _moving_reference(self, front: Points) -> Values:
        columns = np.ascontiguousarray(front.T)
        nadir = columns.max(axis=1)
        offset = nadir - columns.min(axis=1) if self.normalize else 0.0
        # Beyond 1e16, adding 1 would change nothing.
        return np.asarray(nadir + np.where(offset, offset, np.maximum(1.0, np.abs(nadir) * 1e-15)))

    def _order_front(
        self, front: Points, stay: int, reference: Values, contributions: Contributions, run: Run
    ) -> Indices:
        """Points outside the reference box add no volume: they leave first, the farthest before the others."""
        if self.reference and (outside := (front >= reference).any(axis=1)).any():
            near, far = np.flatnonzero(~outside), np.flatnonzero(outside)
            far = far[np.argsort(np.maximum(front[far] - reference, 0).sum(axis=1), kind="stable")]
            if len(near):
                near = near[self._order_front(front[near], min(stay, len(near)), reference, contributions, run)]
            return np.concatenate((near, far))
        protected = front.argmin(axis=0).tolist() if self.boundary == "keep" else []
        return elimination_order(front, stay, reference, contributions, protected, ranked=run.ranked)


def _dominators(front: Points, pool: Points) -> Indices:
    """Returns how many points of the pool dominate each point of the front (equation 3.1 of Beume 2011)."""
    return np.asarray((pool[:, None] <= front).all(axis=2).sum(axis=0) - 1)
