"""Gaussian process regression (Rasmussen and Williams 2006, algorithm 2.1 and equation 5.9).

Inputs are features in the unit cube, and outputs have a deviation of about 1.
"""

from functools import cached_property
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotri, dtrtri
from scipy.optimize import minimize
from scipy.special import expit

from arno_protocol.arrays import Indices, Points, Values
from arno_variators.problem.space import Space

_EFFORT = {"maxiter": 15, "maxfun": 20, "ftol": 1e-3}
_JITTERS = (1e-10, 1e-8, 1e-6, 1e-4, 1e-2, 1.0)
"""The first of these shares of the variance that leaves the matrix regular is added to the noise."""
MOST_FACTORS = 30
"""More variables than this share the kernel's factors, which bounds the time and memory that those take."""
_MOST_COLUMNS = 12
"""A choice among more values than this shares its columns between them."""


class Features:
    """A number is its place in the unit cube. A choice has a column for each value, as its values have no order."""

    def __init__(self, space: Space) -> None:
        self._space = space
        is_choice = space.unordered & (space.levels > 2)
        self._numbers = np.flatnonzero(~is_choice)
        self._codes = {variable: _codes(int(space.levels[variable])) for variable in np.flatnonzero(is_choice).tolist()}
        owners = [np.full(codes.shape[1], variable) for variable, codes in self._codes.items()]
        self.owners = np.concatenate((self._numbers, *owners))
        """The variable that each column belongs to."""

    def __call__(self, unit: Points) -> Points:
        space = self._space
        if len(space.discrete) or space.conditions:
            unit = space.encode(space.decode(unit))
        choices = [codes[(unit[:, variable] * len(codes)).astype(np.intp)] for variable, codes in self._codes.items()]
        return np.hstack((unit[:, self._numbers].clip(0, 1), *choices))


def _codes(values: int) -> Points:
    if values <= _MOST_COLUMNS:
        return np.eye(values)
    return np.random.default_rng(0).random((values, _MOST_COLUMNS))


class Kernel(NamedTuple):
    """The covariance of two points: the variance times a factor 1 − w + w / (1 + distance²) for each variable.

    Multiplied out, this is a sum over all sets of variables that could interact (an ANOVA kernel; Duvenaud, Nickisch
    and Rasmussen 2011). With small weights w, the variables' effects add up, so what is learnt of one holds wherever
    the others are. With weights near 1, all of them interact.
    """

    columns: Indices
    """The features of each factor. Rows that would be too short are filled with -1."""
    scales: Values
    """The inverse length scale of each feature."""
    warps: Values
    """Above 0, a feature's low end is stretched, as for an output that goes with 1 / x. Below 0, its high end."""
    weights: Values
    variance: float
    noise: float

    def warped(self, x: Points) -> Points:
        """Returns the features with their log-odds shifted by `warps`."""
        return np.asarray(x / (x + (1 - x) * np.exp(-self.warps)))

    def scaled(self, x: Points) -> Points:
        """Returns the points of each factor, in the space where it depends on their distance alone."""
        features = np.column_stack((self.warped(x) * self.scales, np.zeros(len(x))))
        return np.ascontiguousarray(features[:, self.columns].swapaxes(0, 1))

    def covariance(self, first: Points, second: Points) -> Points:
        """Takes scaled points. This is where a prediction spends its time, so it works in place."""
        product = np.full((first.shape[1], second.shape[1]), self.variance)
        for weight, ours, theirs in zip(self.weights, *_paired(first, second), strict=True):
            factor = ours @ theirs
            np.divide(weight, factor, out=factor)
            factor += 1 - weight
            product *= factor
        return product

    def whitening(self, scaled: Points, noise: Values | float) -> Points:
        """Returns the inverse Cholesky factor of the covariance of values at these points, with this noise."""
        return np.asarray(dtrtri(_cholesky(self.covariance(scaled, scaled), noise), lower=True)[0])


def _paired(first: Points, second: Points) -> tuple[Points, Points]:
    """Returns two stacks of matrices. Their products hold 1 + distance² for each pair of scaled points."""
    ours, theirs = np.vecdot(first, first)[..., None], np.vecdot(second, second)[..., None]
    left = np.concatenate((first, 1 + ours, np.ones_like(ours)), axis=2)
    right = np.concatenate((-2 * second, np.ones_like(theirs), theirs), axis=2)
    return left, np.ascontiguousarray(right.mT)


def _cholesky(covariance: Points, noise: Values | float) -> Points:
    """Returns the lower factor of the covariance plus noise, with more noise if rounding makes that singular."""
    for jitter in _JITTERS:
        noisy = covariance.copy()
        noisy.flat[:: len(noisy) + 1] += noise + jitter * covariance[0, 0]
        factor, failed = dpotrf(noisy.T, lower=True, overwrite_a=True)
        if not failed and np.isfinite(factor.diagonal()).all():
            return np.asarray(factor)
    raise np.linalg.LinAlgError("the covariance matrix is not finite")


class GaussianProcess:
    """The posterior after seeing `y` at `x`. The O(n³) work is done once, at its first use."""

    def __init__(self, kernel: Kernel, x: Points, y: Values) -> None:
        self.kernel, self.x, self.y = kernel, x, y

    @cached_property
    def _solved(self) -> tuple[Points, Points, Values]:
        """The scaled points, the matrix that whitens values at them, and the whitened values."""
        scaled = self.kernel.scaled(self.x)
        whiten = self.kernel.whitening(scaled, self.kernel.noise)
        return scaled, whiten, whiten @ self.y

    def predict(self, x: Points) -> tuple[Values, Values]:
        """Returns the mean and the standard deviation at each point, without noise. O(n² + n features) a point."""
        scaled, whiten, white_y = self._solved
        white = self.kernel.covariance(self.kernel.scaled(x), scaled) @ whiten.T
        return white @ white_y, np.sqrt(np.maximum(self.kernel.variance - np.vecdot(white, white), 1e-12))

    def leave_one_out(self) -> tuple[Values, Values]:
        """Returns the same for each value that was seen, from all the others, and with noise (equation 5.12)."""
        _, whiten, white_y = self._solved
        precision = np.square(whiten).sum(axis=0)
        return self.y - white_y @ whiten / precision, 1 / np.sqrt(precision)


class Prior:
    """What kernels are likely before anything is seen.

    A kernel is coded as a vector: the logarithm of each variable's scale, each variable's warp, the log-odds of each
    factor's weight, and the logarithms of the variance and the noise. The numbers of one kind scatter normally around a
    common mean, which is itself normal, so that each variable learns from the others.
    """

    def __init__(self, owners: Indices, *, noisy: bool, factors: int = MOST_FACTORS) -> None:
        """`owners` holds the variable that each feature belongs to."""
        self._owners, variables = owners, int(owners.max()) + 1
        factors = min(variables, factors)
        members = [np.flatnonzero(owners % factors == factor) for factor in range(factors)]
        self._columns = np.array(list(zip_longest(*members, fillvalue=-1))).T
        # Each kind has a mode, the deviations of its common mean and around that, and two bounds.
        scale = (np.log(1.5 * np.sqrt(factors / variables)), 0.7, 0.7, -5.5, 4.0)
        warp = (0.0, 0.0, 0.5, -4.0, 4.0)
        weight = (np.log(5 / factors), 1.5, 1.5, -9.0, 6.0)
        variance = (1.0, 0.0, 2.0, -4.0, 9.0)
        noise = (-3.0, 0.0, 2.0, -12.0, 0.5) if noisy else (-9.0, 0.0, 3.0, -16.0, 0.0)
        counts = np.array([variables, variables, factors, 1, 1])
        self._kinds, self._starts = np.repeat(np.arange(len(counts)), counts), counts.cumsum()[:-1]
        table = np.array([scale, warp, weight, variance, noise])[self._kinds]
        self.mode, common, self._width, self._bounds = table[:, 0], table[:, 1], table[:, 2], table[:, 3:]
        self._pooling = common**2 / (self._width**2 + counts[self._kinds] * common**2)

    def kernel(self, code: Values) -> Kernel:
        """Returns the kernel that a vector stands for."""
        log_scales, warps, log_odds, _, _ = np.split(code, self._starts)
        owners = self._owners
        return Kernel(self._columns, np.exp(log_scales[owners]), warps[owners], expit(log_odds), *np.exp(code[-2:]))

    def fit(self, code: Values, x: Points, y: Values) -> tuple[Values, float]:
        """Moves from `code` towards the most probable kernel. Returns that, and its loss."""
        found = minimize(self.loss, code, (x, y), "L-BFGS-B", True, bounds=self._bounds, options=_EFFORT)
        return found.x, found.fun

    def loss(self, code: Values, x: Points, y: Values) -> tuple[float, Values]:
        """Returns the negative log posterior, up to a constant, and its gradient. O(n³ + n² features)."""
        kernel = self.kernel(code)
        scaled, weights = kernel.scaled(x), kernel.weights[:, None, None]
        likeness = 1 / np.matmul(*_paired(scaled, scaled))
        factors = 1 - weights + weights * likeness
        covariance = kernel.variance * factors.prod(axis=0)
        root = _cholesky(covariance, kernel.noise)
        lower = dpotri(root, lower=True)[0]
        inverse = lower + lower.T
        inverse.flat[:: len(y) + 1] /= 2
        alpha = inverse @ y
        offset = code - self.mode
        by_prior = (offset - self._pooling * np.bincount(self._kinds, offset)[self._kinds]) / self._width**2
        loss = y @ alpha / 2 + np.log(root.diagonal()).sum() + offset @ by_prior / 2

        by_covariance = (inverse - np.outer(alpha, alpha)) / 2
        by_log_covariance = by_covariance * covariance
        by_factors = by_log_covariance / factors
        by_weights = (by_log_covariance.sum() - by_factors.sum(axis=(1, 2))) * (1 - kernel.weights)
        pull = by_factors * likeness**2
        by_log_features = np.empty((len(y), x.shape[1] + 1))
        by_scaled = 4 * weights * (pull @ scaled - pull.sum(axis=2, keepdims=True) * scaled)
        by_log_features[:, self._columns] = (by_scaled * scaled).swapaxes(0, 1)
        by_log_features = by_log_features[:, :-1]
        by_scales = np.bincount(self._owners, by_log_features.sum(axis=0))
        by_warps = np.bincount(self._owners, (by_log_features * (1 - kernel.warped(x))).sum(axis=0))
        by_variances = by_log_covariance.sum(), kernel.noise * by_covariance.trace()
        return float(loss), np.concatenate((by_scales, by_warps, by_weights, by_variances)) + by_prior
