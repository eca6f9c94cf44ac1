"""The model of one output: a Gaussian process, behind a transform that tames heavy tails."""

from collections import deque
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr

from arno_protocol.arrays import Points, Values
from arno_variators.models.gaussian_process import GaussianProcess, Prior

LARGEST = 1e100
"""The squares of larger values could overflow."""
_FARTHEST = 1e4
"""A value more than this many typical distances from the centre is a penalty, and counts as that far."""
_HEAVY = 8
"""A tail is heavy if it reaches this many median deviations from the median."""


class Transform(NamedTuple):
    """Linear within `knee` of the centre and logarithmic beyond, in units of `unit`. Without a knee, it is linear."""

    centre: float
    unit: float
    knee: float | None

    def linear(self, y: Values) -> Values:
        """Returns the distances from the centre, in units."""
        return np.clip(y - self.centre, -_FARTHEST * self.unit, _FARTHEST * self.unit) / self.unit

    def apply(self, y: Values) -> Values:
        """Returns the transformed values."""
        return np.arcsinh(self.linear(y) / self.knee) if self.knee else self.linear(y)

    def log_jacobian(self, y: Values) -> float:
        """Returns the sum of the logarithms of `apply`'s derivative by `linear`."""
        return -float(np.log(np.hypot(self.knee, self.linear(y))).sum()) if self.knee else 0.0


class Prediction(NamedTuple):
    """An output at some points. It is normally distributed after its transform."""

    transform: Transform
    mean: Values
    deviation: Values

    def median(self) -> Values:
        """Returns the middle of each prediction, in the output's own terms."""
        centre, unit, knee = self.transform
        return centre + unit * (knee * np.sinh(self.mean.clip(-30, 30)) if knee else self.mean)

    def log_probability_below(self, level: float) -> Values:
        """Returns the logarithm of the probability that the output is at most `level`."""
        return np.asarray(log_ndtr((self.transform.apply(np.array([level])) - self.mean) / self.deviation))

    def shortfall(self, levels: Values) -> Points:
        """Returns E[max(level − output, 0)] in units, with a row for each level, up to a constant for each point."""
        mean, deviation, knee = self.mean, self.deviation, self.transform.knee
        if not knee:
            u = (self.transform.apply(levels)[:, None] - mean) / deviation
            return np.asarray((u * ndtr(u) + np.exp(-u * u / 2) / np.sqrt(2 * np.pi)) * deviation)
        # The output is knee · sinh(Z), and each half of sinh has the partial mean of a log-normal distribution.
        mean, deviation = mean.clip(-30, 30), np.minimum(deviation, 20)
        u = (self.transform.apply(levels)[:, None] - mean) / deviation
        rising = np.exp(deviation**2 / 2 + mean) * ndtr(u - deviation)
        falling = np.exp(deviation**2 / 2 - mean) * ndtr(-u - deviation)
        return np.asarray(self.transform.linear(levels)[:, None] * ndtr(u) - knee / 2 * (rising + falling))


class Model:
    """`tune` is slow and seldom called. `fit` comes before each proposal."""

    def __init__(self, prior: Prior) -> None:
        self._prior, self._code = prior, prior.mode
        self._knee: float | None = None
        self._rivals = deque([10.0, None, 0.1, 1.0])
        """The knees that take turns to challenge the present one."""

    def tune(self, x: Points, y: Values, centre: float) -> None:
        """Chooses the kernel and the transform that explain the values best. Only a heavy tail may be compressed."""
        linear = _transform(y, centre, None)
        deviations = np.abs(linear.apply(y) - np.median(linear.apply(y)))
        is_heavy = deviations.max() > _HEAVY * np.median(deviations)
        tried = []
        self._rivals.rotate()
        rival = next(knee for knee in self._rivals if knee != self._knee)
        for knee in (self._knee, rival) if is_heavy or self._knee else (None,):
            transform = linear._replace(knee=knee)
            z, _, spread = _standardized(transform.apply(y))
            code, loss = self._prior.fit(self._code, x, z)
            tried.append((loss + len(y) * np.log(spread) - transform.log_jacobian(y), knee, code))
        _, self._knee, self._code = min(tried, key=lambda entry: entry[0])

    def fit(self, x: Points, y: Values, centre: float, settled: Points) -> None:
        """Takes in the values. They are told apart best near `centre`."""
        self._transform = _transform(y, centre, self._knee)
        z, self._mean, self._spread = _standardized(self._transform.apply(y))
        self._process = GaussianProcess(self._prior.kernel(self._code), x, z, settled)

    @property
    def relative_noise(self) -> float:
        """The deviation of repeated values, as a share of that of all values."""
        return float(np.sqrt(self._process.kernel.noise))

    @property
    def noise(self) -> float:
        """The deviation of repeated values, after the transform."""
        return self._spread * self.relative_noise

    def predict(self, x: Points) -> Prediction:
        """Returns the output at these points, without noise."""
        mean, deviation = self._process.predict(x)
        return Prediction(self._transform, self._mean + self._spread * mean, self._spread * deviation)


def _transform(y: Values, centre: float, knee: float | None) -> Transform:
    distances = np.sort(np.abs(y - centre))
    distances = distances[distances > 1e-12 * distances[len(distances) // 2]]
    return Transform(centre, float(distances[int(0.4 * len(distances))]) if len(distances) else 1.0, knee)


def _standardized(z: Values) -> tuple[Values, float, float]:
    spread = float(z.std()) or 1.0
    mean = float(z.mean())
    return (z - mean) / spread, mean, spread
