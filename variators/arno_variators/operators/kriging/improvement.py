"""The expected hypervolume improvement (Emmerich, Giannakoglou and Naujoks 2006), summed over boxes."""

from collections.abc import Sequence

import moocore
import numpy as np
from numpy.random import Generator
from scipy.special import ndtr

from arno_protocol.arrays import Indices, Points, Values
from arno_variators.models.posterior import Posterior

_MOST_BOXES = 200
"""With many objectives there are millions. The improvement is then that within the most promising ones."""
_TRADE_OFF = 0.05
"""A point that gains less than this for what it loses is a stray extreme, and does not move the near reference."""
_FIRST = 10
"""So many of the first evaluations show how the objectives vary over the whole space."""
_TIE = 0.003
"""A value within this share of the front's span from the best one ties with it."""
_RAYS = 2000


class Improvement:
    """What a new point would add to a front, between `floor` and `reference`. All objectives are minimised."""

    def __init__(self, front: Points, floor: Values, reference: Values) -> None:
        front = front[(front < reference).all(axis=1)]
        levels = np.vstack((floor, np.sort(np.maximum(front, floor), axis=0), reference))
        # Ranks have no ties, which the decomposition could not bear.
        ranks = 1 + front.argsort(axis=0, kind="stable").argsort(axis=0)
        lower, upper = _boxes(ranks, (levels - floor) / np.maximum(reference - floor, 1e-300))
        self._sides = []
        """For each objective, the levels that bound a box, and each box's lower and upper place among them."""
        for column, low, high in zip(levels.T, lower.T, upper.T, strict=True):
            used, places = np.unique(column[np.r_[low, high]], return_inverse=True)
            self._sides.append((used, *places.reshape(2, -1)))

    def expected(self, posteriors: Sequence[Posterior]) -> Values:
        """Returns the expected volume for each point, in the units of the transforms. O(boxes · objectives)."""
        volumes = np.ones(1)
        for posterior, (levels, lower, upper) in zip(posteriors, self._sides, strict=True):
            shortfall = _shortfall(posterior, levels)
            volumes = volumes * np.maximum(shortfall[upper] - shortfall[lower], 0)
        return np.asarray(volumes.sum(axis=0))


def _shortfall(posterior: Posterior, levels: Values) -> Points:
    """Returns E[max(level − output, 0)] in units, with a row for each level, up to a constant for each point."""
    transform, mean, deviation = posterior
    if not (knee := transform.knee):
        u = (transform.apply(levels)[:, None] - mean) / deviation
        return np.asarray((u * ndtr(u) + np.exp(-u * u / 2) / np.sqrt(2 * np.pi)) * deviation)
    # The output is knee · sinh(Z), and each half of sinh has the partial mean of a log-normal distribution.
    mean, deviation = mean.clip(-30, 30), np.minimum(deviation, 20)
    u = (transform.apply(levels)[:, None] - mean) / deviation
    rising = np.exp(deviation**2 / 2 + mean) * ndtr(u - deviation)
    falling = np.exp(deviation**2 / 2 - mean) * ndtr(-u - deviation)
    return np.asarray(transform.linear(levels)[:, None] * ndtr(u) - knee / 2 * (rising + falling))


def _boxes(ranks: Indices, heights: Points) -> tuple[Indices, Indices]:
    """Returns the corners of disjoint boxes that the front does not dominate (Lacour, Klamroth and Fonseca 2017).

    Each box has a local upper bound, which one point defines in each objective. `heights` says where each rank lies.
    """
    objectives = np.arange(ranks.shape[1])
    is_own = np.eye(len(objectives), dtype=bool)
    defining = (is_own * (len(ranks) + 1))[None]
    for point in ranks:
        is_cut = (point < defining[:, objectives, objectives]).all(axis=1)
        cut = defining[is_cut]
        bounds, sides = (point > np.where(is_own, 0, cut).max(axis=1)).nonzero()
        new = cut[bounds]
        new[np.arange(len(new)), sides] = point
        defining = np.concatenate((defining[~is_cut], new))
        if len(defining) > _MOST_BOXES:
            volumes = heights[defining[:, objectives, objectives], objectives].prod(axis=1)
            defining = defining[np.argsort(-volumes, kind="stable")[:_MOST_BOXES]]
    return np.triu(defining, 1).max(axis=1), defining[:, objectives, objectives]


def draw_limits(
    front: Points, seen: Points, wanted: Values | None, rng: Generator, *, far: bool
) -> tuple[Values, Values]:
    """Returns a floor and a reference point for one proposal. `seen` holds all objectives so far, in order.

    A reference point near the front fills it in. One that is `far` in an objective or two finds its missing parts.
    """
    ideal, span = front.min(axis=0), _span(front, seen)
    reference = _near_reference(front, span, wanted)
    reach = np.maximum(np.quantile(seen[:_FIRST], 0.9, axis=0) - ideal, span) if far else span
    if far and wanted is None:
        is_far = rng.permutation(len(ideal)) < rng.integers(1, 3)
        reference = np.where(is_far, front.max(axis=0) + reach * rng.uniform(0.3, 2), reference)
    # A best value that is met again and again may be a bound, such as 0, below which a model would promise for ever.
    # Or it is only one step of a count. So attempts to beat it grow rarer with each tie, but they never end.
    ties = (np.abs(seen - ideal) <= _TIE * span).sum(axis=0)
    is_open = (rng.random(len(ideal)) * ties < 1) | (len(ideal) == 1)
    return ideal - reach * 10 ** rng.uniform(-1.5, 0.3) * np.where(is_open, 1, 1e-3), reference


def relative_gain(before: Points, after: Points, seen: Points, wanted: Values | None) -> float:
    """Returns the share of the hypervolume of two fronts that is owed to the second.

    The volumes are estimated along rays from the reference point (Golovin and Zhang 2020), so any number of objectives
    is quick.
    """
    if not (len(before) and len(after)):
        return float(len(after) > 0)
    both = moocore.filter_dominated(np.vstack((before, after)))
    span = _span(both, seen)
    reference = _near_reference(both, span, wanted)
    rays = np.abs(np.random.default_rng(0).standard_normal((_RAYS, len(span))))
    rays /= np.linalg.norm(rays, axis=1, keepdims=True)

    def volume(front: Points) -> float:
        lengths = np.zeros(_RAYS)
        for point in (reference - front) / span:
            lengths = np.maximum(lengths, (point / rays).min(axis=1))
        return float(np.sum(lengths ** len(span)))

    return 1 - volume(before) / max(volume(both), 1e-300)


def _span(front: Points, seen: Points) -> Values:
    """Returns the front's range in each objective or, where it has none, a typical distance from it."""
    ideal, nadir = front.min(axis=0), front.max(axis=0)
    typical = np.median(np.abs(seen[:_FIRST] - ideal), axis=0)
    span = np.where((nadir > ideal) & (len(front) > 2), nadir - ideal, typical)
    span = np.where(span > 0, span, np.abs(seen - ideal).max(axis=0))
    return np.where(span > 0, span, np.maximum(np.abs(ideal), 1.0))


def _near_reference(front: Points, span: Values, wanted: Values | None) -> Values:
    """Returns a point just behind the front; or the `wanted` one, moved back until the front dominates it."""
    if wanted is not None:
        shortfall = ((front - wanted) / span).max(axis=1).min()
        return wanted if shortfall < 0 else wanted + (shortfall + 0.1) * span
    scaled = (front - front.min(axis=0)) / span
    is_sound = moocore.is_nondominated(scaled + _TRADE_OFF * scaled.sum(axis=1, keepdims=True))
    return np.asarray(front[is_sound].max(axis=0) + max(0.1, 1 / len(front)) * span)
