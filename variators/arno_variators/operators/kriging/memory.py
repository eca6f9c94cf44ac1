"""The evaluations that the models learn from, in bounded room."""

import moocore
import numpy as np

from arno_protocol.arrays import Indices, Mask, Points, Values
from arno_variators.journal.records import Evaluated
from arno_variators.models.model import LARGEST
from arno_variators.problem.goals import Goals
from arno_variators.problem.space import Space

_ROOM = 1000


class Memory:
    """Keeps all evaluations while there is room; then the best and the latest."""

    def __init__(self, space: Space, goals: Goals) -> None:
        self._space, self._goals = space, goals
        self.count = 0
        """How many it has taken in, forgotten ones too."""
        self.unit: Points = np.empty((0, len(space)))
        self.outputs: Points = self._outputs(np.empty((0, len(goals.names))))
        """The minimised objectives, then the excess over each limit. NaN stands for no value."""
        self._new: list[Evaluated] = []

    @property
    def objectives(self) -> Points:
        """The first columns of `outputs`."""
        return self.outputs[:, : len(self._goals.signs)]

    @property
    def seen(self) -> Points:
        """The objectives of the rows that have them all, feasible or not."""
        return np.asarray(self.objectives[~np.isnan(self.objectives).any(axis=1)])

    @property
    def _excess(self) -> Points:
        return self.outputs[:, len(self._goals.signs) :]

    @property
    def is_feasible(self) -> Mask:
        """Which rows have all their values, and hold all limits."""
        return np.asarray(~np.isnan(self.outputs).any(axis=1) & (self._excess <= 0).all(axis=1))

    def best(self) -> Indices:
        """Returns the rows of the front, or else the three that violate least."""
        feasible = np.flatnonzero(self.is_feasible)
        return feasible[moocore.is_nondominated(self.objectives[feasible])] if len(feasible) else self._best_first()[:3]

    def front(self) -> Points:
        """Returns the objectives of the front. It is empty while nothing is feasible."""
        best = self.best()
        return self.objectives[best[self.is_feasible[best]]]

    def misses(self) -> int:
        """Returns how many evaluations have followed the last one that joined the front, or else violated least."""
        last = self.best().max() if self.is_feasible.any() else self._violation().argmin()
        return int(len(self.unit) - 1 - last)

    def add(self, evaluated: Evaluated) -> None:
        """Notes evaluations. They show in the arrays after `settle`."""
        self._new.append(evaluated)
        self.count += len(evaluated.ids)
        if len(self._new) > 5 * _ROOM:
            self.settle()

    def settle(self) -> None:
        """Takes in the new evaluations by their ids, as the order in which workers finish must not matter."""
        new, self._new = self._new, []
        if not new:
            return
        order = np.argsort(np.concatenate([evaluated.ids for evaluated in new]), kind="stable")
        x = np.vstack([evaluated.x for evaluated in new])[order]
        values = np.vstack([self._values(evaluated) for evaluated in new])[order]
        self.unit = np.vstack((self.unit, self._space.encode(x)))
        self.outputs = np.vstack((self.outputs, self._outputs(values)))
        if len(self.unit) > _ROOM:
            best = self._best_first()[: _ROOM // 2]
            kept = np.union1d(best, np.arange(len(self.unit))[-_ROOM // 4 :])
            self.unit, self.outputs = self.unit[kept], self.outputs[kept]

    def _best_first(self) -> Indices:
        """Returns the rows in order: the feasible by their fronts, the others by their violation, failures last."""
        feasible = self.is_feasible
        rank = np.full(len(feasible), len(feasible))
        if feasible.any():
            rank[feasible] = moocore.pareto_rank(self.objectives[feasible])
        # Multiples of the golden ratio thin out a front evenly over the time in which it was found.
        scatter = np.arange(len(feasible)) * 0.618034 % 1
        return np.lexsort((scatter, self._violation(), rank))

    def _violation(self) -> Values:
        """Each limit counts by its mean excess. A failure is worse than any violation."""
        excess = np.fmax(self._excess, 0)
        violation = (excess / np.maximum(excess.mean(axis=0), 1e-300)).sum(axis=1)
        return np.where(np.isnan(self.outputs).all(axis=1), np.inf, violation)

    def _values(self, evaluated: Evaluated) -> Points:
        if evaluated.values is None:
            return np.full((len(evaluated.ids), len(self._goals.names)), np.nan)
        return evaluated.values

    def _outputs(self, values: Points) -> Points:
        return np.hstack((self._goals.minimized(values), -self._goals.margins(values))).clip(-LARGEST, LARGEST)
