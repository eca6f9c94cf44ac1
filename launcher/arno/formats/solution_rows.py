"""The rows of a table as the solutions of a `CustomProblem`, with whatever values stand beside them."""

import json
from contextlib import suppress
from functools import cached_property
from itertools import takewhile
from typing import Any

import numpy as np

from arno.formats.cells import among
from arno_protocol.arrays import Points
from arno_protocol.errors import quote
from arno_protocol.solutions import SolutionPacker, unpacked
from arno_variators.offspring import call, packed_solution
from arno_variators.problem.custom import CustomProblem, Solution
from arno_variators.problem.solutions import as_points

_EXAMPLES = 20


class SolutionRows:
    """A row without an id or a value is a solution as it stands.

    Of any other row, a solution has the names that `create` gives, and those that stand before the first value.
    """

    def __init__(self, problem: CustomProblem) -> None:
        self._problem, self._pack = problem, SolutionPacker(problem.goals.names)
        self._is_value = among([*problem.goals.names, *problem.outputs])
        self.notes: dict[str, None] = {}

    @cached_property
    def examples(self) -> list[Solution]:
        """Different solutions from `create`, which show the names and their types."""
        rng = np.random.default_rng(0)
        created = (call("create", self._problem.create, rng) for _ in range(_EXAMPLES))
        return list(map(unpacked, dict.fromkeys(packed_solution(one, self._pack, "create") for one in created)))

    def split(self, rows: list[Any], *, are_cells: bool) -> tuple[Points, list[dict[str, Any]]]:
        """Returns the solutions, and the rest of each row. The cells of a file or a data frame may be JSON."""
        solutions, rests = [], []
        for number, row in enumerate(rows):
            is_whole = not are_cells and not (hasattr(row, "keys") and {"id", *self._problem.goals.names} & row.keys())
            solution = row if is_whole else self._solution(row, are_cells)
            solutions.append(packed_solution(solution, self._pack, "initial"))
            rests.append({"id": number} | {name: row[name] for name in row if name not in solution})
        return as_points(solutions), rests

    def _solution(self, row: dict[str, Any], are_cells: bool) -> Solution:
        leading = set(takewhile(lambda name: not self._is_value(str(name)), row)) - {"id", ""}
        example, *others = self.examples
        solution = {}
        for name in dict.fromkeys([*example, *filter(leading.__contains__, row)]):
            value = _typed(row[name], example.get(name)) if are_cells and name in row else row.get(name)
            if value is not None or example.get(name, 0) is None:
                solution[name] = value
            elif name not in example:
                continue
            elif name.startswith("_") and others and all(one.get(name) == example[name] for one in others):
                solution[name] = example[name]  # It cannot depend on the solution.
                self.notes[f"{name!r} is missing, and is {quote(solution[name])}, as create always gives it"] = None
            else:
                self.notes[f"solutions are used without {name!r}, which create gives"] = None
        return solution


def _typed(cell: Any, example: Any) -> Any:
    """A table has lists and maps as JSON, and booleans as 0 and 1. A data frame has NaN for an empty cell."""
    if isinstance(example, str):
        return str(cell)
    if isinstance(cell, str):
        with suppress(ValueError, RecursionError):
            cell = json.loads(cell or "null")
    if isinstance(cell, float) and np.isnan(cell):
        return None
    is_cast = isinstance(example, bool | float) and isinstance(cell, int | np.integer)
    return type(example)(cell) if is_cast else cell
