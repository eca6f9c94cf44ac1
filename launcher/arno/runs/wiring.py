"""`arno evaluate`: a few points, to see whether a simulator is wired right."""

import sys
from contextlib import closing
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from arno.formats.points import read_points
from arno.formats.tables import write_rows
from arno.results.export import cells_of
from arno.settings.problems import load_problem
from arno_variators.evaluation.workers import start_workers
from arno_variators.journal.journal import Journal


def try_points(name: str | None, file: Path | None, workers: int | None, output: TextIO) -> bool:
    """Writes the values of the points in a file, in its order, and returns whether all have some."""
    problem, _ = load_problem(name)
    space, goals = problem.space, problem.goals
    x = read_points(file, space) if file else space.decode(np.random.default_rng(0).random((3, len(space))))
    journal, started, written = Journal(), 0, 0
    returned: dict[int, list[Any]] = {}
    with (
        start_workers(problem, count=workers) as started_workers,
        closing(started_workers.evaluator(journal)) as evaluator,
    ):
        write_rows(output, [[*space.variables, *goals.names]])
        while written < len(x):
            if ids := list(range(started, min(len(x), started + evaluator.free))):
                evaluator.submit(ids, x[ids])
                started += len(ids)
            for evaluated in evaluator.collect(lambda: None):
                returned.update(zip(evaluated.ids, cells_of(evaluated, space, goals), strict=True))
                if evaluated.failure:
                    print(f"Point {evaluated.ids[0] + 1} {evaluated.failure}", file=sys.stderr)
            while written in returned:
                write_rows(output, [returned.pop(written)])
                written += 1
            output.flush()
    return not journal.failures
