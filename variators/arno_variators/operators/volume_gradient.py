"""The hypervolume of a set with a penalty for dominated points, and its gradient (section 3.6.2 of Beume 2011)."""

import moocore
import numpy as np

from arno_protocol.arrays import Points, Values


def penalized_volume(points: Points, reference: Values, *, penalty: bool) -> float:
    """Returns the hypervolume, less each dominated point's distance from the attainment surface."""
    volume = _volume(points, reference)
    return (
        volume - float(np.linalg.norm(points - _nearest_open(points, reference), axis=1).sum()) if penalty else volume
    )


def volume_gradient(points: Points, reference: Values, *, penalty: bool) -> Points:
    """Returns the derivative of `penalized_volume` by each objective of each point.

    A point that moves back along an axis loses the face that it alone shows in that direction, so the derivatives of
    the hypervolume are negative; equation 3.32 gives their sizes for two objectives.
    """
    gradient = np.zeros_like(points)
    for row in np.flatnonzero((points < reference).all(axis=1)):
        for axis in range(points.shape[1]):
            ahead = (points[:, axis] < points[row, axis]) | (
                (points[:, axis] == points[row, axis]) & (np.arange(len(points)) < row)
            )
            others, face, limit = (np.delete(part, axis, axis=-1) for part in (points[ahead], points[row], reference))
            hidden = _volume(np.maximum(others, face), limit)
            gradient[row, axis] = -max(float(np.prod(limit - face)) - hidden, 0.0)
    if penalty:
        nearest = _nearest_open(points, reference)
        for row in np.flatnonzero((nearest < points).any(axis=1)):
            away = (points[row] - nearest[row]) / np.linalg.norm(points[row] - nearest[row])
            gradient[row] -= away
            # The points that make this part of the surface shorten the distance too, by moving back.
            for axis in np.flatnonzero(away).tolist():
                gradient[np.flatnonzero(points[:, axis] == nearest[row, axis])[:1], axis] += away[axis]
    return gradient


def _volume(points: Points, reference: Values) -> float:
    inside = points[(points < reference).all(axis=1)]
    if not len(inside) or not len(reference):
        return float(len(inside) > 0)
    return float(moocore.hypervolume(inside, ref=reference))


def _nearest_open(points: Points, reference: Values) -> Points:
    """Returns for each point the nearest place in front of the reference that no point strictly dominates."""
    corners = reference[None, :]  # Those places are the boxes below these inner corners of the surface.
    for point in points:
        if (cut := (point < corners).all(axis=1)).any():
            pieces = np.where(np.eye(len(point), dtype=bool), point, corners[cut, None]).reshape(-1, len(point))
            corners = np.vstack((corners[~cut], pieces))
            corners = corners[moocore.is_nondominated(-corners)] if len(point) > 1 else corners
    nearest = np.minimum(points[:, None], corners)
    return np.asarray(nearest[np.arange(len(points)), np.square(nearest - points[:, None]).sum(axis=2).argmin(axis=1)])
