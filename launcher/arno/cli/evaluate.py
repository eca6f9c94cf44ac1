"""`arno evaluate`: a few points, to see whether a simulator is wired right."""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from arno.formats.points import read_points
from arno.formats.writer import write_rows
from arno.results.export import cells_of
from arno.settings.problems import load_problem
from arno_protocol.arrays import Points, Values
from arno_protocol.machine.paths import lasting_path
from arno_variators.evaluation.output_mapper import NamesakeWatch
from arno_variators.evaluation.simulators.command import Command
from arno_variators.evaluation.simulators.outputs.output import find_outputs
from arno_variators.evaluation.simulators.simulator import EvaluationError
from arno_variators.evaluation.simulators.workdirs import workdir_of
from arno_variators.evaluation.workers import start_workers
from arno_variators.problem.problem import Problem


def try_points(name: str | None, file: Path | None, workers: int | None, output: TextIO) -> bool:
    """Writes the values of the points in a file, in its order, and returns whether all have some."""
    problem, _ = load_problem(name)
    for doubt in problem.formulas.doubts():
        _say(doubt)
    space, goals = problem.space, problem.goals
    x = read_points(file, space) if file else _random_points(problem)
    if command := _keeping_all(problem):
        problem.function = command
    answered = command.outputs if command and command.outputs else problem.outputs
    extras = [
        name for name in (*answered, *problem.formulas.names) if name not in {*goals.names, *problem.formulas.unsized}
    ]
    written, all_have_values = 0, True
    returned = dict(_not_simulated(problem, x, [*goals.names, *extras]))
    waiting = [row for row in range(len(x)) if row not in returned]
    with (
        start_workers(problem, count=workers, workdirs=command.workdirs if command else None) as started_workers,
        closing(started_workers.evaluator(NamesakeWatch(problem).add)) as evaluator,
    ):
        write_rows(output, [[*space.variables, *goals.names, *extras]])
        while written < len(x):
            if ids := waiting[: evaluator.free]:
                evaluator.submit(ids, x[ids])
                del waiting[: len(ids)]
            for evaluated in evaluator.collect(lambda: None):
                returned.update(zip(evaluated.ids, cells_of(evaluated, space, goals, extras), strict=True))
                if evaluated.failure:
                    all_have_values = False
                    _say(f"Point {evaluated.ids[0] + 1} {evaluated.failure}")
                if command:
                    _show_sources(command, evaluated.ids[0], has_failed=bool(evaluated.failure))
            while written in returned:
                write_rows(output, [returned.pop(written)])
                written += 1
            output.flush()
    return all_have_values


def _say(text: str) -> None:
    print(text, file=sys.stderr)


def _keeping_all(problem: Problem) -> Command | None:
    """If the problem's evaluations have folders, returns a command that keeps them all in a new temporary one."""
    if not (isinstance(problem.function, Command) and problem.function.keep):
        return None
    workdirs = lasting_path(tempfile.mkdtemp(prefix="arno-evaluate-"))
    return replace(problem.function, keep="all", workdirs=workdirs)


def _show_sources(command: Command, identity: int, *, has_failed: bool) -> None:
    """Shows the line that each output came from, as far as they are there."""
    assert command.workdirs
    workdir = workdir_of(identity, command.workdirs)
    if not has_failed:
        _say(f"Point {identity + 1} is in {workdir}")
    with suppress(EvaluationError):
        for name, (value, line) in find_outputs(command.outputs, workdir):
            if line:
                shown = " ".join(line.text.split())[:200]
                _say(f"  {name} = {_shown(value)}, from {command.outputs[name].source}, line {line.number}: {shown}")


def _shown(value: float | Values) -> str:
    if isinstance(value, float):
        return f"{value:.9g}"
    elements = [f"{element:.9g}" for element in value[:10]]
    return f"[{', '.join(elements)}" + (f", … {len(value):,} in all]" if len(value) > 10 else "]")


def _random_points(problem: Problem) -> Points:
    """Returns three that pass the cheap constraints."""
    rng = np.random.default_rng(0)
    unit = rng.random((3, len(problem.space)))
    if a_priori := problem.a_priori:
        unit = a_priori.repair(a_priori.redraw(unit, rng), rng)
        if not len(unit):
            raise a_priori.refusal()
    return problem.space.decode(unit)


def _not_simulated(problem: Problem, x: Points, names: list[str]) -> Iterator[tuple[int, list[Any]]]:
    """Yields the place and the cells of each point that breaks a cheap constraint, and says that it does."""
    if a_priori := problem.a_priori:
        for row in np.flatnonzero(a_priori.violation(x)).tolist():
            _say(f"Point {row + 1} is not simulated: {a_priori.verdicts(x[row])}")
            known = problem.formulas.fillings(x[row])
            yield row, [known.get(name) for name in (*problem.space.variables, *names)]
