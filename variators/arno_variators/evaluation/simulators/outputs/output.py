"""An entry of [outputs]: where its numbers stand, and which of them it takes."""

import math
import re
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from arno_protocol.arrays import Values
from arno_protocol.errors import quote
from arno_variators.evaluation.simulators.outputs.by_example import Example
from arno_variators.evaluation.simulators.outputs.columns import Column
from arno_variators.evaluation.simulators.outputs.json_paths import Step, documents
from arno_variators.evaluation.simulators.outputs.labels import places, value_at
from arno_variators.evaluation.simulators.outputs.lines import Line, Missing, Reading, Unreadable, blocks, size_of
from arno_variators.evaluation.simulators.outputs.printed_tables import Key, Table, tables
from arno_variators.evaluation.simulators.simulator import EvaluationError
from arno_variators.evaluation.simulators.workdirs import STDERR, STDOUT
from arno_variators.numerals import parse_number

MEASURES: dict[str, Callable[[float], float]] = {"max": float, "min": lambda value: -value, "max-abs": abs}
"""Each takes the number for which its function is largest."""
OF_THE_RUN = ("size", "seconds")
"""These read no text."""
TAKES = ("first", "last", *MEASURES, "all", *OF_THE_RUN)


class Found(NamedTuple):
    """An output's value, and the line that it came from, or that its array begins in."""

    value: float | Values
    line: Line | None


@dataclass(frozen=True)
class Output:
    """Tables, rows and columns count from 1, or from the end if negative."""

    file: str | None = None
    after: str | None = None
    pattern: re.Pattern[str] | None = None
    json: tuple[Step, ...] | None = None
    table: int | Literal["all"] | None = None
    row: int | Key | None = None
    column: Column | None = None
    take: str | None = None
    line: Example | None = None
    before: str | None = None
    default: float | None = None
    """The value if nothing is found. An optional output's is NaN."""

    @property
    def source(self) -> str:
        """Where it is looked for, in words."""
        return self.file or "standard output"

    def find(self, path: Path) -> Found:
        """Returns its value in a file. A default has no line."""
        try:
            return Found(float(size_of(path)), None) if self.take == "size" else self.chosen(self.readings(path))
        except Missing:
            if self.default is None:
                raise
            return Found(np.array([self.default]) if self.take == "all" else self.default, None)

    def chosen(self, readings: Iterator[Reading]) -> Found:
        """Returns what `take` makes of at least one reading. Without it, the last counts; but a `line` must be sure."""
        first = next(readings)
        if self.take == "all":
            return Found(np.fromiter((value for value, _ in chain([first], readings)), np.float64), first.line)
        if measure := MEASURES.get(self.take or ""):
            ranked = chain([first], readings)
            value, line = max(ranked, key=lambda found: math.inf if math.isnan(found.value) else measure(found.value))
            return Found(abs(value) if self.take == "max-abs" else value, line)
        last = first
        for last in readings:
            if self.line and not self.take and last.value != first.value:
                way_out = 'say which one with take, as in take = "last", or with after and before'
                raise Unreadable(f"several lines fit, with different values:\n{first.line}\n{last.line}\n{way_out}")
        return Found(*(first if self.take == "first" else last))

    def readings(self, path: Path) -> Iterator[Reading]:
        """Yields at least one. Without `take`, the older keys read only the last, so the others need not be numbers."""
        if self.line:
            yield from self.line.readings(path, self.after, self.before)
        elif self.json:
            written = documents("".join(blocks(path)), self.json[0])
            for document in written if self.take in ("first", "last") else deque(written, maxlen=1):
                yield from document.readings(self.json, many=bool(self.take))
        elif self.pattern:
            matches = groups(self.pattern, "".join(blocks(path)))
            yield from map(read_group, matches if self.take else deque(matches, maxlen=1))
        elif self.column:
            for table in self.tables(path):
                yield from table.readings(self.row, self.column, only_last=not self.take)
        else:
            assert self.after
            found = places(path, self.after)
            yield from map(value_at, found if self.take else deque(found, maxlen=1))

    @property
    def which(self) -> int | Literal["all"]:
        """Its table: by default the one below the last `after`, or else the first. A row with `take` is one of each."""
        return self.table or (1 if not self.after else "all" if self.row and self.take else -1)

    def tables(self, path: Path) -> Iterator[Table]:
        """Yields at least one."""
        assert self.column
        widths = set()
        for table in tables(path, self.after, self.column, None if self.which == "all" else self.which):
            widths.add(table.columns.width)
            if len(widths) > 1 and isinstance(self.column, int) and not self.table:
                raise Unreadable(f"the tables after {quote(self.after)} differ; say which one, as in table = -1")
            yield table
        if not widths:
            what = f"table with a column {quote(self.column)}" if isinstance(self.column, str) else "table"
            what += f" after {quote(self.after)}" * bool(self.after)
            raise Missing(f"there is no {what}" + f" with the number {self.table}" * isinstance(self.table, int))


def groups(pattern: re.Pattern[str], text: str) -> Iterator[tuple[str, Line]]:
    """Yields the group of each match, and the line in which it begins."""
    counted, number = 0, 0
    for match in pattern.finditer(text):
        if match[1] is not None:
            start = match.start(1)
            number, counted = (number or 1) + text.count("\n", counted, start), max(start, counted)
            before, rest = text[max(start - 1000, 0) : start], text[start : start + 1000]
            yield match[1].strip(), Line(number, before.rpartition("\n")[2] + rest.partition("\n")[0])
    if not number:
        raise Missing(f"nothing matches {quote(pattern.pattern)}")


def read_group(found: tuple[str, Line]) -> Reading:
    """Returns the number that a group holds."""
    group, line = found
    try:
        return Reading(parse_number(group), line)
    except ValueError:
        raise Unreadable(f"{quote(group)} is no number, in {line}") from None


def find_outputs(outputs: Mapping[str, Output], folder: Path, seconds: float = math.nan) -> Iterator[tuple[str, Found]]:
    """Yields each output of an evaluation that took so long, and fails at the first that is not in its folder."""
    for name, output in outputs.items():
        try:
            found = Found(seconds, None) if output.take == "seconds" else output.find(folder / (output.file or STDOUT))
        except Unreadable as cause:
            advice = _advice(output, folder) if isinstance(cause, Missing) else ""
            raise EvaluationError(f"gave no {name!r} in {output.source}", f"{cause}\n{advice}") from None
        yield name, found


def _advice(output: Output, folder: Path) -> str:
    """Many programs print their results on standard error."""
    if not (output.file or output.take in OF_THE_RUN):
        with suppress(Unreadable):
            line = output.find(folder / STDERR).line
            return f'it is on standard error, in {line}; to read it there, add file = "{STDERR}"'
    return "if it may be absent, add default = 0 or optional = true"
