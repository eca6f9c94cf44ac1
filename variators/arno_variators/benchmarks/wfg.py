"""The WFG problems (Huband et al. 2006): transformations reduce the variables to m − 1 positions and a distance."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from arno_protocol.arrays import Points, Values
from arno_protocol.errors import InputError
from arno_protocol.limits import MAX_OBJECTIVES
from arno_protocol.options import option
from arno_variators.benchmarks.dtlz import nested_products, sphere
from arno_variators.problem.benchmark import Benchmark, cube_grid, curve_front
from arno_variators.problem.variables import Real, Variable


@dataclass(frozen=True)
class _Wfg(Benchmark):
    objectives: int = option(3, "how many objectives", low=2, high=MAX_OBJECTIVES)
    k: int | None = option(None, "position variables; by default 2 (objectives − 1)", low=1, high=1000)
    l: int = option(20, "distance variables", low=1, high=1000)  # noqa: E741

    def __post_init__(self) -> None:
        object.__setattr__(self, "k", self.k or 2 * (self.objectives - 1))
        if (self.k or 0) % (self.objectives - 1):
            raise InputError(f"k must be a multiple of objectives − 1 = {self.objectives - 1}, not {self.k}")

    def space(self) -> list[Variable]:
        return [Real(0, 2 * number) for number in range(1, (self.k or 0) + self.l + 1)]

    @property
    def scales(self) -> Values:
        return np.arange(2, 2 * self.objectives + 1, 2, dtype=np.float64)

    def evaluate(self, x: Points) -> Points:
        y = x / (2 * np.arange(1, x.shape[1] + 1))
        position, distance = self.transform(y[:, : self.k], y[:, self.k :])
        return distance[:, None] + self.scales * self.shape(position, distance)

    def transform(self, head: Points, tail: Points) -> tuple[Points, Values]:
        """Returns the position and the distance, from the first k variables and the others."""
        raise NotImplementedError

    def reduced(self, head: Points, tail: Points, reduce: Callable[[Points], Points]) -> tuple[Points, Values]:
        return reduce(head.reshape(len(head), self.objectives - 1, -1)), reduce(tail)

    def shape(self, position: Points, distance: Values) -> Points:
        angles = position * (np.pi / 2)
        return nested_products(np.sin(angles), np.cos(angles), np.ones(len(angles)))

    def front(self, size: int) -> Points:
        return self.scales * sphere(self.objectives, size)


def _mean(y: Points) -> Points:
    return np.asarray(y.mean(axis=-1))


def _nonseparable(y: Points) -> Points:
    """r_nonsep, of the full degree."""
    size, half = y.shape[-1], -(-y.shape[-1] // 2)
    gaps = 2 * (np.sort(y, axis=-1) * (2 * np.arange(size) - size + 1)).sum(axis=-1)  # Of all ordered pairs.
    return np.asarray(((y.sum(axis=-1) + gaps) / (half * (1 + 2 * size - 2 * half))).clip(0, 1))


def _linear(y: Points) -> Points:
    """s_linear, with the optimum at 0.35."""
    return np.where(y <= 0.35, (0.35 - y) / 0.35, (y - 0.35) / 0.65)


def _deceptive(y: Points) -> Points:
    """s_decept(0.35, 0.001, 0.05)."""
    return np.asarray(np.interp(y, (0, 0.349, 0.35, 0.351, 1), (0.05, 1, 0, 1, 0.05)))


def _multimodal(y: Points, hills: float) -> Points:
    """s_multi(30, hills, 0.35)."""
    away = _linear(y) / 2
    return np.asarray(((1 + np.cos(122 * np.pi * (0.5 - away)) + 4 * hills * away**2) / (hills + 2)).clip(0, 1))


def _dependent(y: Points, u: Points) -> Points:
    """b_param(0.98 / 49.98, 0.02, 50)."""
    return np.asarray(y ** np.interp(u, (0, 0.5, 1), (0.02, 1, 50)))


def _mean_after(y: Points) -> Points:
    """For each variable but the last, the mean of those after it."""
    return np.asarray((y[:, :0:-1].cumsum(axis=1) / np.arange(1, y.shape[1]))[:, ::-1])


def _convex(position: Points) -> Points:
    angles = position * (np.pi / 2)
    return nested_products(1 - np.cos(angles), 1 - np.sin(angles), np.ones(len(angles)))


class Wfg1(_Wfg):
    """A convex and mixed front, behind flat regions and a strong bias."""

    def transform(self, head: Points, tail: Points) -> tuple[Points, Values]:
        flattened = np.interp(_linear(tail), (0, 0.75, 0.85, 1), (0, 0.8, 0.8, 1))
        weights = np.arange(1.0, head.shape[1] + tail.shape[1] + 1)[None, :]
        weighted = np.hstack((head, flattened)) ** 0.02 * weights
        sums, totals = (self.reduced(part[:, : self.k], part[:, self.k :], _mean) for part in (weighted, weights))
        return sums[0] / totals[0], sums[1] / totals[1]

    def shape(self, position: Points, distance: Values) -> Points:
        return np.column_stack((_convex(position)[:, :-1], self.last(position[:, 0])))

    def last(self, first: Values) -> Values:
        return np.asarray(1 - first + np.sin(10 * np.pi * first) / (10 * np.pi))

    def front(self, size: int) -> Points:
        """The first position is optimal where the two-objective front has it; the others are free."""
        curve = curve_front(lambda t: np.column_stack((1 - np.cos(t * np.pi / 2), self.last(t))), 0, 1, max(size, 1000))
        position = cube_grid(self.objectives - 1, size)
        position[:, 0] = np.arccos(1 - curve[np.rint(position[:, 0] * (len(curve) - 1)).astype(np.intp), 0]) * 2 / np.pi
        return np.unique(self.scales * self.shape(position, np.zeros(len(position))), axis=0)


class Wfg2(Wfg1):
    """A convex front in several parts, with variables that depend on each other in pairs."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.l % 2:
            raise InputError(f"l must be even, not {self.l}")

    def transform(self, head: Points, tail: Points) -> tuple[Points, Values]:
        return self.reduced(head, _nonseparable(_linear(tail).reshape(len(tail), -1, 2)), _mean)

    def last(self, first: Values) -> Values:
        return np.asarray(1 - first * np.cos(5 * np.pi * first) ** 2)


class Wfg3(Wfg2):
    """A line. From three objectives on, some points off the line are optimal too."""

    def shape(self, position: Points, distance: Values) -> Points:
        squeezed = 0.5 + distance[:, None] * (position - 0.5)
        squeezed[:, 0] = position[:, 0]
        return nested_products(squeezed, 1 - squeezed, np.ones(len(position)))

    def front(self, size: int) -> Points:
        return self.scales * self.shape(
            np.linspace(0, 1, size)[:, None].repeat(self.objectives - 1, axis=1), np.zeros(size)
        )


class Wfg4(_Wfg):
    """An ellipsoid behind many local fronts."""

    def transform(self, head: Points, tail: Points) -> tuple[Points, Values]:
        return self.reduced(_multimodal(head, 10), _multimodal(tail, 10), _mean)


class Wfg5(_Wfg):
    """An ellipsoid with deceptive variables."""

    def transform(self, head: Points, tail: Points) -> tuple[Points, Values]:
        return self.reduced(_deceptive(head), _deceptive(tail), _mean)


class Wfg6(_Wfg):
    """An ellipsoid with variables that all depend on each other."""

    def transform(self, head: Points, tail: Points) -> tuple[Points, Values]:
        return self.reduced(head, _linear(tail), _nonseparable)


class Wfg7(_Wfg):
    """An ellipsoid whose position is biased by the distance variables."""

    def transform(self, head: Points, tail: Points) -> tuple[Points, Values]:
        return self.reduced(_dependent(head, _mean_after(np.hstack((head, tail)))[:, : self.k]), _linear(tail), _mean)


class Wfg8(_Wfg):
    """An ellipsoid whose distance is biased by the position variables."""

    def transform(self, head: Points, tail: Points) -> tuple[Points, Values]:
        mean_before = _mean_after(np.hstack((head, tail))[:, ::-1])[:, ::-1]
        return self.reduced(head, _linear(_dependent(tail, mean_before[:, -self.l :])), _mean)


class Wfg9(_Wfg):
    """An ellipsoid with bias, deception, local fronts and dependence at once."""

    def transform(self, head: Points, tail: Points) -> tuple[Points, Values]:
        y = np.hstack((head, tail))
        y[:, :-1] = _dependent(y[:, :-1], _mean_after(y))
        return self.reduced(_deceptive(y[:, : self.k]), _multimodal(y[:, self.k :], 95), _nonseparable)
