"""Choosing from a front. All objectives are minimised, and units do not matter."""

import numpy as np

from arno_assessment.arrays import Points, Values

_DIGITS = 9
"""Scores are rounded to these, so that the rounding errors of a change of units break no tie."""


def choose(front: Points, weights: Values, count: int) -> list[int]:
    """Returns up to `count` rows: the best compromise, and then each time the point farthest from all chosen ones.

    Each objective is scaled from 0 at its best to 1 at its worst. No point of the front is then more than twice as far
    from a chosen one as it would be with the best choice (Gonzalez 1985). O(m n count).
    """
    if not len(front):
        return []
    extent = np.ptp(front / 2, axis=0)  # Halves cannot overflow.
    scaled = (front / 2 - front.min(axis=0) / 2) / np.where(extent > 0, extent, 1.0)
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
