"""One evaluation of one point, whatever the simulator: the call, the reading of its answer, and retries."""

import json
import math
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from arno_protocol.errors import quote
from arno_variators.journal.records import Failure
from arno_variators.problem.variables import Value

Point = Mapping[str, Value]


class EvaluationError(Exception):
    """An evaluation gave no values."""

    def __init__(self, reason: str, detail: str = "") -> None:
        super().__init__(reason, detail)
        self.failure = Failure(reason, detail.strip())

    def adding(self, *lines: str) -> "EvaluationError":
        """Returns the same failure with more detail."""
        return EvaluationError(self.failure.reason, "\n".join(filter(None, (self.failure.detail, *lines))))


class Simulator:
    """Something that answers for a point. It is sent to workers, so it holds no process and no file."""

    def __call__(self, identity: int, point: Point, names: list[str]) -> list[float]:
        """Returns the values of `names`, or raises EvaluationError."""
        raise NotImplementedError

    def check(self) -> None:
        """Raises InputError if no call could work."""

    def close(self) -> None:
        """Ends the processes that calls have started from this one."""


class Attempt(NamedTuple):
    """The values of a point, or why there are none."""

    values: list[float] | None
    failure: Failure | None
    seconds: float


@dataclass(frozen=True)
class Task:
    """What a worker is given to do with each point."""

    simulator: Simulator
    names: list[str]
    retries: int

    def __call__(self, identity: int, point: Point) -> Attempt:
        began = time.perf_counter()
        for _ in range(self.retries + 1):
            try:
                return Attempt(self.simulator(identity, point, self.names), None, time.perf_counter() - began)
            except EvaluationError as error:
                failure = error.failure
        return Attempt(None, failure, time.perf_counter() - began)

    def judge(self, answer: Any, identity: int, point: Point) -> Attempt:
        """Takes an answer that came with a batch as the first try."""
        try:
            return Attempt(read_answer(answer, self.names), None, 0.0)
        except EvaluationError as error:
            if self.retries:
                return Task(self.simulator, self.names, self.retries - 1)(identity, point)
            return Attempt(None, error.failure, 0.0)


def read_answer(answer: Any, names: list[str]) -> list[float]:
    """Returns the values in a map by name, or in a sequence in the order of the names."""
    if hasattr(answer, "keys"):
        if missing := [name for name in names if name not in answer]:
            raise EvaluationError(f"answered without {missing[0]!r}", f"answer: {quote(answer, 200)}")
        answer = [answer[name] for name in names]
    elif answer is None:
        raise EvaluationError("answered nothing")
    try:
        items = [answer] if isinstance(answer, str) else list(answer)
    except TypeError:
        items = [answer]
    values = [_number(item) for item in items]
    if len(values) != len(names):
        raise EvaluationError(
            f"answered too {'few' if len(values) < len(names) else 'many'} numbers",
            f"expected {', '.join(names)}; got {quote(values, 200)}",
        )
    for name, value in zip(names, values, strict=True):
        if not math.isfinite(value):
            raise EvaluationError(f"answered {'NaN' if math.isnan(value) else 'infinity'}", f"{name} = {value}")
    return values


def _number(item: Any) -> float:
    try:
        if not isinstance(item, str | bytes | complex):
            return float(item.item() if hasattr(item, "item") else item)
    except OverflowError:
        return math.inf
    except (TypeError, ValueError):
        pass
    raise EvaluationError("answered something that is not a number", f"answer: {quote(item, 200)}")


def read_line(line: str, names: list[str]) -> list[float]:
    """Returns the values in a line: a JSON object or list, or numbers between blanks, commas or semicolons."""
    text = line.strip().removeprefix("\ufeff")
    try:
        answer = json.loads(text) if text.startswith(("{", "[")) else [parse_number(word) for word in words(text)]
    except (ValueError, RecursionError):
        raise EvaluationError("answered text instead of numbers", f"answer: {quote(text, 200)}") from None
    return read_answer(answer if text else None, names)


def words(line: str) -> list[str]:
    """Splits a line of numbers. Where blanks or semicolons part them, a comma within one is left, and refused."""
    parts = [part.rstrip(",") for part in line.replace(";", " ").split()]
    return parts[0].split(",") if len(parts) == 1 else [part for part in parts if part]


def parse_number(word: str) -> float:
    """Reads a number, also with Fortran's exponent, as in 1.5D+02."""
    return float(word.replace("D", "e").replace("d", "e"))


def spelled(value: Value) -> str:
    """Returns a variable's value as a program gets it."""
    return str(int(value) if isinstance(value, bool) else value)
