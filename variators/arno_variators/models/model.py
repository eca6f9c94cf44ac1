"""The model of one output, and how it is fitted to values."""

from collections import deque
from typing import NamedTuple

import numpy as np

from arno_protocol.arrays import Points, Values
from arno_variators.models.gaussian_process import MOST_FACTORS, Features, GaussianProcess, Prior
from arno_variators.models.posterior import Posterior, Transform
from arno_variators.problem.space import Space

LARGEST = 1e100
"""The squares of larger values could overflow."""
_HEAVY = 8
"""A tail is heavy if it reaches this many median deviations from the median."""
_TUNINGS = 3
"""After so many, each knee has been tried."""
_MOST_TUNED = 100
"""Tuning takes nearly all the time of a fit, and that grows at least with the square of the points."""


class Model(NamedTuple):
    """A Gaussian process of an output that is transformed, and then standardised by `mean` and `spread`."""

    features: Features
    transform: Transform
    mean: float
    spread: float
    process: GaussianProcess

    def posterior(self, points: Points) -> Posterior:
        """Returns the output at these points of the unit cube, without noise."""
        return self.predict(self.features(points))

    def predict(self, x: Points) -> Posterior:
        """Returns the same from features, which several models can share. That saves a fifth of a proposal's time."""
        return self._unscaled(*self.process.predict(x))

    def leave_one_out(self) -> Posterior:
        """Returns each of the model's values as the others predict it, with noise. The hyperparameters stay."""
        return self._unscaled(*self.process.leave_one_out())

    def r_squared(self) -> float:
        """Returns the share of the transformed values' variance that `leave_one_out` predicts, from 0 to 1."""
        y = self.process.y
        return max(1 - float(np.square(self.process.leave_one_out()[0] - y).mean()), 0.0) if np.ptp(y) else 0.0

    @property
    def relative_noise(self) -> float:
        """The standard deviation of repeated values, as a share of `spread`."""
        return float(np.sqrt(self.process.kernel.noise))

    def _unscaled(self, mean: Values, deviation: Values) -> Posterior:
        return Posterior(self.transform, self.mean + self.spread * mean, self.spread * deviation)


def fit(space: Space, points: Points, values: Values, *, noisy: bool) -> Model:
    """Returns the model of finite values at points of the unit cube. O(n³) time and O(n²) memory.

    The hyperparameters are tuned on the first values only, so those should stand for all.
    """
    features, values = Features(space), values.clip(-LARGEST, LARGEST)
    x, hyperparameters = features(points), Hyperparameters(features, noisy=noisy)
    # The centre is the end that has no tail.
    low, middle, high = np.quantile(values, (0, 0.5, 1))
    centre = float(low if middle - low <= high - middle else high)
    for _ in range(_TUNINGS):
        hyperparameters.tune(x[:_MOST_TUNED], values[:_MOST_TUNED], centre)
    return hyperparameters.model(x, values, centre)


class Hyperparameters:
    """The kernel and the transform of one output. Tuning them is slow, so they serve for many models.

    Both methods take features, their values and a centre. The values near the centre are told apart best.
    """

    def __init__(self, features: Features, *, noisy: bool, isotropic: bool = False) -> None:
        """If `isotropic`, the kernel has a single factor, so that no direction is special."""
        self._features = features
        self._prior = Prior(features.owners, noisy=noisy, factors=1 if isotropic else MOST_FACTORS)
        self._code = self._prior.mode
        self._knee: float | None = None
        self._rivals = deque([10.0, None, 0.1, 1.0])
        """The knees that take turns to challenge the present one."""

    def tune(self, x: Points, y: Values, centre: float) -> None:
        """Takes some steps towards those that explain the values best. Only a heavy tail may be compressed."""
        linear = Transform.around(centre, y, None)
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

    def model(self, x: Points, y: Values, centre: float) -> Model:
        """Returns the model of these values. Later tuning does not change it."""
        transform = Transform.around(centre, y, self._knee)
        z, mean, spread = _standardized(transform.apply(y))
        process = GaussianProcess(self._prior.kernel(self._code), x, z)
        return Model(self._features, transform, mean, spread, process)


def _standardized(z: Values) -> tuple[Values, float, float]:
    spread = float(z.std()) or 1.0
    mean = float(z.mean())
    return (z - mean) / spread, mean, spread
