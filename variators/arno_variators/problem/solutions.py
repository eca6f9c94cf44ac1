"""Candidates in a representation of the variator's own. Arno stores each whole, and never looks for its meaning."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from arno_protocol.arrays import Points, Values
from arno_protocol.solutions import unpacked
from arno_variators.problem.constants import Constants
from arno_variators.problem.space import Space

UNKNOWN = b""
"""Stands for a solution that the variator has kept to itself."""


def as_points(solutions: Iterable[bytes]) -> Points:
    """Returns packed solutions as the points of a `SolutionSpace`."""
    return np.fromiter(solutions, dtype=object)[:, None]


class SolutionSpace(Space):
    """A point has one entry, which is a packed solution. So the journal, the pool and the front need no second way."""

    dtype = object

    def __init__(self, constants: Constants | None = None, *, hides: bool = True) -> None:
        """If it `hides`, a name that starts with an underscore is no column."""
        super().__init__({}, constants=constants)
        self._hides = hides

    def __len__(self) -> int:
        return 1

    def encode(self, x: Points) -> Points:
        return np.zeros(x.shape)

    def names(self, batches: Iterable[Points]) -> list[str]:
        return list({name: None for x in batches for row in x for name in self.values(row)})

    def values(self, x: Values) -> dict[str, Any]:
        return {name: value for name, value in self.arguments(x).items() if not (self._hides and name.startswith("_"))}

    def arguments(self, x: Values) -> dict[str, Any]:
        return unpacked(x[0]) if x[0] else {}


def unhidden(space: Space) -> Space:
    """Returns a space like this one, in which every name is a column."""
    return space if space.variables else SolutionSpace(hides=False)
