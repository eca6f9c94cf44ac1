"""Anyone's fronts: Arno's runs, PISA's files of many sets, MOEA Framework's result files, and CSV."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from arno.formats.moea import is_result_file, read_result_file
from arno.formats.tables import Numbers, Row, folded, looks_numeric, read_rows
from arno.formats.text import read_text
from arno_protocol.arrays import Points
from arno_protocol.errors import InputError, about, unknown

_OBJECTIVE = re.compile(r"(f|obj|objective)[ _]?\d+")
_SET_COLUMNS = ("set", "run", "seed", "algorithm", "problem", "evaluations")
_COMMENTS = ("#", "//")


class Fronts(NamedTuple):
    """The sets of one file, with the file's own signs."""

    sets: list[Points]
    names: list[str]
    maximized: set[int] | None = None
    """The objectives that are maximised, if the file says."""
    problem: str | None = None
    """The built-in problem of a run."""


def read_front_file(path: Path, columns: Sequence[str], *, is_run: bool) -> Fronts:
    """`columns` picks the objectives of a table, by name or by number from 1."""
    text = read_text(path)
    with about(path):
        return Fronts(*read_result_file(text)) if is_result_file(text) else _read_table(text, columns, is_run)


def _read_table(text: str, columns: Sequence[str], is_run: bool) -> Fronts:
    lines = text.split("\n")
    delimiter = _delimiter(lines)
    if delimiter == " ":
        rows = [Row(number, line.split()) for number, line in enumerate(lines, 1) if line.strip()]
    else:
        rows = read_rows(text, delimiter)
    header, rows = _split_header([row for row in rows if not _is_comment(row)], columns, delimiter)
    is_pisa = delimiter == " " or (delimiter == "\t" and not header)
    rows = [row for row in rows if not (is_pisa and _is_caption(row))]
    if not rows and not (header and (is_run or columns or _numbered(header))):
        raise InputError("it holds no points")
    width = max([len(header), *map(_width, rows[:1])])
    if (row := next((row for row in rows if _width(row) > (len(header) or width)), None)) is not None:
        hint = "; are there decimal commas between commas?" * (delimiter == ",")
        raise InputError(f"line {row.line} has {_width(row)} cells, not {len(header) or width}{hint}")
    rows = [Row(line, cells + [""] * (width - len(cells))) for line, cells in rows]
    picked = _pick(header, rows, columns, width)
    labels = [at for at, name in enumerate(header) if folded(name) in _SET_COLUMNS and at not in picked and not is_run]
    numbers = Numbers((row.cells[at] for row in rows for at in picked), delimiter)
    sets: dict[object, list[list[float]]] = {}
    for place, row in enumerate(rows):
        # In PISA's layout, the number of other lines so far tells the set.
        key = (is_pisa and row.line - place, *(row.cells[at].strip() for at in labels))
        sets.setdefault(key, []).append([_number(numbers, row, at) for at in picked])
    names = [header[at].strip() if header else f"f{number}" for number, at in enumerate(picked, 1)]
    return Fronts([np.array(points) for points in sets.values()] or [np.empty((0, len(picked)))], names)


def _delimiter(lines: list[str]) -> str:
    """Most lines decide. Commas may be decimal ones, so they come last."""

    def of(line: str) -> str:
        bare = re.sub(r'"[^"]*"', '""', line).strip(" ")
        between_blanks = re.fullmatch(r"[-+\d,.eE]*\d( +[-+\d,.eE]*\d)+", bare)
        return next((mark for mark in ";\t|," if mark in bare and not between_blanks), " ")

    telling = [line for line in lines if line.strip() and not line.lstrip().startswith(_COMMENTS)]
    return Counter(map(of, reversed(telling))).most_common(1)[0][0] if telling else " "


def _is_comment(row: Row) -> bool:
    """A spreadsheet's #N/A or #DIV/0! is none."""
    return row.cells[0].lstrip().startswith(_COMMENTS) and not re.match(r"#[A-Z/0]+[!?A]$", row.cells[0])


def _is_caption(row: Row) -> bool:
    return row.cells[0][:1].isalpha() and not re.match(r"(?i)nan$|inf", row.cells[0])


def _width(row: Row) -> int:
    return max(at for at, cell in enumerate(row.cells, 1) if cell.strip())


def _numbered(header: list[str]) -> list[int]:
    return [at for at, name in enumerate(header) if _OBJECTIVE.fullmatch(folded(name))]


def _split_header(rows: list[Row], columns: Sequence[str], delimiter: str) -> tuple[list[str], list[Row]]:
    """Above the first row of numbers there may be titles, and a header: the row that names most columns."""
    usual = Counter(_width(row) for row in rows if any(map(looks_numeric, row.cells))).most_common(1)
    width, wanted = usual[0][0] if usual else 0, set(map(folded, columns))

    def is_data(row: Row) -> bool:
        numeric = [looks_numeric(cell) for cell in row.cells if cell.strip()]
        return all(numeric) or (any(numeric) and _width(row) == width)

    def merit(row: Row) -> tuple[int, bool]:
        return len(_numbered(row.cells)) + len(wanted.intersection(map(folded, row.cells))), _width(row) == width

    first = next((place for place, row in enumerate(rows) if is_data(row)), len(rows))
    header = max(reversed(rows[:first]), key=merit, default=None)
    # Words between blanks, or a lone cell, are a title unless they fit. Other cells are a header even if they do not.
    if header is None or not (any(merit(header)) or (delimiter != " " and _width(header) > 1)):
        return [], rows[first:]
    return header.cells[: _width(header)], rows[first:]


def _pick(header: list[str], rows: list[Row], columns: Sequence[str], width: int) -> list[int]:
    if columns:
        return [column_number(column, header, width) for column in columns]
    if numbered := _numbered(header):
        return numbered
    if header and header[0] == "id" and width > 3:
        raise InputError("say with --objectives which columns are objectives; there is no run.json beside it to tell")

    def is_objective(at: int) -> bool:
        """Numbers that all have units or thousands marks count too, so that they are refused rather than left out."""
        cells = [row.cells[at] for row in rows]
        is_numeric = any(map(looks_numeric, cells)) or all(re.match(r"\W*\d", cell) for cell in cells)
        return is_numeric and not (header and folded(header[at]) in ("", "id", *_SET_COLUMNS))

    picked = list(filter(is_objective, range(width)))
    if not picked:
        raise InputError("no column holds objectives; name them with --objectives")
    return picked


def column_number(column: str, names: Sequence[str], count: int) -> int:
    """Returns the place of a column that a user gives by name, or by number from 1."""
    for known, name in ((list(names), column), (list(map(folded, names)), folded(column))):
        if name in known:
            return known.index(name)
    if not column.strip().isdecimal():
        raise InputError(unknown("column", column, names))
    if not 1 <= int(column) <= count:
        raise InputError(f"there is no column {column}; they are numbered from 1 to {count}")
    return int(column) - 1


def _number(numbers: Numbers, row: Row, at: int) -> float:
    with about(f"line {row.line}, column {at + 1}"):
        return numbers.read(row.cells[at])
