"""Values at equal steps, each as it would be typed: 0.3, not 0.30000000000000004."""

import math
from decimal import Decimal

import numpy as np

from arno_protocol.arrays import Points

_EXACT_DECIMALS = 22
"""Up to here a power of ten is a float."""


class Steps:
    """`low`, `low + step`, and so on as far as `high`."""

    def __init__(self, low: float, high: float, step: float) -> None:
        self.low, self.high, self.step = low, high, step
        start, stop, width = (Decimal(repr(number)) for number in (low, high, step))
        self.count = math.floor((stop - start) / width + Decimal("1e-9")) + 1
        self._decimals = -min(int(start.as_tuple().exponent), int(width.as_tuple().exponent), 0)

    @property
    def end(self) -> float:
        """Where the next value after the last would be."""
        return self.low + self.count * self.step

    def floor(self, x: Points) -> Points:
        """Returns the greatest value up to each number; the first, for one below them all."""
        values = self.low + np.floor((x - self.low) / self.step).clip(0, self.count - 1) * self.step
        if 0 < self._decimals <= _EXACT_DECIMALS and max(-self.low, self.high) < 2**53 / 10**self._decimals:
            values = values.round(self._decimals) + 0.0  # That sum turns -0.0 into 0.0.
        return np.asarray(values.clip(self.low, self.high))

    def nearest(self, number: float) -> float:
        """Returns the value that is nearest to a number."""
        return float(self.floor(np.array([number + self.step / 2]))[0])
