"""The inputs of a Gaussian process, made from points of a space's unit cube."""

import numpy as np

from arno_protocol.arrays import Points
from arno_variators.problem.space import Space

_MOST_COLUMNS = 12
"""A choice among more values than this shares its columns between them."""


class Features:
    """A number is its place in the unit cube. A choice has a column for each value, as its values have no order."""

    def __init__(self, space: Space) -> None:
        self._space = space
        is_choice = space.unordered & (space.levels > 2)
        self._numbers = np.flatnonzero(~is_choice)
        self._codes = {variable: _codes(int(space.levels[variable])) for variable in np.flatnonzero(is_choice).tolist()}
        owners = [np.full(codes.shape[1], variable) for variable, codes in self._codes.items()]
        self.owners = np.concatenate((self._numbers, *owners))
        """The variable that each column belongs to."""

    def __call__(self, unit: Points) -> Points:
        space = self._space
        if len(space.discrete) or space.conditions:
            unit = space.encode(space.decode(unit))
        choices = [codes[(unit[:, variable] * len(codes)).astype(np.intp)] for variable, codes in self._codes.items()]
        return np.hstack((unit[:, self._numbers].clip(0, 1), *choices))


def _codes(values: int) -> Points:
    if values <= _MOST_COLUMNS:
        return np.eye(values)
    return np.random.default_rng(0).random((values, _MOST_COLUMNS))
