"""CMA-ES with one distribution for all offspring. Updates and constants are the standard ones (Hansen 2016)."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from arno_protocol.arrays import Mask, Points, Values
from arno_protocol.options import option
from arno_variators.operators.variator import Breeder, Brood, Round, Variator
from arno_variators.problem.space import Space


@dataclass(frozen=True)
class Cmaes(Variator):
    """One Gaussian for all, moved towards the candidates that the selector ranks or weights highest."""

    sigma: float = option(0.3, "the first step size, as a share of each variable's range", above=0, high=1000)
    active: bool = option(True, "also learn from the worse half of the offspring, unless the selector gives weights")
    origin: Literal["population", "point"] = option(
        "population", "the first mean: the best of a random population, or one random point"
    )

    gaussian = True

    def wants_ranking(self) -> bool:
        return True

    def offspring(self, space: Space, population: int) -> int:
        return max(population, 4)

    def start(self, space: Space, objectives: int) -> Breeder:
        return _Distribution(self, len(space), space.bounded)


class _Distribution(Breeder):
    def __init__(self, options: Cmaes, n: int, bounded: bool) -> None:
        self._active, self._sigma, self._bounded = options.active, options.sigma, bounded
        self._starts_alone = options.origin == "point"
        self._mean: Values | None = None
        self._covariance: Points = np.eye(n)
        self._axes: Points = np.eye(n)
        self._lengths: Values = np.ones(n)
        self._path, self._sigma_path = np.zeros(n), np.zeros(n)
        self._generation, self._undecomposed, self._latest = 0, 0.0, range(0)

    def first_count(self, population: int, offspring: int) -> int:
        return 1 if self._starts_alone else population

    def parents(self, offspring: int) -> int:
        return 0

    def breed(self, brood: Brood) -> Points:
        assert self._mean is not None
        self._latest = brood.ids
        z = brood.rng.standard_normal((len(brood.ids), len(self._mean)))
        return self._mean + self._sigma * (z * self._lengths) @ self._axes.T

    def learn(self, outcome: Round) -> None:
        if not outcome.ids:
            return
        ids, weights = _weighted(outcome)
        points, positive = outcome.pool.points(ids), np.maximum(weights, 0.0)
        if self._mean is None:
            self._mean = positive @ points / positive.sum()
        else:
            injected = np.array([identity not in self._latest for identity in ids])
            self._update((points - self._mean) / self._sigma, weights if self._active else positive, injected)
        if self._bounded:  # Outside the cube all is flat, so a mean that drifted far out would never come back.
            margin = 2 * self._sigma * np.sqrt(self._covariance.diagonal())
            self._mean = self._mean.clip(-margin, 1 + margin)

    def _update(self, steps: Points, raw: Values, injected: Mask) -> None:
        assert self._mean is not None
        n, good, bad = steps.shape[1], np.maximum(raw, 0.0), np.maximum(-raw, 0.0)
        good /= good.sum()
        mu_eff = 1 / (good @ good)
        c_sigma = (mu_eff + 2) / (n + mu_eff + 5)
        damping = 1 + 2 * max(0.0, math.sqrt(max(mu_eff - 1, 0) / (n + 1)) - 1) + c_sigma
        c_c = (4 + mu_eff / n) / (n + 4 + 2 * mu_eff / n)
        c_1 = 2 / ((n + 1.3) ** 2 + mu_eff)
        c_mu = min(1 - c_1, 2 * (mu_eff - 1.75 + 1 / mu_eff) / ((n + 2) ** 2 + mu_eff))
        expected = math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n))

        # A point that this distribution did not draw, such as an archive's, may be very far away (Hansen 2011).
        distances = np.maximum(np.linalg.norm(steps @ self._axes / self._lengths, axis=1), 1e-100)
        shrink = np.where(injected, np.minimum((math.sqrt(n) + 2 * n / (n + 2)) / distances, 1.0), 1.0)
        steps, distances = steps * shrink[:, None], distances * shrink
        shift = good @ steps
        self._mean = self._mean + self._sigma * shift
        self._generation += 1

        whitened = self._axes @ (shift @ self._axes / self._lengths)
        self._sigma_path = (1 - c_sigma) * self._sigma_path + math.sqrt(c_sigma * (2 - c_sigma) * mu_eff) * whitened
        pace = float(np.linalg.norm(self._sigma_path)) / expected
        steady = pace / math.sqrt(1 - (1 - c_sigma) ** (2 * self._generation)) < 1.4 + 2 / (n + 1)
        self._path = (1 - c_c) * self._path + steady * math.sqrt(c_c * (2 - c_c) * mu_eff) * shift
        self._sigma *= math.exp(min(c_sigma / damping * (pace - 1), 1.0))

        if bad.any():  # So much negative weight keeps the matrix positive definite.
            limit = min(
                1 + c_1 / c_mu, 1 + 2 * bad.sum() ** 2 / (bad @ bad) / (mu_eff + 2), (1 - c_1 - c_mu) / (n * c_mu)
            )
            bad *= limit / bad.sum()
        kept = 1 + c_1 * (not steady) * c_c * (2 - c_c) - c_1 - c_mu * (1 - bad.sum())
        rank_mu = (steps.T * (good - bad * n / distances**2)) @ steps
        self._covariance = kept * self._covariance + c_1 * np.outer(self._path, self._path) + c_mu * rank_mu
        self._undecomposed += c_1 + c_mu
        if self._undecomposed > 0.1 / n:  # Until then, the matrix has changed too little to be worth O(n³).
            self._decompose()

    def _decompose(self) -> None:
        """Also moves the matrix's scale into sigma, and keeps both within what floats can tell apart."""
        variances, axes = np.linalg.eigh((self._covariance + self._covariance.T) / 2)
        scale = max(float(variances[-1]), 1e-100)
        variances = np.maximum(variances / scale, 1e-15)
        self._axes, self._lengths, self._undecomposed = np.asarray(axes), np.sqrt(variances), 0.0
        self._covariance = (self._axes * variances) @ self._axes.T
        self._path = self._path / math.sqrt(scale)
        self._sigma = min(max(self._sigma * math.sqrt(scale), 1e-16), 1e3)


def _weighted(outcome: Round) -> tuple[list[int], Values]:
    """Returns the candidates to learn from. Without the selector's weights, those are the offspring, by their rank."""
    if outcome.ranking and outcome.weights and max(outcome.weights) > 0:
        weights = np.array(outcome.weights, dtype=np.float64)
        return np.array(outcome.ranking)[weights > 0].tolist(), weights[weights > 0]
    members, new = outcome.pool.members, set(outcome.ids)
    ranking = outcome.ranking or [*sorted(members), *outcome.dropped]
    ids = [identity for identity in ranking if identity in new or len(new) < 2]
    weights = math.log((max(len(ids), 2) + 1) / 2) - np.log(np.arange(1, len(ids) + 1))
    survivors = sum(identity in members for identity in ids)
    if outcome.ranking is None and survivors:  # Survivors count as the best, and as equals.
        weights = (np.arange(len(ids)) < survivors).astype(np.float64)
    return ids, weights
