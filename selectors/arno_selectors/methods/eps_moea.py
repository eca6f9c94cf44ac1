"""ε-MOEA (Deb et al. 2005, as in section 3.1 of Beume 2011): a population, and an archive with one point a box."""

import math
from dataclasses import dataclass
from operator import le, mul, truediv

import numpy as np

from arno_protocol.arrays import Indices, Points, Values
from arno_protocol.support.options import option
from arno_selectors.ranking import front_extent, is_copy, no_worse, pareto_rank
from arno_selectors.selector import Run, Selector, Survival


@dataclass(frozen=True)
class EpsMoea(Selector):
    """Archives the best point of each non-dominated box of a grid; the archive is the result."""

    epsilon: tuple[float, ...] | None = option(
        None, "the size of a box, or one for each objective; by default it adapts to the population size", low=1e-100
    )
    normalize: bool = option(False, "measure the way to a box's corner in boxes, so that units do not matter")

    published_mating = "uniform"  # While infeasible candidates survive; after that, `_Boxes.mate`.
    published_offspring = 2  # Both children of a pair, as in PISA's module and section 3.4 of the thesis.

    def start(self, run: Run) -> Survival:
        epsilon = run.per_objective("epsilon", self.epsilon) if self.epsilon else None
        return _Boxes(run, epsilon, normalize=self.normalize)


class _Boxes(Survival):
    """The population and the archive, as rows of the pool. A candidate can be in both."""

    def __init__(self, run: Run, epsilon: Values | None, *, normalize: bool) -> None:
        super().__init__(run)
        self._adapts, self._normalize = epsilon is None, normalize
        self._epsilon = np.ones(run.objectives) if epsilon is None else epsilon
        self._share = 0.5 * run.population ** (-1 / max(run.objectives - 1, 1))  # Of the front's extent, for one box.
        self._since_regrid, self._may_have_copies = 0, True
        self._population: Indices = np.empty(0, dtype=np.intp)
        self._archive: Indices = np.empty(0, dtype=np.intp)
        # The population's objectives and the archive's boxes, with a column for each member.
        self._members: Points = np.empty((run.objectives, 0))
        self._boxes: Points = np.empty((run.objectives, 0))
        self._places: dict[tuple[float, ...], int] = {}

    def select(self, objectives: Points, new: int) -> tuple[Indices, int]:
        size = len(objectives)
        if self._adapts and self._normalize and size == new:
            self._epsilon = np.maximum(self._share * front_extent(objectives), 1e-100)
        for row in range(size - new, size):
            if self._join_population(objectives[row, :, None], row):
                self._join_archive(objectives, row)
        self._since_regrid += new
        if self._adapts:
            self._adapt(objectives)
        staying = np.zeros(size, dtype=bool)
        staying[self._population] = staying[self._archive] = True
        kept = len(staying.nonzero()[0])
        if self.run.ranked:
            outside = np.isin(np.arange(size), self._archive, invert=True)
            order = np.lexsort((self.run.rng.random(size), pareto_rank(objectives), outside, ~staying))
        else:
            order = (~staying).argsort(kind="stable")
        place = order.argsort(kind="stable")
        self._population, self._archive = place[self._population], place[self._archive]
        return order, kept

    def mate(self, count: int) -> list[int]:
        """Alternates between the winner of a tournament by dominance in the population, and a member of the archive."""
        parents: list[int] = []
        members, size = self._members, len(self._population)
        for one, other, archived in self.run.rng.random(((count + 1) // 2, 3)).tolist():
            first, second = int(one * size), int(other * size)
            winner = second if all(map(le, members[:, second].tolist(), members[:, first].tolist())) else first
            parents += self._population.item(winner), self._archive.item(int(archived * len(self._archive)))
        return parents[:count]

    def archive(self) -> Indices:
        return self._archive

    def _join_population(self, point: Points, row: int) -> bool:
        """A dominated newcomer is refused; any other replaces a member that it dominates, or else anyone."""
        size = len(self._population)
        if size < self.run.population:
            self._population, self._members = np.append(self._population, row), np.hstack((self._members, point))
            return True
        if len(no_worse(self._members, point)):
            return False
        victims = no_worse(point, self._members)
        if not len(victims) and self._may_have_copies:
            victims = is_copy(self._members.T).nonzero()[0]
            self._may_have_copies = len(victims) > 0
        choice = self.run.rng.random()
        place = victims.item(int(choice * len(victims))) if len(victims) else int(choice * size)
        self._population[place], self._members[:, place : place + 1] = row, point
        return True

    def _join_archive(self, objectives: Points, row: int) -> None:
        point, sizes = objectives[row].tolist(), self._epsilon.tolist()
        box = tuple([float(math.floor(value / size)) for value, size in zip(point, sizes, strict=True)])
        if (place := self._places.get(box)) is not None:
            # In one box, the point nearer to its corner stays. One that dominates the other is nearer.
            corner, rival = list(map(mul, box, sizes)), objectives[self._archive[place]].tolist()
            if self._normalize:
                point, rival, corner = (list(map(truediv, vector, sizes)) for vector in (point, rival, corner))
            if math.dist(point, corner) < math.dist(rival, corner):
                self._archive[place] = row
            return
        column = np.array(box)[:, None]
        if not len(no_worse(self._boxes, column)):
            self._set_archive(np.append(np.delete(self._archive, no_worse(column, self._boxes)), row), objectives)

    def _set_archive(self, rows: Indices, objectives: Points) -> None:
        boxes = np.floor(objectives[rows] / self._epsilon)
        self._archive, self._boxes = rows, np.ascontiguousarray(boxes.T)
        self._places = dict(zip(map(tuple, boxes.tolist()), range(len(rows)), strict=True))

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
        while len(archive := self._best_of_boxes(objectives[rows], self._share * extent)) > 1.05 * target:
            self._share *= 1.05
        self._epsilon = self._share * extent
        self._set_archive(rows[archive], objectives)

    def _best_of_boxes(self, points: Points, epsilon: Values) -> Indices:
        """Returns the archive that these points make on a grid."""
        boxes = np.floor(points / epsilon)
        offsets = (points - boxes * epsilon) / (epsilon if self._normalize else 1.0)
        order = np.argsort((offsets**2).sum(axis=1), kind="stable")
        best: Indices = order[np.unique(boxes[order], axis=0, return_index=True)[1]]
        return np.compress(pareto_rank(boxes[best]) == 0, best)
