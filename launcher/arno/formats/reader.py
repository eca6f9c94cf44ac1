"""The one reader for tables: CSV as Arno or a spreadsheet saves it, numbers between blanks, and rows from Python."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import dropwhile
from typing import Any, Self

from arno.formats.cells import Numbers, find_columns, folded
from arno.formats.layout import BLANKS, IsName, Layout, Row, find_layout, peek, split_rows
from arno_protocol.errors import InputError, quote

_SUMMARY = re.compile(
    r"(grand |sub-?)?totals?|sum|mean|average|avg|median|min(imum)?|max(imum)?|count|std|stdev|sd"
    r"|summe|gesamt(ergebnis)?|ergebnis|mittelwert|somme|moyenne|totale|totaal|suma"
)


def is_summary(cell: str) -> bool:
    """Tells whether the first cell of a row is a word such as Total or Mean."""
    return bool(_SUMMARY.fullmatch(cell.strip(" \t:").lower()))


class TableReader:
    """A header, perhaps, and rows that are read as they are needed. Use it in a `with`, which ends with a last check.

    `notes` gathers what the user should be told about how it was read.
    """

    def __init__(self, layout: Layout, rows: Iterable[Row], row_name: str = "line") -> None:
        self.delimiter, self.header, _, self.width = layout
        self.rows = iter(rows)
        self.notes: list[str] = []
        self._row_name, self._numbers = row_name, Numbers(layout.delimiter)

    @classmethod
    def read(cls, lines: Iterator[str], is_name: IsName) -> Self:
        """Finds the table in a file's lines. Comments are among its rows; rows of totals at its end are not."""
        first_lines, lines = peek(lines)
        layout = find_layout(first_lines, is_name)
        table = cls(layout, dropwhile(lambda row: row.line < layout.first_line, split_rows(lines, layout.delimiter)))
        if not (layout.header and is_name(layout.header[0])):  # There, "max" could be the value of a choice.
            table.rows = table._without_summaries(table.rows)
        return table

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is None:
            self._numbers.finish()

    def columns(self, required: Sequence[str], optional: Sequence[str] = ()) -> dict[str, int]:
        """Returns the place of each name that the header has."""
        columns = find_columns(self.header, [*required, *optional])
        for name in required:
            if name not in columns:
                raise InputError(f"the header has no column {name!r}")
        guessed = [
            (self.header[at].strip(), name) for name, at in columns.items() if folded(self.header[at]) != folded(name)
        ]
        if guessed:
            listed = ", ".join(f"{quote(title)} as {name!r}" for title, name in guessed[:3])
            self.notes.append(f"columns are read by their names alone: {listed}{', ...' * (len(guessed) > 3)}")
        return columns

    def cells(self, row: Row, columns: Iterable[int]) -> list[str]:
        """Returns some cells of a row. Those that it lacks are empty."""
        cells = row.cells
        if len(cells) > self.width and row.width > self.width:
            hint = "; are there decimal commas between commas?" * (self.delimiter == ",")
            raise InputError(f"{self.place(row.line)} has {row.width} cells, not {self.width}{hint}")
        if len(cells) < self.width:
            cells = cells + [""] * (self.width - len(cells))
        return [cells[at] for at in columns]

    def is_whole(self, row: Row) -> bool:
        """Tells whether a row has a cell for each column. Between blanks that says nothing, since any words count."""
        return self.delimiter != BLANKS and row.width <= self.width <= len(row.cells)

    def numbers(self, row: Row, columns: Sequence[int]) -> list[float]:
        """Returns the numbers in some cells of a row, and NaN for an empty one. Refuses all else."""
        return self._numbers.read(self.cells(row, columns), lambda index: self.place(row.line, columns[index]))

    def place(self, line: int, column: int | None = None) -> str:
        """Returns how a message names a row or a cell."""
        if column is None:
            return f"{self._row_name} {line}"
        title = self.header[column].strip() if self.header else ""
        return f"{self._row_name} {line}, column {quote(title) if title else column + 1}"

    def _without_summaries(self, rows: Iterator[Row]) -> Iterator[Row]:
        """A word such as Total or Mean marks a summary, if no data follow it and no other row starts with it."""
        held: dict[str, Row] = {}
        in_data: set[str] = set()
        for row in rows:
            word = row.cells[0].strip(" \t:").lower()
            if word in held:
                in_data.add(word)
            if is_summary(word) and word not in in_data:
                held[word] = row
                continue
            if held and not row.is_comment:
                in_data.update(held)
                yield from held.values()
                held.clear()
            yield row
        for row in held.values():
            self.notes.append(f"line {row.line}, {quote(row.cells[0].strip())}, is a summary and is left out")


def as_rows(rows: Any, row_name: str) -> list[Any]:
    """Takes dicts by name, or a data frame of pandas or Polars."""
    if hasattr(rows, "columns"):
        names = list(rows.columns)
        rows = (dict(zip(names, row, strict=True)) for row in zip(*(rows[name] for name in names), strict=True))
    if isinstance(rows, Mapping) or not isinstance(rows, Iterable):
        raise InputError(f"the {row_name}s must be a list of dicts by name, or a data frame, not {quote(rows)}")
    return list(rows)


def as_table(rows: Iterable[Any], row_name: str) -> TableReader:
    """Spells dicts out as a file's rows are. An array is the columns `name[0]`, `name[1]`, …."""
    entries = [as_cells(entry, row_name) for entry in rows]
    header = list(dict.fromkeys(name for entry in entries for name in entry))
    spelled = (Row(number, [entry.get(name, "") for name in header]) for number, entry in enumerate(entries, 1))
    return TableReader(Layout("", header, 1, len(header)), spelled, row_name)


def as_cells(entry: Any, row_name: str) -> dict[str, str]:
    """Returns one dict by name as the cells of a row."""
    return dict(_cells(entry, row_name))


def _cells(entry: Any, row_name: str) -> Iterator[tuple[str, str]]:
    if not hasattr(entry, "items"):
        raise InputError(f"a {row_name} must be a dict by name, not {quote(entry)}")
    for name, given in entry.items():
        value = given.tolist() if hasattr(given, "tolist") else given
        if isinstance(value, list | tuple):
            yield from ((f"{name}[{place}]", str(element)) for place, element in enumerate(value))
        else:
            yield str(name), "" if value is None else str(value)
