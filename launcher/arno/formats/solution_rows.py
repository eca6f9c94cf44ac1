"""The rows of a table as the solutions of a `CustomProblem`, with whatever values stand beside them."""

import json
from contextlib import suppress
from functools import cached_property
from itertools import takewhile
from types import NoneType
from typing import Any, Literal

import numpy as np

from arno.formats.cells import among, is_missing
from arno_protocol.arrays import Points
from arno_protocol.errors import InputError, quote
from arno_protocol.solutions import SolutionPacker, unpacked
from arno_variators.offspring import call, packed_solution
from arno_variators.problem.custom import CustomProblem, Solution
from arno_variators.problem.solutions import as_points
from arno_variators.problem.variables import is_number

_EXAMPLES = 20
_is_id = among(["id", ""])

Form = Literal["dicts", "frame", "file"]


class SolutionRows:
    """A row without an id or a value is a solution as it stands.

    Of any other row, a solution has the names that `create` gives, and those that stand before the first value.
    """

    def __init__(self, problem: CustomProblem) -> None:
        self._problem, self._pack = problem, SolutionPacker(problem.goals.names)
        self._is_value = among([*problem.goals.names, *problem.outputs])
        self.notes: dict[str, None] = {}

    @cached_property
    def _examples(self) -> list[Solution]:
        """Different solutions from `create`."""
        rng = np.random.default_rng(0)
        created = (call("create", self._problem.create, rng) for _ in range(_EXAMPLES))
        return list(map(unpacked, dict.fromkeys(packed_solution(one, self._pack, "create") for one in created)))

    @cached_property
    def given(self) -> dict[str, list[Any]]:
        """For each name, the values that `create` gives it. None also stands for its absence."""
        return {name: [one.get(name) for one in self._examples] for example in self._examples for name in example}

    @cached_property
    def _usual(self) -> list[str]:
        """The names that `create` always gives."""
        return [name for name in self.given if all(name in example for example in self._examples)]

    @property
    def required(self) -> list[str]:
        """The columns that a table of solutions must have."""
        return [name for name in self._usual if not name.startswith("_")]

    def split(self, rows: list[Any], form: Form) -> tuple[Points, list[dict[str, Any]]]:
        """Returns the solutions, and the rest of each row."""
        solutions, rests = [], []
        for number, row in enumerate(rows):
            is_whole = form == "dicts" and not (
                hasattr(row, "keys") and {"id", *self._problem.goals.names} & row.keys()
            )
            solution = row if is_whole else self._solution(row, form)
            solutions.append(packed_solution(solution, self._pack, "initial"))
            rests.append({"id": number} | {name: row[name] for name in row if name not in solution})
            for name in self._usual:
                if name not in solution:
                    self.notes[f"solutions are used without {name!r}, which create gives"] = None
        if form == "file" and rows:
            self._note_doubts(rows)
        return as_points(solutions), rests

    def _names(self, row: dict[str, Any]) -> list[str]:
        leading = takewhile(lambda name: not self._is_value(str(name)), row)
        return [name for name in dict.fromkeys([*self.given, *leading]) if not _is_id(str(name))]

    def _solution(self, row: dict[str, Any], form: Form) -> Solution:
        """An empty entry is None, unless `create` shows that a solution can do without it."""
        solution = {}
        for name in self._names(row):
            given = self.given.get(name, [None])
            if name in row:
                value = row[name] if form == "dicts" else _typed(row[name], given, form)
                if value is not None or name in self._usual:
                    solution[name] = value
            elif name in self.required:
                raise InputError(f"initial: a row has no entry {name!r}, which create gives")
            elif name in self._usual and given.count(given[0]) == len(given) > 1:
                solution[name] = given[0]  # It cannot depend on the solution.
                self.notes[f"{name!r} is missing, and is {quote(given[0])}, as create always gives it"] = None
        return solution

    def _note_doubts(self, rows: list[dict[str, str]]) -> None:
        """A file spells the text "1" as it does the number, and an empty text as it does None."""
        for name in self._names(rows[0]):
            given, cells = self.given.get(name, []), [row[name] for row in rows if name in row]
            are_texts = [isinstance(_parsed(cell), str) for cell in cells]
            has_text = any(are_texts) or str in map(type, given)
            if has_text and not all(are_texts) and not _are_codes(given):
                doubt = f"a CSV file cannot tell the texts of {name!r} from its numbers or from None"
                self.notes[f"{doubt}; the run's folder, as initial, has them exactly"] = None
            elif given and any(are_texts) and str not in map(type, given):
                self.notes[f"{name!r} is taken as the text {quote(cells[0])}, although create gives no text"] = None


def _parsed(cell: str) -> Any:
    """Returns what a text means as JSON, unless that is a text again. An empty one means None."""
    with suppress(ValueError, RecursionError):
        if not isinstance(value := json.loads(cell or "null"), str):
            return value
    return cell


def _are_codes(given: list[Any]) -> bool:
    """Tells whether these are all texts, although some look like other values, as "101" does."""
    return set(map(type, given)) == {str} and not all(isinstance(_parsed(text), str) for text in given)


def _typed(cell: Any, given: list[Any], form: Form) -> Any:
    """Undoes what a table does to a value, as far as the values that `create` gives can tell.

    A file has texts alone: lists and maps as JSON, and booleans as 0 and 1. A data frame keeps types apart, unless it
    was read from such a file. But it has NaN for None, and floats for the whole numbers beside that.
    """
    kinds, cell = set(map(type, given)), cell.tolist() if isinstance(cell, np.generic) else cell
    if isinstance(cell, str):
        value = _parsed(cell)
        is_text = kinds == {str} or (cell and kinds == {str, NoneType})
        if is_text or (form == "frame" and (str in kinds or not isinstance(value, list | dict))):
            return cell
        cell = value
    if not isinstance(cell, str) and is_missing(str(cell)):
        return None
    if type(cell) not in (int, float):
        return cell
    if _are_codes(given):
        return str(cell)
    numeric = [*kinds & {bool, int, float}] or [int] * (form == "frame" and NoneType in kinds)
    is_cast = len(numeric) == 1 and is_number(cell) and numeric[0](cell) == cell
    return numeric[0](cell) if is_cast else cell
