"""Points that a user brings: in a CSV file or from Python, with or without their values."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from arno.formats.tables import Numbers, find_columns, find_header, folded, looks_numeric
from arno.formats.text import read_text
from arno_protocol.arrays import Points, Values
from arno_protocol.errors import InputError, about, quote
from arno_protocol.limits import MAX_POPULATION
from arno_variators.journal.records import Failure
from arno_variators.problem.problem import Problem
from arno_variators.problem.variables import Choice, Variable, is_number

_TRUTHS = {"yes": True, "no": False}

Given = tuple[list[float], list[float] | None]
"""A point, and its values if they are known."""


class Starts(NamedTuple):
    """Starting points: those with their values, those still to be evaluated, and those that have failed before."""

    known: Points
    values: Points
    """NaN for the objectives of an infeasible point whose simulation was skipped."""
    unknown: Points
    failed: list[tuple[Values, Failure]]
    notes: list[str]
    """What the user should be told, such as how many rows were left out."""


def read_starts(path: Path, problem: Problem) -> Starts:
    """Returns the starting points in a file."""
    return _starts(read_points(path, problem, with_values=True), problem)


def starts_from_maps(maps: Iterable[Mapping[str, Any]], problem: Problem) -> Starts:
    """Returns starting points that are given by name."""
    points = []
    for number, entry in enumerate(maps, 1):
        if not isinstance(entry, Mapping):
            raise InputError(f"a starting point must be a dict by name, not {quote(entry)}")
        points.append(_given(entry, problem, f"starting point {number}", lambda _, value: value))
    return _starts(points, problem)


def _starts(points: list[Given], problem: Problem) -> Starts:
    points = sorted(points, key=lambda point: point[1] is None)
    if not problem.noisy:
        first: dict[tuple[float, ...], Given] = {}
        points = [point for point in points if first.setdefault(tuple(point[0]), point) is point]
    if len(points) > MAX_POPULATION:
        raise InputError(f"there are {len(points):,} starting points, above the limit of {MAX_POPULATION:,}")
    x = np.array([x for x, _ in points]).reshape(len(points), len(problem.space))
    values = np.array([values for _, values in points if values is not None]).reshape(-1, len(problem.goals.names))
    return Starts(x[: len(values)], values, x[len(values) :], [], [])


def _given(entry: Mapping[str, Any], problem: Problem, place: str, read: Callable[[str, Any], Any]) -> Given:
    def checked(name: str) -> float:
        with about(f"{place}, column {name!r}"):
            if entry.get(name) is None:
                raise InputError("the value is missing")
            value = read(name, entry[name])
            if name in problem.space.variables:
                return problem.space.variables[name].code(value)
            if not is_number(value):
                raise InputError(f"{quote(value)} is not a finite number")
            return float(value)

    x, names = [checked(name) for name in problem.space.variables], problem.goals.names
    return x, [checked(name) for name in names] if any(entry.get(name) is not None for name in names) else None


def read_points(path: Path, problem: Problem, *, with_values: bool) -> list[Given]:
    """Returns the rows of a CSV file. Columns are found by name, in any order; others are ignored."""
    variables, text = problem.space.variables, read_text(path)
    with about(path):
        delimiter, header, rows = find_header(text, list(variables))
        columns = find_columns(header, [*variables, *(problem.goals.names if with_values else ())])
        for row in rows:
            if any(cell.strip() for cell in row.cells[len(header) :]):
                raise InputError(
                    f"row {row.line} has more cells than the header; are there decimal commas between commas?"
                )
        if not rows:
            raise InputError("there are no points below the header")
        entries = [{name: row.cells[at] for name, at in columns.items() if at < len(row.cells)} for row in rows]
        numeric = [name for name in columns if not isinstance(variables.get(name), Choice)]
        numbers = Numbers((entry.get(name, "") for entry in entries for name in numeric), delimiter)
        return [
            _given(
                {name: cell for name, cell in entry.items() if cell.strip() or name not in numeric},
                problem,
                f"row {row.line}",
                lambda name, cell: _value(cell, variables.get(name), numbers),
            )
            for row, entry in zip(rows, entries, strict=True)
        ]


def _value(cell: str, variable: Variable | None, numbers: Numbers) -> Any:
    if not isinstance(variable, Choice):
        return numbers.read(cell)
    if cell in variable.values:
        return cell
    number = float(cell.replace(",", ".").replace("−", "-")) if looks_numeric(cell) else _TRUTHS.get(folded(cell))
    matches = [value for value in variable.values if folded(str(value)) == folded(cell) or value == number]
    return matches[0] if len(matches) == 1 else cell
