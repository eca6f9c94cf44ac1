"""Non-dominated points, their hypervolume, and how that grows as points are added. All objectives are minimised."""

from collections.abc import Sequence

import moocore
import numpy as np
from numpy.typing import NDArray

from arno_assessment.arrays import Points, Values

MAX_EXACT_OBJECTIVES = 31
"""moocore's limit."""
_COMPARISONS = 2 * 10**9
_FEWEST_SAMPLES, _MOST_SAMPLES = 500, 20_000


def is_nondominated(points: Points) -> NDArray[np.bool_]:
    """Tells which points no other dominates. Equal points do not dominate each other."""
    if len(points) < 2 or points.shape[1] == 1:
        return np.asarray(points[:, 0] == points[:, 0].min(initial=np.inf))
    return np.asarray(moocore.is_nondominated(points, keep_weakly=True))


def nondominated(points: Points) -> Points:
    """Returns the points that no other dominates."""
    return points[is_nondominated(points)]


def hypervolume(points: Points, reference: Values) -> float:
    """Returns the exact volume that the points dominate in front of the reference point."""
    inside = points[(points < reference).all(axis=1)] if len(points) else points
    return float(moocore.hypervolume(inside, ref=reference)) if len(inside) else 0.0


def is_costly(points: Points) -> bool:
    """Tells whether the exact hypervolume would keep a user waiting, or cannot be had."""
    objectives = points.shape[1]
    return bool(objectives > MAX_EXACT_OBJECTIVES or (objectives > 4 and len(points) ** (objectives - 2) > 200**4))


def quick_hypervolume(points: Points, reference: Values) -> float:
    """Returns the hypervolume, or where it `is_costly`, an estimate."""
    return (estimated_hypervolume if is_costly(points) else hypervolume)(points, reference)


def estimated_hypervolume(points: Points, reference: Values) -> float:
    """Returns a repeatable estimate, mostly within 1%."""
    inside = points[(points < reference).all(axis=1)]
    if len(inside) < 2 or len(reference) < 2:
        return float((reference - inside).prod(axis=1).max(initial=0.0))
    if len(reference) <= 20:  # moocore samples directions, which suits a cube and fails in more dimensions.
        sides = reference - inside.min(axis=0)
        return float(moocore.hv_approx((inside - reference) / sides, ref=0, nsamples=2**15) * sides.prod())
    # The share of each point's box that no earlier point covers (Karp and Luby 1983).
    rng, total = np.random.default_rng(0), 0.0
    boxes = (reference - inside).prod(axis=1)
    for place, point in enumerate(inside := inside[np.argsort(-boxes)]):
        samples = rng.uniform(point, reference, (max(20_000 // len(inside), 4), len(point)))
        covered = (inside[:place, None] <= samples).all(axis=2).any(axis=0)
        total += (reference - point).prod() * (1 - covered.mean())
    return float(total)


def reference_behind(points: Points) -> Values:
    """Returns the points' nadir plus a tenth of their extent, which is 1.1 for a front from 0 to 1."""
    nadir = points.max(axis=0)
    margin = 0.1 * nadir - 0.1 * points.min(axis=0)
    return np.asarray(nadir + np.where(margin > 0, margin, np.where(nadir, 0.1 * np.abs(nadir), 0.1)))


def is_growth_costly(front: Points) -> bool:
    """Tells whether dozens of exact hypervolumes of such a front would keep a user waiting."""
    count, objectives = front.shape
    return bool(objectives > 3 and max(count, 2) ** (objectives - 2) > 10**7)


def exact_growth(points: Points, counts: Sequence[int], reference: Values) -> list[float]:
    """Returns the hypervolume of the first points, for each of some rising counts."""
    front, volumes = points[:0], []
    for added in np.split(points, counts)[:-1]:
        front = nondominated(np.vstack((front, added)))
        volumes.append(hypervolume(front, reference))
    return volumes


def estimated_growth(points: Points, counts: Sequence[int], reference: Values) -> list[float]:
    """Estimates `exact_growth`, repeatably. A sample counts from the first point that dominates it.

    Half of the samples lie anywhere in the bounding box, which suits few objectives. The others lie in the points' own
    boxes, which suits many. The balance heuristic weighs them (Veach and Guibas 1995).
    """
    inside = np.flatnonzero((points < reference).all(axis=1))
    if not len(inside):
        return [0.0] * len(counts)
    sides = reference - points[inside].min(axis=0)
    corners = (reference - points[inside]) / sides
    boxes, rng = corners.prod(axis=1), np.random.default_rng(0)
    half = int(np.clip(_COMPARISONS // corners.size, _FEWEST_SAMPLES, _MOST_SAMPLES)) // 2
    samples = rng.random((2 * half, len(reference)))
    samples[half:] *= corners[rng.choice(len(boxes), half, p=boxes / boxes.sum())]
    columns, gains = np.ascontiguousarray(corners.T, dtype=np.float32), np.zeros(len(points) + 1)
    total = boxes.sum()
    for sample in samples.astype(np.float32):
        covers = (columns >= sample[:, None]).all(axis=0)
        if covering := np.count_nonzero(covers):
            gains[inside[covers.argmax()] + 1] += 1 / (half * (1 + covering / total))
    return list(map(float, gains.cumsum()[list(counts)] * sides.prod()))
