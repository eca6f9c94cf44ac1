"""Finding tables among other text, and the cells of a table that an output asks for."""

import math
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, dropwhile, groupby, islice, pairwise, takewhile
from pathlib import Path
from typing import NamedTuple

from arno_protocol.errors import quote
from arno_variators.evaluation.simulators.outputs import rows
from arno_variators.evaluation.simulators.outputs.cells import delimiter_of, split
from arno_variators.evaluation.simulators.outputs.columns import Column, Columns
from arno_variators.evaluation.simulators.outputs.labels import places
from arno_variators.evaluation.simulators.outputs.lines import Line, Lookahead, Missing, Reading, Unreadable, lines
from arno_variators.evaluation.simulators.outputs.tokens import shape_of, whole_number

_SAMPLE = 200
"""So many rows show a table's columns."""
_SAMPLE_LENGTH = 20_000
"""Of very long rows, about so many characters do."""
_MOST_HEADING_LINES = 8
_CAPTION = re.compile(r"\s*+[^\W\d]++:?(?: =)? [-+0-9.eE]++:?")


class Key(NamedTuple):
    """Picks a table's rows by what they have in one column."""

    column: Column
    value: float | str

    def fits(self, cell: str) -> bool:
        """Tells whether a row with this cell is one of them."""
        with suppress(ValueError):
            return cell == self.value if isinstance(self.value, str) else math.isclose(whole_number(cell), self.value)
        return False


class Table:
    """An unbroken block of rows, which can be gone through once."""

    def __init__(self, heading: Sequence[Line], source: Lookahead) -> None:
        self.start, self._source = next(source.peek()), source
        self._header, self._first = heading[-1].text if heading else "", self.start.text
        numbered = next((line.text for line in source.peek() if "n" in shape_of(line.text)), self._first)
        self._delimiter = delimiter_of(numbered, self._header)
        is_short = _CAPTION.fullmatch(self._first) and rows.count_titles(self._header) < 2
        unlike = takewhile(lambda line: shape_of(line.text) != shape_of(self._first), islice(source.peek(), 1, 3))
        self._is_alone = bool(is_short) and any(_is_wide(line.text) for line in unlike)
        texts = takewhile(self._has_row, (line.text for line in source.peek()))
        sample = list(islice(texts, min(_SAMPLE, 2 + _SAMPLE_LENGTH // len(self._first))))
        self._shapes = Counter(map(shape_of, sample))
        self._rows, self.columns = self._own_rows(), Columns(self._delimiter, sample, heading)
        self._has_header = rows.count_titles(self._header, self._delimiter) >= len(split(self._first, self._delimiter))
        is_text = len(sample) <= _MOST_HEADING_LINES and all("w" in shape for shape in self._shapes)
        self.may_be_caption = is_text and not self._has_header
        """Lines such as "Step 1" look like a table too."""
        self.is_caption = self.may_be_caption and (self._is_alone or self._precedes_header(len(sample)))

    def _has_row(self, text: str) -> bool:
        return text == self._first if self._is_alone else rows.is_further_row(text, self._first, self._delimiter)

    def _precedes_header(self, height: int) -> bool:
        coming = [line.text for line in islice(self._source.peek(), height, height + _MOST_HEADING_LINES)]
        between = list(takewhile(lambda text: not (rows.is_mostly_numbers(text) or _is_wide(text)), coming))
        is_near = len(between) < len(coming) and (height == 1 or all(map(str.strip, between)))
        header = next((text for text in reversed(between) if text.strip() and not rows.RULE.fullmatch(text)), "")
        return is_near and shape_of(self._first)[0] == "w" and rows.count_titles(header) > 1

    def _own_rows(self) -> Iterator[Line]:
        for line in self._source:
            if self.columns.is_plain(line.text) or self._has_row(line.text):
                yield line
                continue
            following = next((other.text for other in islice(self._source.peek(), 3) if other.text.strip()), "")
            goes_on = self._delimiter and self._has_header and shape_of(following) == shape_of(self._first)
            if line.text.strip() or not goes_on:  # On Windows, many programs write CSV with empty lines.
                self._source.put_back(line)
                return

    def pass_over(self) -> None:
        """Goes to its end."""
        deque(self._rows, maxlen=0)

    def take_lines_like_most(self, *, but: str, also_below: bool, to_header: bool) -> None:
        """Makes its rows the lines of their usual shape, which in a tie is not `but`."""
        usual = max(self._shapes, key=lambda shape: (self._shapes[shape], shape != but))
        below = takewhile(lambda line: not (to_header and line.text == self._header != ""), self._source)
        alike = (line for line in (below if also_below else self._rows) if shape_of(line.text) == usual)
        self._rows = (line for line in alike if rows.may_be_row(line.text))

    def readings(self, row: int | Key | None, column: Column, *, only_last: bool) -> Iterator[Reading]:
        """Yields a column's numbers: in one row, in those that a key picks, or in all."""
        chosen = self._counted(row) if isinstance(row, int) else self._picked(row) if row else self._rows
        for line in deque(chosen, maxlen=1) if only_last else chosen:
            cell = self.columns.cell(line, column)
            try:
                yield Reading(whole_number(cell), line)
            except ValueError:
                raise Unreadable(f"{quote(cell)} is no number, in {line}") from None

    def _counted(self, row: int) -> Iterable[Line]:
        last = deque(enumerate(islice(self._rows, row if row > 0 else None), 1), maxlen=max(-row, 1))
        count, line = last[-1] if last else (0, None)
        if count < abs(row):
            raise Missing(f"the table has only {count} row{'s' * (count != 1)}, up to {line}")
        return [last[0][1]]

    def _picked(self, key: Key) -> Iterator[Line]:
        """A row that is not in the table may stand below a rule, as a total does."""
        is_found, line = False, None
        while True:
            for line in self._rows:
                if key.fits(self.columns.cell(line, key.column)):
                    is_found = True
                    yield line
            if is_found:
                return
            if not rows.RULE.fullmatch(self._source.next_text()):
                raise Missing(f"the table has no row with {quote(key.value)} in column {key.column}, up to {line}")
            next(self._source)
            self._rows = self._own_rows()


def _is_wide(text: str) -> bool:
    return shape_of(text).count("n") > 1 and not re.search("[:=] ", text)


def tables(
    path: Path, after: str | None, column: Column, which: int | None, *, captions: bool = False
) -> Iterator[Table]:
    """Yields the tables that have a column: the one below each `after`, or else each; or only one, counted from 1."""
    if which and which < 0:
        which += 1 + sum(1 for _ in (_labels(path, after) if after else tables(path, None, column, None)))
        if which < 1:
            return iter(())
    span = (which - 1, which) if which else (None,)
    if after:
        return _below(islice(pairwise(chain(_labels(path, after), [None])), *span), path, column, captions=captions)
    return islice((table for table in _among(lines(path), None, column) if captions or not table.is_caption), *span)


def _labels(path: Path, after: str) -> Iterator[Line]:
    return (next(same).line for _, same in groupby(places(path, after), lambda place: place.line.number))


def _below(
    spans: Iterable[tuple[Line | None, Line | None]], path: Path, column: Column, *, captions: bool
) -> Iterator[Table]:
    """Yields the table below each label. One may lack it only if its line reads otherwise, as a mere mention does."""
    source = lines(path)
    headings: set[str] = set()
    mentions: dict[str, Line] = {}
    for label, following in spans:
        assert label
        next(line for line in source if line.number == label.number)
        wording = re.sub(r"[-+0-9.eE\s]+", " ", label.text)
        for table in _among(islice(source, following and following.number - label.number - 1), label, column):
            if captions or not table.is_caption:
                headings.add(wording)
                yield table
            if not (table.may_be_caption if captions else table.is_caption):
                break
        else:
            mentions[wording] = label
        if wording in headings and wording in mentions and not captions:
            raise Unreadable(f"no table follows {mentions[wording]}")


def _among(section: Iterator[Line], label: Line | None, column: Column) -> Iterator[Table]:
    """Yields the tables in some lines. The line of their `label` is no row, but it may hold their titles."""
    source = Lookahead(rows.records(section))
    above = deque([label] if label else [], maxlen=2 * _MOST_HEADING_LINES)
    header, title = label.text if label else "", column if isinstance(column, str) else None
    for line in source:
        if rows.is_first_row(line.text, header, source.next_text(), title):
            source.put_back(line)
            while above and above[-1] is not label and rows.is_row_above(above[-1].text, line.text, header):
                source.put_back(above.pop())
            upwards = dropwhile(lambda other: not other.text.strip(), reversed(above))
            heading = islice(takewhile(lambda other: other.text.strip(), upwards), _MOST_HEADING_LINES)
            table = Table(list(heading)[::-1], source)
            if table.columns.has(column):
                yield table
            table.pass_over()
            header = ""
            above.clear()
        elif not rows.RULE.fullmatch(line.text):
            header = line.text if line.text.strip() else header
            above.append(line)
