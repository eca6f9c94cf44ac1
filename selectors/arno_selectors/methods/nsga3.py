"""NSGA-III (Deb and Jain 2014): fronts first, then one point for each of a set of directions."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from arno_protocol.arrays import Indices, Points, Values
from arno_protocol.options import option
from arno_protocol.simplex import directions
from arno_selectors.ranking import front_extent, pareto_rank, turns
from arno_selectors.selector import RunInfo, Selector, Survival, Truncation


@dataclass(frozen=True)
class Nsga3(Selector):
    """Fills the last places with points near the reference directions that have the fewest."""

    targets: int | None = option(None, "at most this many directions; by default the population", low=1, high=10_000)
    normalize: bool = option(False, "measure the way to an axis in extents of the front, so that units do not matter")

    published_mating = "uniform"

    def start(self, run: RunInfo) -> Survival:
        targets = directions(run.objectives, self.targets or run.population)
        return Truncation(run, _Niches(targets, normalize=self.normalize).order)


class _Niches:
    """Remembers the ideal point and the extreme points from round to round."""

    def __init__(self, targets: Points, *, normalize: bool) -> None:
        self._normalize = normalize
        self._targets = targets / np.linalg.norm(targets, axis=1, keepdims=True)
        self._ideal = np.full(targets.shape[1], np.inf)
        self._extremes: Points = np.empty((0, targets.shape[1]))

    def order(self, objectives: Points, keep: int, rng: Generator) -> Indices:
        rank = pareto_rank(objectives)
        self._ideal = np.minimum(self._ideal, objectives.min(axis=0))
        points = (objectives - self._ideal) / self._intercepts(objectives, rank)
        along = points @ self._targets.T
        niche, reach = along.argmax(axis=1), along.max(axis=1)
        distance = (points * points).sum(axis=1) - reach * reach
        # Algorithm 4 serves the emptiest niche again and again, which is to sort by a point's turn in its niche.
        # The first of a niche is its nearest point of the best front; later ones are drawn at random.
        turn = turns(niche, np.lexsort((distance, rank, niche)))
        turn = turns(niche, np.lexsort((rng.random(len(rank)), turn > 0, rank, niche)))
        return np.lexsort((rng.random(len(rank)), turn, rank))

    def _intercepts(self, objectives: Points, rank: Indices) -> Values:
        """Where the plane through the extreme points meets the axes (Algorithm 2); failing that, the front's nadir."""
        front = objectives[rank == 0]
        candidates = np.vstack((self._extremes, front))
        shifted = candidates - self._ideal
        worst = (objectives - self._ideal).max(axis=0)
        nadir = (front - self._ideal).max(axis=0)
        # A point within a thousandth of an axis counts as on it, so that rounding does not choose the extremes.
        off_axis = np.where(shifted < 1e-3 * nadir, 0.0, shifted)
        if self._normalize:
            off_axis /= front_extent(objectives)
        weights = np.where(np.eye(len(worst), dtype=bool), 1.0, 1e6)
        self._extremes = candidates[[(off_axis * row).max(axis=1).argmin() for row in weights]]
        try:
            normal = np.linalg.solve(self._extremes - self._ideal, np.ones(len(worst)))
            intercepts = np.minimum(1 / normal, worst) if (normal > 1e-300).all() else nadir
        except np.linalg.LinAlgError:
            intercepts = nadir
        return np.where(intercepts > 1e-9 * worst, intercepts, np.where(worst > 0, worst, 1.0))
