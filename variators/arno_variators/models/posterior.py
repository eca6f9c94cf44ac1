"""What a model says of an output: a normal distribution, behind a transform that tames heavy tails."""

from typing import NamedTuple, Self

import numpy as np
from scipy.special import log_ndtr

from arno_protocol.arrays import Values

_FARTHEST = 1e4
"""A value more than this many typical distances from the centre is a penalty, and counts as that far."""


class Transform(NamedTuple):
    """Linear within `knee` of the centre and logarithmic beyond, in units of `unit`. Without a knee, it is linear."""

    centre: float
    unit: float
    knee: float | None

    @classmethod
    def around(cls, centre: float, y: Values, knee: float | None) -> Self:
        """Returns the transform whose unit is a typical distance of these values from the centre."""
        distances = np.sort(np.abs(y - centre))
        distances = distances[distances > 1e-12 * distances[len(distances) // 2]]
        return cls(centre, float(distances[int(0.4 * len(distances))]) if len(distances) else 1.0, knee)

    def linear(self, y: Values) -> Values:
        """Returns the distances from the centre, in units."""
        return np.clip(y - self.centre, -_FARTHEST * self.unit, _FARTHEST * self.unit) / self.unit

    def apply(self, y: Values) -> Values:
        """Returns the transformed values."""
        return np.arcsinh(self.linear(y) / self.knee) if self.knee else self.linear(y)

    def log_jacobian(self, y: Values) -> float:
        """Returns the sum of the logarithms of `apply`'s derivative by `linear`."""
        return -float(np.log(np.hypot(self.knee, self.linear(y))).sum()) if self.knee else 0.0


class Posterior(NamedTuple):
    """An output at some points. After its transform it is normal, with this mean and this standard deviation."""

    transform: Transform
    mean: Values
    deviation: Values

    def median(self) -> Values:
        """Returns the median at each point, in the output's own terms."""
        centre, unit, knee = self.transform
        return centre + unit * (knee * np.sinh(self.mean.clip(-30, 30)) if knee else self.mean)

    def log_probability_below(self, level: float) -> Values:
        """Returns the logarithm of the probability that the output is at most `level`."""
        return np.asarray(log_ndtr((self.transform.apply(np.array([level])) - self.mean) / self.deviation))
