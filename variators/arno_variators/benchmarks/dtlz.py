"""The DTLZ problems (Deb et al. 2002): m − 1 variables give the position, the others the distance from the front."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from arno_protocol.arrays import Points, Values
from arno_protocol.errors import InputError
from arno_protocol.limits import MAX_OBJECTIVES
from arno_protocol.options import option
from arno_protocol.simplex import directions
from arno_variators.problem.benchmark import Benchmark, cube_grid, curve_front
from arno_variators.problem.variables import MAX_VARIABLES, Real, Variable


@dataclass(frozen=True)
class _Dtlz(Benchmark):
    objectives: int = option(3, "how many objectives", low=2, high=MAX_OBJECTIVES)
    variables: int | None = option(None, "how many variables; by default as published", low=2, high=MAX_VARIABLES)

    distance_variables: ClassVar[int] = 10

    def __post_init__(self) -> None:
        if self.variables is None:
            object.__setattr__(self, "variables", self.objectives - 1 + self.distance_variables)
        elif self.variables < self.objectives:
            raise InputError(f"{self.objectives} objectives need at least as many variables, not {self.variables}")

    def space(self) -> list[Variable]:
        return [Real(0, 1)] * (self.variables or 0)

    def evaluate(self, x: Points) -> Points:
        return self.shape(x[:, : self.objectives - 1], self.g(x[:, self.objectives - 1 :]))

    def g(self, distance: Points) -> Values:
        shifted = distance - 0.5
        return np.asarray(np.vecdot(shifted, shifted))

    def shape(self, position: Points, g: Values) -> Points:
        angles = position * (np.pi / 2)
        return nested_products(np.cos(angles), np.sin(angles), 1 + g)


def nested_products(carried: Points, closing: Points, scale: Values) -> Points:
    """Returns scale · (c1 ⋯ c_{m−1}, c1 ⋯ c_{m−2} · s_{m−1}, …, s1): the form of spheres and simplices."""
    products = np.multiply.accumulate(np.concatenate((scale[:, None], carried), axis=1), axis=1)
    products[:, :-1] *= closing
    return products[:, ::-1]


def sphere(objectives: int, size: int) -> Points:
    """Returns about `size` points of the unit sphere's positive part."""
    points = directions(objectives, size)
    return np.asarray(points / np.linalg.norm(points, axis=1, keepdims=True))


def _many_optima(distance: Points) -> Values:
    shifted = distance - 0.5
    return np.asarray(100 * (distance.shape[1] + (shifted**2 - np.cos(20 * np.pi * shifted)).sum(axis=1)))


class Dtlz1(_Dtlz):
    """A plane behind many local fronts."""

    distance_variables = 5

    def g(self, distance: Points) -> Values:
        return _many_optima(distance)

    def shape(self, position: Points, g: Values) -> Points:
        return nested_products(position, 1 - position, (1 + g) / 2)

    def front(self, size: int) -> Points:
        return directions(self.objectives, size) / 2

    def distance(self, objectives: Points) -> Values:
        """Equation 3.20 of Beume 2011."""
        return np.asarray(np.abs(objectives.sum(axis=1) - 0.5))


class Dtlz2(_Dtlz):
    """A sphere."""

    def front(self, size: int) -> Points:
        return sphere(self.objectives, size)

    def distance(self, objectives: Points) -> Values:
        return np.asarray(np.abs(np.linalg.norm(objectives, axis=1) - 1))


class Dtlz3(Dtlz2):
    """A sphere behind many local fronts."""

    def g(self, distance: Points) -> Values:
        return _many_optima(distance)


class Dtlz4(Dtlz2):
    """A sphere on which random points crowd at the edges."""

    def shape(self, position: Points, g: Values) -> Points:
        return super().shape(position**100, g)


class Dtlz5(_Dtlz):
    """A curve on the sphere. From four objectives on, some points off the curve are optimal too."""

    def shape(self, position: Points, g: Values) -> Points:
        squeezed = (1 + 2 * g[:, None] * position) / (2 + 2 * g[:, None])
        squeezed[:, 0] = position[:, 0]
        return super().shape(squeezed, g)

    def front(self, size: int) -> Points:
        return self.shape(np.linspace(0, 1, size)[:, None].repeat(self.objectives - 1, axis=1), np.zeros(size))


class Dtlz6(Dtlz5):
    """DTLZ5's curve, harder to reach."""

    def g(self, distance: Points) -> Values:
        return np.asarray((distance**0.1).sum(axis=1))


class Dtlz7(_Dtlz):
    """A front in 2^(m − 1) parts."""

    distance_variables = 20

    def g(self, distance: Points) -> Values:
        return np.asarray(1 + 9 * distance.mean(axis=1))

    def shape(self, position: Points, g: Values) -> Points:
        last = (1 + g) * self.objectives - (position * (1 + np.sin(3 * np.pi * position))).sum(axis=1)
        return np.column_stack((position, last))

    def front(self, size: int) -> Points:
        # The last objective is a sum with one term a position, so the front is a product of one position's optima.
        optima = curve_front(lambda t: self.shape(t[:, None], np.ones_like(t)), 0, 1, max(size, 1000))[:, 0]
        position = optima[np.rint(cube_grid(self.objectives - 1, size) * (len(optima) - 1)).astype(np.intp)]
        return self.shape(position, np.ones(len(position)))
