"""The CEC 2007 problems (Huang et al. 2007) of section 3.5 of Beume 2011, in the corrected form that it uses."""

import json
from dataclasses import dataclass
from functools import cached_property
from importlib.resources import files
from typing import ClassVar

import numpy as np

from arno_protocol.arrays import Points, Values
from arno_protocol.options import option
from arno_variators.benchmarks.dtlz import Dtlz2, Dtlz3
from arno_variators.benchmarks.zdt import Zdt1, Zdt2, Zdt4, Zdt6
from arno_variators.problem.benchmark import Benchmark, curve_front
from arno_variators.problem.variables import MAX_VARIABLES, Real, Variable


class Oka2(Benchmark):
    """The optima lie on a thin spiral."""

    def space(self) -> list[Variable]:
        return [Real(-np.pi, np.pi), Real(-5, 5), Real(-5, 5)]

    def evaluate(self, x: Points) -> Points:
        off_spiral = np.cbrt(np.abs(x[:, 1] - 5 * np.cos(x[:, 0]))) + np.cbrt(np.abs(x[:, 2] - 5 * np.sin(x[:, 0])))
        return np.column_stack((x[:, 0], 1 - (x[:, 0] / (2 * np.pi) + 0.5) ** 2 + off_spiral))

    def front(self, size: int) -> Points:
        return curve_front(
            lambda t: self.evaluate(np.column_stack((t, 5 * np.cos(t), 5 * np.sin(t)))), -np.pi, np.pi, size
        )


@dataclass(frozen=True)
class SymPart(Benchmark):
    """Nine sets of optima with the same front."""

    pairs: int = option(15, "half the number of variables", low=1, high=MAX_VARIABLES // 2)

    def space(self) -> list[Variable]:
        return [Real(-20, 20)] * (2 * self.pairs)

    def evaluate(self, x: Points) -> Points:
        turned = np.array((x[:, 0::2] - x[:, 1::2], x[:, 0::2] + x[:, 1::2])) / np.sqrt(2)
        along, across = turned - 10 * np.sign(turned[:, :, :1]) * (np.abs(turned[:, :, :1]) > 5)
        return np.column_stack([((along + end) ** 2 + across**2).mean(axis=1) / 2 for end in (1, -1)])

    def front(self, size: int) -> Points:
        return curve_front(lambda t: np.column_stack(((t + 1) ** 2, (t - 1) ** 2)) / 2, -1, 1, size)


class _Extended(Benchmark):
    """A shifted or rotated problem. A point outside the original box is folded back in, at a penalty."""

    key: ClassVar[str]
    original: ClassVar[type[Zdt1 | Dtlz2]]

    @cached_property
    def constants(self) -> dict[str, Values]:
        table = json.loads(files(__package__).joinpath("cec2007.json").read_bytes())[self.key]
        return {name: np.array(values) for name, values in table.items()}

    @cached_property
    def inner(self) -> Zdt1 | Dtlz2:
        variables = len(self.constants["low"])
        if issubclass(self.original, Dtlz2):
            return self.original(variables=variables, objectives=self.objectives)
        return self.original(variables=variables)

    @cached_property
    def box(self) -> Points:
        return np.array([(variable.low, variable.high) for variable in self.inner.space()], dtype=np.float64).T

    def space(self) -> list[Variable]:
        return [Real(low, high) for low, high in zip(self.constants["low"], self.constants["high"], strict=True)]

    def evaluate(self, x: Points) -> Points:
        (low, high), fold = self.box, self.constants["fold"]
        if "shift" in self.constants:
            z = x - self.constants["shift"]
            outside = np.maximum(low - z, 0) / self.constants["extension"]
        else:
            rotation, z = self.constants["rotation"], x.copy()
            z[:, : len(rotation)] = x[:, : len(rotation)] @ rotation.T
            outside = np.maximum(np.maximum(low - z, z - high), 0)
            z = np.where(z > high, np.where(low == 0, fold * z, high - fold * (z - high)), z)
        objectives = self.inner.evaluate(np.where(z < low, low + fold * (low - z), z))
        return np.asarray((objectives + 1) * 2 / (1 + np.exp(-np.sqrt(outside**2 @ self._uses.T))))

    @cached_property
    def _uses(self) -> Points:
        """Which variables each objective depends on: only those stretch it."""
        uses = np.ones((self.objectives, self.box.shape[1]))
        if isinstance(self.inner, Zdt1):
            uses[0, 1:] = 0
        for row in range(2, self.objectives):
            uses[row, self.objectives - row : self.objectives - 1] = 0
        return uses

    def front(self, size: int) -> Points:
        return self.inner.front(size) + 1


class ShiftedZdt1(_Extended):
    """ZDT1 with 30 variables, its optima moved off the bounds."""

    key, original = "s_zdt1", Zdt1


class ShiftedZdt2(_Extended):
    """ZDT2 with 30 variables, its optima moved off the bounds."""

    key, original = "s_zdt2", Zdt2


class ShiftedZdt4(_Extended):
    """ZDT4 with 30 variables, its optima moved off the centre."""

    key, original = "s_zdt4", Zdt4


class ShiftedZdt6(_Extended):
    """ZDT6 with 30 variables, its optima moved off the bounds."""

    key, original = "s_zdt6", Zdt6


class RotatedZdt4(_Extended):
    """ZDT4 with 10 variables, five of them rotated."""

    key, original = "r_zdt4", Zdt4


@dataclass(frozen=True)
class ShiftedDtlz2(_Extended):
    """DTLZ2 with 30 variables, its optima moved off the centre."""

    objectives: int = option(3, "how many objectives", low=2, high=30)

    key, original = "s_dtlz2", Dtlz2


class ShiftedDtlz3(ShiftedDtlz2):
    """DTLZ3 with 30 variables, its optima moved off the centre."""

    key, original = "s_dtlz3", Dtlz3


class RotatedDtlz2(ShiftedDtlz2):
    """DTLZ2 with 30 variables, half of them rotated."""

    key = "r_dtlz2"
