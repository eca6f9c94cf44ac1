"""A table's rows as the points of a space, with whatever values and failures stand beside them."""

import math
from array import array
from collections.abc import Callable
from functools import cache

import numpy as np

from arno.formats.cells import find_columns, folded, is_missing, looks_numeric, number_in
from arno.formats.layout import Row
from arno.formats.reader import TableReader
from arno_protocol.arrays import Points, Values
from arno_protocol.errors import InputError
from arno_variators.journal.records import Failure
from arno_variators.problem.space import Space
from arno_variators.problem.variables import Choice, Value, Variable

_TRUTHS = {"yes": True, "true": True, "no": False, "false": False}


class PointRows:
    """A table's rows as numbers: NaN for a value that is missing, and for one that its variable cannot take."""

    def __init__(self, table: TableReader, space: Space, value_names: list[str]) -> None:
        self._table, self._space = table, space
        names = [*space.variables, *value_names]
        self.columns = _columns(table, list(space.variables), value_names)
        self.failures: dict[int, Failure] = {}
        """By row, for those that the table marks as failed."""
        self.misfit = ""
        """Where a value stands that its variable cannot take, and why; empty if there is none."""
        self._lines = array("q")
        read_order, read = self._read()
        cells = np.full((len(read), len(names)), np.nan)
        place = {name: at for at, name in enumerate(names)}
        cells[:, [place[name] for name in read_order]] = read
        self.x, self.values = np.hsplit(cells, [len(space)])
        for column, (name, variable) in enumerate(space.variables.items()):
            if not isinstance(variable, Choice):
                self._check(name, variable, self.x[:, column], is_discrete=bool(space.levels[column]))

    def _read(self) -> tuple[list[str], Points]:
        table, variables, columns = self._table, self._space.variables, self.columns
        choices = {name: _chooser(kind) for name, kind in variables.items() if isinstance(kind, Choice)}
        numeric = [name for name in columns if name not in choices]
        numeric_places, choice_places = ([columns[name] for name in group] for group in (numeric, choices))
        failure_of, read = _failure_reader(table, set(columns.values())), array("d")
        for row in table.rows:
            if row.is_comment and not (table.header and table.is_whole(row)):  # A choice or a label may be #8.
                continue
            if failure := failure_of(row):
                self.failures[len(self._lines)] = failure
            self._lines.append(row.line)
            read.extend(table.numbers(row, numeric_places))
            for (name, choose), cell in zip(choices.items(), table.cells(row, choice_places), strict=True):
                if (value := choose(cell)) is None:
                    raise self._missing(name, -1)
                read.append(self._code(name, value, -1))
        if not self._lines:
            raise InputError("there are no points below the header")
        return [*numeric, *choices], np.frombuffer(read).reshape(len(self._lines), -1)

    def _check(self, name: str, variable: Variable, column: Values, *, is_discrete: bool) -> None:
        """Each distinct value is looked at once; of a continuous variable only those outside its bounds."""
        if np.isnan(column).any():
            raise self._missing(name, int(np.isnan(column).argmax()))
        is_outside = (column < variable.low) | (column > variable.high)
        rows = np.flatnonzero(is_discrete | (is_outside & self._space.bounded))
        distinct, first, inverse = np.unique(column[rows], return_index=True, return_inverse=True)
        codes = np.empty(len(distinct))
        for at in np.argsort(first):
            codes[at] = self._code(name, distinct.item(at), rows.item(first[at]))
        column[rows] = codes[inverse]

    def _code(self, name: str, value: Value, row: int) -> float:
        try:
            return self._space.variables[name].code(value)
        except InputError as error:
            self.misfit = self.misfit or f"{self._place(name, row)}: {error}"
            return math.nan

    def _missing(self, name: str, row: int) -> InputError:
        return InputError(f"{self._place(name, row)}: the value is missing")

    def _place(self, name: str, row: int) -> str:
        return self._table.place(self._lines[row], self.columns[name])


def _columns(table: TableReader, variables: list[str], value_names: list[str]) -> dict[str, int]:
    """Bare numbers have a column for each variable, in their order."""
    if not table.header and table.width == len(variables):
        return {name: place for place, name in enumerate(variables)}
    if not table.header and table.width:
        raise InputError(f"there is no header, and {table.width} columns for {len(variables)} variables; name them")
    return table.columns(variables, value_names)


def _chooser(choice: Choice) -> Callable[[str], Value | None]:
    """Returns what finds a cell's value among those of a choice: else the cell itself, or None if it is empty."""

    @cache
    def choose(cell: str) -> Value | None:
        if cell in choice.values:
            return cell
        number = number_in(cell) if looks_numeric(cell) else _TRUTHS.get(folded(cell))
        matches = [value for value in choice.values if folded(str(value)) == folded(cell) or value == number]
        if len(matches) == 1:
            return matches[0]
        return cell if cell.strip() else None

    return choose


def _failure_reader(table: TableReader, taken: set[int]) -> Callable[[Row], Failure | None]:
    """Arno's export has the columns `failure` and `detail`, with "(arno)" if a user's name is in the way."""
    free = ["" if place in taken else title for place, title in enumerate(table.header)]
    columns = find_columns(free, ["failure", "detail", "state"])

    def failure_of(row: Row) -> Failure | None:
        cells = zip(columns, table.cells(row, columns.values()), strict=True)
        said = {name: cell.strip() for name, cell in cells if not is_missing(cell)}
        if "failure" in said and "detail" in columns:
            return Failure(said["failure"], said.get("detail", ""))
        return Failure("failed in Optuna") if said.get("state") == "FAIL" else None

    return failure_of if columns else lambda _: None
