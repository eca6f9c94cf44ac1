"""The relay hybrid of section 3.6 of Beume 2011: SBX first, then steepest ascent of the population's hypervolume."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import Literal

import moocore
import numpy as np

from arno_protocol.arrays import Indices, Points, Values
from arno_protocol.errors import InputError
from arno_protocol.options import option
from arno_variators.journal.records import Members
from arno_variators.operators.sbx import Sbx
from arno_variators.operators.variator import Breeder, Brood, Round, Variator
from arno_variators.pool import Pool
from arno_variators.problem.space import Space, fingerprint

_PROBE = 1e-7

Ascent = Generator[Points, Points, None]
"""Yields points to evaluate, and is sent their objectives: NaN where one failed or is infeasible."""


@dataclass(frozen=True)
class Gradient(Variator):
    """SBX, then all points climb the hypervolume's gradient together. Each probe of a derivative is an evaluation."""

    switch: int = option(1000, "evaluations before the ascent starts", low=0)
    reference: tuple[float, ...] | None = option(None, "the reference point, minimised; by default the nadir plus 1")
    penalty: bool = option(True, "draw dominated points towards the front; without it they stay where they are")
    tau: float = option(0.8, "by what a step shrinks when it fails", above=0, high=0.99)
    s_min: float = option(0.01, "the least step of a line search, which starts at 1", above=0, high=0.99)
    normalize: bool = option(False, "measure the objectives in extents of the front, so that units do not matter")
    result: Literal["selector", "ascent"] = option(
        "selector", "the selector's best of all probes and steps, or as in the thesis the ascent's own population"
    )

    revision = 0 + Sbx.revision  # Its own, and that of the SBX inside it.

    def start(self, space: Space, objectives: int) -> Breeder:
        if self.reference and len(self.reference) not in (1, objectives):
            count = len(self.reference)
            raise InputError(f"variator gradient: reference has {count} numbers, but there are {objectives} objectives")
        return _Relay(self, np.flatnonzero(space.levels == 0))

    def ascent(self, x: Points, y: Points, reference: Values, real: Indices) -> Ascent:
        """Algorithm 3.9, with forward differences for the real variables. It moves `x` until no step gains anything."""
        volume, gained = penalized_volume(y, reference, penalty=self.penalty), True
        while gained:
            slopes = volume_gradient(y, reference, penalty=self.penalty)
            sloped = np.flatnonzero(slopes.any(axis=1))
            rows, columns = np.repeat(sloped, len(real)), np.tile(real, len(sloped))
            probes, nudge = x[rows], np.where(x[rows, columns] < 0.5, _PROBE, -_PROBE)
            probes[np.arange(len(rows)), columns] += nudge
            direction = np.zeros_like(x)
            direction[rows, columns] = np.nan_to_num((((yield probes) - y[rows]) * slopes[rows]).sum(axis=1) / nudge)
            step, gained = 1.0, False
            while step > self.s_min:
                for sign in (1, -1):
                    new_x, new_y = (x + sign * step * direction).clip(0, 1), y.copy()
                    moved = (new_x != x).any(axis=1)
                    new_y[moved] = yield new_x[moved]
                    lost = np.isnan(new_y).any(axis=1)
                    new_x[lost], new_y[lost] = x[lost], y[lost]
                    if (new_volume := penalized_volume(new_y, reference, penalty=self.penalty)) > volume:
                        x[:], y, volume, gained = new_x, new_y, new_volume, True
                        break
                else:
                    step *= self.tau


class _Relay(Breeder):
    """Hands the ascent's points out as offspring. SBX fills in before it starts, while it waits, and once it ends."""

    def __init__(self, options: Gradient, real: Indices) -> None:
        self._options, self._real, self._sbx = options, real, Sbx()
        self._evaluations = 0
        self._units: Values | float = 1.0
        self._ascent: Ascent | None = None
        self._batch: Points = np.empty((0, 0))
        self._handed_out = 0
        self._rows: dict[int, int] = {}
        self._climbers: Points = np.empty((0, 0))
        self._evaluated: dict[bytes, tuple[int, Values, Values]] = {}
        """The id, the variables and the values of each climber and each point of the batch: the pool may drop them."""

    def parents(self, offspring: int) -> int:
        return self._sbx.parents(offspring)

    def breed(self, brood: Brood) -> Points:
        children = self._sbx.breed(brood)
        rows = range(self._handed_out, min(self._handed_out + len(children), len(self._batch)))
        for place, row in enumerate(rows):
            children[place], self._rows[brood.ids[place]] = self._batch[row], row
        self._handed_out += len(rows)
        return children

    def learn(self, outcome: Round) -> None:
        self._evaluations += len(outcome.ids) + len(outcome.failed)
        if self._ascent is None:
            self._start(outcome)
            return
        for identity in outcome.failed:
            self._rows.pop(identity, None)
        ids = [identity for identity in outcome.ids if identity in self._rows]
        for identity, point, objectives in zip(ids, *_feasible_objectives(outcome, ids), strict=True):
            if np.array_equal(point, self._batch[row := self._rows.pop(identity)]):  # Else it was a repeat, and moved.
                self._answers[row] = objectives / self._units
                self._remember(identity, self._batch[row], outcome.pool)
        if 0 < len(self._batch) == self._handed_out and not self._rows:
            self._advance(self._answers)

    def found(self) -> Members | None:
        if self._options.result == "selector" or self._ascent is None:
            return None
        ids, x, values = zip(*self._of_climbers().values(), strict=True)
        return Members(list(ids), np.array(x), np.array(values))

    def _of_climbers(self) -> dict[bytes, tuple[int, Values, Values]]:
        return {key: self._evaluated[key] for key in map(fingerprint, self._climbers)}

    def _remember(self, identity: int, point: Values, pool: Pool) -> None:
        (row,) = pool.rows([identity])
        self._evaluated[fingerprint(point)] = identity, pool.x[row].copy(), pool.values[row].copy()

    def _start(self, outcome: Round) -> None:
        if self._evaluations >= self._options.switch:
            ids = sorted(outcome.pool.members)
            x, y = _feasible_objectives(outcome, ids)
            if (feasible := ~np.isnan(y).any(axis=1)).any():
                if self._options.normalize:
                    extent = np.ptp(y[feasible], axis=0)
                    self._units = np.where(extent > 0, extent, 1.0)
                given, y = self._options.reference, y / self._units
                reference = np.resize(given, y.shape[1]) / self._units if given else y[feasible].max(axis=0) + 1
                for identity, point in zip(ids, x, strict=True):
                    self._remember(identity, point, outcome.pool)
                self._climbers, self._answers = x[feasible], y
                self._ascent = self._options.ascent(self._climbers, y[feasible], reference, self._real)
                self._advance(None)

    def _advance(self, answers: Points | None) -> None:
        assert self._ascent
        try:
            batch = next(self._ascent) if answers is None else self._ascent.send(answers)
            while not len(batch):
                batch = self._ascent.send(self._answers[:0])
        except StopIteration:
            batch = self._batch[:0]
        self._batch, self._handed_out, self._evaluated = batch, 0, self._of_climbers()
        self._answers = np.full((len(batch), self._answers.shape[1]), np.nan)


def _feasible_objectives(outcome: Round, ids: list[int]) -> tuple[Points, Points]:
    values = outcome.pool.values_of(ids)
    feasible = outcome.goals.violation(values)[:, None] == 0
    return outcome.pool.points(ids), np.where(feasible, outcome.goals.minimized(values), np.nan)


def penalized_volume(points: Points, reference: Values, *, penalty: bool) -> float:
    """Returns the hypervolume, less each dominated point's distance from the attainment surface (section 3.6.2)."""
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
