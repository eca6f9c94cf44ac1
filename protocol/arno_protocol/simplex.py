"""Evenly spread directions in objective space: true fronts are made from them, and so are selectors' targets."""

from itertools import combinations
from math import comb

import numpy as np

from arno_protocol.arrays import Points


def lattice(objectives: int, divisions: int) -> Points:
    """Returns all vectors of multiples of 1 / divisions that sum to 1 (Das and Dennis 1998)."""
    bars = np.array(list(combinations(range(divisions + objectives - 1), objectives - 1)), dtype=np.intp)
    return np.asarray((np.diff(bars, axis=1, prepend=-1, append=divisions + objectives - 1) - 1) / divisions)


def directions(objectives: int, most: int) -> Points:
    """Returns the finest lattice of at most `most` vectors, or the corners if they alone are more.

    A lattice with no inner point gets a second one, shrunk by half towards the centre (Deb and Jain 2014).
    """
    if objectives == 1:
        return np.ones((1, 1))
    divisions = _finest(objectives, most)
    outer = lattice(objectives, divisions)
    if divisions >= objectives or most - len(outer) < objectives:
        return outer
    return np.vstack((outer, (lattice(objectives, _finest(objectives, most - len(outer))) + 1 / objectives) / 2))


def _finest(objectives: int, most: int) -> int:
    divisions = 1
    while comb(divisions + objectives, objectives - 1) <= most:
        divisions += 1
    return divisions
