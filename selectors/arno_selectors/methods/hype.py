"""HypE (Bader and Zitzler 2011): the hypervolume that a removal is expected to lose, by Monte Carlo."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from arno_protocol.arrays import Indices, Mask, Points, Values
from arno_protocol.options import option
from arno_selectors.ranking import normalized, order_by_fronts
from arno_selectors.selector import RunInfo, Selector, Survival, Truncation


@dataclass(frozen=True)
class Hype(Selector):
    """Keeps whole fronts while they fit, and thins the next by estimated shares of its hypervolume."""

    samples: int = option(10_000, "Monte Carlo samples for a front", low=1, high=1_000_000)
    reference: tuple[float, ...] | None = option(None, "a fixed reference point; by default a fifth beyond the nadir")

    largest_pool = 4_000

    def start(self, run: RunInfo) -> Survival:
        fixed = run.per_objective("reference", self.reference) if self.reference else None

        def order(objectives: Points, keep: int, rng: Generator) -> Indices:
            def order_front(front: Points, stay: int) -> Indices:
                sides = 1.2 - normalized(front) if fixed is None else np.maximum(fixed - front, 1e-100)
                return _thin(*sample(sides, self.samples, rng), stay)

            return order_by_fronts(objectives, keep, order_front)

        return Truncation(run, order)


def sample(sides: Points, samples: int, rng: Generator) -> tuple[Mask, Values]:
    """Returns which points dominate each sample, and the volume that it stands for, relative to the largest box.

    `sides` are those of the boxes from the points to the reference. Samples are drawn within each point's own box:
    with many objectives, samples from the box around all of them would hardly ever be dominated.
    """
    each = -(-samples // len(sides))
    dominated = np.ones((each * len(sides), len(sides)), dtype=bool)
    for column in np.ascontiguousarray(sides.T):
        dominated &= (np.repeat(column, each) * rng.random(len(dominated)))[:, None] <= column
    size = np.log(sides).sum(axis=1)
    density = each * np.exp((size.max() - size).clip(max=600))
    return dominated, 1 / (dominated @ density)


def expected_loss(dominated: Mask, volume: Values, size: int, leaving: int) -> Values:
    """Returns HypE's fitness: what is lost with each point, if `leaving` of the `size` go, the others at random."""
    others = np.arange(1, size)
    all_go = np.concatenate(([0.0, 1.0], np.cumprod(np.maximum(leaving - others, 0) / (size - others))))
    sharers = dominated.sum(axis=1)
    return np.asarray((volume * all_go[sharers] / np.maximum(sharers, 1)) @ dominated)


def _thin(dominated: Mask, volume: Values, stay: int) -> Indices:
    size = dominated.shape[1]
    share = expected_loss(dominated, volume, size, size)
    left, removed = np.arange(size), []
    for leaving in range(size - stay, 0, -1):
        at_risk = dominated.sum(axis=1) <= leaving  # A sample with more dominators than that can never be lost.
        dominated, volume = dominated[at_risk], volume[at_risk]
        loss = expected_loss(dominated, volume, len(left), leaving)[left]
        worst = left[np.lexsort((share[left], loss))[0]]
        dominated[:, worst] = False
        left = left[left != worst]
        removed.append(worst)
    return np.concatenate((left[np.argsort(-share[left])], np.array(removed[::-1], dtype=np.intp)))
