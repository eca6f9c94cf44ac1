"""SPEA2 (Zitzler et al. 2001): the strength of a point's dominators, then the distance to its neighbours."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from arno_protocol.arrays import Indices, Points, Values
from arno_protocol.options import option
from arno_selectors.ranking import dominance, in_front_extents, squared_distances, thin
from arno_selectors.selector import RunInfo, Selector, Survival, Truncation
from arno_selectors.weights import log_weights, weights_in_order


@dataclass(frozen=True)
class Spea2(Selector):
    """Keeps the non-dominated points, thinned where they are densest or filled up with the least dominated."""

    k: int | None = option(None, "the neighbour that measures density; by default √candidates, 1 in PISA", low=1)
    recombine: int | None = option(None, "as in ICSPEA, give weights to this many of the best offspring", low=1)
    normalize: bool = option(False, "measure distances in extents of the front, so that units do not matter")
    elitist: bool = option(False, "with recombine: the archive competes with the offspring for the weights")

    def start(self, run: RunInfo) -> Survival:
        return _Recombining(run, self) if self.recombine else super().start(run)

    def order(self, objectives: Points, keep: int, rng: Generator) -> Indices:
        """Returns the candidates, best first. O(m n²)."""
        raw = raw_fitness(objectives)
        distances = squared_distances(self.scaled(objectives))
        k = min(self.k or math.isqrt(len(raw)), max(len(raw) - 1, 1))
        room = distances.min(axis=1) if k == 1 else np.partition(distances, k - 1)[:, k - 1]
        # Equation 3.8 of Beume 2011 adds 1 / (room + 2), which is below 1, to a whole number: it only breaks ties.
        order = np.lexsort((-room, raw))
        front = order[: np.count_nonzero(raw == 0)]
        if len(front) > keep:
            removed = thin(distances.take(front, axis=0).take(front, axis=1), len(front) - keep)
            front[:] = np.concatenate((np.delete(front, removed), front[removed[::-1]]))
        return order

    def scaled(self, objectives: Points) -> Points:
        """Returns the points between which distances are measured."""
        return in_front_extents(objectives) if self.normalize else objectives


def raw_fitness(objectives: Points) -> Values:
    """Returns for each point the sum of its dominators' strengths (equation 3.7 of Beume 2011)."""
    dominates = dominance(objectives).astype(np.float64)
    return np.asarray(dominates.sum(axis=1) @ dominates)


class _Recombining(Truncation):
    """ICSPEA (Mehnen et al. 2007): SPEA2 keeps the archive, and the best offspring get the weights."""

    def __init__(self, run: RunInfo, options: Spea2) -> None:
        super().__init__(run, options.order)
        self._options = options

    def select(self, objectives: Points, new: int) -> tuple[Indices, int]:
        order, kept = super().select(objectives, new)
        first = 0 if self._options.elitist else len(objectives) - new
        rivals = self._options.scaled(objectives)[first:]
        nearest = np.sqrt(np.sort(squared_distances(rivals), axis=1)[:, : self._options.k or math.isqrt(len(rivals))])
        density = (1 / (nearest + 2.0 ** np.arange(1, nearest.shape[1] + 1).clip(max=1000))).sum(axis=1)  # Equation 13.
        best = np.argsort(raw_fitness(rivals) + density)[: self._options.recombine] + first
        self.weights = weights_in_order(order, best, log_weights(len(best)))
        return order, kept
