"""Names for the arrays that both halves pass around, and two quick ways with small ones."""

import math

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]
"""One row a candidate."""

Values = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

_ZERO, _ONE = np.array(0.0), np.array(1.0)


def clipped(points: Points) -> Points:
    """Returns the nearest points of the unit cube. On a few, this is quicker than `np.clip`."""
    nearest: Points = np.minimum(np.maximum(points, _ZERO), _ONE)
    return nearest


def is_finite(points: Points) -> bool:
    """Tells whether all numbers are finite. The sum of squares is quick, but it can overflow where no term does."""
    return math.isfinite(np.vdot(points, points)) or bool(np.isfinite(points).all())
