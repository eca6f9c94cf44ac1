"""Fewer points that stand for a very large front."""

import numpy as np
from numpy.typing import NDArray

from arno_assessment.arrays import Points

_FINEST = 2.0**-40


def evenly_spread(points: Points, count: int) -> NDArray[np.intp]:
    """Returns `count` rows in ascending order: the best in each objective, and one for each cell of a grid.

    The grid is halved until it has too many occupied cells, and the last places go to cells of that one. Units do not
    matter. O(n log n) for each halving.
    """
    low, extent = points.min(axis=0) / 2, np.ptp(points / 2, axis=0)
    scaled = (points / 2 - low) / np.where(extent > 0, extent, 1.0)
    chosen, size = np.unique(points.argmin(axis=0))[:count], 1.0
    while len(chosen) < min(count, len(points)):
        size /= 2
        fresh = _in_new_cells(scaled / size, chosen) if size >= _FINEST else np.delete(np.arange(len(points)), chosen)
        places = min(count - len(chosen), len(fresh))
        chosen = np.union1d(chosen, fresh[np.linspace(0, len(fresh) - 1, places).round().astype(np.intp)])
    return chosen


def _in_new_cells(points: Points, chosen: NDArray[np.intp]) -> NDArray[np.intp]:
    """Returns a row for each unit cell that holds none of the chosen, in the order of the cells."""
    cells = np.ascontiguousarray(points, dtype=">u8").view(f"V{8 * points.shape[1]}").ravel()
    _, first, cell = np.unique(cells, return_index=True, return_inverse=True)
    return np.delete(first, cell[chosen])
