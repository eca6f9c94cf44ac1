"""The models of a problem's outputs and of its failures, which stand in for the simulator."""

from functools import cached_property

import numpy as np
from scipy.special import log_ndtr

from arno_protocol.arrays import Points, Values
from arno_variators.models.gaussian_process import Features, GaussianProcess
from arno_variators.models.model import Hyperparameters, Model
from arno_variators.models.posterior import Posterior

_MOST_CONSTRAINTS = 20
_MOST_TUNINGS = 8
"""So many models are tuned for one proposal at most. The others have to wait."""
_GROWTH, _LONGEST_WAIT = 1.2, 40
"""A model is tuned again when the evaluations have grown by this factor, or by this number."""
_CAUTION = 5.0
"""The probability of no failure counts to this power: a failure teaches less than a broken limit."""


class Surrogate:
    """Inputs are features. Outputs are the objectives, and then the excess over each limit. NaN stands for no value."""

    def __init__(self, features: Features, objectives: int, limits: int, *, noisy: bool) -> None:
        # Failures are one more output, of 1 or -1. They may come by chance, and their edge seldom follows an axis.
        self._hyperparameters = [
            *(Hyperparameters(features, noisy=noisy) for _ in range(objectives + limits)),
            Hyperparameters(features, noisy=True, isotropic=True),
        ]
        self._tuned_at = np.zeros(len(self._hyperparameters))
        self._objective_count = objectives
        self._objectives: list[Model] = []
        self._limits: list[Model] = []
        self._failures: Model | None = None

    def fit(self, x: Points, outputs: Points, ideal: Values | None, under_way: Points, evaluations: int) -> None:
        """Leaves out the limits that are constant or were never broken; and the objectives, if there is no `ideal`."""
        objectives, failed = self._objective_count, np.isnan(outputs).all(axis=1)
        outputs = np.column_stack((outputs, np.where(failed, 1.0, -1.0)))
        outputs[:, objectives:-1] = excess = _two_sided(outputs[:, objectives:-1])
        breaks = (excess > 0).sum(axis=0) * (np.fmin.reduce(excess) < np.fmax.reduce(excess))
        limits = objectives + np.argsort(-breaks, kind="stable")[: min(np.count_nonzero(breaks), _MOST_CONSTRAINTS)]
        centres = dict.fromkeys(limits.tolist(), 0.0)
        if ideal is not None:
            centres |= dict(enumerate(ideal.tolist()))
        if failed.any():
            centres[len(self._hyperparameters) - 1] = 0.0
        is_due = evaluations >= np.minimum(_GROWTH * self._tuned_at, self._tuned_at + _LONGEST_WAIT)
        models = {}
        for turn, column in enumerate(sorted(centres, key=self._tuned_at.__getitem__)):
            hyperparameters, y = self._hyperparameters[column], outputs[:, column]
            has_value = ~np.isnan(y)
            if is_due[column] and turn < _MOST_TUNINGS:
                hyperparameters.tune(x[has_value], y[has_value], centres[column])
                self._tuned_at[column] = evaluations
            model = hyperparameters.model(x[has_value], y[has_value], centres[column])
            models[column] = believing(model, np.vstack((x[~has_value], under_way)))
        self._objectives = [models[column] for column in range(objectives) if column in models]
        self._limits = [models[column] for column in limits]
        self._failures = models.get(len(self._hyperparameters) - 1)

    @property
    def knows_limits(self) -> bool:
        """Whether it can tell one point's probability of being feasible from another's."""
        return bool(self._limits or self._failures)

    def objectives(self, x: Points) -> list[Posterior]:
        """Returns the posterior of each objective."""
        return [model.predict(x) for model in self._objectives]

    def medians(self, x: Points) -> Points:
        """Returns the objectives that are to be expected, a row a point."""
        return np.column_stack([posterior.median() for posterior in self.objectives(x)])

    def log_feasibility(self, x: Points) -> Values:
        """Returns the logarithm of the probability that a point does not fail, and holds all limits."""
        total = np.zeros(len(x))
        for model in self._limits:
            total += model.predict(x).log_probability_below(0.0)
        if self._failures:
            _, mean, deviation = self._failures.predict(x)
            noise = self._failures.spread * self._failures.relative_noise
            total += _CAUTION * log_ndtr(-mean / np.hypot(deviation, noise))
        return total


def believing(model: Model, settled: Points) -> Model:
    """Returns the model with nothing left to learn at the `settled` points: they are under way, or have failed.

    They remove the variance around them, and leave the mean (the Kriging believer of Ginsbourger et al. 2010).
    """
    return model._replace(process=_Believer(model.process, settled)) if len(settled) else model


class _Believer(GaussianProcess):
    """The settled points have no noise. Their whitened values are 0, as they are just what the others predict."""

    def __init__(self, process: GaussianProcess, settled: Points) -> None:
        super().__init__(process.kernel, process.x, process.y)
        self._settled = settled

    @cached_property
    def _solved(self) -> tuple[Points, Points, Values]:
        seen, zeros = len(self.x), np.zeros(len(self._settled))
        scaled = self.kernel.scaled(np.vstack((self.x, self._settled)))
        whiten = self.kernel.whitening(scaled, np.r_[np.full(seen, self.kernel.noise), zeros])
        return scaled, whiten, np.r_[whiten[:seen, :seen] @ self.y, zeros]


def _two_sided(excess: Points) -> Points:
    """Moves the passes of a pass-or-fail limit, which are exactly 0, as far inside as the nearest miss is outside.

    A model would otherwise give a point that has passed an even chance.
    """
    nearest_miss = np.where(excess > 0, excess, np.inf).min(axis=0)
    is_clipped = ~(excess < 0).any(axis=0) & np.isfinite(nearest_miss)
    return np.where(is_clipped & (excess == 0), -nearest_miss, excess)
