"""`arno evaluate`: a few points, to see whether a simulator is wired right."""

import sys
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from arno.formats.points import read_points
from arno.formats.tables import write_rows
from arno.results.export import cells_of
from arno.settings.problems import load_problem
from arno_protocol.arrays import Points
from arno_variators.evaluation.workers import start_workers
from arno_variators.journal.journal import Journal
from arno_variators.problem.problem import Problem


def try_points(name: str | None, file: Path | None, workers: int | None, output: TextIO) -> bool:
    """Writes the values of the points in a file, in its order, and returns whether all have some."""
    problem, _ = load_problem(name)
    space, goals = problem.space, problem.goals
    x = read_points(file, space) if file else _random_points(problem)
    extras = [name for name in (*problem.outputs, *problem.formulas.names) if name not in goals.names]
    journal, written = Journal(), 0
    returned = dict(_screened_out(problem, x, [*goals.names, *extras]))
    waiting = [row for row in range(len(x)) if row not in returned]
    with (
        start_workers(problem, count=workers) as started_workers,
        closing(started_workers.evaluator(journal)) as evaluator,
    ):
        write_rows(output, [[*space.variables, *goals.names, *extras]])
        while written < len(x):
            if ids := waiting[: evaluator.free]:
                evaluator.submit(ids, x[ids])
                del waiting[: len(ids)]
            for evaluated in evaluator.collect(lambda: None):
                returned.update(zip(evaluated.ids, cells_of(evaluated, space, goals, extras), strict=True))
                if evaluated.failure:
                    print(f"Point {evaluated.ids[0] + 1} {evaluated.failure}", file=sys.stderr)
            while written in returned:
                write_rows(output, [returned.pop(written)])
                written += 1
            output.flush()
    return not journal.failures


def _random_points(problem: Problem) -> Points:
    """Returns three that pass the cheap constraints."""
    rng = np.random.default_rng(0)
    unit = rng.random((3, len(problem.space)))
    if screen := problem.screen:
        unit = screen.mend(screen.redraw(unit, rng), rng)
        if not len(unit):
            raise screen.refusal()
    return problem.space.decode(unit)


def _screened_out(problem: Problem, x: Points, names: list[str]) -> Iterator[tuple[int, list[Any]]]:
    """Yields the place and the cells of each point that breaks a cheap constraint, and says that it does."""
    if screen := problem.screen:
        for row in np.flatnonzero(screen.violation(x)).tolist():
            print(f"Point {row + 1} is not simulated: {screen.verdicts(x[row])}", file=sys.stderr)
            known = problem.formulas.fillings(x[row])
            yield row, [known.get(name) for name in (*problem.space.variables, *names)]
