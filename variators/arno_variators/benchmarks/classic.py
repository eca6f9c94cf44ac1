"""Small classics with two objectives."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from arno_protocol.arrays import Points, Values
from arno_protocol.options import option
from arno_variators.problem.benchmark import Benchmark, curve_front
from arno_variators.problem.variables import MAX_VARIABLES, Real, Variable


@dataclass(frozen=True)
class Fon(Benchmark):
    """Fonseca and Fleming's concave front."""

    variables: int = option(3, "how many variables", low=1, high=MAX_VARIABLES)

    def space(self) -> list[Variable]:
        return [Real(-4, 4)] * self.variables

    def evaluate(self, x: Points) -> Points:
        centre = self.variables**-0.5
        return np.column_stack([1 - np.exp(-np.square(x - end).sum(axis=1)) for end in (centre, -centre)])

    def front(self, size: int) -> Points:
        return curve_front(lambda t: Fon(variables=1).evaluate(t[:, None]), -1, 1, size)


@dataclass(frozen=True)
class Kursawe(Benchmark):
    """Kursawe's front in several parts, for which no formula is known."""

    variables: int = option(3, "how many variables", low=2, high=MAX_VARIABLES)
    bound: float = option(5.0, "each variable lies within ± this", above=0, high=1e100)
    cubed: Literal["argument", "sine"] = option("argument", "sin(x³) as is usual, or sin(x)³ as in Mehnen et al. 2007")

    def space(self) -> list[Variable]:
        return [Real(-self.bound, self.bound)] * self.variables

    def evaluate(self, x: Points) -> Points:
        waves = np.sin(x**3) if self.cubed == "argument" else np.sin(x) ** 3
        f1 = -10 * np.exp(-0.2 * np.hypot(x[:, :-1], x[:, 1:])).sum(axis=1)
        return np.column_stack((f1, (np.abs(x) ** 0.8 + 5 * waves).sum(axis=1)))


@dataclass(frozen=True)
class Schaffer(Benchmark):
    """Schaffer's two parabolas, as in equation 16 of Mehnen et al. 2007."""

    variables: int = option(1, "how many variables", low=1, high=MAX_VARIABLES)
    bound: float = option(1e6, "each variable lies within ± this", low=2, high=1e40)

    def space(self) -> list[Variable]:
        return [Real(-self.bound, self.bound)] * self.variables

    def evaluate(self, x: Points) -> Points:
        return np.asarray(np.square(x[:, :1] - [0, 2]) + np.square(x[:, 1:]).sum(axis=1, keepdims=True))

    def front(self, size: int) -> Points:
        return curve_front(lambda t: self.evaluate(t[:, None]), 0, 2, size)

    def distance(self, objectives: Points) -> Values:
        """To the optimal variables (equation 20). Rounding in the objectives hides what is below about 1e-8."""
        first = (objectives[:, 0] - objectives[:, 1]) / 4 + 1
        return np.asarray(np.sqrt(np.maximum(objectives[:, 0] - first.clip(0, 2) * (2 * first - first.clip(0, 2)), 0)))


@dataclass(frozen=True)
class GeneralizedSchaffer(Benchmark):
    """A front of any curvature (definition 3.44 of Beume 2011)."""

    variables: int = option(10, "how many variables", low=1, high=MAX_VARIABLES)
    alpha: float = option(1.0, "convex above 0.5, a line at 0.5, concave below", above=0, high=100)

    def space(self) -> list[Variable]:
        return [Real(0, 1)] * self.variables

    def evaluate(self, x: Points) -> Points:
        return np.column_stack([np.square(x - end).mean(axis=1) ** self.alpha for end in (0, 1)])

    def front(self, size: int) -> Points:
        return curve_front(lambda t: self.evaluate(t[:, None]), 0, 1, size)
