"""The table of a laboratory. It belongs to the person who types in it: Arno only fills in ids and adds rows."""

import io
import locale
import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from arno.formats.cells import among, looks_numeric, number_in, truth_in
from arno.formats.layout import BLANKS, Row, find_layout, peek, split_rows
from arno.formats.reader import TableReader
from arno.formats.replacing import replacing
from arno.formats.text import read_verbatim, trimmed
from arno.formats.writer import as_line
from arno_protocol.errors import InputError, about, quote
from arno_variators.problem.variables import Value

_GROUPED = re.compile(r"[-+−]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
"""A number such as 1.234, whose mark parts decimals in some countries and thousands in others."""


class Entry(NamedTuple):
    """One row: its cells that are not empty, by name."""

    line: int
    cells: dict[str, str]
    is_too_long: bool


class ExperimentsTable:
    """The text of the file is kept as it is, with its encoding, its separator, its order and its other columns."""

    def __init__(self, path: Path, variables: Sequence[str], results: Sequence[str], *, is_own: bool) -> None:
        """The run's own table has all columns, and need not exist yet. Any other needs only those of the results."""
        self.path, names = path, ["id", *variables, *results]
        self._saved = read_verbatim(path) if path.exists() or not is_own else None
        text, self._encoding = self._saved or ("", "utf-8")
        if is_own and not trimmed(text).strip():
            text = as_line(names, ";" if _has_decimal_commas() else ",") + "\n"
        self._lines = list(io.StringIO(text, newline=""))
        with about(path):
            layout = find_layout(peek(map(trimmed, self._lines))[0], among(names))
            if layout.delimiter == BLANKS:
                raise InputError("its cells must be parted by commas, semicolons or tabs, so that one can be empty")
            self._table = TableReader(layout, [])
            self.columns = self._table.columns(names) if is_own else self._table.columns(results, ["id", *variables])
            rows = list(split_rows(map(trimmed, self._lines), layout.delimiter))
        header = next(row for row in reversed(rows) if row.line < layout.first_line)
        self._delimiter, self._width = layout.delimiter, len(header.cells)
        self.entries = [self._entry(row) for row in rows if row.line >= layout.first_line]
        self.notes = self._table.notes
        self._variables_marks, self._results_marks = self._marks(variables), self._marks(results)

    def _entry(self, row: Row) -> Entry:
        cells = {name: row.cells[at] for name, at in self.columns.items() if at < row.width and row.cells[at].strip()}
        return Entry(row.line, cells, self._delimiter == "," and self._is_too_long(row))

    def _is_too_long(self, row: Row) -> bool:
        """A decimal comma that is typed in an editor pushes a number beyond the header, or into a column of notes."""
        is_in_notes = row.width - 1 not in self.columns.values() and looks_numeric(row.cells[row.width - 1])
        return row.width > self._width or (len(row.cells) > self._width and is_in_notes)

    def _marks(self, names: Sequence[str]) -> set[str]:
        """Returns the decimal marks that some columns certainly have."""
        cells = (entry.cells.get(name, "").strip() for entry in self.entries for name in names)
        certain = "".join(cell for cell in cells if looks_numeric(cell) and not _GROUPED.fullmatch(cell))
        return {".", ","}.intersection(certain)

    @property
    def _decimal_mark(self) -> str:
        """A German spreadsheet keeps Arno's 0.5 as text, beside the 0,5 that is typed. So one comma decides."""
        marks = self._variables_marks | self._results_marks
        return "," if "," in marks or (self._delimiter == ";" and not marks) else "."

    def number(self, cell: str) -> float:
        """Returns the number in a cell, with a decimal point or comma. Refuses one that could be read in two ways."""
        if (truth := truth_in(cell)) is not None:
            return float(truth)
        if not looks_numeric(cell) or not math.isfinite(number_in(cell)):
            raise InputError(f"{quote(cell.strip())} is not a plain number")
        if (grouped := _GROUPED.fullmatch(cell.strip())) and not self._marks_decimals(grouped[1]):
            whole, fraction = (grouped[0].replace(grouped[1], mark) for mark in ("", ".,".replace(grouped[1], "")))
            raise InputError(f"{grouped[0]} can be read in two ways; write {whole} or {fraction}0")
        return number_in(cell)

    def _marks_decimals(self, mark: str) -> bool:
        if mark == ".":
            return self._decimal_mark == "."
        if self._results_marks:
            return "," in self._results_marks
        return "," in self._variables_marks or self._delimiter == ";"

    def set_id(self, entry: Entry, identity: int) -> None:
        """Writes an id into a row that has none."""
        if "id" not in self.columns:
            return
        mark, column = re.escape(self._delimiter), self.columns["id"]
        cell = rf'(?> *"(?:[^"]|"")*+")?+[^{mark}\r\n]*+'
        text = "".join(self._lines[entry.line - 1 :])
        if empty := re.match(rf'((?:{cell}{mark}){{{column}}}) *(?:" *")? *(?=[{mark}\r\n]|\Z)', text):
            self._lines[entry.line - 1 :] = io.StringIO(f"{empty[1]}{identity}{text[empty.end() :]}", newline="")

    def append(self, experiment: Mapping[str, Value]) -> None:
        """Adds a row, in the manner of the others."""
        cells: list[Value] = [""] * self._width
        for name, value in experiment.items():
            cells[self.columns[name]] = value
        end = (re.findall(r"\r\n?|\n", self._lines[0]) or ["\n"])[0]
        if not self._lines[-1].endswith(("\r", "\n")):
            self._lines[-1] = trimmed(self._lines[-1]) + end
        self._lines.append(as_line(cells, self._delimiter, self._spelled) + end)

    def _spelled(self, number: float) -> str:
        """A further 0 keeps a spreadsheet of any language from reading 0.125 as 125."""
        text = repr(number).removesuffix(".0")
        return (text + "0" * bool(re.fullmatch(r"-?\d{1,3}\.\d{3}", text))).replace(".", self._decimal_mark)

    @property
    def is_open(self) -> bool:
        """Whether a spreadsheet has the file open, and so may hold what is not saved yet, and save over new rows."""
        try:
            self.path.open("r+b").close()
        except PermissionError:  # Excel on Windows.
            return True
        except FileNotFoundError:
            return False
        return self.lock_file.exists()

    @property
    def lock_file(self) -> Path:
        """What LibreOffice keeps beside a file while it is open."""
        return self.path.with_name(f".~lock.{self.path.name}#")

    def save(self) -> bool:
        """Returns False, and leaves the file alone, if it is open or was saved since it was read."""
        text = "".join(self._lines)
        if self._saved and text == self._saved.text:
            return True
        try:
            with replacing(self.path.resolve(), has_spares=False) as file:
                file.buffer.write(self._encoded(text))
                if self.is_open or self._saved != (read_verbatim(self.path) if self.path.exists() else None):
                    raise PermissionError
        except PermissionError:
            return False
        return True

    def _encoded(self, text: str) -> bytes:
        """Without a byte-order mark, Excel takes UTF-8 for the code page of Windows."""
        was_plain = not self._saved or self._saved.text.isascii()
        with suppress(UnicodeEncodeError):
            return text.encode(
                "ascii" if was_plain and self._encoding == "utf-8" else self._encoding, "surrogateescape"
            )
        return text.encode("utf-8-sig", "surrogateescape")


def _has_decimal_commas() -> bool:
    """Tells whether this computer's spreadsheet expects decimal commas, and so semicolons between cells."""
    before = locale.setlocale(locale.LC_NUMERIC)
    try:
        locale.setlocale(locale.LC_NUMERIC, "")
        return locale.localeconv()["decimal_point"] == ","
    except locale.Error:
        return False
    finally:
        locale.setlocale(locale.LC_NUMERIC, before)
