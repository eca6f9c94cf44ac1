"""An array goes by one name in functions and formulas, and by a name for each element in files."""

import re
from collections.abc import Mapping
from itertools import count, takewhile

import numpy as np

from arno_variators.problem.arithmetic import Column


def element_names(name: str, size: int | None) -> list[str]:
    """Returns share[0], share[1], …; for what is no array, its name alone."""
    return [name] if size is None else [f"{name}[{place}]" for place in range(size)]


def array_name(name: str) -> str:
    """Returns share for share[3], and any other name as it is."""
    return re.sub(r"\[\d+\]$", "", name)


def flattened(columns: Mapping[str, Column]) -> dict[str, Column]:
    """Returns a formula's columns with each array taken apart."""
    flat: dict[str, Column] = {}
    for name, column in columns.items():
        flat |= zip(element_names(name, len(column)), column, strict=True) if column.ndim > 1 else {name: column}
    return flat


def stacked(columns: Mapping[str, Column]) -> dict[str, Column]:
    """Returns a file's columns, and beside them the arrays of which they are the elements."""
    arrays = {}
    for name in (match[1] for match in map(re.compile(r"(.+)\[0\]").fullmatch, columns) if match):
        elements = takewhile(columns.__contains__, (f"{name}[{place}]" for place in count()))
        arrays[name] = np.stack([columns[element] for element in elements])
    return {**arrays, **columns}
