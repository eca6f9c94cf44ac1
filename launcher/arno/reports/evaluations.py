"""All evaluations of a run as arrays, each marked with its kind."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from arno.reports.solutions import Solutions
from arno.results.designs import best_rows, front_rows
from arno.results.stored import StoredRun
from arno_protocol.arrays import Indices, Mask, Points, Values
from arno_variators.journal.records import Failure, Members
from arno_variators.problem.goals import Goals
from arno_variators.problem.space import Space


class Kind(IntEnum):
    """What became of an evaluation."""

    FRONT = 0
    NON_DOMINATED = 1
    """Nothing dominates it, but the front does without it."""
    DOMINATED = 2
    INFEASIBLE = 3
    FAILED = 4

    @property
    def word(self) -> str:
        """Its name on the page."""
        return self.name.lower().replace("_", "-")


@dataclass(frozen=True)
class Evaluations:
    """A row an evaluation, in the order in which they came back."""

    space: Space
    goals: Goals
    units: dict[str, str]
    ids: NDArray[np.int64]
    x: Points
    solutions: Solutions
    values: Points
    extras: dict[str, Values]
    """Both are NaN where there are none."""
    seconds: Values
    spent: NDArray[np.int64]
    """How much of the budget was used once this one was back."""
    failures: dict[int, Failure]
    """By row."""
    kinds: NDArray[np.uint8]
    front: Indices
    """Its rows in the order of front.csv, which breaks ties when a design is picked."""

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def objectives(self) -> Points:
        """In the user's signs."""
        return self.values[:, : len(self.goals.objectives)]

    @cached_property
    def ranked(self) -> Points:
        """`x` as it is shown: an ordered choice by its rank, and NaN where a variable is unused."""
        return np.where(self.space.unused(self.x), np.nan, self.space.ranked(self.x))

    @property
    def is_feasible(self) -> Mask:
        """Tells which have values that meet the constraints."""
        return self.kinds < Kind.INFEASIBLE


def read_evaluations(stored: StoredRun) -> Evaluations:
    """On a noisy problem, the designs of the front take their estimates as values."""
    history, space, goals = stored.history, stored.space, stored.goals
    ids: list[int] = []
    seconds: list[float] = []
    failures: dict[int, Failure] = {}
    points, value_bytes = [], bytearray()
    extra_bytes = {name: bytearray() for name in history.extra_names}
    for found in history.evaluations():
        count = len(found.ids)
        if found.failure:
            failures.update(dict.fromkeys(range(len(ids), len(ids) + count), found.failure))
        ids += found.ids
        seconds += [np.nan if found.given else found.seconds / count] * count
        points.append(found.x)
        value_bytes += _as_bytes(found.values, count * len(goals.names))
        for name, column in extra_bytes.items():
            column += _as_bytes((found.extras or {}).get(name), count)
    x = np.concatenate([Members.none(space, goals).x, *points])
    values = np.frombuffer(value_bytes).reshape(len(ids), len(goals.names))
    kinds = _kinds(values, goals, list(failures))
    best, _ = stored.candidates()
    best = best.take(best_rows(best, goals)[0])
    row_of = {identity: row for row, identity in enumerate(ids) if row not in failures}
    best = best.take(np.flatnonzero([identity in row_of for identity in best.ids]))  # A record may be damaged.
    rows = [row_of[identity] for identity in best.ids]
    kinds[rows], x[rows], values[rows] = Kind.FRONT, best.x, best.values
    solutions = Solutions(space, x)
    extras = {name: np.frombuffer(column) for name, column in extra_bytes.items() if name not in solutions.names}
    return Evaluations(
        space=solutions.space,
        goals=goals,
        units=stored.units,
        ids=np.array(ids, np.int64),
        x=solutions.x,
        solutions=solutions,
        values=values,
        extras=extras,
        seconds=np.array(seconds),
        spent=np.isfinite(seconds).cumsum(),
        failures=failures,
        kinds=kinds,
        front=np.array(rows, np.intp),
    )


def _as_bytes(numbers: Values | None, count: int) -> bytes:
    return (np.full(count, np.nan) if numbers is None else numbers).tobytes()


def _kinds(values: Points, goals: Goals, failed: list[int]) -> NDArray[np.uint8]:
    is_feasible = (goals.violation(values) == 0) & ~np.isnan(values).any(axis=1)
    kinds = np.where(is_feasible, Kind.DOMINATED, Kind.INFEASIBLE).astype(np.uint8)
    kinds[failed] = Kind.FAILED
    kinds[front_rows(values, goals)] = Kind.NON_DOMINATED
    return kinds
