"""The mutation of MO-CMA-ES (Igel, Suttorp and Hansen 2007): each individual adapts its own Gaussian."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from arno_protocol.arrays import Points, Values
from arno_protocol.options import option
from arno_variators.operators.variator import Breeder, Brood, Round, Variator
from arno_variators.problem.space import Space

# Section 4 of the paper.
_TARGET_RATE = 1 / (5 + math.sqrt(1 / 2))
_RATE_SMOOTHING = _TARGET_RATE / (2 + _TARGET_RATE)
_THRESHOLD = 0.44


@dataclass(frozen=True)
class Cma(Variator):
    """Each individual has its own step size and covariance, and hands them on."""

    sigma: float = option(0.6, "the first step size, as a share of each variable's range", above=0, high=1000)
    success: Literal["dominance", "survival", "parent"] = option(
        "dominance", "an offspring succeeds if it dominates or outlives its parent; if it survives; if it ranks higher"
    )
    update: Literal["covariance", "cholesky"] = option(
        "covariance", "cholesky: O(n²) instead of O(n³) an update, but without an evolution path"
    )

    mating = "each"
    gaussian = True

    def wants_ranking(self) -> bool:
        return self.success == "parent"

    def start(self, space: Space, objectives: int) -> Breeder:
        return _Lineages(self, len(space))


class Strategy(NamedTuple):
    """One individual's Gaussian. `factor` times its transpose is the covariance."""

    sigma: float
    rate: float
    path: Values
    covariance: Points
    factor: Points

    def after(self, success: bool) -> "Strategy":
        """The paper's updateStepSize. The limits only keep the numbers finite where success never ends or comes."""
        rate = (1 - _RATE_SMOOTHING) * self.rate + _RATE_SMOOTHING * success
        sigma = self.sigma * math.exp((rate - _TARGET_RATE) / (1 - _TARGET_RATE) / (1 + len(self.path) / 2))
        return Strategy(min(max(sigma, 1e-100), 1e6), rate, self.path, self.covariance, self.factor)

    def with_covariance_update(self, z: Values) -> "Strategy":
        """The paper's updateCovariance, for the step `factor @ z`. O(n³)."""
        c_c, c_cov = 2 / (len(z) + 2), 2 / (len(z) ** 2 + 6)
        path, kept = (1 - c_c) * self.path, 1 - c_cov
        if self.rate < _THRESHOLD:
            path += math.sqrt(c_c * (2 - c_c)) * (self.factor @ z)
        else:
            kept += c_cov * c_c * (2 - c_c)
        covariance = kept * self.covariance + c_cov * path[:, None] * path
        try:
            return Strategy(self.sigma, self.rate, path, covariance, np.asarray(np.linalg.cholesky(covariance)))
        except np.linalg.LinAlgError:  # The condition number has reached what a float can hold.
            return self

    def with_cholesky_update(self, z: Values) -> "Strategy":
        """The paper's updateCholesky (Theorem 1). It leaves `covariance` behind. O(n²)."""
        if self.rate >= _THRESHOLD:
            return self
        c_cov, length = 2 / (len(z) ** 2 + 6), float(z @ z)
        gain = (math.sqrt(1 + c_cov * length / (1 - c_cov)) - 1) / length
        return self._replace(factor=math.sqrt(1 - c_cov) * (self.factor + (gain * (self.factor @ z))[:, None] * z))


class _Birth(NamedTuple):
    """What is needed to judge an offspring. With many workers, its parent may be gone by then."""

    parent: int
    parent_values: Values
    strategy: Strategy
    z: Values


class _Lineages(Breeder):
    def __init__(self, options: Cma, variables: int) -> None:
        self._options = options
        self._first = Strategy(options.sigma, _TARGET_RATE, np.zeros(variables), np.eye(variables), np.eye(variables))
        self._strategies: dict[int, Strategy] = {}
        self._births: dict[int, _Birth] = {}

    def breed(self, brood: Brood) -> Points:
        normals = brood.rng.standard_normal(brood.points.shape)
        steps = np.empty_like(normals)
        values = brood.pool.values_of(brood.parents)
        for row, (child, parent) in enumerate(zip(brood.ids, brood.parents, strict=True)):
            strategy = self._strategies.get(parent, self._first)
            steps[row] = strategy.sigma * (strategy.factor @ normals[row])
            self._births[child] = _Birth(parent, values[row], strategy, normals[row])
        return brood.points + steps

    def learn(self, outcome: Round) -> None:
        members = outcome.pool.members
        children = [child for child in outcome.ids if child in self._births]
        successes = self._successes(children, outcome) if children else []
        failed = [child for child in outcome.failed if child in self._births]
        for child, success in zip(children + failed, successes + [False] * len(failed), strict=True):
            parent, _, inherited, z = self._births.pop(child)
            if parent in members:
                self._strategies[parent] = self._strategies.get(parent, self._first).after(success)
            if child in members:
                own = inherited.after(success)
                cholesky = self._options.update == "cholesky"
                self._strategies[child] = own.with_cholesky_update(z) if cholesky else own.with_covariance_update(z)
        for identity in outcome.dropped:
            self._strategies.pop(identity, None)

    def _successes(self, children: list[int], outcome: Round) -> list[bool]:
        members = outcome.pool.members
        if self._options.success == "survival":
            return [child in members for child in children]
        pairs = [(child, self._births[child].parent) for child in children]
        if self._options.success == "parent" and outcome.ranking is not None:
            place = dict(zip(outcome.ranking, range(len(outcome.ranking)), strict=True))
            return [place[child] < place[parent] if parent in place else child in members for child, parent in pairs]
        old = np.array([self._births[child].parent_values for child in children])
        dominates = outcome.goals.dominates(outcome.pool.values_of(children), old)
        outlived = [child in members and parent not in members for child, parent in pairs]
        return [bool(first or second) for first, second in zip(dominates.tolist(), outlived, strict=True)]
