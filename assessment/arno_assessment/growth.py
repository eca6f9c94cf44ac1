"""How the hypervolume grows as points are added. All objectives are minimised."""

from collections.abc import Sequence

import numpy as np

from arno_assessment.arrays import Points, Values
from arno_assessment.volume import hypervolume, nondominated

_COMPARISONS = 2 * 10**9
_FEWEST_SAMPLES, _MOST_SAMPLES = 500, 20_000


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
