"""What all simulators have in common: a point goes in, and named numbers or a failure come out."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any, Self

from arno_protocol.arrays import Values
from arno_variators.journal.records import Failure, Remark
from arno_variators.problem.variables import Value

Point = Mapping[str, Value]
Answer = Mapping[str, float | Values]
"""Numbers by name. They need not be finite. Only an entry of [outputs] can be an array."""


class RemarkedAnswer(dict[str, float | Values]):
    """An answer that was read from a program's output, with what a user must know of that."""

    remarks: Sequence[Remark] = ()


class EvaluationError(Exception):
    """An evaluation gave no values."""

    def __init__(self, reason: str, detail: str = "") -> None:
        super().__init__(reason, detail)
        self.failure = Failure(reason, detail.strip())

    def adding(self, *lines: str) -> Self:
        """Returns the same failure with more detail."""
        return type(self)(self.failure.reason, "\n".join(filter(None, (self.failure.detail, *lines))))


class Signalled(EvaluationError):
    """A signal has told the simulator to stop, as at a shutdown."""


class Simulator:
    """Something that answers for a point. It is sent to workers, so it holds no process and no file."""

    def __call__(self, identity: int, point: Point, names: Sequence[str]) -> AbstractContextManager[Answer]:
        """Yields an answer that has all `names`, or raises EvaluationError.

        The answer is judged within the context, so that a failure there gets the simulator's output and folder too.
        """
        raise NotImplementedError

    def batch(self, columns: Mapping[str, Any], names: Sequence[str], count: int) -> dict[str, Values]:
        """Answers for many points at once, if it is vectorised."""
        raise NotImplementedError

    def check(self) -> None:
        """Raises InputError if no call could work."""

    def check_room(self) -> None:
        """Raises NoRoom if a disk that it works on is full."""

    def notes(self, *, parallel: bool) -> Iterator[str]:
        """Yields what is probably a mistake in its set-up."""
        yield from ()

    def await_close(self, seconds: float) -> bool:
        """Returns whether `close` has been called by the end of this time, if that ends evaluations."""
        return False

    def close(self) -> None:
        """Ends the processes that calls have started from this one."""


def spelled(value: Value) -> str:
    """Returns a variable's value as a program gets it."""
    return str(int(value) if isinstance(value, bool) else value)
