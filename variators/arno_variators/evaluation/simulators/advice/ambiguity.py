"""Whether one of the older keys had a choice: another number of the text fits what the entry states just as well.

That is decided by where numbers and words stand, never by what the words are.
"""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from arno_variators.evaluation.simulators.advice.suggestions import as_toml, drafts_for, entries_for, numbers_in
from arno_variators.evaluation.simulators.outputs.json_paths import documents
from arno_variators.evaluation.simulators.outputs.labels import BRACKET, Place, places, value_at
from arno_variators.evaluation.simulators.outputs.lines import Line, Missing, Reading, Unreadable, blocks, lines
from arno_variators.evaluation.simulators.outputs.output import MEASURES, Found, Output, groups, read_group
from arno_variators.evaluation.simulators.outputs.printed_tables import Key, Table, tables
from arno_variators.evaluation.simulators.outputs.tokens import shape_of, whole_number
from arno_variators.evaluation.simulators.workdirs import STDOUT
from arno_variators.journal.records import Remark

_MOST_RIVALS = 3
_NO_VALUE = Found(math.nan, None)
"""The rival of a number that may belong to another label, or of a column that may go on without a number."""
_WITHIN_THE_LABEL = re.compile(rf"(?:{BRACKET})(?=\s*[=:])|(?<=[^\W\d])-[0-9]+(?=\s*[=:])")
_OTHER_FIELD = re.compile(r"(?:[=,;|\t]|[:/\s]\s)\s*[^\W\d][^$€£¥]*$|\s-+\s")


def remark_on(name: str, output: Output, folder: Path, found: Found) -> Remark | None:
    """Returns what a user must know of a value: that it is a default, or that it is ambiguous."""
    path = folder / (output.file or STDOUT)
    if output.default is not None and not found.line and not (output.take == "size" and path.is_file()):
        return Remark("default", name, "") if output.take != "seconds" and not math.isnan(output.default) else None
    candidates = [found]
    with suppress(Unreadable):  # In a part of the text that the entry itself does not read.
        for rival in _rivals(output, path, found) if found.line and not output.line else ():
            if not any(np.array_equal(rival.value, other.value, equal_nan=True) for other in candidates):
                candidates.append(rival)
            if len(candidates) > _MOST_RIVALS:
                break
    offers = (_offer(output, path, candidate) for candidate in candidates)
    return Remark("ambiguous", name, "\n".join(offers)) if candidates[1:] else None


def _rivals(output: Output, path: Path, found: Found) -> Iterator[Found]:
    if output.json and output.take not in ("first", "last"):
        for document in documents("".join(blocks(path)), output.json[0]):
            yield from _chosen(output, document.readings(output.json, many=bool(output.take)))
    elif output.pattern and not output.take:
        for group in groups(output.pattern, "".join(blocks(path))):
            yield from _chosen(output, map(read_group, [group]))
    elif output.column and found.line:
        yield from _in_tables(output, path, found.line)
    elif output.after:
        for place in places(path, output.after):
            try:
                reading = value_at(place)
            except Unreadable:  # The label is only mentioned here.
                continue
            if not output.take:
                yield Found(*reading)
            if reading.line == found.line:
                yield from _beside(place, reading)


def _chosen(output: Output, readings: Iterator[Reading]) -> Iterator[Found]:
    """Yields what the entry makes of some readings, unless that fails."""
    with suppress(Unreadable, StopIteration):
        yield output.chosen(readings)


def _beside(place: Place, found: Reading) -> Iterator[Found]:
    """Only a number that follows its label with no word between, and has no number as its neighbour, is sure."""
    line = found.line
    before, start = (line.text[: place.start], place.end) if line == place.line else ("", 0)
    text = _WITHIN_THE_LABEL.sub(lambda part: "_" * len(part[0]), line.text)
    later = [(value, at) for value, at in numbers_in(text) if at.start() >= start and "," not in at[0]]
    if not (own := next((at for value, at in later if value == found.value), None)):
        return
    between = re.sub(rf"{BRACKET}|[\w.]+\($", "", line.text[start : own.start()])
    following = shape_of(line.text[own.end() :])
    if re.search("[wn]", shape_of(between)):
        yield from (Found(value, line) for value, _ in later)
        if place.below and "w" not in shape_of(place.below.text):
            yield from (Found(value, place.below) for value, _ in islice(numbers_in(place.below.text), 1))
    elif re.match("(?:[,;|%→]|-+>)*n(?![=:])", following):
        yield from [Found(value, line) for value, at in later if at.start() > own.start()][:1]
    elif shape_of(before).endswith("n") and following.startswith("w") and not re.search("[=:]", between):
        yield from [Found(value, line) for value, _ in numbers_in(before)][-1:]  # The label may be a unit.
    if _OTHER_FIELD.search(line.text[:start][-1:] + between) or shape_of(before).endswith("w/"):
        yield _NO_VALUE


def _in_tables(output: Output, path: Path, found: Line) -> Iterator[Found]:
    """The rivals are in all lines of the rows' usual shape, in other rows and tables, and in the same row."""
    assert output.column
    row, column = output.row, output.column

    def readings(table: Table, *, are_alike: bool = False) -> Iterator[Reading]:
        if are_alike:
            also_below = not (isinstance(row, int) and row > 0)
            table.take_lines_like_most(but=shape_of(found.text), also_below=also_below, to_header=bool(output.table))
        return table.readings(row, column, only_last=not output.take)

    try:
        yield output.chosen(chain.from_iterable(readings(table, are_alike=True) for table in output.tables(path)))
    except Unreadable as cause:
        yield from [] if isinstance(cause, Missing) else [_NO_VALUE]
    if isinstance(row, Key) and not output.take:
        first = replace(output, table=output.which, take="first")
        yield from _chosen(first, first.readings(path))
    if not output.table and output.which != "all":
        own = next(output.tables(path))
        for table in tables(path, output.after, column, None, captions=True):
            is_a_remark = table.may_be_caption and table.start > own.start and not own.may_be_caption
            if table.start != own.start and not is_a_remark:
                yield from _chosen(output, readings(table))
    if row and isinstance(column, int) and not re.search("[,;|\t]", found.text):
        with suppress(ValueError, IndexError):
            yield Found(whole_number(found.text.split()[column - (column > 0)]), found)


def _offer(output: Output, path: Path, candidate: Found) -> str:
    """Says where a candidate stands, and which entry reads it."""
    value, line = candidate
    if not line:
        reason = "the table goes on in a line that has none" if output.column else "the number is another label's"
        return f"no value, if {reason}"
    shown = f"{value:.9g}" if isinstance(value, float) else f"{len(value):,} values"
    entry = next(_entries(output.take, path, candidate), None)
    return f"{shown} in line {line.number}" + (f": {as_toml(replace(entry, file=output.file))}" if entry else "")


def _entries(take: str | None, path: Path, candidate: Found) -> Iterator[Output]:
    """Yields those that read a candidate: with the same `take` if that gives it, or else from its own line."""
    assert candidate.line
    wanted, measure = np.ravel(candidate.value)[0], abs if take == "max-abs" else float
    below = lines(path, candidate.line.number)  # That of JSON is where its document begins.
    spots = ((line, at) for line in below for value, at in numbers_in(line.text) if measure(value) == wanted)
    for line, number in islice(spots, 1):
        for draft in drafts_for(path, line, number, has_keys=False) if take in (*MEASURES, "all") else ():
            with suppress(Unreadable):
                if np.array_equal((entry := replace(draft, take=take)).find(path).value, candidate.value):
                    yield entry
        yield from (entry for entry, _ in entries_for(path, line, number))
