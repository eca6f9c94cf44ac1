"""Finds the problem that a user names."""

from pathlib import Path
from typing import Any

from arno.settings.problem_names import is_problem_file
from arno_protocol.errors import InputError
from arno_protocol.machine.paths import lasting_path
from arno_variators import PROBLEMS
from arno_variators.problem.problem import Problem


def load_problem(name: str | None, *, needs_outputs: bool = True) -> tuple[Problem, str]:
    """Returns a built-in problem or that of a file, and a name that finds it again from anywhere."""
    if name is None:
        raise InputError("--problem is missing: name a problem file, or a problem that 'arno list' shows")
    if is_problem_file(name):
        from arno.formats.problem_file import read_problem

        return read_problem(Path(name), needs_outputs=needs_outputs), str(lasting_path(name))
    problem = Problem.from_benchmark(PROBLEMS.create(name))
    if file := getattr(problem.benchmark, "file", None):
        from arno.formats.named_files import digests

        problem.files = digests([Path(file).name], Path(file).parent)
    return problem, PROBLEMS.resolve(name)


def describe(problem: Problem) -> dict[str, Any]:
    """Returns what a run's files keep of its problem."""
    return problem.description() | {"evaluate": problem.source, "files": problem.files}
