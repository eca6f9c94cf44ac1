"""One evaluation, whatever the simulator: the call, the judging of its answer, and retries."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from arno_protocol.arrays import Points
from arno_variators.evaluation.simulators.simulator import Answer, EvaluationError, Point, Simulator, Stopped
from arno_variators.journal.records import Failure
from arno_variators.problem.goals import Goals
from arno_variators.problem.space import Space
from arno_variators.problem.variables import Choice, Integer

_SHUTDOWN_SECONDS = 1.0
"""How long a shutdown may take to get from a simulator's process to ours."""


class Attempt(NamedTuple):
    """The values of a point, or why there are none."""

    values: list[float] | None
    failure: Failure | None
    seconds: float


@dataclass(frozen=True)
class Task:
    """What a worker is given to do with each point."""

    simulator: Simulator
    goals: Goals
    retries: int

    def __call__(self, identity: int, point: Point) -> Attempt:
        began, tries, was_stopped = time.perf_counter(), self.retries + 1, False
        while True:
            try:
                with self.simulator(identity, point, self.goals.names) as answer:
                    values = judge(answer, self.goals)
                return Attempt(values, None, time.perf_counter() - began)
            except EvaluationError as error:
                failed = Attempt(None, error.failure, time.perf_counter() - began)
                if isinstance(error, Stopped) and not was_stopped:  # Only if that repeats is the design to blame.
                    was_stopped, patience = True, _SHUTDOWN_SECONDS
                else:  # A simulator may have caught the signal, and have ended like any that fails.
                    tries, patience = tries - 1, min(failed.seconds / 4, _SHUTDOWN_SECONDS)
            if self.simulator.await_close(patience) or not tries:
                return failed

    def batch(self, space: Space, x: Points) -> Points:
        """Returns a vectorised simulator's values, which have yet to be judged."""
        answer = self.simulator.batch(columns(space, x), self.goals.names, len(x))
        return np.column_stack([answer[name] for name in self.goals.names])

    def settle(self, row: Sequence[float], identity: int, point: Point) -> Attempt:
        """Takes a row of a batch as the first try."""
        try:
            return Attempt(judge(dict(zip(self.goals.names, row, strict=True)), self.goals), None, 0.0)
        except EvaluationError as error:
            if self.retries:
                return replace(self, retries=self.retries - 1)(identity, point)
            return Attempt(None, error.failure, 0.0)


def judge(answer: Answer, goals: Goals) -> list[float]:
    """Returns the goals' values. Some may be NaN only if another breaks a constraint: then they were not needed."""
    values = [answer[name] for name in goals.names]
    if all(map(math.isfinite, values)):
        return values
    known = [value if math.isfinite(value) else math.nan for value in values]
    if goals.constraints and goals.violation(np.array([known]))[0] > 0:
        return known
    name = next(name for name in goals.names if not math.isfinite(answer[name]))
    raise EvaluationError(f"answered {'NaN' if math.isnan(answer[name]) else 'infinity'}", f"{name} = {answer[name]}")


def columns(space: Space, x: Points) -> dict[str, Any]:
    """Returns the arguments of a vectorised function."""
    arguments = {}
    for (name, kind), column in zip(space.variables.items(), x.T, strict=True):
        codes = column.astype(np.int64) if isinstance(kind, Integer | Choice) else column.copy()
        if isinstance(kind, Choice):
            codes = np.array(kind.values, dtype=object if len(set(map(type, kind.values))) > 1 else None)[codes]
        arguments[name] = codes
    return arguments
