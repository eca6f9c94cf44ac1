"""Dominance, fronts and distances between objective vectors."""

from collections.abc import Callable

import moocore
import numpy as np

from arno_protocol.arrays import Indices, Mask, Points, Values


def pareto_rank(objectives: Points) -> Indices:
    """Returns the front of each point, from 0."""
    if objectives.shape[1] == 1:
        return np.unique(objectives[:, 0], return_inverse=True)[1]
    return np.asarray(moocore.pareto_rank(objectives))


def order_by_fronts(objectives: Points, keep: int, order_front: Callable[[Points, int], Indices]) -> Indices:
    """Returns the points front by front. `order_front` orders a front of which the given number survive."""
    rank = pareto_rank(objectives)
    if not rank.any():
        return order_front(objectives, keep)
    order = np.argsort(rank, kind="stable")
    start = 0
    for size in np.bincount(rank).tolist():
        if size > 1:
            front = order[start : start + size]
            front[:] = front[order_front(objectives[front], min(max(keep - start, 0), size))]
        start += size
    return order


def dominance(objectives: Points) -> Mask:
    """Returns the matrix that is true at [a, b] where a dominates b. O(m n²)."""
    no_worse = np.ones((len(objectives),) * 2, dtype=bool)
    for column in np.ascontiguousarray(objectives.T):
        no_worse &= column[:, None] <= column
    return no_worse & ~no_worse.T


def squared_distances(points: Points) -> Points:
    """Returns the squared distances of all pairs, with infinity from a point to itself. O(m n²)."""
    total = np.zeros((len(points),) * 2)
    for column in np.ascontiguousarray(points.T):
        gap = column[:, None] - column
        gap *= gap
        total += gap
    np.fill_diagonal(total, np.inf)
    return total


def originals(objectives: Points) -> Indices | None:
    """Returns for each point the first one that equals it, or None if all differ."""
    first = np.sort(objectives[:, 0])
    if not (first[1:] == first[:-1]).any():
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


def normalized(objectives: Points) -> Points:
    """Scales each objective to [0, 1]. A constant one becomes 0."""
    low: Values = objectives.min(axis=0)
    extent = objectives.max(axis=0) - low
    return (objectives - low) / np.where(extent > 0, extent, 1.0)


def crowding_distance(objectives: Points, rank: Indices, *, normalize: bool = True, boundary: float = np.inf) -> Values:
    """Returns the room around each point within its front. O(m n log n).

    Each objective adds the gap between the point's two neighbours, or `boundary` at an end of the front. An objective
    that is constant in a front has no ends, and adds nothing.
    """
    sizes = np.bincount(rank)
    last = np.cumsum(sizes) - 1
    first = last - sizes + 1
    ends = np.concatenate((first, last))
    by_value = np.argsort(objectives.T, axis=1, kind="stable")
    rows = np.arange(objectives.shape[1])[:, None]
    order = by_value[rows, np.argsort(rank[by_value].astype(np.min_scalar_type(len(sizes))), axis=1, kind="stable")]
    values = objectives[order, rows]
    extent = values[:, last] - values[:, first]
    gaps = np.zeros_like(values)
    gaps[:, 1:-1] = values[:, 2:] - values[:, :-2]
    gaps[:, ends] = 0.0
    if normalize:
        gaps /= np.repeat(np.where(extent > 0, extent, 1.0), sizes, axis=1)
    gaps[:, first] = gaps[:, last] = np.where((extent > 0) | (sizes == 1), boundary, 0.0)
    return np.bincount(order.ravel(), weights=gaps.ravel()).astype(np.float64, copy=False)


def thin(distances: Points, count: int) -> list[int]:
    """Returns `count` points in SPEA2's order of removal: always the one whose sorted distances are lexically least.

    `distances` is overwritten.
    """
    nearest = distances.argmin(axis=1)
    gap = distances.min(axis=1)
    removed = []
    for _ in range(count):
        tied = (gap == gap[gap.argmin()]).nonzero()[0]
        neighbours = np.sort(distances[tied], axis=1).tolist()
        worst = int(tied[neighbours.index(min(neighbours))])
        removed.append(worst)
        distances[:, worst] = gap[worst] = np.inf
        nearest[worst] = -1
        for orphan in (nearest == worst).nonzero()[0].tolist():
            nearest[orphan] = other = distances[orphan].argmin()
            gap[orphan] = distances[orphan, other]
    return removed
