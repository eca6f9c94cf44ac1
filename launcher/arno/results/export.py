"""Evaluations as the rows of a table: those of a journal, or of a few points on trial."""

import sys
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from arno.formats.points import read_points
from arno.formats.tables import write_rows
from arno.results import folder as files
from arno.settings.problems import load_problem
from arno_variators.evaluation.workers import start_workers
from arno_variators.journal.history import History
from arno_variators.journal.journal import Journal
from arno_variators.journal.records import Evaluated
from arno_variators.problem.goals import Goals
from arno_variators.problem.problem import read_description
from arno_variators.problem.space import Space


def _cells(evaluated: Evaluated, space: Space, goals: Goals) -> Iterator[list[Any]]:
    for row, x in enumerate(evaluated.x):
        values = [None] * len(goals.names) if evaluated.values is None else evaluated.values[row].tolist()
        yield [*space.values(x).values(), *values]


def journal_table(folder: Path) -> tuple[list[str], Iterator[list[Any]]]:
    """Returns the columns and the rows of a run's evaluations, in the order in which they came back."""
    space, goals = read_description(files.read_record(folder)["problem"])
    history, names = History(folder / files.JOURNAL), [*space.variables, *goals.names]

    def rows() -> Iterator[list[Any]]:
        for evaluated in history.evaluations():
            seconds = None if evaluated.given else round(evaluated.seconds / len(evaluated.ids), 6)
            for identity, cells in zip(evaluated.ids, _cells(evaluated, space, goals), strict=True):
                yield [identity, *cells, seconds, *(evaluated.failure or (None, None))]

    own = [f"{name} (arno)" if name in names else name for name in ("seconds", "failure", "detail")]
    return ["id", *names, *own], rows()


def try_points(name: str | None, file: Path | None, workers: int | None, output: TextIO) -> bool:
    """Writes the values of the points in a file, in its order, and returns whether all have some."""
    problem, _ = load_problem(name)
    space, goals = problem.space, problem.goals
    if file:
        x = np.array([point for point, _ in read_points(file, problem, with_values=False)])
    else:
        x = space.decode(np.random.default_rng(0).random((3, len(space))))
    journal, started, written = Journal(), 0, 0
    returned: dict[int, list[Any]] = {}
    with start_workers(problem, count=workers) as evaluators, closing(evaluators.evaluator(journal)) as evaluator:
        write_rows(output, [[*space.variables, *goals.names]])
        while written < len(x):
            if ids := list(range(started, min(len(x), started + evaluator.free))):
                evaluator.submit(ids, x[ids])
                started += len(ids)
            for evaluated in evaluator.collect(lambda: None):
                returned.update(zip(evaluated.ids, _cells(evaluated, space, goals), strict=True))
                if evaluated.failure:
                    print(f"Point {evaluated.ids[0] + 1} {evaluated.failure}", file=sys.stderr)
            while written in returned:
                write_rows(output, [returned.pop(written)])
                written += 1
            output.flush()
    return not journal.failures
