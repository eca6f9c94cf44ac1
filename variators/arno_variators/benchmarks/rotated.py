"""The rotated problems in Tables 1 and 2 of Igel, Suttorp and Hansen 2007."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from arno_protocol.arrays import Points, Values
from arno_protocol.options import option
from arno_variators.benchmarks.zdt import Zdt1, Zdt4, Zdt6
from arno_variators.problem.benchmark import Benchmark, curve_front
from arno_variators.problem.variables import Real, Variable

_A = 1000.0


@dataclass(frozen=True)
class _Rotated(Benchmark):
    variables: int = option(10, "how many variables", low=2, high=2000)
    rotation: int = option(1, "the seed of the rotation; 0 leaves the problem unrotated", low=0)

    def orthogonal(self, size: int, which: int = 0) -> Points:
        """Returns a uniformly random orthogonal matrix."""
        if not self.rotation:
            return np.eye(size)
        q, r = np.linalg.qr(np.random.default_rng([self.rotation, which]).standard_normal((size, size)))
        return np.asarray(q * np.sign(r.diagonal()))

    @cached_property
    def matrix(self) -> Points:
        """The paper's O, or O₁."""
        return self.orthogonal(self.variables)


class Elli1(_Rotated):
    """Two ellipsoids with the same axes and a condition number of a million. The bounds only say where to start."""

    bounded = False
    shared_axes: ClassVar[bool] = True

    def space(self) -> list[Variable]:
        return [Real(-10, 10)] * self.variables

    @cached_property
    def spectrum(self) -> Values:
        return _A ** np.linspace(0, 2, self.variables)

    @cached_property
    def second_matrix(self) -> Points:
        """The paper's O₂."""
        return self.matrix if self.shared_axes else self.orthogonal(self.variables, 1)

    def evaluate(self, x: Points) -> Points:
        squares = np.square((x @ self.matrix.T, x @ self.second_matrix.T - 2))
        return np.asarray((squares @ self.spectrum).T / (_A**2 * self.variables))

    def front(self, size: int) -> Points:
        """Each optimum minimises a weighted sum of the two quadratics. One basis diagonalises them both."""
        root = np.sqrt(self.spectrum)
        _, stretch, basis = np.linalg.svd(root[:, None] * (self.second_matrix @ self.matrix.T) / root)
        optimum = basis @ (root * (self.matrix @ self.second_matrix.T @ np.full(self.variables, 2.0)))

        def curve(log_ratio: Values) -> Points:
            share = 1 / (1 + np.exp(-log_ratio)[:, None] / stretch**2)
            both = np.square(share * optimum).sum(axis=1), np.square((1 - share) * optimum * stretch).sum(axis=1)
            return np.asarray(np.column_stack(both) / (_A**2 * self.variables))

        return curve_front(curve, -45, 45, size)


class Elli2(Elli1):
    """Two such ellipsoids, each rotated on its own."""

    shared_axes = False


class Cigtab1(Elli1):
    """Two quadratics with the same axes, one of them long and one short. The bounds only say where to start."""

    @cached_property
    def spectrum(self) -> Values:
        return np.array([1.0, *[_A] * (self.variables - 2), _A**2])


class Cigtab2(Cigtab1):
    """Two such quadratics, each rotated on its own."""

    shared_axes = False


class RotatedZdt4(_Rotated):
    """ZDT4, rotated in all variables but the first."""

    @cached_property
    def matrix(self) -> Points:
        return self.orthogonal(self.variables - 1)

    def space(self) -> list[Variable]:
        return Zdt4(variables=self.variables).space()

    def evaluate(self, x: Points) -> Points:
        return Zdt4().evaluate(np.column_stack((x[:, 0], x[:, 1:] @ self.matrix.T)))

    def front(self, size: int) -> Points:
        return Zdt4().front(size)


class Ihr1(_Rotated):
    """A rotated relative of ZDT1, with its optima inside the box."""

    def space(self) -> list[Variable]:
        return [Real(-1, 1)] * self.variables

    def evaluate(self, x: Points) -> Points:
        y = x @ self.matrix.T
        return self._objectives(y[:, 0], self.g(y[:, 1:]))

    def front(self, size: int) -> Points:
        return curve_front(lambda first: self._objectives(first, np.ones_like(first)), -self.y_max, self.y_max, size)

    @cached_property
    def y_max(self) -> float:
        """Where the front ends."""
        return float(1 / np.abs(self.matrix[0]).max())

    def _objectives(self, first: Values, g: Values) -> Points:
        inner = np.where(np.abs(first) <= self.y_max, self.shape(first, g), 1 + np.abs(first))
        return np.column_stack((self.f1(first), g * inner))

    def f1(self, first: Values) -> Values:
        return np.abs(first)

    def g(self, rest: Points) -> Values:
        return Zdt1().g(_softened(rest))

    def h(self, first: Values) -> Values:
        return np.asarray(1 / (1 + np.exp(-first / np.sqrt(self.variables))))

    def shape(self, first: Values, g: Values) -> Values:
        return 1 - np.sqrt(self.h(first) / g)


def _softened(rest: Points) -> Points:
    """The paper's h_g."""
    return rest**2 / (np.abs(rest) + 0.1)


class Ihr2(Ihr1):
    """A rotated relative of ZDT2."""

    def shape(self, first: Values, g: Values) -> Values:
        return 1 - (self.f1(first) / g) ** 2


class Ihr3(Ihr1):
    """A rotated relative of ZDT3."""

    def shape(self, first: Values, g: Values) -> Values:
        return np.asarray(super().shape(first, g) - self.h(first) / g * np.sin(10 * np.pi * first))


class Ihr4(Ihr1):
    """A rotated relative of ZDT4."""

    def space(self) -> list[Variable]:
        return [Real(-5, 5)] * self.variables

    def g(self, rest: Points) -> Values:
        return Zdt4().g(rest)


class Ihr6(Ihr2):
    """A rotated relative of ZDT6."""

    def f1(self, first: Values) -> Values:
        return Zdt6().f1(np.abs(first))

    def g(self, rest: Points) -> Values:
        return Zdt6().g(_softened(rest))
