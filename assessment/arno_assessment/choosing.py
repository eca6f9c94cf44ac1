"""Choosing points that stand for a front. All objectives are minimised, and units do not matter."""

import numpy as np
from numpy.typing import NDArray

from arno_assessment.arrays import Points, Values

_DIGITS = 9
"""Scores are rounded to these, so that the rounding errors of a change of units break no tie."""
_FINEST = 2.0**-40


def _scaled(points: Points) -> Points:
    """Scales each objective from 0 at its best to 1 at its worst."""
    extent = np.ptp(points / 2, axis=0)  # Halves cannot overflow.
    return np.asarray((points / 2 - points.min(axis=0) / 2) / np.where(extent > 0, extent, 1.0))


def choose(front: Points, weights: Values, count: int) -> list[int]:
    """Returns up to `count` rows: the best compromise, and then each time the point farthest from all chosen ones.

    On scaled objectives, no point of the front is then more than twice as far from a chosen one as it would be with the
    best choice (Gonzalez 1985). O(m n count).
    """
    if not len(front):
        return []
    scaled = _scaled(front)
    chosen, gaps = [_compromise(scaled, weights)], np.full(len(front), np.inf)
    while len(chosen) < min(count, len(front)):
        gaps = np.minimum(gaps, np.linalg.norm(scaled - scaled[chosen[-1]], axis=1).round(_DIGITS))
        gaps[chosen[-1]] = -1
        chosen.append(int(gaps.argmax()))
    return chosen


def _compromise(scaled: Points, weights: Values) -> int:
    """The point whose largest weighted loss is least. Unlike a sum, this finds the middle of a concave front too."""
    losses = scaled * (weights / weights.max())
    largest, total = losses.max(axis=1).round(_DIGITS), losses.sum(axis=1).round(_DIGITS)
    return int(np.lexsort((total, largest))[0])


def evenly_spread(points: Points, count: int) -> NDArray[np.intp]:
    """Returns `count` rows in ascending order: the best in each objective, and one for each cell of a grid.

    The grid is halved until it has too many occupied cells, and the last places go to cells of that one. Units do not
    matter. O(n log n) for each halving.
    """
    scaled = _scaled(points)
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
