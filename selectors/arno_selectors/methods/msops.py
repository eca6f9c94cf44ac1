"""MSOPS (Hughes 2003, as in section 3.4.3 of Beume 2011): many weighted aggregations at once."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.random import Generator

from arno_protocol.arrays import Indices, Points
from arno_protocol.options import option
from arno_protocol.simplex import directions
from arno_selectors.ranking import in_front_extents, squared_distances, thin
from arno_selectors.selector import Selector


@dataclass(frozen=True)
class Msops(Selector):
    """Ranks the points under each target direction, and keeps those with the best ranks."""

    targets: int = option(50, "how many target directions", low=1, high=1000)
    dual: bool = option(False, "also rank by vector-angle-distance scaling: the thesis's MSOPS 2")
    q: float = option(100.0, "how hard that scaling punishes the angle to a target", above=0, high=1e6)
    normalize: bool = option(False, "measure directions in extents of the front, so that units do not matter")

    def order(self, objectives: Points, keep: int, rng: Generator) -> Indices:
        """Returns the candidates, best first. O(t n (m + log n + log t)) for t targets."""
        points = from_origin(objectives, normalize=self.normalize)
        targets = target_vectors(objectives.shape[1], self.targets)
        scores = min_max(points, targets)
        if self.dual:
            length = np.maximum(np.linalg.norm(points, axis=1, keepdims=True), 1e-300)
            cosine = np.maximum(points @ targets.T / length, 1e-300)
            scores = np.hstack((scores, np.log(length) - self.q * np.log(cosine)))
        by_sum = np.argsort(points.sum(axis=1))  # Of two equal scores, one that dominates must rank first.
        ranks = np.argsort(np.argsort(scores[by_sum], axis=0, kind="stable"), axis=0)
        return by_sum[np.lexsort(np.sort(ranks, axis=1).T[::-1])]


def from_origin(objectives: Points, *, normalize: bool) -> Points:
    """Targets start at the origin, as published. An objective with negative values starts at its least instead."""
    if normalize:
        return in_front_extents(objectives)
    return np.asarray(objectives - np.minimum(objectives.min(axis=0), 0.0))


def min_max(points: Points, targets: Points) -> Points:
    """Returns the weighted min-max score of each point for each target. The weights are equation 3.22, unscaled."""
    scores = np.zeros((len(points), len(targets)))
    for column, weights in zip(points.T, 1 / np.maximum(targets.T, 1e-4), strict=True):
        np.maximum(scores, column[:, None] * weights, out=scores)
    return scores


@cache
def target_vectors(objectives: int, count: int) -> Points:
    """Returns unit vectors: the directions of a grid, thinned to `count` by nearest neighbours."""
    steps = max(int(count ** (1 / objectives)), 1)
    while 1 < objectives <= 10 and (steps + 1) ** objectives <= 5000:
        grid = np.indices((steps + 1,) * objectives).reshape(objectives, -1).T
        grid = grid[np.gcd.reduce(grid, axis=1) == 1]
        if len(grid) >= count:
            vectors: Points = grid / np.linalg.norm(grid, axis=1, keepdims=True)
            return np.delete(vectors, thin(squared_distances(vectors), len(vectors) - count), axis=0)
        steps += 1
    vectors = directions(objectives, count)  # The grid would be too large.
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))
