"""Finding tables among other text, and the cells of a table that an output asks for."""

import math
import re
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice, takewhile
from typing import NamedTuple

from arno_protocol.errors import quote
from arno_variators.evaluation.simulators.outputs.cells import (
    at_delimiter,
    delimiters_of,
    find_delimiter,
    has_labels,
    is_comment,
    is_mostly_numeric,
    is_rule,
    records,
    split,
)
from arno_variators.evaluation.simulators.outputs.layouts import Delimited, Layout, Spaced, column_of
from arno_variators.evaluation.simulators.outputs.lines import Line, Lookahead, Missing, Reading, Unreadable
from arno_variators.evaluation.simulators.outputs.tokens import is_numeric, is_value, whole_number, with_plus_signs

_SAMPLE = 200
"""So many rows show a table's layout. A later row that does not fit it fails."""
_SAMPLE_LENGTH = 40_000
"""Of very long rows, about so many characters do."""
_MOST_HEADING_LINES = 8
_MAY_HAVE_A_NUMBER = re.compile(r"[0-9*]|nan|inf", re.IGNORECASE)
_TITLE = re.compile(r"\s*[^\W\d]+:?(?: =)? [-+0-9.eE]+:?")

Column = int | str
"""Counted from 1, or from the end if negative; or a title."""


class Key(NamedTuple):
    """Picks a table's rows by what they have in one column."""

    column: Column
    value: float | str


class Table:
    """Its rows can be gone through once."""

    def __init__(self, layout: Layout, heading: Sequence[Line], source: Lookahead) -> None:
        self.layout, self._heading = layout, heading
        self.rows = self._rows(source)

    def _rows(self, source: Lookahead) -> Iterator[Line]:
        is_plain, has_row = self.layout.is_plain, self.layout.has_row
        yield next(source)
        for line in source:
            if is_plain(line.text) or has_row(line.text):
                yield line
            elif line.text.strip() or not self._goes_on(source):
                source.put_back(line)
                return

    def _goes_on(self, source: Lookahead) -> bool:
        """Tells whether a row follows an empty line, as in the CSV that many programs write on Windows."""
        following = next((line.text for line in islice(source.peek(), 3) if line.text.strip()), "")
        is_as_wide = len(split(following, self.layout.delimiter)) == self.layout.width
        return self.layout.skips_empty_lines and is_as_wide and self.layout.has_row(following)

    def has(self, column: Column) -> bool:
        """Tells whether a title is one of the table's."""
        return isinstance(column, int) or column_of(column, self.layout, self._heading) is not None

    def readings(self, row: int | Key | None, column: Column) -> Iterator[Reading]:
        """Yields a column's numbers: in one row, in those that a key picks, or in all."""
        place = self._place(column)
        for line in self._counted(row) if isinstance(row, int) else self._picked(row) if row else self.rows:
            cell = self.layout.cell(line, place)
            if row and isinstance(column, int) and not self.layout.delimiter:
                self._check_count(line, column, cell)
            try:
                yield Reading(whole_number(cell), line)
            except ValueError:
                raise Unreadable(f"{quote(cell)} is no number, in {line}") from None

    def _check_count(self, line: Line, column: int, cell: str) -> None:
        """Whoever has counted a row's columns may have counted a lone bracket, or each word of a name, as one."""
        words = with_plus_signs(line.text).split()
        if len(words) > self.layout.width >= abs(column):
            counted = words[column - (column > 0)]
            if counted != cell and is_numeric(counted) and is_numeric(cell):
                way_out = "name it by its title, or count from the other end"
                raise Unreadable(f"column {column} may be {cell} or {counted}; {way_out}, in {line}")

    def last(self, key: Key, column: Column) -> Reading:
        """Returns the number in the last row that a key picks, whatever the earlier ones hold."""
        self.rows = iter(deque(self._picked(key), maxlen=1))
        return next(self.readings(None, column))

    def _place(self, column: Column) -> int:
        if isinstance(column, int):
            return column
        if place := column_of(column, self.layout, self._heading):
            return place
        raise Unreadable(f"a table has no column {quote(column)}" + "".join(f"\n{line}" for line in self._heading))

    def _counted(self, row: int) -> list[Line]:
        """Returns one row. The row from which it is counted must be one, and not a title or a remark."""
        if row > 0:
            edge = next(self.rows)
            ((count, found),) = deque(enumerate(islice(chain([edge], self.rows), row), 1), maxlen=1)
        else:
            last = deque(self.rows, maxlen=-row)
            edge, count, found = last[-1], len(last), last[0]
        if count < abs(row):
            raise Missing(f"the table has only {count} row{'s' * (count != 1)}, up to {edge if row < 0 else found}")
        if not is_value(self.layout.cell(edge, 1)):
            self.layout.cell(edge, -1)
        return [found]

    def _picked(self, key: Key) -> Iterator[Line]:
        place, is_found = self._place(key.column), False
        for line in self.rows:
            if _is_cell(self.layout.cell(line, place), key.value):
                is_found = True
                yield line
        if not is_found:
            raise Missing(f"the table has no row with {quote(key.value)} in column {key.column}, up to {line}")


def _is_cell(cell: str, value: float | str) -> bool:
    if isinstance(value, str):
        return cell == value
    with suppress(ValueError):
        return math.isclose(whole_number(cell), value)
    return False


def tables(lines: Iterator[Line], label: Line | None, column: Column) -> Iterator[Table]:
    """Yields the tables that have a column. The line of their `label` is no row, but it may hold their titles."""
    source = Lookahead(records(lines))
    above = deque([label] if label else [], maxlen=_SAMPLE)
    for line in source:
        layout = _layout_from(line, source, above, column)
        if layout is None:
            above.append(line)
            continue
        source.put_back(line)
        while above and above[-1] is not label and _is_sparse_row(above[-1].text, line.text, layout):
            source.put_back(above.pop())
        table = Table(layout, _heading(above), source)
        if table.has(column):
            yield table
        deque(table.rows, maxlen=0)
        above.clear()


def _is_sparse_row(text: str, row: str, layout: Layout) -> bool:
    """Tells a row that has too few numbers for a table to be known by it, from a title and from a line of units."""
    name, *cells = split(text, layout.delimiter) or [""]
    if not any(map(is_numeric, [name, *cells])):
        has_a_name = not (is_value(name) or is_numeric(split(row, layout.delimiter)[0]))
        return has_a_name and any(cells) and is_value(cells[-1]) and layout.has_row(text)
    return layout.has_row(text) and not _TITLE.fullmatch(text)


def _heading(above: Sequence[Line]) -> list[Line]:
    """Returns the nearest block of text above a table."""
    upwards = (line for line in reversed(above) if not is_rule(line.text))
    nearest = next((line for line in upwards if line.text.strip()), None)
    others = islice(takewhile(lambda line: line.text.strip(), upwards), _MOST_HEADING_LINES)
    return [nearest, *others][::-1] if nearest else []


def _layout_from(line: Line, source: Lookahead, above: Sequence[Line], column: Column) -> Layout | None:
    """Returns the layout of the table that begins with this line, or None if none does."""
    if not _may_be_a_row(line.text):
        return None
    heading = _heading(above)
    header = heading[-1].text if heading else ""
    following = (other.text for other in source.peek())
    is_titled = isinstance(column, str) and column in header and any(map(is_numeric, split(line.text, None)))
    if not (is_titled or _is_row(line.text, header, next(source.peek(), Line(0, "")).text)):
        return None
    sample = [
        line.text,
        *islice(takewhile(_may_be_a_row, following), min(_SAMPLE, 2 + _SAMPLE_LENGTH // len(line.text))),
    ]
    rows = [line.text, *(text for text in sample[1:] if is_titled or _is_row(text, line.text) or _is_rich(text))]
    if _is_title(rows, header, source):
        return None
    delimiter = find_delimiter(rows, header)
    rows += (other.text for other in takewhile(lambda other: _is_rich(other.text), reversed(above)) if not delimiter)
    layout = (Delimited if delimiter else Spaced)(delimiter, rows, header)
    return layout if layout.has_row(line.text) else None


def _may_be_a_row(text: str) -> bool:
    return bool(_MAY_HAVE_A_NUMBER.search(text)) and not is_comment(text) and not is_rule(text)


def _is_rich(text: str) -> bool:
    """Tells a line that has several values, be they among many words, and no labels."""
    cells = split(text, None)
    return _may_be_a_row(text) and sum(map(is_value, cells)) > 1 and not has_labels(cells)


def _is_row(text: str, *neighbours: str) -> bool:
    """Half of a row's cells are numbers. One number is enough if a delimiter gives a neighbour as many cells."""
    if is_mostly_numeric(split(text, None)):
        return True
    for delimiter in delimiters_of(text):
        cells = at_delimiter(text, delimiter)
        is_tight = is_mostly_numeric(cells) and f"{delimiter} " not in text
        agrees = any(len(at_delimiter(other, delimiter)) == len(cells) for other in neighbours)
        if (is_tight or agrees) and not cells[0].endswith((":", "=")):
            return True
    return False


def _is_title(rows: Sequence[str], header: str, source: Lookahead) -> bool:
    """Tells lines such as `Step 1`, which have no header, from the table that follows them."""
    cells = [split(row, None) for row in rows]
    titles = split(header, None)
    if is_value(cells[0][0]) or (len(titles) >= len(cells[0]) and not any(map(is_numeric, titles))):
        return False
    if _TITLE.fullmatch(rows[0]) and rows[1:] and all(map(_is_rich, rows[1:])):
        return True
    if len(rows) > _MOST_HEADING_LINES or any(is_value(row[0]) for row in cells):
        return False
    coming = [line.text for line in islice(source.peek(), len(rows) - 1, len(rows) + _MOST_HEADING_LINES)]
    for place, text in enumerate(coming):
        if len(rows) > 1 and not text.strip():
            return False
        if _may_be_a_row(text) and (_is_row(text, *coming[:place][-1:]) or _is_rich(text)):
            between = [split(other, None) for other in coming[:place] if other.strip() and not is_rule(other)]
            return bool(between) and len(between[-1]) > 1 and not any(map(is_numeric, between[-1]))
    return False
