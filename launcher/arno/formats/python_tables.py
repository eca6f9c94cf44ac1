"""Rows from Python, as dicts or a data frame. They are spelled out as a file's are, so that one reader serves both."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from arno.formats.layout import Layout, Row
from arno.formats.reader import TableReader
from arno_protocol.errors import InputError, quote


def as_rows(rows: Any, row_name: str) -> list[Any]:
    """Takes dicts by name, or a data frame of pandas or Polars."""
    if hasattr(rows, "columns"):
        names = list(rows.columns)
        rows = (dict(zip(names, row, strict=True)) for row in zip(*(rows[name] for name in names), strict=True))
    if isinstance(rows, Mapping) or not isinstance(rows, Iterable):
        raise InputError(f"the {row_name}s must be a list of dicts by name, or a data frame, not {quote(rows)}")
    return list(rows)


def as_table(rows: Iterable[Any], row_name: str) -> TableReader:
    """Takes dicts by name. An array is the columns `name[0]`, `name[1]`, …."""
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
