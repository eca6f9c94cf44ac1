"""The search space: between the unit cube, where operators work, and the user's variables."""

import math
from collections.abc import Mapping

import numpy as np

from arno_protocol.arrays import Points, Values
from arno_variators.problem.variables import Choice, Real, Value, Variable


class Space:
    """Named variables. A discrete one divides its side of the cube into equal cells."""

    def __init__(self, variables: Mapping[str, Variable], *, bounded: bool = True) -> None:
        """Where not `bounded`, the bounds only say where the search starts."""
        self.variables, self.bounded = dict(variables), bounded
        kinds = list(variables.values())
        self._low = np.array([kind.low for kind in kinds], dtype=np.float64)
        self._high = np.array([kind.high for kind in kinds], dtype=np.float64)
        self.levels = np.array([0.0 if isinstance(kind, Real) else kind.high - kind.low + 1.0 for kind in kinds])
        """How many values each variable has; 0 for a real one."""
        self.unordered = np.array([isinstance(kind, Choice) for kind in kinds], dtype=bool)
        self.discrete = np.flatnonzero(self.levels)
        self._log = np.flatnonzero([isinstance(kind, Real) and kind.log for kind in kinds])
        self._start, stop = self._stretched(self._low), self._stretched(self._high)
        self._span = np.where(self.levels, self.levels, stop - self._start)
        self._is_cube = set(kinds) == {Real(0, 1)}

    def __len__(self) -> int:
        return len(self.variables)

    @property
    def size(self) -> float:
        """How many different points there are."""
        real = (self.levels == 0) & (self._low < self._high)
        return math.inf if real.any() else math.prod(self.levels[self.discrete].tolist())

    def _stretched(self, x: Points) -> Points:
        stretched = x.copy()
        stretched[..., self._log] = np.log(x[..., self._log])
        return stretched

    def decode(self, unit: Points) -> Points:
        """Returns the points that stand for these in the cube; for one outside it, the nearest one inside."""
        if not self.bounded:
            return self._start + unit * self._span
        if self._is_cube:
            return np.minimum(np.maximum(unit, 0.0), 1.0)
        offset = np.minimum(np.maximum(unit, 0.0), 1.0) * self._span
        if len(self.discrete):
            offset[..., self.discrete] = np.floor(offset[..., self.discrete])
        x: Points = self._start + offset
        if len(self._log):
            x[..., self._log] = np.maximum(np.exp(x[..., self._log]), self._low[self._log])
        return np.minimum(x, self._high)

    def encode(self, x: Points) -> Points:
        """The inverse of `decode`, up to rounding. A discrete value gets the middle of its cell."""
        offset = self._stretched(x) - self._start + np.where(self.levels, 0.5, 0.0)
        return np.asarray(np.divide(offset, self._span, out=np.full_like(offset, 0.5), where=self._span > 0))

    def values(self, x: Values) -> dict[str, Value]:
        """Returns one decoded point by name, in the user's terms."""
        return {name: kind.value(code) for (name, kind), code in zip(self.variables.items(), x.tolist(), strict=True)}
