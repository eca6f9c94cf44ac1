"""Hypervolume contributions within a front, and the order in which they let its points go."""

from collections.abc import Callable
from heapq import heapify, heappop, heappush

import moocore
import numpy as np

from arno_protocol.arrays import Indices, Points, Values

Contributions = Callable[[Points, Values], Values]
"""From distinct points that do not dominate each other, and a reference point behind them all."""


def contributions_for(objectives: int) -> Contributions:
    """Returns the fastest exact method for one run with this many objectives."""
    if objectives <= 3:
        return lambda front, reference: moocore.hv_contributions(front, ref=reference)
    from arno_selectors.volume_tracker import VolumeTracker

    return VolumeTracker().contributions


def elimination_order(
    front: Points, stay: int, reference: Values, contributions: Contributions, protected: list[int], *, ranked: bool
) -> Indices:
    """Returns a front's points, best first: the least contributor is removed again and again until `stay` are left.

    `protected` points go last. If `ranked`, those that stay are in order too: with two objectives by removing on to
    the end (Igel et al. 2007), with more by their contributions, which costs one computation instead of `stay`.
    """
    if len(front) == 1:
        return np.zeros(1, dtype=np.intp)
    if front.shape[1] == 2 and (ranked or len(front) - stay > 4):
        return _elimination_order_2d(front, reference, protected)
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


def _elimination_order_2d(front: Points, reference: Values, protected: list[int]) -> Indices:
    """A contribution is the rectangle between a point's two neighbours, so a removal changes two. O(n log n)."""
    by_first = np.argsort(front[:, 0])
    size = len(by_first)
    # Place `size` stands for the reference point, which is the neighbour at both ends.
    xs, ys = np.vstack((front[by_first], reference)).T.tolist()
    before, after = [size, *range(size)], [*range(1, size + 1), 0]
    ends = (0, size - 1) if protected else ()

    def area(point: int) -> float:
        return np.inf if point in ends else float((xs[after[point]] - xs[point]) * (ys[before[point]] - ys[point]))

    heap = [(area(point), point) for point in range(size)]
    heapify(heap)
    removed = []
    while heap:
        value, point = heappop(heap)
        if (grown := area(point)) > value:  # Contributions only grow, so a stale one can wait until it comes up.
            heappush(heap, (grown, point))
        else:
            removed.append(point)
            after[before[point]], before[after[point]] = after[point], before[point]
    return by_first[removed[::-1]]
