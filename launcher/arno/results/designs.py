"""The front among some candidates, as rows under the user's names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arno.formats.tables import write_table
from arno.results.folder import FRONT, LEAST_VIOLATING
from arno_assessment.volume import is_nondominated
from arno_protocol.arrays import Points
from arno_variators.journal.records import Members
from arno_variators.problem.goals import Goals
from arno_variators.problem.space import Space

_LEAST_VIOLATING = 10


@dataclass(frozen=True)
class Designs:
    """Rows under the user's names: `id`, the variables, the objectives, the constraints."""

    columns: list[str]
    rows: list[list[Any]]
    variables: int
    """How many columns hold variables."""

    def by_name(self) -> list[dict[str, Any]]:
        """Returns each row by name."""
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    def values(self) -> Points:
        """Returns the objectives and the constraints, a row a design."""
        first = 1 + self.variables
        values = np.array([row[first:] for row in self.rows], dtype=np.float64)
        return values.reshape(-1, len(self.columns) - first)


def front_rows(values: Points, goals: Goals) -> NDArray[np.intp]:
    """Returns the feasible, non-dominated rows, in the order of their objectives."""
    feasible = np.flatnonzero(goals.violation(values) == 0)
    objectives = goals.minimized(values[feasible])
    best = is_nondominated(objectives)
    return feasible[best][np.lexsort(objectives[best].T[::-1])]


def front_of(found: Members, goals: Goals) -> Points:
    """Returns the minimised objectives of the feasible, non-dominated candidates."""
    return goals.minimized(found.values[front_rows(found.values, goals)])


def tabulate(
    found: Members, space: Space, goals: Goals, solutions: Mapping[int, Mapping[str, Any]] | None = None
) -> tuple[Designs, Designs]:
    """Returns the front and, if that is empty, the least violating. A foreign variator's variables are `solutions`."""
    by_id = np.argsort(found.ids)
    if len(space):  # A copy of a design is no news.
        by_id = by_id[np.sort(np.unique(np.hstack((found.x, found.values))[by_id], axis=0, return_index=True)[1])]
    front = by_id[front_rows(found.values[by_id], goals)]
    by_violation = by_id[np.argsort(goals.violation(found.values[by_id]), kind="stable")]
    nearest = by_violation[: 0 if len(front) else _LEAST_VIOLATING]
    given = dict.fromkeys(name for entry in (solutions or {}).values() for name in entry if name not in goals.names)
    names = [*space.variables, *given]
    # Of a foreign variator's constraints only the violation is known, and on the front that is 0.
    shown = len(goals.objectives) if len(front) and not len(space) else len(goals.names)

    def table(rows: Sequence[int]) -> Designs:
        listed = []
        for row in rows:
            variables = {**space.values(found.x[row]), **(solutions or {}).get(found.ids[row], {})}
            listed.append([found.ids[row], *map(variables.get, names), *found.values[row, :shown].tolist()])
        return Designs(["id", *names, *goals.names[:shown]], listed, len(names))

    return table(front.tolist()), table(nearest.tolist())


def save_front(folder: Path, front: Designs, nearest: Designs) -> None:
    """Writes front.csv and, while it is empty, the least violating candidates beside it."""
    write_table(folder / FRONT, front.columns, front.rows)
    if nearest.rows:
        write_table(folder / LEAST_VIOLATING, nearest.columns, nearest.rows)
    else:
        (folder / LEAST_VIOLATING).unlink(missing_ok=True)
