"""The front among some candidates, as rows under the user's names."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from arno.formats.writer import write_table
from arno.results.folder import FRONT, LEAST_VIOLATING
from arno_assessment.volume import is_nondominated
from arno_protocol.arrays import Indices, Points, Values
from arno_protocol.solutions import VIOLATION
from arno_variators.journal.records import Members
from arno_variators.problem.goals import Goals
from arno_variators.problem.solutions import UNKNOWN
from arno_variators.problem.space import Space

_LEAST_VIOLATING = 10


@dataclass(frozen=True)
class Designs:
    """Rows under the user's names: `id`, the variables, the objectives, the constraints."""

    columns: list[str]
    rows: list[list[Any]]
    variables: int
    """How many columns hold variables."""
    unknown: int = 0
    """How many rows lack them, because an external variator has not sent them."""

    def by_name(self) -> list[dict[str, Any]]:
        """Returns each row by name."""
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    def values(self) -> Points:
        """Returns the objectives and the constraints, a row a design."""
        first = 1 + self.variables
        values = np.array([row[first:] for row in self.rows], dtype=np.float64)
        return values.reshape(-1, len(self.columns) - first)


def as_cells(values: Values) -> list[float | None]:
    """Returns values for a row. The objectives of an infeasible design may be unknown, and their cells empty."""
    return [None if math.isnan(value) else value for value in values.tolist()]


def front_rows(values: Points, goals: Goals) -> Indices:
    """Returns the feasible, non-dominated rows, in the order of their objectives."""
    feasible = np.flatnonzero((goals.violation(values) == 0) & ~np.isnan(values).any(axis=1))
    objectives = goals.minimized(values[feasible])
    best = is_nondominated(objectives)
    return feasible[best][np.lexsort(objectives[best].T[::-1])]


def front_of(found: Members, goals: Goals) -> Points:
    """Returns the minimised objectives of the feasible, non-dominated candidates."""
    return goals.minimized(found.values[front_rows(found.values, goals)])


def best_rows(found: Members, goals: Goals) -> tuple[Indices, Indices]:
    """Returns the rows of the front and, if that is empty, those of the least violating."""
    by_id = np.argsort(found.ids).astype(np.intp)
    if len(front := by_id[front_rows(found.values[by_id], goals)]):
        return _without_copies(front, found), front[:0]
    by_violation = by_id[np.argsort(goals.violation(found.values[by_id]), kind="stable")]
    return front, _without_copies(by_violation, found)[:_LEAST_VIOLATING]


def _without_copies(rows: Indices, found: Members) -> Indices:
    """A copy of a design is no news. Where a solution is not known, none can be told."""
    x = found.x[rows]
    if x.dtype == object:
        first: dict[bytes, int] = {}
        x = np.array([first.setdefault(solution, row) if solution else row for row, solution in enumerate(x[:, 0])])
    designs = np.column_stack((x, found.values[rows])) + 0.0
    return rows[np.sort(np.unique(designs.view(f"V{8 * designs.shape[1]}").ravel(), return_index=True)[1])]


def tabulate(found: Members, space: Space, goals: Goals) -> tuple[Designs, Designs]:
    """Returns the front and, if that is empty, the least violating."""
    front, nearest = best_rows(found, goals)
    names = space.names([found.x[front], found.x[nearest]])
    # Of an external variator's constraints only the violation is known, and on the front that is 0.
    hides_violation = len(front) and not space.variables and goals.names[len(goals.objectives) :] == [VIOLATION]
    shown = len(goals.objectives if hides_violation else goals.names)

    def table(rows: Sequence[int]) -> Designs:
        listed = [
            [found.ids[row], *map(space.values(found.x[row]).get, names), *as_cells(found.values[row, :shown])]
            for row in rows
        ]
        unknown = 0 if space.variables else found.x[rows, 0].tolist().count(UNKNOWN)
        return Designs(["id", *names, *goals.names[:shown]], listed, len(names), unknown)

    return table(front.tolist()), table(nearest.tolist())


def save_front(folder: Path, front: Designs, nearest: Designs) -> None:
    """Writes front.csv and, while it is empty, the least violating candidates beside it."""
    write_table(folder / FRONT, front.columns, front.rows)
    if nearest.rows:
        write_table(folder / LEAST_VIOLATING, nearest.columns, nearest.rows)
    else:
        with suppress(PermissionError):  # It is open in Excel; a later save removes it.
            (folder / LEAST_VIOLATING).unlink(missing_ok=True)
