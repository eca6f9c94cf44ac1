"""What a run has found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arno_assessment.volume import is_nondominated
from arno_protocol.arrays import Points
from arno_variators.journal.records import Members
from arno_variators.problem.benchmark import Benchmark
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


def front_rows(values: Points, goals: Goals) -> NDArray[np.intp]:
    """Returns the feasible, non-dominated rows, in the order of their objectives."""
    feasible = np.flatnonzero(goals.violation(values) == 0)
    objectives = goals.minimized(values[feasible])
    best = is_nondominated(objectives)
    return feasible[best][np.lexsort(objectives[best].T[::-1])]


def tabulate(
    found: Members, space: Space, goals: Goals, solutions: Mapping[int, Mapping[str, Any]] | None = None
) -> tuple[Designs, Designs]:
    """Returns the front and, if that is empty, the least violating. A foreign variator's variables are `solutions`."""
    by_id = np.argsort(found.ids)
    if len(space):  # A copy of a design is no news.
        by_id = by_id[np.sort(np.unique(np.hstack((found.x, found.values))[by_id], axis=0, return_index=True)[1])]
    front = by_id[front_rows(found.values[by_id], goals)]
    nearest = by_id[
        np.argsort(goals.violation(found.values[by_id]), kind="stable")[: 0 if len(front) else _LEAST_VIOLATING]
    ]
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


@dataclass(frozen=True, repr=False)
class Result:
    """The feasible, non-dominated designs of a run, with the user's names and signs. Printing it gives a summary."""

    status: str
    """One of running, finished, interrupted and failed."""
    reason: str
    """Why the run ended."""
    evaluations: int
    failures: dict[str, int]
    """How many evaluations failed, by reason."""
    seed: int
    seconds: float
    folder: Path | None
    # The other fields are internal.
    front: Designs
    nearest: Designs
    goals: Goals
    title: str
    benchmark: Benchmark | None = None

    def __repr__(self) -> str:
        from arno.results.summary import summarize

        return summarize(self)

    @property
    def designs(self) -> list[dict[str, Any]]:
        """The front as the rows of front.csv, by name."""
        return self.front.by_name()

    @property
    def least_violating(self) -> list[dict[str, Any]]:
        """If no design is feasible, those that come nearest."""
        return self.nearest.by_name()

    @property
    def variables(self) -> NDArray[Any]:
        """A row a design. The array holds floats, or objects if a value is no number."""
        count = self.front.variables
        variables = np.empty((len(self.front.rows), count), dtype=object)
        for place, row in enumerate(self.front.rows):
            for column in range(count):
                variables[place, column] = row[1 + column]
        return variables.astype(float) if all(isinstance(value, int | float) for value in variables.flat) else variables

    @property
    def objectives(self) -> Points:
        """A row a design."""
        return self._values()[:, : len(self.goals.objectives)]

    @property
    def constraints(self) -> Points:
        """The constrained quantities, a row a design."""
        return self._values()[:, len(self.goals.objectives) :]

    def _values(self) -> Points:
        first = 1 + self.front.variables
        values = np.array([row[first:] for row in self.front.rows], dtype=np.float64)
        return values.reshape(-1, len(self.front.columns) - first)
