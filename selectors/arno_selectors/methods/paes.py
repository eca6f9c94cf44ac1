"""The adaptive grid archive of PAES (Knowles and Corne 2000), as Rostami and Shenfield 2012 use it."""

from dataclasses import dataclass

import numpy as np

from arno_protocol.arrays import Indices, Points
from arno_protocol.options import option
from arno_selectors.ranking import dominance, is_copy, normalized, pareto_rank
from arno_selectors.selector import RunInfo, Selector, Survival
from arno_selectors.weights import log_weights, weights_in_order


@dataclass(frozen=True)
class Paes(Selector):
    """Archives non-dominated points; when it is full, a point of the most crowded grid cell leaves."""

    divisions: int = option(100, "cells of the grid along each objective", low=1, high=1_000_000)
    recombine: int | None = option(None, "as in CMA-PAES, give weights to this many of the best candidates", low=1)

    revision = 1
    published_offspring = 1

    def start(self, run: RunInfo) -> Survival:
        return _Grid(run, self)


class _Grid(Survival):
    """The only parent is the current solution, which is always in the archive."""

    def __init__(self, run: RunInfo, options: Paes) -> None:
        super().__init__(run)
        self._options, self._current = options, 0

    def select(self, objectives: Points, new: int) -> tuple[Indices, int]:
        rank, rows = pareto_rank(objectives), np.arange(len(objectives))
        archive = rows[(rank == 0) & ~is_copy(objectives)]
        archive, cell = self._thinned(archive, objectives[archive])
        crowd = np.bincount(cell)[cell]
        current = self._accepted(objectives, archive, crowd, new)
        crowding = np.full(len(rows), len(rows) + 1)
        crowding[archive] = crowd
        order = np.lexsort((self.run.rng.random(len(rows)), rank, crowding))
        self._current = int(np.flatnonzero(order == current)[0])
        if self._options.recombine:
            chosen = self._recombined(objectives, archive[cell == self.run.rng.choice(cell[crowd == crowd.min()])])
            self.weights = weights_in_order(order, chosen, log_weights(len(chosen)))
        return order, len(archive)

    def _accepted(self, objectives: Points, archive: Indices, crowd: Indices, new: int) -> int:
        """Returns the next current solution, by the rule of Knowles's own code.

        An archived offspring takes over if it dominates a former member, or if its cell is no more crowded.
        """
        members = len(objectives) - new
        is_offspring = archive >= members
        offspring, former = objectives[archive[is_offspring], None], objectives[:members]
        dominates = np.zeros(len(archive), dtype=bool)
        dominates[is_offspring] = np.any(np.all(offspring <= former, axis=2), axis=1)
        is_contender = is_offspring | (archive == self._current)
        return int(archive[np.lexsort((~is_offspring, crowd, ~dominates, ~is_contender))[0]])

    def _thinned(self, rows: Indices, front: Points) -> tuple[Indices, Indices]:
        """Returns the rows that stay, and the cell of each. The grid spans the front, whose ends stay."""
        divisions = self._options.divisions
        grid = np.minimum(normalized(front) * divisions, divisions - 1).astype(np.int64)
        cell = np.unique(np.ascontiguousarray(grid).view(f"V{8 * grid.shape[1]}").ravel(), return_inverse=True)[1]
        counts, staying = np.bincount(cell), np.ones(len(rows), dtype=bool)
        standing = self.run.rng.random(len(rows)) / 2
        standing[front.argmin(axis=0)] -= len(rows)
        for _ in range(len(rows) - self.run.population):
            leaving = np.where(staying, counts[cell] + standing, -np.inf).argmax()
            staying[leaving] = False
            counts[cell[leaving]] -= 1
        return rows[staying], cell[staying]

    def _recombined(self, objectives: Points, loneliest: Indices) -> Indices:
        """The candidates with the fewest dominators, followed by those of the least crowded cell."""
        ranked = np.lexsort((self.run.rng.random(len(objectives)), dominance(objectives).sum(axis=0)))
        count = self._options.recombine or 1
        head = ranked[: max(count - len(loneliest), 1)]
        return np.concatenate((head, np.setdiff1d(loneliest, head)))[:count]

    def mate(self, count: int) -> list[int]:
        return [self.ids[self._current]] * count
