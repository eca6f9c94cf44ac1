"""The models of a problem's outputs and of its failures, which stand in for the simulator."""

import numpy as np
from scipy.special import log_ndtr

from arno_protocol.arrays import Indices, Points, Values
from arno_variators.models.gaussian_process import Prior
from arno_variators.models.model import Model, Prediction

_MOST_CONSTRAINTS = 20
_MOST_TUNINGS = 8
"""So many models are tuned for one proposal at most. The others have to wait."""
_GROWTH, _LONGEST_WAIT = 1.2, 40
"""A model is tuned again when the evaluations have grown by this factor, or by this number."""
_CAUTION = 5.0
"""The probability of no failure counts to this power: a failure teaches less than a broken limit."""


class Surrogate:
    """Outputs are the objectives, and then the excess over each limit. NaN stands for no value."""

    def __init__(self, owners: Indices, objectives: int, limits: int, *, noisy: bool) -> None:
        prior = Prior(owners, noisy=noisy)
        # Failures are one more output, of 1 or -1. They may come by chance, and their edge seldom follows an axis.
        self._models = [
            *(Model(prior) for _ in range(objectives + limits)),
            Model(Prior(owners, noisy=True, factors=1)),
        ]
        self._tuned_at = np.zeros(len(self._models))
        self._objectives = self._models[:objectives]
        self._limits: list[Model] = []
        self._failures: Model | None = None

    def fit(self, x: Points, outputs: Points, ideal: Values | None, under_way: Points, evaluations: int) -> None:
        """Leaves out the limits that are constant or were never broken; and the objectives, if there is no `ideal`."""
        objectives, failed = len(self._objectives), np.isnan(outputs).all(axis=1)
        outputs = np.column_stack((outputs, np.where(failed, 1.0, -1.0)))
        outputs[:, objectives:-1] = excess = _two_sided(outputs[:, objectives:-1])
        breaks = (excess > 0).sum(axis=0) * (np.fmin.reduce(excess) < np.fmax.reduce(excess))
        limits = objectives + np.argsort(-breaks, kind="stable")[: min(np.count_nonzero(breaks), _MOST_CONSTRAINTS)]
        centres = dict.fromkeys(limits.tolist(), 0.0)
        if ideal is not None:
            centres |= dict(enumerate(ideal.tolist()))
        if failed.any():
            centres[len(self._models) - 1] = 0.0
        is_due = evaluations >= np.minimum(_GROWTH * self._tuned_at, self._tuned_at + _LONGEST_WAIT)
        for turn, column in enumerate(sorted(centres, key=self._tuned_at.__getitem__)):
            model, y = self._models[column], outputs[:, column]
            has_value = ~np.isnan(y)
            if is_due[column] and turn < _MOST_TUNINGS:
                model.tune(x[has_value], y[has_value], centres[column])
                self._tuned_at[column] = evaluations
            model.fit(x[has_value], y[has_value], centres[column], np.vstack((x[~has_value], under_way)))
        self._limits = [self._models[column] for column in limits]
        self._failures = self._models[-1] if failed.any() else None

    @property
    def knows_limits(self) -> bool:
        """Whether it can tell one point's probability of being feasible from another's."""
        return bool(self._limits or self._failures)

    def objectives(self, x: Points) -> list[Prediction]:
        """Returns a prediction for each objective."""
        return [model.predict(x) for model in self._objectives]

    def medians(self, x: Points) -> Points:
        """Returns the objectives that are to be expected, a row a point."""
        return np.column_stack([prediction.median() for prediction in self.objectives(x)])

    def log_feasibility(self, x: Points) -> Values:
        """Returns the logarithm of the probability that a point does not fail, and holds all limits."""
        total = np.zeros(len(x))
        for model in self._limits:
            total += model.predict(x).log_probability_below(0.0)
        if self._failures:
            _, mean, deviation = self._failures.predict(x)
            total += _CAUTION * log_ndtr(-mean / np.hypot(deviation, self._failures.noise))
        return total


def _two_sided(excess: Points) -> Points:
    """Moves the passes of a pass-or-fail limit, which are exactly 0, as far inside as the nearest miss is outside.

    A model would otherwise give a point that has passed an even chance.
    """
    nearest_miss = np.where(excess > 0, excess, np.inf).min(axis=0)
    is_clipped = ~(excess < 0).any(axis=0) & np.isfinite(nearest_miss)
    return np.where(is_clipped & (excess == 0), -nearest_miss, excess)
