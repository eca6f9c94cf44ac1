"""CSV as Arno writes it, and as spreadsheets save it."""

import csv
import io
import json
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TextIO

from arno.formats.text import replacing
from arno_protocol.errors import InputError, quote

DELIMITERS = (";", "\t", ",", "|")

_NEEDS_GUARD = re.compile(r"\s*[=+\-@'＝＋－＠]|[\t\r\n]")  # noqa: RUF001
_NUMBER = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")


def write_rows(file: TextIO, rows: Iterable[Sequence[Any]]) -> None:
    """Writes CSV. Numbers read back exactly, and text that a spreadsheet would run gets an apostrophe in front."""
    for row in rows:
        file.write(",".join(map(_cell, row)) + "\n")


def write_table(path: Path, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Replaces a CSV file."""
    with replacing(path) as file:
        write_rows(file, [columns])
        write_rows(file, rows)


def _cell(value: Any) -> str:
    if isinstance(value, int | float):
        return repr(float(value) if isinstance(value, float) else int(value))
    text = "" if value is None else value if isinstance(value, str) else json.dumps(value, default=repr, skipkeys=True)
    if _NEEDS_GUARD.match(text):
        text = "'" + text
    # Some spreadsheets split at semicolons or tabs, and what followed one would start a cell.
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', text) or text != text.strip() else text


class Row(NamedTuple):
    """The cells of one row, and its line in the file."""

    line: int
    cells: list[str]


def read_rows(text: str, delimiter: str) -> list[Row]:
    """Returns the rows that hold anything, without the apostrophes that guard text."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [Row(reader.line_num, [cell.removeprefix("'") for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None
    return [row for row in rows if any(cell.strip() for cell in row.cells)]


def find_header(text: str, names: list[str]) -> tuple[str, list[str], list[Row]]:
    """Returns the delimiter, the row that has the names, and the rows below. Bare numbers have a column a name."""
    wanted, tables = set(map(folded, names)), {delimiter: read_rows(text, delimiter) for delimiter in DELIMITERS}
    found: tuple[set[str], str, int] = (set(), "", 0)
    for delimiter, rows in tables.items():
        for place, row in enumerate(rows[:100]):
            if len(named := wanted.intersection(map(folded, row.cells))) > len(found[0]):
                found = named, delimiter, place
    named, delimiter, place = found
    if named == wanted:
        return delimiter, tables[delimiter][place].cells, tables[delimiter][place + 1 :]
    for delimiter, rows in tables.items():
        if not named and rows and len(rows[0].cells) == len(names) and all(map(looks_numeric, rows[0].cells)):
            return delimiter, names, rows
    raise InputError(f"the header has no column {next(name for name in names if folded(name) not in named)!r}")


def find_columns(header: list[str], names: list[str]) -> dict[str, int]:
    """Returns the place of each name that the header has."""
    columns = {}
    for name in names:
        exact = [at for at, cell in enumerate(header) if cell == name]
        matches = exact or [at for at, cell in enumerate(header) if folded(cell) == folded(name) and cell not in names]
        if len(matches) > 1:
            raise InputError(f"the header has the column {name!r} twice")
        if matches:
            columns[name] = matches[0]
    return columns


def folded(text: str) -> str:
    """Returns text without the differences that typing makes: case, blanks, and how an accent is encoded."""
    return " ".join(unicodedata.normalize("NFKC", text).replace("\u200b", "").replace("\ufeff", "").casefold().split())


def looks_numeric(cell: str) -> bool:
    """Tells whether a cell is a number, with a decimal point or comma."""
    return bool(_NUMBER.fullmatch(_plain(cell)))


def _plain(cell: str) -> str:
    return cell.strip().replace("−", "-")


class Numbers:
    """Reads the numbers of one file, which has decimal points or decimal commas throughout."""

    def __init__(self, cells: Iterable[str], delimiter: str) -> None:
        commas = [_plain(cell) for cell in cells if "," in cell and looks_numeric(cell)]
        self._has_commas = bool(commas) and (delimiter == ";" or not all(map(_THOUSANDS.fullmatch, commas)))

    def read(self, cell: str) -> float:
        """Returns a cell's number. Refuses one that could be read in two ways."""
        text = _plain(cell)
        if not _NUMBER.fullmatch(text) or not math.isfinite(float(text.replace(",", "."))):
            raise InputError(f"{quote(cell)} is not a plain, finite number" if text else "the cell is empty")
        if "." in text and self._has_commas:
            raise InputError(f"{text} has a point, but other numbers have decimal commas; use one or the other")
        if "," in text and not self._has_commas:
            raise InputError(f"the comma in {text} may mark decimals or thousands; write a decimal point, or no mark")
        return float(text.replace(",", "."))
