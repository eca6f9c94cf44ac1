"""Repeated single-objective optimisation (Hughes 2005, as in section 3.4.3 of Beume 2011)."""

from dataclasses import dataclass

import numpy as np

from arno_protocol.arrays import Indices, Points
from arno_protocol.options import option
from arno_selectors.methods.msops import from_origin, min_max, target_vectors
from arno_selectors.selector import RunInfo, Selector, Survival


@dataclass(frozen=True)
class Rso(Selector):
    """Pursues one target direction after the other, and archives the best point of each."""

    restart: int = option(30, "rounds for each target; there are as many targets as the population", low=1)
    isolated: bool = option(False, "as in the thesis, a point counts only for the target that was being pursued")
    normalize: bool = option(False, "measure directions in extents of the front, so that units do not matter")

    published_offspring = 1

    def start(self, run: RunInfo) -> Survival:
        return _Pursuit(run, self)


class _Pursuit(Survival):
    """The parent is the best of the latest offspring: a comma strategy. A lone offspring must beat its parent."""

    def __init__(self, run: RunInfo, options: Rso) -> None:
        super().__init__(run)
        targets = target_vectors(run.objectives, min(run.population, 1000))
        self._targets = run.rng.permutation(targets)[: run.population]
        self._restart, self._isolated, self._normalize = options.restart, options.isolated, options.normalize
        self._best = np.zeros(len(self._targets), dtype=np.intp)
        self._round = self._parent = 0

    def select(self, objectives: Points, new: int) -> tuple[Indices, int]:
        scores = min_max(from_origin(objectives, normalize=self._normalize), self._targets)
        target = max(self._round - 1, 0) // self._restart % len(self._targets)
        offspring = np.arange(len(objectives) - new, len(objectives))
        rivals = offspring if new > 1 else np.append(offspring, self._parent)
        parent = rivals[scores[rivals, target].argmin()]
        if self._round == 0 or not self._isolated:
            self._best = scores.argmin(axis=0)
        elif scores[parent, target] <= scores[self._best[target], target]:
            self._best[target] = parent
        if self._round % self._restart == 0:  # A variator that does not restart goes on from the best for the next.
            parent = scores[:, self._round // self._restart % len(self._targets)].argmin()
        self._round += 1
        staying = np.zeros(len(objectives), dtype=bool)
        staying[self._best] = staying[parent] = True
        order = np.lexsort((scores[:, target], ~staying))
        place = np.argsort(order)
        self._best, self._parent = place[self._best], int(place[parent])
        return order, int(staying.sum())

    def mate(self, count: int) -> list[int]:
        return [self.ids[self._parent]] * count

    def archive(self) -> Indices:
        return np.unique(self._best)
