"""Hypervolume contributions within a front, and the order in which they let its points go."""

from collections.abc import Callable
from heapq import heappop, heapreplace

import moocore
import numpy as np

from arno_protocol.arrays import Indices, Points, Values
from arno_selectors.selector import Run

Contributions = Callable[[Points, Values], Values]
"""From distinct points that do not dominate each other, and a reference point behind them all."""


def contributions_for(objectives: int) -> Contributions:
    """Returns the fastest exact method for one run with this many objectives."""
    if objectives <= 3:
        return lambda front, reference: moocore.hv_contributions(front, ref=reference)
    from arno_selectors.hypervolume.volume_tracker import VolumeTracker

    return VolumeTracker().contributions


def elimination_order(
    front: Points, stay: int, reference: Values, contributions: Contributions, protected: list[int], run: Run
) -> Indices:
    """Returns a front's points, best first: the least contributor is removed again and again until `stay` are left.

    `protected` points go last. In a ranked run, those that stay are in order too: with two objectives by removing on
    to the end (Igel et al. 2007), with more by their contributions, which costs one computation instead of `stay`.
    """
    if len(front) == 1:
        return np.zeros(1, dtype=np.intp)
    ranked = run.ranked
    if front.shape[1] == 2 and (ranked or len(front) - stay > 4):
        return _elimination_order_2d(front, reference, bool(protected), often=ranked and run.offspring == 1)
    order = np.arange(len(front))
    # A front that leaves as a whole needs no more care than one that stays.
    for size in range(len(front), stay or len(front), -1):
        values = _values(front, order[:size], reference, contributions, protected)
        worst = int(values.argmin())
        order[worst], order[size - 1] = order[size - 1], order[worst]
    if ranked and stay != 1:
        rest = order[: stay or len(front)]
        rest[:] = rest[np.argsort(-_values(front, rest, reference, contributions, protected), kind="stable")]
    return order


def _values(
    front: Points, members: Indices, reference: Values, contributions: Contributions, protected: list[int]
) -> Values:
    values = contributions(front.take(members, axis=0), reference)
    for point in protected:
        values[members == point] = np.inf
    return values


def _elimination_order_2d(front: Points, reference: Values, protects_ends: bool, *, often: bool) -> Indices:
    by_first = front[:, 0].argsort()
    corners = np.concatenate((front.take(by_first, axis=0), reference[None])).T
    if often:
        from arno_selectors.hypervolume.compiling import compiled

        removed = compiled(_removals_2d, "int64[::1](float64[:], float64[:], boolean)")(*corners, protects_ends)
    else:
        removed = _removals_2d(*corners.tolist(), protects_ends)  # type: ignore[call-arg]
    return np.asarray(by_first.take(removed[::-1]))


def _removals_2d(xs: list[float], ys: list[float], protects_ends: bool) -> Indices:
    """A contribution is the rectangle between a point's two neighbours, so a removal changes two. O(n log n).

    The points are sorted. After them stands the reference point, which is the neighbour at both ends.
    """
    size = len(xs) - 1
    before, after = list(range(-1, size)), list(range(1, size + 2))
    heap, removed = [(0.0, point) for point in range(size)], []
    while heap:
        value, point = heap[0]
        area = (xs[after[point]] - xs[point]) * (ys[before[point]] - ys[point])
        if protects_ends and (point == 0 or point == size - 1):
            area = np.inf
        if area > value:  # Contributions only grow, so a stale one can wait until it comes up.
            heapreplace(heap, (area, point))
        else:
            removed.append(heappop(heap)[1])
            after[before[point]], before[after[point]] = after[point], before[point]
    return np.array(removed, dtype=np.int64)
