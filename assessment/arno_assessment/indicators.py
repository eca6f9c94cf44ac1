"""Quality indicators. Each takes a front and a reference, with all objectives minimised."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.metadata import EntryPoint, entry_points
from typing import NamedTuple

import moocore
import numpy as np

from arno_assessment.arrays import Points, Values
from arno_assessment.errors import IndicatorError
from arno_assessment.volume import hypervolume, nondominated, reference_behind

VOLUMES = ("hv", "hvr", "hvd")
"""The indicators that need a reference point."""


@dataclass(frozen=True)
class IndicatorReference:
    """What a number of fronts are measured against. What is not given is derived from the fronts themselves."""

    fronts: Sequence[Points]
    given_front: Points | None = None
    given_point: Values | None = None
    """The hypervolume's reference point. Like `given_ideal`, it is in scaled objectives."""
    given_ideal: Values | None = None
    given_volume: float | None = None
    """The hypervolume of the whole true front."""
    normalize: bool = False
    """Whether each objective is scaled so that the given front, or else all fronts, span 0 to 1."""
    bounds: Points | None = None
    """Two points to scale to 0 and 1 instead."""
    volume: Callable[[Points, Values], float] = hypervolume
    distance: Callable[[Points], Values | None] = lambda _: None
    """The exact distance of unscaled points from the optimum."""
    signs: Values | None = None
    """-1 for each objective that is maximised, and so was negated."""

    @cached_property
    def _frame(self) -> Points:
        points = np.vstack(self.fronts) if self.given_front is None else self.given_front
        return points if len(points) else np.zeros((1, points.shape[1]))

    @cached_property
    def _scale(self) -> tuple[Values, Values]:
        low, high = (self._frame.min(axis=0), self._frame.max(axis=0)) if self.bounds is None else self.bounds
        return low, np.where(high != low, high - low, 1.0)

    @property
    def is_scaled(self) -> bool:
        """Whether 0 stands for the best value of each objective, and 1 for the worst."""
        return self.normalize or self.bounds is not None

    def scaled(self, points: Points) -> Points:
        """Returns points in the units in which they are measured."""
        return (points - self._scale[0]) / self._scale[1] if self.is_scaled else points

    @cached_property
    def front(self) -> Points:
        """The reference front: by default, the best points of all fronts."""
        best = self._frame if self.given_front is not None else np.unique(nondominated(self._frame), axis=0)
        return self.scaled(best)

    @cached_property
    def point(self) -> Values:
        """The reference point."""
        return reference_behind(self.scaled(self._frame)) if self.given_point is None else self.given_point

    @cached_property
    def ideal(self) -> Values:
        """The best value of each objective."""
        return self.front.min(axis=0) if self.given_ideal is None else self.given_ideal

    @cached_property
    def front_volume(self) -> float:
        """The hypervolume that a perfect front would have."""
        return self.given_volume or self.volume(self.front, self.point)

    def measure(self, indicator: str, front: Points) -> float:
        """Returns an indicator's value for the front's non-dominated points. No points are infinitely bad."""
        if not len(front) and indicator not in (*VOLUMES, "coverage"):
            return INDICATORS[indicator].sign * math.inf
        front = nondominated(front)
        return float(INDICATORS[indicator].function(front if indicator == "convergence" else self.scaled(front), self))


def _nearest(points: Points, others: Points, neighbour: int = 1) -> Values:
    from scipy.spatial import KDTree

    return np.asarray(KDTree(others).query(points, [neighbour])[0][:, 0])


def _two_or_more(function: Callable[..., float]) -> Callable[[Points, IndicatorReference], float]:
    """moocore needs two objectives. A second one that is 0 everywhere changes no distance."""

    def measure(front: Points, reference: IndicatorReference) -> float:
        missing = ((0, 0), (0, int(front.shape[1] == 1)))
        return function(np.pad(front, missing), ref=np.pad(reference.front, missing))

    return measure


def _epsilon(front: Points, reference: Points) -> float:
    if front.shape[1] == 1:
        return float(front.min() - reference.min())
    return float(moocore.epsilon_additive(front, ref=reference))


def _multiplicative_epsilon(front: Points, reference: IndicatorReference) -> float:
    """The additive epsilon of the logarithms (Zitzler et al. 2003). Scaled objectives run from 1 to 2, as in PISA."""

    def logarithms(points: Points) -> Points:
        signs = 1.0 if reference.is_scaled or reference.signs is None else reference.signs
        values = points + 1 if reference.is_scaled else points * signs
        if values.min() <= 0:
            advice = (
                "a point lies far beyond the reference front" if reference.is_scaled else "normalize the objectives"
            )
            raise IndicatorError(f"eps* needs values above 0, but one is {values.min() + 0:g}; {advice}")
        return np.asarray(np.log(values) * signs)

    return float(np.exp(_epsilon(logarithms(front), logarithms(reference.front))))


def coverage(front: Points, other: Points) -> float:
    """Returns the fraction of the other points that the front weakly dominates (Zitzler and Thiele 1999)."""
    is_covered = np.zeros(len(other), dtype=bool)
    for point in front:
        is_covered |= (point <= other).all(axis=1)
    return float(is_covered.mean()) if len(other) else 1.0


def _van_veldhuizen(front: Points, reference: IndicatorReference) -> float:
    """√(Σd²) / n, which is no mean: it shrinks as points are added at the same distance."""
    return float(np.linalg.norm(_nearest(front, reference.front)) / len(front))


def _r2(front: Points, reference: IndicatorReference) -> float:
    """The mean, over all weights that sum to 1, of the least weighted Chebyshev distance from the ideal point."""
    gaps = np.abs(front - reference.ideal)
    if front.shape[1] == 2:
        return float(moocore.r2_exact(gaps, ref=[0, 0]))
    weights = _weights(front.shape[1])
    return float(np.minimum.reduce([(weights * gap).max(axis=1) for gap in gaps]).mean())


@cache
def _weights(objectives: int) -> Points:
    from scipy.stats import qmc

    draws = -np.log(qmc.Sobol(objectives, rng=0).random(4096).clip(min=1e-12))
    return np.asarray(draws / draws.sum(axis=1, keepdims=True))


def _spread(front: Points, reference: IndicatorReference) -> float:
    """Δ of Deb et al. 2002. Beyond two objectives, gaps are to the nearest neighbour, as in Zhou et al. 2006."""
    if len(front) < 2:
        return 1.0
    extremes = reference.front[reference.front.argmax(axis=0)]
    if front.shape[1] == 2:
        front = front[np.argsort(-front[:, 0])]
        gaps, ends = np.linalg.norm(np.diff(front, axis=0), axis=1), np.linalg.norm(front[[0, -1]] - extremes, axis=1)
    else:
        gaps, ends = _nearest(front, front, 2), _nearest(extremes, front)
    total = ends.sum() + gaps.sum()
    return float((ends.sum() + np.abs(gaps - gaps.mean()).sum()) / total) if total else 1.0


def _dominance_rank(front: Points, reference: IndicatorReference) -> float:
    """Knowles, Thiele and Zitzler 2006: one more than the number of fronts that cover this one, and not it them."""
    others = (reference.scaled(other) for other in reference.fronts if len(other))
    return 1 + sum(_epsilon(other, front) <= 0 < _epsilon(front, other) for other in others)


def _convergence(front: Points, reference: IndicatorReference) -> float:
    distances = reference.distance(front)
    assert distances is not None
    return float(distances.mean())


class Indicator(NamedTuple):
    """A function, with what to call it and which way is up."""

    title: str
    function: Callable[[Points, IndicatorReference], float]
    sign: int = 1
    """Times this, smaller is better."""

    @property
    def heading(self) -> str:
        """Says what it is, and which way is better."""
        return f"{self.title[0].upper()}{self.title[1:]}, {'larger' if self.sign < 0 else 'smaller'} is better"


def _volume(front: Points, reference: IndicatorReference) -> float:
    return reference.volume(front, reference.point)


_BUILT_IN = {
    "hv": Indicator("hypervolume", _volume, -1),
    "hvr": Indicator("relative hypervolume", lambda front, on: _volume(front, on) / (on.front_volume or math.inf), -1),
    "hvd": Indicator("hypervolume difference", lambda front, on: on.front_volume - _volume(front, on)),
    "eps": Indicator("additive epsilon", lambda front, on: _epsilon(front, on.front)),
    "eps*": Indicator("multiplicative epsilon", _multiplicative_epsilon),
    "coverage": Indicator("coverage", lambda front, on: coverage(front, on.front), -1),
    "igd": Indicator("IGD", _two_or_more(moocore.igd)),
    "igd+": Indicator("IGD+", _two_or_more(moocore.igd_plus)),
    "igdp": Indicator("IGDp with p = 2", lambda front, on: math.sqrt(np.square(_nearest(on.front, front)).mean())),
    "gd": Indicator("generational distance", _two_or_more(lambda front, ref: moocore.igd(ref, ref=front))),
    "gdv": Indicator("Van Veldhuizen's generational distance", _van_veldhuizen),
    "r2": Indicator("R2", _r2),
    "spread": Indicator("spread", _spread),
    "rank": Indicator("dominance rank", _dominance_rank),
    "convergence": Indicator("distance from the optimum", _convergence),
}


class _Indicators(Mapping[str, Indicator]):
    """The built-in indicators, and those that other distributions add in the entry-point group `arno.indicators`."""

    def __getitem__(self, name: str) -> Indicator:
        return _BUILT_IN.get(name) or _plugged_in(name, _entry_points()[name])

    def __iter__(self) -> Iterator[str]:
        return iter({**_BUILT_IN, **_entry_points()})

    def __len__(self) -> int:
        return len(list(iter(self)))


@cache
def _entry_points() -> dict[str, EntryPoint]:
    return {entry.name.lower(): entry for entry in entry_points(group="arno.indicators")}


def _plugged_in(name: str, entry: EntryPoint) -> Indicator:
    try:
        function = entry.load()
    except Exception as error:
        raise IndicatorError(f"indicator {name!r} does not load from {entry.value}: {error!r}") from error

    def measure(front: Points, reference: IndicatorReference) -> float:
        try:
            value = float(function(front, reference))
        except Exception as error:
            raise IndicatorError(f"indicator {name!r} failed: {error!r}") from error
        if math.isnan(value):
            raise IndicatorError(f"indicator {name!r} returned nan for a front of {len(front):,} points")
        return value

    return Indicator(name, measure, -1 if getattr(function, "larger_is_better", False) else 1)


INDICATORS = _Indicators()
