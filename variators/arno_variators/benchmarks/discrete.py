"""PISA's problems on bit strings. As there, what would be maximised is counted down from its bound."""

from dataclasses import dataclass

import numpy as np

from arno_protocol.arrays import Points
from arno_protocol.options import option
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
