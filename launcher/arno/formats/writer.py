"""CSV as Arno writes it."""

import json
import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TextIO

from arno.formats.replacing import replacing

_NEEDS_GUARD = re.compile(r"\s*[=+\-@'＝＋－＠]|[\t\r\n]")  # noqa: RUF001


def write_rows(file: TextIO, rows: Iterable[Sequence[Any]]) -> None:
    """Writes CSV. Numbers read back exactly, and text that a spreadsheet would run gets an apostrophe in front."""
    for row in rows:
        file.write(",".join(map(_cell, row)) + "\n")


def write_table(path: Path, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Replaces a CSV file."""
    with replacing(path) as file:
        write_rows(file, [columns])
        write_rows(file, rows)


def as_line(row: Sequence[Any], delimiter: str, spelled: Callable[[float], str] = repr) -> str:
    """Returns a row in the manner of a table that a spreadsheet has saved, without a line end."""
    cells = (spelled(value) if isinstance(value, float) else _cell(value) for value in row)
    return delimiter.join(f'"{cell}"' if delimiter in cell and cell[0] != '"' else cell for cell in cells)


def _cell(value: Any) -> str:
    if isinstance(value, int | float):
        return repr(float(value) if isinstance(value, float) else int(value))
    text = "" if value is None else value if isinstance(value, str) else json.dumps(value, default=repr, skipkeys=True)
    if _NEEDS_GUARD.match(text):
        text = "'" + text
    # Some spreadsheets split at semicolons or tabs, and what followed one would start a cell.
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', text) or text != text.strip() else text
