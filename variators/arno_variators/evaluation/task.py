"""One evaluation, whatever the simulator: the call, the mapping of its answer to the goals, and retries."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from arno_protocol.arrays import Points, Values
from arno_variators.evaluation.output_mapper import Mapped, OutputMapper
from arno_variators.evaluation.simulators.room import check_complaint
from arno_variators.evaluation.simulators.simulator import EvaluationError, Point, RemarkedAnswer, Signalled, Simulator
from arno_variators.journal.records import Failure, Remark
from arno_variators.problem.space import Space

_SHUTDOWN_SECONDS = 1.0
"""How long a shutdown may take to get from a simulator's process to ours."""


class Attempt(NamedTuple):
    """The values of a point, or why there are none."""

    mapped: Mapped | None
    failure: Failure | None
    seconds: float
    remarks: Sequence[Remark] = ()


@dataclass(frozen=True)
class Task:
    """What a worker is given to do with each point."""

    simulator: Simulator
    point: Callable[[Values], Point]
    """Names a decoded point as the simulator takes it."""
    mapper: OutputMapper
    retries: int

    def __call__(self, identity: int, x: Values) -> Attempt:
        point = self.point(x)
        began, tries, was_stopped = time.perf_counter(), self.retries + 1, False
        while True:
            try:
                with self.simulator(identity, point, self.mapper.outputs) as answer:
                    mapped = self.mapper(x, answer)
                remarks = answer.remarks if isinstance(answer, RemarkedAnswer) else ()
                return Attempt(mapped, None, time.perf_counter() - began, remarks)
            except EvaluationError as error:
                check_complaint(error.failure)
                self.simulator.check_room()
                failed = Attempt(None, error.failure, time.perf_counter() - began)
                if isinstance(error, Signalled) and not was_stopped:  # Only if that repeats is the design to blame.
                    was_stopped, patience = True, _SHUTDOWN_SECONDS
                else:  # A simulator may have caught the signal, and have ended like any that fails.
                    tries, patience = tries - 1, min(failed.seconds / 4, _SHUTDOWN_SECONDS)
            if self.simulator.await_close(patience) or not tries:
                return failed

    def batch(self, space: Space, x: Points) -> Mapped:
        """Returns a vectorised simulator's values, which have yet to be checked."""
        arguments = {name: column.T.copy(order="C") for name, column in space.columns(x).items()}
        return self.mapper.batch(x, self.simulator.batch(arguments, self.mapper.outputs, len(x)))

    def settle(self, row: Mapped, identity: int, x: Values) -> Attempt:
        """Takes a row of a batch as the first try."""
        try:
            return Attempt(self.mapper.checked(row), None, 0.0)
        except EvaluationError as error:
            if self.retries:
                return replace(self, retries=self.retries - 1)(identity, x)
            return Attempt(None, error.failure, 0.0)
