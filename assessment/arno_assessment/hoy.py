"""HOY, the hypervolume by Overmars and Yap's partition: Algorithm 2.2 of Beume 2011.

Each point dominates a box that reaches to the reference point. The space of all objectives but the last is cut in two,
again and again, until the boxes in a region form a trellis: each leaves at most one side of the region uncovered. The
volume above a trellis is a simple sweep along the last objective. O(n^(m/2) log n) for n points and m objectives.
"""

import numpy as np

from arno_assessment.arrays import Points, Values


def hoy_hypervolume(points: Points, reference: Values) -> float:
    """Returns the volume that the points dominate in front of the reference point."""
    points = points[(points < reference).all(axis=1)]
    if not len(points):
        return 0.0
    points = points[np.argsort(points[:, -1])]
    return _volume(points, points[:, :-1].min(axis=0), reference[:-1], reference[-1], 0, len(points) ** 0.5)


def _volume(points: Points, low: Values, high: Values, cover: float, axis: int, few: float) -> float:
    """Returns the volume above the region from `low` to `high`, up to the height `cover`.

    The points are those whose boxes reach into the region, lowest first. Axes before `axis` are not cut any more.
    """
    volume = 0.0
    covering = (points[:, :-1] <= low).all(axis=1)
    if covering.any():  # Lines 2 to 8: above the first box that covers the region, no other counts.
        height = points[covering.argmax(), -1]
        volume, cover = (high - low).prod() * (cover - height), height
        points = points[points[:, -1] < cover]
    inside = points[:, :-1] > low  # Where a box has a boundary inside the region.
    if (inside.sum(axis=1) == 1).all():
        return float(volume + _trellis_volume(points, inside, low, high, cover))
    axis, bound = _cut(points, inside, axis, few)
    is_cut = np.arange(len(low)) == axis
    volume += _volume(points[points[:, axis] < bound], low, np.where(is_cut, bound, high), cover, axis, few)
    return float(volume + _volume(points, np.where(is_cut, bound, low), high, cover, axis, few))


def _trellis_volume(points: Points, inside: np.ndarray, low: Values, high: Values, cover: float) -> float:
    """Lines 12 to 22. At each height the uncovered part is one box, which sums equation 2.9 in closed form."""
    trellis = np.minimum.accumulate(np.where(inside, points[:, :-1], high), axis=0)
    covered = (high - low).prod() - (trellis - low).prod(axis=1)
    return float(covered @ np.diff(points[:, -1], append=cover))


def _cut(points: Points, inside: np.ndarray, axis: int, few: float) -> tuple[int, float]:
    """Lines 24 to 33: returns the axis and the place of the next cut.

    A box that also has a boundary along an earlier axis spoils the trellis, so its boundary must become a cut. Of the
    other boundaries, a `few` (√n) may stay.
    """
    while True:
        bounds = points[inside[:, axis] & inside[:, :axis].any(axis=1), axis]
        if not len(bounds) and inside[:, axis].sum() > few:
            bounds = points[inside[:, axis], axis]
        if len(bounds):
            return axis, np.sort(bounds)[len(bounds) // 2]
        axis += 1
