"""MOEA/D (Zhang and Li 2007): a scalar subproblem for each weight vector, solved with the help of its neighbours."""

from dataclasses import dataclass
from itertools import cycle
from typing import Literal

import numpy as np

from arno_protocol.arrays import Indices, Points, Values
from arno_protocol.options import option
from arno_protocol.simplex import directions
from arno_selectors.ranking import pareto_rank, squared_distances
from arno_selectors.selector import RunInfo, Selector, Survival, ids_at

_LEAST_WEIGHT = 1e-6
"""With a weight of 0, a subproblem would not mind a point that is dominated."""


@dataclass(frozen=True)
class Moead(Selector):
    """Keeps a solution for each weight vector; an offspring replaces those that it beats in one neighbourhood."""

    decomposition: Literal["chebyshev", "pbi"] = option("chebyshev", "how a weight vector makes one number of a point")
    theta: float = option(5.0, "PBI's penalty on the distance from the weight vector", low=0, high=1e6)
    neighbors: int = option(20, "the size of a neighbourhood, which mates and shares its offspring", low=1)
    placement: Literal["parents", "gain"] = option(
        "parents", "an offspring competes in its parents' neighbourhood, or around the subproblem that gains most"
    )
    normalize: bool = option(False, "measure each objective from the ideal point to the population's worst value")

    published_mating = "uniform"  # While infeasible candidates survive; after that, `_Subproblems.mate`.
    published_offspring = 1

    def start(self, run: RunInfo) -> Survival:
        return _Subproblems(run, self)

    def costs(self, points: Points, weights: Points) -> Values:
        """Returns each subproblem's value of a point that is measured from the ideal one. Both may be many."""
        if self.decomposition == "chebyshev":
            return np.asarray((np.maximum(weights, _LEAST_WEIGHT) * points).max(axis=-1))
        unit = weights / np.linalg.norm(weights, axis=-1, keepdims=True)
        along = np.vecdot(points, unit)
        return np.asarray(along + self.theta * np.linalg.norm(points - along[..., None] * unit, axis=-1))


class _Subproblems(Survival):
    """One candidate can be the solution of several subproblems, so there may be fewer survivors than weights."""

    def __init__(self, run: RunInfo, options: Moead) -> None:
        super().__init__(run)
        self._options = options
        self._weights = directions(run.objectives, run.population)[: run.population]
        distances = squared_distances(self._weights)
        np.fill_diagonal(distances, 0)
        self._neighbors = distances.argsort(axis=1, kind="stable")[:, : options.neighbors].copy()
        self._ideal = np.full(run.objectives, np.inf)
        self._solutions: Indices = np.empty(0, dtype=np.intp)
        """The row of each subproblem's solution."""
        self._turns = cycle(range(len(self._weights)))
        self._bred_for: int | None = None

    def select(self, objectives: Points, new: int) -> tuple[Indices, int]:
        size = len(objectives)
        self._ideal = np.minimum(self._ideal, objectives[size - new :].min(axis=0))
        points = self._measured(objectives)
        if not len(self._solutions):
            self._solutions = self._first_solutions(points)
        else:
            # Ids do not tell their parents, so those of an offspring are known only if it comes alone.
            is_known = new == self.run.offspring == 1 and self._options.placement == "parents"
            for row in range(size - new, size):
                self._compete(points, row, self._bred_for if is_known else None)
        self._bred_for = None
        leaving = np.ones(size, dtype=bool)
        leaving[self._solutions] = False
        merits = (self.run.rng.random(size), pareto_rank(objectives)) if self.run.ranked else ()
        order = np.lexsort((*merits, leaving))
        self._solutions = order.argsort()[self._solutions]
        return order, size - int(np.count_nonzero(leaving))

    def _measured(self, objectives: Points) -> Points:
        points: Points = objectives - self._ideal
        if not self._options.normalize:
            return points
        largest = points.max(axis=0)
        worst = points[self._solutions].max(axis=0) if len(self._solutions) else largest
        extent = np.maximum(worst, 1e-12 * largest)
        return np.asarray(points / np.where(extent > 0, extent, 1.0))

    def _first_solutions(self, points: Points) -> Indices:
        """In random order, each subproblem takes its best point among those that have been taken least often."""
        solutions, taken = np.empty(len(self._weights), dtype=np.intp), np.zeros(len(points))
        for subproblem in self.run.rng.permutation(len(solutions)):
            costs = self._options.costs(points, self._weights[subproblem])
            solutions[subproblem] = best = np.where(taken == taken.min(), costs, np.inf).argmin()
            taken[best] += 1
        return solutions

    def _compete(self, points: Points, row: int, subproblem: int | None) -> None:
        def gains(among: Indices | slice) -> Values:
            weights, holders = self._weights[among], points[self._solutions[among]]
            return self._options.costs(holders, weights) - self._options.costs(points[row], weights)

        neighbors = self._neighbors[gains(slice(None)).argmax() if subproblem is None else subproblem]
        self._solutions[neighbors[gains(neighbors) > 0]] = row

    def mate(self, count: int) -> list[int]:
        """The subproblems take turns. The parents of one offspring, or of a pair, are from one neighbourhood."""
        group = max(count // self.run.offspring, min(count, 2))
        parents: list[int] = []
        while len(parents) < count:
            self._bred_for = next(self._turns)
            drawn = np.resize(self.run.rng.permutation(self._neighbors[self._bred_for]), group)
            parents += ids_at(self.ids, self._solutions[drawn])
        return parents[:count]
