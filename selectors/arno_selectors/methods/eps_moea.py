"""ε-MOEA (Deb et al. 2005, as in section 3.1 of Beume 2011): a population, and an archive with one point a box."""

import math
from dataclasses import dataclass
from operator import le, mul, truediv

import numpy as np

from arno_protocol.arrays import Indices, Points, Values
from arno_protocol.options import option
from arno_selectors.ranking import front_extent, is_copy, no_worse, pareto_rank
from arno_selectors.selector import RunInfo, Selector, Survival, ids_at


@dataclass(frozen=True)
class EpsMoea(Selector):
    """Archives the best point of each non-dominated box of a grid; the archive is the result."""

    epsilon: tuple[float, ...] | None = option(
        None, "the size of a box, or one for each objective; by default it adapts to the population size", low=1e-100
    )
    normalize: bool = option(False, "measure the way to a box's corner in boxes, so that units do not matter")

    published_mating = "uniform"  # While infeasible candidates survive; after that, `_Boxes.mate`.
    published_offspring = 2  # Both children of a pair, as in PISA's module and section 3.4 of the thesis.

    def start(self, run: RunInfo) -> Survival:
        epsilon = run.per_objective("epsilon", self.epsilon) if self.epsilon else None
        return _Boxes(run, epsilon, normalize=self.normalize)


class _Boxes(Survival):
    """The population and the archive, by ids. A candidate can be in both."""

    def __init__(self, run: RunInfo, epsilon: Values | None, *, normalize: bool) -> None:
        super().__init__(run)
        self._adapts, self._normalize = epsilon is None, normalize
        self._epsilon: list[float] = [1.0] * run.objectives if epsilon is None else epsilon.tolist()
        self._share = 0.5 * run.population ** (-1 / max(run.objectives - 1, 1))  # Of the front's extent, for one box.
        self._since_regrid, self._may_have_copies = 0, True
        self._points: dict[int, list[float]] = {}
        self._seats: dict[int, int] = {}
        """In how many of the two each survivor is."""
        self._leaving: list[int] = []
        self._population: list[int] = []
        self._archive: dict[tuple[float, ...], int] = {}
        """The member in each box."""
        # The population's objectives and the archive's boxes, with a column for each member.
        self._members: Points = np.empty((run.objectives, 0))
        self._boxes: Points = np.empty((run.objectives, 0))

    def objectives(self) -> Points:
        return np.array([*self._points.values()]).reshape(-1, self.run.objectives)

    def admit(self, ids: list[int], objectives: Points) -> list[int]:
        if self._adapts and self._normalize and not self.ids:
            self._epsilon = np.maximum(self._share * front_extent(objectives), 1e-100).tolist()
        self._points.update(zip(ids, objectives.tolist(), strict=True))
        for row, identity in enumerate(ids):
            if self._join_population(identity, objectives[row, :, None]):
                self._seats[identity] = 1
                self._join_archive(identity)
            else:
                self._leaving.append(identity)
        self._since_regrid += len(ids)
        if self._adapts:
            self._adapt()
        dropped, self._leaving = sorted(self._leaving), []
        if self.run.ranked:
            self._points = {identity: self._points[identity] for identity in self._ranking()}
            dropped = [identity for identity in self._points if identity not in self._seats]
        for identity in dropped:
            del self._points[identity]
        self.ids = list(self._points)
        return dropped

    def _unseat(self, identity: int) -> None:
        self._seats[identity] -= 1
        if not self._seats[identity]:
            del self._seats[identity]
            self._leaving.append(identity)

    def _ranking(self) -> list[int]:
        """The archive comes first, and then front by front."""
        ids = list(self._points)
        luck, outside = self.run.rng.random(len(ids)), np.isin(ids, [*self._archive.values()], invert=True)
        return ids_at(ids, np.lexsort((luck, pareto_rank(self.objectives()), outside)))

    def mate(self, count: int) -> list[int]:
        """Alternates between the winner of a tournament by dominance in the population, and a member of the archive."""
        parents: list[int] = []
        population, archive, points = self._population, [*self._archive.values()], self._points
        for one, other, archived in self.run.rng.random(((count + 1) // 2, 3)).tolist():
            first, second = population[int(one * len(population))], population[int(other * len(population))]
            winner = second if all(map(le, points[second], points[first])) else first
            parents += winner, archive[int(archived * len(archive))]
        return parents[:count]

    def archive(self) -> Indices:
        places = {identity: place for place, identity in enumerate(self.ids)}
        return np.array([places[identity] for identity in self._archive.values()], dtype=np.intp)

    def _join_population(self, identity: int, column: Points) -> bool:
        """A dominated newcomer is refused; any other replaces a member that it dominates, or else anyone."""
        size = len(self._population)
        if size < self.run.population:
            self._population.append(identity)
            self._members = np.hstack((self._members, column))
            return True
        if len(no_worse(self._members, column)):
            return False
        victims = no_worse(column, self._members)
        if not len(victims) and self._may_have_copies:
            victims = is_copy(self._members.T).nonzero()[0]
            self._may_have_copies = len(victims) > 0
        choice = self.run.rng.random()
        place = victims.item(int(choice * len(victims))) if len(victims) else int(choice * size)
        self._unseat(self._population[place])
        self._population[place], self._members[:, place : place + 1] = identity, column
        return True

    def _join_archive(self, identity: int) -> None:
        point, sizes = self._points[identity], self._epsilon
        box = tuple(map(math.floor, map(truediv, point, sizes)))
        if box in self._archive:
            # In one box, the point nearer to its corner stays. One that dominates the other is nearer.
            corner, rival = list(map(mul, box, sizes)), self._points[self._archive[box]]
            if self._normalize:
                point, rival, corner = (list(map(truediv, vector, sizes)) for vector in (point, rival, corner))
            if math.dist(point, corner) < math.dist(rival, corner):
                self._unseat(self._archive[box])
                self._archive[box], self._seats[identity] = identity, 2
            return
        column = np.array(box, dtype=np.float64)[:, None]
        if not len(no_worse(self._boxes, column)):
            beaten = no_worse(column, self._boxes)
            for other in self._boxes[:, beaten].T.tolist():
                self._unseat(self._archive.pop(tuple(other)))
            self._archive[box], self._seats[identity] = identity, 2
            self._boxes = np.hstack((np.delete(self._boxes, beaten, axis=1), column))

    def _adapt(self) -> None:
        """Redraws the grid when the archive has grown too large, or has stayed too small for a generation."""
        size, target = len(self._archive), self.run.population
        filling = len(self._population) < target
        too_small = size < 0.9 * target and (filling or self._since_regrid >= target)
        if not (too_small or size > 1.15 * target):
            return
        self._since_regrid = 0
        ids = [identity for identity in self._points if identity in self._seats]
        points = np.array([self._points[identity] for identity in ids])
        rows = np.flatnonzero(pareto_rank(points) == 0)
        front = points[rows]
        extent = np.maximum(np.ptp(front, axis=0), np.maximum(1e-12 * np.abs(front[0]), 1e-100))
        if too_small and not filling:
            self._share = max(0.95 * self._share, 0.1 / target)
        while len(archive := self._best_of_boxes(front, self._share * extent)) > 1.05 * target:
            self._share *= 1.05
        self._epsilon = (self._share * extent).tolist()
        self._set_archive(ids_at(ids, rows[archive]), np.floor(front[archive] / self._epsilon))

    def _set_archive(self, ids: list[int], boxes: Points) -> None:
        for identity in ids:
            self._seats[identity] += 1
        for identity in self._archive.values():
            self._unseat(identity)
        self._archive = dict(zip(map(tuple, boxes.tolist()), ids, strict=True))
        self._boxes = np.ascontiguousarray(boxes.T)

    def _best_of_boxes(self, points: Points, epsilon: Values) -> Indices:
        """Returns the archive that these points make on a grid."""
        boxes = np.floor(points / epsilon)
        offsets = (points - boxes * epsilon) / (epsilon if self._normalize else 1.0)
        order = np.argsort((offsets**2).sum(axis=1), kind="stable")
        best: Indices = order[np.unique(boxes[order], axis=0, return_index=True)[1]]
        return np.compress(pareto_rank(boxes[best]) == 0, best)
