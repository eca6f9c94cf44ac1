"""ε-MOEA (Deb et al. 2005, as in section 3.1 of Beume 2011): a population, and an archive with one point a box."""

from dataclasses import dataclass

import numpy as np

from arno_protocol.arrays import Indices, Mask, Points, Values
from arno_protocol.options import option
from arno_selectors.mating import draw
from arno_selectors.ranking import is_copy, pareto_rank
from arno_selectors.selector import Run, Selector, Survival


@dataclass(frozen=True)
class EpsMoea(Selector):
    """Archives the best point of each non-dominated box of a grid; the archive is the result."""

    epsilon: tuple[float, ...] | None = option(
        None, "the size of a box, or one for each objective; by default it adapts to the population size", low=1e-100
    )

    published_mating = "uniform"  # While infeasible candidates survive; after that, `_Boxes.mate`.
    steady_state = True

    def start(self, run: Run) -> Survival:
        return _Boxes(run, run.per_objective("epsilon", self.epsilon) if self.epsilon else None)


class _Boxes(Survival):
    """The population and the archive, as rows of the pool. A candidate can be in both."""

    def __init__(self, run: Run, epsilon: Values | None) -> None:
        super().__init__(run)
        self._adapts = epsilon is None
        self._epsilon = np.ones(run.objectives) if epsilon is None else epsilon
        self._share = 0.5 * run.population ** (-1 / max(run.objectives - 1, 1))  # Of the front's extent, for one box.
        self._since_regrid = 0
        self._population: Indices = np.empty(0, dtype=np.intp)
        self._archive: Indices = np.empty(0, dtype=np.intp)
        self._survivors: Points = np.empty((0, run.objectives))

    def select(self, objectives: Points, new: int) -> tuple[Indices, int]:
        columns = np.ascontiguousarray(objectives.T)
        for row in range(len(objectives) - new, len(objectives)):
            if self._join_population(columns, row):
                self._join_archive(columns, row)
        self._since_regrid += new
        if self._adapts:
            self._adapt(objectives)
        standing = np.full(len(objectives), 2)
        standing[self._population], standing[self._archive] = 1, 0
        if self.run.ranked:
            order = np.lexsort((self.run.rng.random(len(standing)), pareto_rank(objectives), standing))
        else:
            order = np.argsort(standing, kind="stable")
        place = np.empty_like(order)
        place[order] = np.arange(len(order))
        self._population, self._archive = place[self._population], place[self._archive]
        self._survivors = objectives.take(order[: np.count_nonzero(standing < 2)], axis=0)
        return order, len(self._survivors)

    def mate(self, count: int) -> Indices:
        """Alternates between the winner of a tournament by dominance in the population, and a member of the archive."""
        pairs, rng = (count + 1) // 2, self.run.rng
        first, second = self._population[draw(len(self._population), 2 * pairs, rng)].reshape(2, pairs)
        parents = np.empty(2 * pairs, dtype=np.intp)
        parents[0::2] = np.where((self._survivors[second] <= self._survivors[first]).all(axis=1), second, first)
        parents[1::2] = self._archive[draw(len(self._archive), pairs, rng)]
        return parents[:count]

    def archive(self) -> Indices:
        return self._archive

    def _join_population(self, columns: Points, row: int) -> bool:
        """A dominated newcomer is refused; any other replaces a member that it dominates, or else anyone."""
        if len(self._population) < self.run.population:
            self._population = np.append(self._population, row)
            return True
        members = columns.take(self._population, axis=1)
        no_worse, no_better = _compare(members, columns[:, row, None])
        if no_worse.any():
            return False
        victims = no_better.nonzero()[0]
        if not len(victims):
            victims = is_copy(members.T).nonzero()[0]
        choice = self.run.rng.random()
        place = victims[int(choice * len(victims))] if len(victims) else int(choice * len(self._population))
        self._population[place] = row
        return True

    def _join_archive(self, columns: Points, row: int) -> None:
        epsilon = self._epsilon[:, None]
        box = np.floor(columns[:, row, None] / epsilon)
        no_worse, no_better = _compare(np.floor(columns.take(self._archive, axis=1) / epsilon), box)
        if not no_worse.any():
            self._archive = np.append(self._archive[~no_better], row)
        elif no_better[place := no_worse.argmax()]:
            # In one box, the point nearer to its corner stays. One that dominates the other is nearer.
            offsets = columns[:, [row, self._archive[place]]] - box * epsilon
            newcomer, holder = (offsets * offsets).sum(axis=0)
            if newcomer < holder:
                self._archive[place] = row

    def _adapt(self, objectives: Points) -> None:
        """Redraws the grid when the archive has grown too large, or has stayed too small for a generation."""
        size, target = len(self._archive), self.run.population
        filling = len(self._population) < target
        too_small = size < 0.9 * target and (filling or self._since_regrid >= target)
        if not (too_small or size > 1.15 * target):
            return
        self._since_regrid = 0
        rows = np.union1d(self._archive, self._population)
        rows = rows[pareto_rank(objectives[rows]) == 0]
        extent = np.ptp(objectives[rows], axis=0)
        extent = np.maximum(extent, np.maximum(1e-12 * np.abs(objectives[rows[0]]), 1e-100))
        if too_small and not filling:
            self._share = max(0.95 * self._share, 0.1 / target)
        while len(archive := _best_of_boxes(objectives[rows], self._share * extent)) > 1.05 * target:
            self._share *= 1.05
        self._epsilon, self._archive = self._share * extent, rows[archive]


def _compare(members: Points, point: Points) -> tuple[Mask, Mask]:
    """Returns which members, given as columns, are nowhere worse than the point, and which are nowhere better."""
    return np.logical_and.reduce(members <= point), np.logical_and.reduce(members >= point)


def _best_of_boxes(points: Points, epsilon: Values) -> Indices:
    """Returns the archive that these points make on a grid."""
    boxes = np.floor(points / epsilon)
    order = np.argsort(((points - boxes * epsilon) ** 2).sum(axis=1), kind="stable")
    best: Indices = order[np.unique(boxes[order], axis=0, return_index=True)[1]]
    return np.compress(pareto_rank(boxes[best]) == 0, best)
