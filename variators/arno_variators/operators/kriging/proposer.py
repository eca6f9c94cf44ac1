"""From the evaluations so far to the next point."""

from typing import NamedTuple

import moocore
import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree

from arno_protocol.arrays import Indices, Points, Values
from arno_variators.models.gaussian_process import Features
from arno_variators.models.posterior import Posterior
from arno_variators.models.threads import one_thread
from arno_variators.operators.kriging.candidates import search, unexplored
from arno_variators.operators.kriging.improvement import Improvement, draw_limits
from arno_variators.operators.kriging.memory import Memory
from arno_variators.operators.kriging.surrogate import Surrogate
from arno_variators.problem.problem import Problem

_MOST_POINTS = 200
"""The models learn from so many evaluations at most, which bounds the time of a proposal."""
_MOST_UNDER_WAY = 100
_EXTENDING = 0.4
"""This share of the proposals looks for missing parts of the front. The others refine what there is."""
_REFINING_WEIGHT = 0.4
_PATIENCE, _MOST_UNGUIDED = 5, 0.8
"""After so many misses in a row, a growing share of the proposals ignores the models, up to that share."""
_NEAR = 0.01
"""A point is a near copy of another if no feature differs by more."""
_FORBIDDEN = 1e4
_APART_FROM_KNOWN, _APART_FROM_UNDER_WAY = 1e-6, 1e-3


class Proposer:
    """Maximises the expected improvement times the probability of being feasible."""

    def __init__(self, problem: Problem, memory: Memory, reference: Values | None) -> None:
        """With a `reference`, only the part of the front that dominates it counts."""
        self._problem, self._memory, self._reference = problem, memory, reference
        self._is_noisy = problem.noisy and not problem.benchmark
        self._features = Features(problem.space)
        objectives, limits = len(problem.goals.objectives), len(problem.goals.limits)
        self._surrogate = Surrogate(self._features, objectives, limits, noisy=self._is_noisy)

    @one_thread()
    def propose(self, parents: Points, under_way: Points, rng: Generator) -> Values:
        """Returns a point of the unit cube."""
        memory, surrogate = self._memory, self._surrogate
        x, pending, best = self._features(memory.unit), self._features(under_way), memory.best()
        rows, seeds = _region(x, best, rng)
        has_front = memory.is_feasible[best[0]]
        ideal = memory.objectives[best].min(axis=0) if has_front else None
        believed = pending[-_MOST_UNDER_WAY:]
        surrogate.fit(x[rows], memory.outputs[rows], ideal, believed, memory.count)

        misses = memory.misses()
        stall = 1 - _PATIENCE / max(misses, 1)
        if rng.random() < _MOST_UNGUIDED * stall or not (has_front or surrogate.knows_limits):
            return unexplored(memory.unit[best], np.vstack((memory.unit, under_way)), self._problem, rng)

        is_extending = rng.random() < _EXTENDING
        improvement = self._improvement(x, best, believed, rng, far=is_extending) if has_front else None
        known = KDTree(np.vstack((x, pending)))
        # A near copy counts half, and half again for each miss. But a model that is sure of itself outweighs that.
        penalty = _FORBIDDEN if rng.random() < stall else (1 + misses) * np.log(2)
        acquisition = _Acquisition(self._features, surrogate, improvement, is_extending, known, penalty)
        ranked = search(acquisition.log, np.vstack((memory.unit[seeds], parents)), self._problem, rng)
        return self._first_new(ranked, x, pending)

    def _improvement(self, x: Points, best: Indices, under_way: Points, rng: Generator, *, far: bool) -> Improvement:
        """The front to improve on includes what the points under way are expected to bring."""
        memory, surrogate = self._memory, self._surrogate
        # With noise, the best values were partly luck.
        front = surrogate.medians(x[memory.is_feasible]) if self._is_noisy else memory.objectives[best]
        if len(under_way):
            is_likely = surrogate.log_feasibility(under_way) > np.log(0.25)
            front = np.vstack((front, surrogate.medians(under_way)[is_likely]))
        front = moocore.filter_dominated(front)
        return Improvement(front, *draw_limits(front, memory.seen, self._reference, rng, far=far))

    def _first_new(self, ranked: Points, known: Points, under_way: Points) -> Values:
        """Returns the first point that is no copy. With noise, a known point may be worth repeating."""
        for point, features in zip(ranked, self._features(ranked), strict=True):
            is_new = self._is_noisy or _distance(features, known) > _APART_FROM_KNOWN
            if is_new and _distance(features, under_way) > _APART_FROM_UNDER_WAY:
                return np.asarray(point)
        return np.asarray(ranked[0])


class _Acquisition(NamedTuple):
    """What a point is worth to one proposal."""

    features: Features
    surrogate: Surrogate
    improvement: Improvement | None
    is_extending: bool
    known: KDTree
    penalty: float
    """What a near copy of a `known` point loses."""

    def log(self, unit: Points) -> Values:
        """Returns the logarithm of each point's worth."""
        x = self.features(unit)
        is_near_copy = np.isfinite(self.known.query(x, p=np.inf, distance_upper_bound=_NEAR)[0])
        score = self.surrogate.log_feasibility(x) - is_near_copy * self.penalty
        if self.improvement:
            score += np.log(self.improvement.expected(self._cautious(self.surrogate.objectives(x))) + 1e-300)
        return np.asarray(score)

    def _cautious(self, posteriors: list[Posterior]) -> list[Posterior]:
        """The objectives' deviations multiply, so with more than three they would draw every point into a corner.

        Most of a deviation then counts against a point, which keeps the search where the models are good.
        """
        hope = min(3 / len(posteriors), 1.0) ** 3
        weight = hope * (1.0 if self.is_extending else _REFINING_WEIGHT)
        return [
            Posterior(transform, mean + 1.5 * (1 - hope) * deviation, weight * deviation)
            for transform, mean, deviation in posteriors
        ]


def _distance(point: Values, others: Points) -> float:
    return float(np.abs(others - point).max(axis=1).min(initial=np.inf))


def _region(x: Points, best: Indices, rng: Generator) -> tuple[Indices, Indices]:
    """Returns the rows to learn from, and the best ones to start from.

    Of too many, most are the nearest to one of the best, as in MORBO (Daulton et al. 2022).
    """
    if len(x) <= _MOST_POINTS:
        return np.arange(len(x)), best
    centre = rng.choice(best)
    distances = np.square(x - x[centre]).sum(axis=1)
    distances[centre] = -1
    near, far = np.split(np.argsort(distances, kind="stable"), [_MOST_POINTS * 2 // 3])
    rows = np.r_[near, rng.choice(far, _MOST_POINTS - len(near), replace=False)]
    return rows, np.intersect1d(best, near[: len(near) // 2])
