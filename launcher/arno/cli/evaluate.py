"""`arno evaluate`: a few points, to see whether a simulator is wired right."""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from arno.formats.points import read_points
from arno.formats.writer import write_rows
from arno.results.export import cells_of
from arno.results.summary import of_remark
from arno.settings.problems import load_problem
from arno_protocol.arrays import Points, Values
from arno_protocol.machine.paths import lasting_path
from arno_variators.evaluation.output_mapper import NamesakeWatch
from arno_variators.evaluation.simulators.advice.ambiguity import remark_on
from arno_variators.evaluation.simulators.command import Command
from arno_variators.evaluation.simulators.outputs.lines import Unreadable
from arno_variators.evaluation.simulators.workdirs import STDOUT, workdir_of
from arno_variators.evaluation.workers import start_workers
from arno_variators.problem.problem import Problem


def try_points(name: str | None, file: Path | None, workers: int | None, output: TextIO) -> bool:
    """Writes the values of the points in a file, in its order, and returns whether all have some."""
    problem, _ = load_problem(name)
    for doubt in problem.formulas.doubts():
        _say(doubt)
    space, goals = problem.space, problem.goals
    x = points_to_try(problem, file)
    command = None
    if isinstance(problem.function, Command) and problem.function.keep:
        problem.function = command = keeping_all(problem.function)
    answered = command.outputs if command and command.outputs else problem.outputs
    extras = [
        name for name in (*answered, *problem.formulas.names) if name not in {*goals.names, *problem.formulas.unsized}
    ]
    written, all_have_values = 0, True
    told: set[str] = set()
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
                    _show_sources(command, evaluated.ids[0], told, has_failed=bool(evaluated.failure))
            while written in returned:
                write_rows(output, [returned.pop(written)])
                written += 1
            output.flush()
    return all_have_values


def _say(text: str) -> None:
    print(text, file=sys.stderr)


def keeping_all(command: Command) -> Command:
    """Returns a command that keeps the folders of all evaluations, in a new temporary one."""
    return replace(command, keep="all", workdirs=lasting_path(tempfile.mkdtemp(prefix="arno-evaluate-")))


def _show_sources(command: Command, identity: int, told: set[str], *, has_failed: bool) -> None:
    """Shows the line that each output came from, or why it has none. A remark that was `told` is not repeated."""
    assert command.workdirs
    workdir = workdir_of(identity, command.workdirs)
    if not has_failed:
        _say(f"Point {identity + 1} is in {workdir}")
    for name, output in command.outputs.items():
        if output.take == "seconds":
            _say(f"  {name} is the time that the command took")
            continue
        try:
            found = output.find(workdir / (output.file or STDOUT))
        except Unreadable as cause:
            _say(f"  {name} fails in {output.source}: " + str(cause).replace("\n", "\n    "))
            continue
        remark = remark_on(name, output, workdir, found) if name not in told or not found.line else None
        if found.line:
            shown = " ".join(found.line.text.split())[:200]
            _say(f"  {name} = {_shown(found.value)}, from {output.source}, line {found.line.number}: {shown}")
        elif np.isnan(found.value).any():
            _say(f"  {name} has no value: it is optional, and not in {output.source}")
        else:
            _say(
                f"  {name} = {_shown(found.value)}, "
                + ("its default: it is not in " if remark else "the size of ")
                + output.source
            )
        if remark and remark.kind == "ambiguous":
            told.add(name)
            _say("    " + of_remark(remark).replace("\n", "\n    "))


def _shown(value: float | Values) -> str:
    if isinstance(value, float):
        return f"{value:.9g}"
    elements = [f"{element:.9g}" for element in value[:10]]
    return f"[{', '.join(elements)}" + (f", … {len(value):,} in all]" if len(value) > 10 else "]")


def points_to_try(problem: Problem, file: Path | None) -> Points:
    """Returns those in a file, or else three that pass the cheap constraints. They are the same each time."""
    if file:
        return read_points(file, problem.space)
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
