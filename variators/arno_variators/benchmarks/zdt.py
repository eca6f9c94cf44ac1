"""The ZDT problems (Zitzler, Deb and Thiele 2000): f2 = g · h(f1, g), with g = 1 on the front."""

from dataclasses import dataclass

import numpy as np

from arno_protocol.arrays import Points, Values
from arno_protocol.options import option
from arno_variators.problem.benchmark import Benchmark, curve_front
from arno_variators.problem.variables import MAX_VARIABLES, Real, Variable


@dataclass(frozen=True)
class Zdt1(Benchmark):
    """A convex front."""

    variables: int = option(30, "how many variables", low=2, high=MAX_VARIABLES)

    def space(self) -> list[Variable]:
        return [Real(0, 1)] * self.variables

    def evaluate(self, x: Points) -> Points:
        return self._objectives(x[:, 0], self.g(x[:, 1:]))

    def front(self, size: int) -> Points:
        # Squaring puts enough points on the steep start of √f1.
        return curve_front(lambda t: self._objectives(t * t, np.ones_like(t)), 0, 1, size)

    def _objectives(self, first: Values, g: Values) -> Points:
        f1 = self.f1(first)
        return np.array((f1, g * self.h(f1, g))).T

    def f1(self, first: Values) -> Values:
        return first

    def g(self, rest: Points) -> Values:
        return np.asarray(1 + 9 * rest.sum(axis=1) / rest.shape[1])

    def h(self, f1: Values, g: Values) -> Values:
        return 1 - np.sqrt(f1 / g)


class Zdt2(Zdt1):
    """A concave front."""

    def h(self, f1: Values, g: Values) -> Values:
        return 1 - (f1 / g) ** 2


class Zdt3(Zdt1):
    """A front in five parts."""

    def h(self, f1: Values, g: Values) -> Values:
        return np.asarray(1 - np.sqrt(f1 / g) - f1 / g * np.sin(10 * np.pi * f1))


@dataclass(frozen=True)
class Zdt4(Zdt1):
    """ZDT1's front behind many local ones."""

    variables: int = option(10, "how many variables", low=2, high=MAX_VARIABLES)

    def space(self) -> list[Variable]:
        return [Real(0, 1), *[Real(-5, 5)] * (self.variables - 1)]

    def g(self, rest: Points) -> Values:
        return np.asarray(1 + 10 * rest.shape[1] + (rest**2 - 10 * np.cos(4 * np.pi * rest)).sum(axis=1))


@dataclass(frozen=True)
class Zdt6(Zdt2):
    """A concave front on which random points crowd at one end."""

    variables: int = option(10, "how many variables", low=2, high=MAX_VARIABLES)

    def f1(self, first: Values) -> Values:
        return np.asarray(1 - np.exp(-4 * first) * np.sin(6 * np.pi * first) ** 6)

    def g(self, rest: Points) -> Values:
        return np.asarray(1 + 9 * (rest.sum(axis=1) / rest.shape[1]) ** 0.25)
