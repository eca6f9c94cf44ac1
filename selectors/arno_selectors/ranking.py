"""Dominance, fronts and distances between objective vectors."""

from collections.abc import Callable
from heapq import heapify, heappop, heappush

import moocore
import numpy as np

from arno_protocol.arrays import Indices, Mask, Points, Values


def pareto_rank(objectives: Points) -> Indices:
    """Returns the front of each point, from 0."""
    if objectives.shape[1] == 1:
        return np.unique(objectives[:, 0], return_inverse=True)[1]
    return np.asarray(moocore.pareto_rank(objectives))


def order_by_fronts(
    objectives: Points, keep: int, order_front: Callable[[Points, int], Indices], *, dropped_too: bool = False
) -> Indices:
    """Returns the points front by front. `order_front` orders one of which the given number survive.

    Fronts that leave as a whole stay unordered within, unless `dropped_too`.
    """
    rank = pareto_rank(objectives)
    sizes = np.bincount(rank).tolist()
    if len(sizes) == 1:
        return order_front(objectives, keep)
    order, start = rank.argsort(kind="stable"), 0
    for size in sizes:
        if size > 1 and (start < keep or dropped_too):
            front = order[start : start + size]
            front[:] = front[order_front(objectives.take(front, axis=0), min(max(keep - start, 0), size))]
        start += size
    return order


def no_worse(first: Points, second: Points) -> Indices:
    """Returns the columns in which the first points are nowhere worse than the second. One side is a single column."""
    is_no_worse: Mask = np.logical_and.reduce(first <= second)
    return is_no_worse.nonzero()[0]


def dominance(objectives: Points) -> Mask:
    """Returns the matrix that is true at [a, b] where a dominates b. O(m n²)."""
    is_no_worse = np.ones((len(objectives),) * 2, dtype=bool)
    for column in np.ascontiguousarray(objectives.T):
        is_no_worse &= column[:, None] <= column
    return is_no_worse & ~is_no_worse.T


def squared_distances(points: Points) -> Points:
    """Returns the squared distances of all pairs, with infinity from a point to itself. O(m n²)."""
    total, gap = np.zeros((len(points),) * 2), np.empty((len(points),) * 2)
    for column in np.ascontiguousarray(points.T):
        gap[:] = column
        gap -= column[:, None]
        gap *= gap
        total += gap
    np.fill_diagonal(total, np.inf)
    return total


def originals(objectives: Points) -> Indices | None:
    """Returns for each point the first one that equals it, or None if all differ."""
    first = objectives[:, 0].copy()
    first.sort()
    if not np.count_nonzero(first[1:] == first[:-1]):
        return None
    order = np.lexsort(objectives.T)
    ordered = objectives[order]
    starts = np.concatenate(([True], (ordered[1:] != ordered[:-1]).any(axis=1)))
    if starts.all():
        return None
    original = np.empty_like(order)
    original[order] = order[starts][np.cumsum(starts) - 1]
    return original


def is_copy(objectives: Points) -> Mask:
    """Tells which points equal an earlier one."""
    original = originals(objectives)
    return np.zeros(len(objectives), dtype=bool) if original is None else original != np.arange(len(original))


def turns(group: Indices, order: Indices) -> Indices:
    """Returns how many points of its group come before each, in an order that goes group by group."""
    turn = np.empty_like(order)
    turn[order] = np.arange(len(order)) - np.searchsorted(group[order], group[order])
    return turn


def normalized(objectives: Points) -> Points:
    """Scales each objective to [0, 1]. A constant one becomes 0."""
    low: Values = objectives.min(axis=0)
    extent = objectives.max(axis=0) - low
    return (objectives - low) / np.where(extent > 0, extent, 1.0)


def front_extent(objectives: Points) -> Values:
    """Returns how far the non-dominated points reach in each objective; where they agree, how far all points do."""
    extent = np.ptp(objectives[pareto_rank(objectives) == 0], axis=0)
    extent = np.where(extent > 0, extent, np.ptp(objectives, axis=0))
    return np.where(extent > 0, extent, 1.0)


def in_front_extents(objectives: Points) -> Points:
    """Scales each objective so that the non-dominated points reach from 0 to 1."""
    with np.errstate(over="ignore"):
        scaled: Points = (objectives - objectives.min(axis=0)) / front_extent(objectives)
    return np.minimum(scaled, 1e100)


def crowding_distance(front: Points, *, normalize: bool = True, boundary: float = np.inf) -> Values:
    """Returns the room around each point of a front. O(m n log n).

    Each objective adds the gap between the point's two neighbours, or `boundary` at an end of the front. An objective
    that is constant has no ends, and adds nothing.
    """
    room, gaps = np.zeros(len(front)), np.full(len(front), boundary)
    for column, order in zip(front.T, front.T.argsort(axis=1), strict=True):
        values = column[order]
        if extent := values.item(-1) - values.item(0):
            gaps[1:-1] = (values[2:] - values[:-2]) / (extent if normalize else 1.0)
            room[order] += gaps
    return room


def thin(distances: Points, count: int) -> list[int]:
    """Returns `count` points in SPEA2's order of removal: always the one whose sorted distances are lexically least.

    The matrix is used up.
    """
    # Each point with the gap to its nearest neighbour. Gaps only grow, so a stale one can wait until it comes up.
    heap, removed = list(zip(distances.min(axis=1).tolist(), range(len(distances)), strict=True)), list[int]()
    heapify(heap)
    while len(removed) < count:
        least, tied = heap[0][0], []
        while heap and heap[0][0] == least:
            row = distances[point := heappop(heap)[1]]
            if (gap := row.item(row.argmin())) > least:
                heappush(heap, (gap, point))
            else:
                row = row.copy()
                row.sort()
                tied.append((row.astype(">f8").tobytes(), point))  # As big-endian bytes, distances keep their order.
        if tied:
            removed.append(min(tied)[1])
            distances[:, removed[-1]] = np.inf
            for _, point in tied:
                if point != removed[-1]:
                    heappush(heap, (least, point))
    return removed
