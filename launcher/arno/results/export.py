"""A run's evaluations as the rows of a table."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from arno.results.folder import JOURNAL
from arno.results.record import read_record
from arno_variators.journal.history import History
from arno_variators.journal.records import Evaluated
from arno_variators.problem.goals import Goals
from arno_variators.problem.problem import read_description
from arno_variators.problem.space import Space


def cells_of(evaluated: Evaluated, space: Space, goals: Goals) -> Iterator[list[Any]]:
    """Yields the variables and the values of each candidate. A failed one's values are None."""
    for row, x in enumerate(evaluated.x):
        values = [None] * len(goals.names) if evaluated.values is None else evaluated.values[row].tolist()
        yield [*space.values(x).values(), *values]


def journal_table(folder: Path) -> tuple[list[str], Iterator[list[Any]]]:
    """Returns the columns and the rows of a run's evaluations, in the order in which they came back."""
    space, goals = read_description(read_record(folder)["problem"])
    history, names = History(folder / JOURNAL), [*space.variables, *goals.names]
    if history.damage_note:
        print(history.damage_note, file=sys.stderr)

    def rows() -> Iterator[list[Any]]:
        for evaluated in history.evaluations():
            seconds = None if evaluated.given else round(evaluated.seconds / len(evaluated.ids), 6)
            for identity, cells in zip(evaluated.ids, cells_of(evaluated, space, goals), strict=True):
                yield [identity, *cells, seconds, *(evaluated.failure or (None, None))]

    own = [f"{name} (arno)" if name in names else name for name in ("seconds", "failure", "detail")]
    return ["id", *names, *own], rows()
