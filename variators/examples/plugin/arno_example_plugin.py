"""One plug-in of each kind.

pip install variators/examples/plugin
arno run --selector maximin --variator blend:reach=0.3 --problem two-spheres:variables=4
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from arno import Real
from arno_selectors import Selector
from arno_variators import Benchmark, Brood, Variator, option

Points = NDArray[np.float64]


@dataclass(frozen=True)
class Maximin(Selector):
    """Prefers the points that their strongest rival is farthest from dominating."""

    def order(self, objectives: Points, keep: int, rng: np.random.Generator) -> NDArray[np.intp]:
        margin = (objectives[:, None] - objectives).min(axis=2)
        np.fill_diagonal(margin, -np.inf)
        return np.argsort(margin.max(axis=1))


@dataclass(frozen=True)
class Blend(Variator):
    """Draws each variable between its two parents' values, or a little beyond."""

    reach: float = option(0.5, "how far beyond, as a share of the parents' distance", low=0)

    def parents(self, offspring: int) -> int:
        return 2 * offspring

    def breed(self, brood: Brood) -> Points:
        first, second = brood.points[0::2], brood.points[1::2]
        share = brood.rng.uniform(-self.reach, 1 + self.reach, first.shape)
        return (first + share * (second - first)).clip(0, 1)


@dataclass(frozen=True)
class TwoSpheres(Benchmark):
    """The squared distances from two points."""

    variables: int = option(3, "how many variables", low=1)

    def space(self) -> list[Real]:
        return [Real(-2, 3)] * self.variables

    def evaluate(self, x: Points) -> Points:
        return np.column_stack([np.square(x - centre).sum(axis=1) for centre in (0, 1)])
