"""Transfer weight functions (Castro et al. 2016): an indicator ranks the front, and the ranks become weights."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from arno_protocol.arrays import Indices, Mask, Points, Values
from arno_protocol.options import option
from arno_protocol.simplex import directions
from arno_selectors.hypervolume.contributions import contributions_for
from arno_selectors.ranking import crowding_distance, front_extent, is_copy, pareto_rank
from arno_selectors.selector import RunInfo, Selector, Survival
from arno_selectors.weights import log_weights, weights_in_order


@dataclass(frozen=True)
class Twf(Selector):
    """Archives non-dominated points by crowding distance, and gives each a recombination weight."""

    indicator: Literal["crowding", "hypervolume", "r2"] = option("r2", "what ranks the non-dominated points")
    weights: Literal["equal", "linear", "log", "metric"] = option("metric", "how ranks, or values, become weights")
    targets: int = option(200, "at most this many weight vectors for R2", low=1, high=10_000)
    normalize: bool = option(False, "measure crowding and R2 in extents of the front, so that units do not matter")

    def start(self, run: RunInfo) -> Survival:
        return _Repository(run, self)


class _Repository(Survival):
    def __init__(self, run: RunInfo, options: Twf) -> None:
        super().__init__(run)
        self._options, self._ideal = options, np.full(run.objectives, np.inf)
        self._targets = directions(run.objectives, options.targets)
        self._contributions = contributions_for(run.objectives) if options.indicator == "hypervolume" else None

    def select(self, objectives: Points, new: int) -> tuple[Indices, int]:
        rank, rows = pareto_rank(objectives), np.arange(len(objectives))
        front = rows[(rank == 0) & ~is_copy(objectives)]
        self._ideal = np.minimum(self._ideal, objectives.min(axis=0))
        value = np.full(len(rows), -1.0)
        value[front] = self._values(objectives[front]) if len(front) > 1 else 1.0
        leaving = np.ones(len(rows), dtype=bool)
        leaving[self._archive(front, objectives)] = False
        ranked = np.lexsort((self.run.rng.random(len(rows)), rank, -value))
        order, best = ranked[np.argsort(leaving[ranked], kind="stable")], ranked[: len(front)]
        self.weights = weights_in_order(order, best, transfer(value[best], self._options.weights))
        return order, int((~leaving).sum())

    def _archive(self, front: Indices, objectives: Points) -> Indices:
        """Section 4.1: points enter one by one, and each that overfills the archive pushes out the most crowded."""
        if len(front) <= self.run.population:
            return front
        return front[crowding_archive(objectives[front], self.run.population, normalize=self._options.normalize)]

    def _values(self, front: Points) -> Values:
        if self._contributions:
            extent = np.ptp(front, axis=0)
            return self._contributions(front, front.max(axis=0) + np.where(extent > 0, extent / 10, 1.0))
        if self._options.indicator == "r2":
            unit = front_extent(front) if self._options.normalize else 1.0
            return r2_contributions((front - self._ideal) / unit, self._targets)
        return crowding_distance(front, normalize=self._options.normalize)


def crowding_archive(front: Points, size: int, *, normalize: bool) -> Mask:
    """Tells which points an archive of this size holds in the end. O(m n) a point.

    It needs all crowding distances anew for each point. With arrays, that is nine tenths of a run, so it is compiled.
    """
    from arno_selectors.compiling import compiled

    held, columns = np.arange(len(front)) < size, np.ascontiguousarray(front.T)
    kernel = compiled(_admit_the_rest, "void(float64[:, ::1], intp[:, ::1], boolean[::1], boolean)")
    kernel(columns, columns.argsort(axis=1, kind="stable"), held, normalize)
    return held


def _admit_the_rest(columns: Points, orders: Indices, held: Mask, normalize: bool) -> None:
    size = held.sum()
    room, members = np.empty(len(held)), np.empty(size + 1, np.intp)
    for newcomer in range(size, len(held)):
        held[newcomer] = True
        for point in range(len(held)):
            room[point] = 0.0
        for objective in range(len(columns)):
            column, count = columns[objective], 0
            for point in orders[objective]:
                if held[point]:
                    members[count] = point
                    count += 1
            extent = column[members[-1]] - column[members[0]]
            if extent > 0:
                room[members[0]] = room[members[-1]] = np.inf
                for place in range(1, size):
                    gap = column[members[place + 1]] - column[members[place - 1]]
                    room[members[place]] += gap / extent if normalize else gap
        leaving = -1
        for point in range(newcomer + 1):
            if held[point] and (leaving < 0 or room[point] < room[leaving]):
                leaving = point
        held[leaving] = False


def r2_contributions(points: Points, targets: Points) -> Values:
    """Returns by how much R2 rises without each point (equation 13). The points are measured from the ideal one."""
    utility = np.zeros((len(targets), len(points)))
    for weights, column in zip(targets.T, points.T, strict=True):
        np.maximum(utility, weights[:, None] * column, out=utility)
    best, second = np.partition(utility, 1, axis=1)[:, :2].T
    return np.asarray(np.bincount(utility.argmin(axis=1), weights=second - best, minlength=len(points)) / len(targets))


def transfer(values: Values, function: str) -> Values:
    """Returns weights, before scaling, for indicator values in descending order (equations 7 to 9)."""
    measured = values[(values > 0) & np.isfinite(values)]
    if function == "log":
        return log_weights(len(values))
    if function == "linear" and len(values) > 1:
        return np.arange(len(values) - 1.0, -1.0, -1.0)
    if function == "metric" and len(measured):
        return np.asarray(
            values.clip(measured.min(), measured.max()) / measured.max() - 0.99 * measured.min() / measured.max()
        )
    return np.ones(len(values))
