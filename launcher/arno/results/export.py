"""A run's evaluations as the rows of a table."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from arno.results.designs import as_cells
from arno_variators.journal.records import Evaluated
from arno_variators.problem.goals import Goals
from arno_variators.problem.space import Space


def cells_of(
    evaluated: Evaluated, space: Space, goals: Goals, extras: Iterable[str] = (), variables: Iterable[str] = ()
) -> Iterator[list[Any]]:
    """Yields the variables, the values and some extras of each candidate. What it does not have is None."""
    columns = [(evaluated.extras or {}).get(name) for name in extras]
    for row, x in enumerate(evaluated.x):
        values = [None] * len(goals.names) if evaluated.values is None else as_cells(evaluated.values[row])
        others = as_cells(np.array([np.nan if column is None else column[row] for column in columns]))
        yield [*map(space.values(x).get, variables or space.variables), *values, *others]


def evaluations_table(
    evaluations: Callable[[], Iterable[Evaluated]], space: Space, goals: Goals, extras: Iterable[str]
) -> tuple[list[str], Iterator[list[Any]]]:
    """Returns the columns, and a row for each candidate. Solutions are read twice, as only they tell their names."""
    variables = space.names(evaluated.x for evaluated in evaluations())
    extras = [name for name in extras if name not in variables]
    names = [*variables, *goals.names, *extras]

    def rows() -> Iterator[list[Any]]:
        for evaluated in evaluations():
            seconds = None if evaluated.given else round(evaluated.seconds / len(evaluated.ids), 6)
            for identity, cells in zip(
                evaluated.ids, cells_of(evaluated, space, goals, extras, variables), strict=True
            ):
                yield [identity, *cells, seconds, *(evaluated.failure or (None, None))]

    own = [f"{name} (arno)" if name in names else name for name in ("seconds", "failure", "detail")]
    return ["id", *names, *own], rows()


def history_rows(evaluated: Iterable[Evaluated], space: Space, goals: Goals) -> list[dict[str, Any]]:
    """Returns those rows by name."""
    evaluations = list(evaluated)
    extras = dict.fromkeys(name for batch in evaluations for name in batch.extras or ())
    columns, rows = evaluations_table(lambda: evaluations, space, goals, extras)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def extras_of(evaluations: Iterable[Evaluated], ids: Sequence[int]) -> list[dict[str, float | None]]:
    """Returns the extras of some candidates. Each has all names, with None for what it lacks."""
    found: dict[int, dict[str, float | None]] = {identity: {} for identity in ids}
    for evaluated in evaluations:
        extras = evaluated.extras or {}
        for row, identity in enumerate(evaluated.ids if extras else ()):
            if identity in found:
                cells = as_cells(np.array([column[row] for column in extras.values()]))
                found[identity] = dict(zip(extras, cells, strict=True))
    lacking = dict.fromkeys(name for extras_found in found.values() for name in extras_found)
    return [lacking | found[identity] for identity in ids]
