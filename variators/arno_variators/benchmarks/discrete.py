"""PISA's problems on bit strings. As there, what would be maximised is counted down from its bound."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arno_protocol.arrays import Points
from arno_protocol.limits import MAX_OBJECTIVES
from arno_protocol.support.options import option
from arno_variators.problem.benchmark import Benchmark
from arno_variators.problem.variables import MAX_VARIABLES, Binary, Variable


@dataclass(frozen=True)
class Lotz(Benchmark):
    """Leading ones, trailing zeros: each objective is the length less one of these counts."""

    variables: int = option(20, "how many bits", low=1, high=MAX_VARIABLES)

    def space(self) -> list[Variable]:
        return [Binary()] * self.variables

    def evaluate(self, x: Points) -> Points:
        ones, zeros = x.cumprod(axis=1).sum(axis=1), (1 - x[:, ::-1]).cumprod(axis=1).sum(axis=1)
        return np.column_stack((self.variables - ones, self.variables - zeros))

    def front(self, size: int) -> Points:
        counts = np.arange(self.variables + 1.0)
        return np.column_stack((counts, counts[::-1]))


@dataclass(frozen=True)
class Knapsack(Benchmark):
    """Several knapsacks for the same items (Zitzler and Thiele 1999): each objective is the profit left out of one."""

    variables: int = option(100, "how many items", low=1, high=MAX_VARIABLES)
    objectives: int = option(2, "how many knapsacks", low=2, high=MAX_OBJECTIVES)
    instance: int = option(1, "the seed of the weights and profits, which are whole numbers from 10 to 100", low=0)

    @cached_property
    def items(self) -> Points:
        """The weights and the profits, each with a row for each item."""
        return (
            np.random.default_rng(self.instance).integers(10, 101, (2, self.variables, self.objectives)).astype(float)
        )

    def space(self) -> list[Variable]:
        return [Binary()] * self.variables

    def evaluate(self, x: Points) -> Points:
        """A knapsack holds half of all weight. While one overflows, the item worth least for its weight goes."""
        weights, profits = self.items
        order = np.argsort(-(profits / weights).max(axis=1), kind="stable")
        chosen = x[:, order]
        fits = ((chosen[:, :, None] * weights[order]).cumsum(axis=1) <= weights.sum(axis=0) / 2).all(axis=2)
        return np.asarray(profits.sum(axis=0) - (chosen * fits) @ profits[order])


class Zdt5(Benchmark):
    """A group of 30 bits for the position, and ten deceptive groups of 5."""

    def space(self) -> list[Variable]:
        return [Binary()] * 80

    def evaluate(self, x: Points) -> Points:
        f1, ones = 1 + x[:, :30].sum(axis=1), x[:, 30:].reshape(-1, 10, 5).sum(axis=2)
        return np.column_stack((f1, np.where(ones < 5, 2 + ones, 1).sum(axis=1) / f1))

    def front(self, size: int) -> Points:
        f1 = np.arange(1.0, 32.0)
        return np.column_stack((f1, 10 / f1))
