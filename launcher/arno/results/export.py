"""A run's evaluations as the rows of a table."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from arno.results.designs import as_cells
from arno.results.stored import StoredRun
from arno_variators.journal.records import Evaluated
from arno_variators.problem.goals import Goals
from arno_variators.problem.space import Space


def cells_of(evaluated: Evaluated, space: Space, goals: Goals) -> Iterator[list[Any]]:
    """Yields the variables and the values of each candidate. A failed one's values are None."""
    for row, x in enumerate(evaluated.x):
        values = [None] * len(goals.names) if evaluated.values is None else as_cells(evaluated.values[row])
        yield [*space.values(x).values(), *values]


def journal_table(folder: Path) -> tuple[list[str], Iterator[list[Any]]]:
    """Returns the columns and the rows of a run's evaluations, in the order in which they came back."""
    run = _opened(folder)
    space, goals = run.space, run.goals
    names = [*space.variables, *goals.names]

    def rows() -> Iterator[list[Any]]:
        for evaluated in run.history.evaluations():
            seconds = None if evaluated.given else round(evaluated.seconds / len(evaluated.ids), 6)
            for identity, cells in zip(evaluated.ids, cells_of(evaluated, space, goals), strict=True):
                yield [identity, *cells, seconds, *(evaluated.failure or (None, None))]

    own = [f"{name} (arno)" if name in names else name for name in ("seconds", "failure", "detail")]
    return ["id", *names, *own], rows()


def front_table(folder: Path) -> tuple[list[str], Iterator[list[Any]]]:
    """Returns the columns and the rows of the front of all of a run's evaluations, however large it is."""
    front, _ = _opened(folder).front_of_all(limit=None)
    return front.columns, iter(front.rows)


def _opened(folder: Path) -> StoredRun:
    run = StoredRun(folder)
    if run.history.damage_note:
        print(run.history.damage_note, file=sys.stderr)
    return run
