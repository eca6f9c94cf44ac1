"""One call for a whole run."""

import operator
import os
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from arno.driving.execute import execute
from arno.results.plot import check_plot, save_plot
from arno.results.result import Result
from arno.results.stored import StoredRun
from arno.runs.job import Callback, Initial, Job
from arno.runs.resume import resumed_settings
from arno.settings.pymoo_problems import PymooProblem, from_pymoo, is_pymoo_problem
from arno.settings.settings import Settings
from arno_protocol.callers import called_from_python
from arno_protocol.errors import InputError, quote
from arno_protocol.machine.paths import lasting_path
from arno_selectors import SELECTORS, Selector
from arno_variators import PROBLEMS, VARIATORS, Benchmark, Variator
from arno_variators.problem.problem import Problem

Location = str | os.PathLike[str]
AnyProblem = Problem | Benchmark | PymooProblem | Location


@called_from_python()
def optimize(
    problem: AnyProblem | None = None,
    *,
    algorithm: str | None = None,
    selector: str | Selector | None = None,
    variator: str | Variator | None = None,
    population: int | None = None,
    offspring: int | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    initial: Initial | Result | Location | None = None,
    duplicates: str | None = None,
    time_limit: float | None = None,
    stall: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    dask: str | None = None,
    retries: int | None = None,
    asynchronous: bool = False,
    transport: str = "zmq",
    selector_command: str | None = None,
    variator_command: str | None = None,
    wire: str | None = None,
    silence: float | None = None,
    front: str | None = None,
    out: Location | None = None,
    force: bool = False,
    plot: Location | None = None,
    quiet: bool = False,
    callback: Callback | None = None,
) -> Result:
    """Finds the Pareto front of a problem. Ctrl-C returns the front so far.

    Args:
        problem: A `Problem`, a `CustomProblem`, one of pymoo's problems, the path of a problem file, or a built-in
            problem such as "dtlz2:objectives=4". An external variator needs none.
        algorithm: A published pair of a selector and a variator, such as "mo-cma-es". The default is "auto" on your
            own problem, unless you name a selector or a variator.
        selector: A name with options, such as "ibea:kappa=0.1", or an object. The default is "sms-emoa".
        variator: A name with options, or an object. The default is "sbx".
        population: How many candidates the selector keeps. The default is the algorithm's, or 100.
        offspring: How many candidates are made in each round. The default is what the selector was designed for.
        evaluations: The budget. The default is 25,000.
        seed: The same seed gives the same front. The default is a fresh one.
        initial: Starting points, with or without their values: a CSV file, a data frame, dicts by name, or another
            run's result or folder.
        duplicates: "skip" moves an offspring that repeats a point, and "evaluate" evaluates it again.
        time_limit: No evaluation starts after this many seconds.
        stall: The run ends when this many evaluations have added less than 0.1% to the hypervolume.
        workers: How many evaluations run at the same time. With more than one, the function runs in other processes.
        executor: A `concurrent.futures.Executor` that runs the evaluations, `workers` at a time.
        dask: The address of a Dask scheduler whose cluster runs the evaluations.
        retries: How often a failed evaluation is tried again. The default is the problem's.
        asynchronous: Whether a new candidate is made as soon as a worker is free. Such a run cannot be repeated.
        transport: "zmq" runs the selector in a process of its own, and "inline" in yours.
        selector_command: An external program as the selector.
        variator_command: An external program as the variator. It brings its own problem.
        wire: How those programs talk: "zmq", or "json" for JSON lines on their standard streams.
        silence: The run fails if such a program is silent for this many seconds.
        front: "all" for the best of all evaluations, or "selector" for the selector's result. The default is "all"
            on your own problem.
        out: The run's folder. Without it, no files are kept, and the run cannot be resumed.
        force: Whether a run in that folder may be overwritten.
        plot: A file for a picture of the front: .png, .svg or .pdf.
        quiet: Whether the progress bar and the notes are hidden. Notes still reach the logger "arno".
        callback: Gets the `Result` so far after each round but the last. A true answer stops the run.

    Returns:
        The feasible, non-dominated designs, and how the run went.

    Raises:
        InputError: An argument or a file is wrong.
        ArnoError: The run cannot go on, as when all evaluations fail. Its folder is saved first.

    Examples:
        >>> import arno
        >>> result = arno.optimize("zdt1", selector="nsga2", evaluations=500, seed=1)
        >>> result.status, result.evaluations, result.objectives.shape[1]
        ('finished', 500, 2)
    """
    stated, given, points = settings_among(locals())
    settings = Settings(**stated, directory=str(Path.cwd()) if selector_command or variator_command else None)
    job = Job(
        settings, None if out is None else os.fspath(out), force=force, quiet=quiet, problem=given, initial=points
    )
    return _carry_out(job, executor, callback, plot)


@called_from_python()
def resume(
    folder: Location,
    problem: AnyProblem | None = None,
    *,
    selector: Selector | None = None,
    variator: Variator | None = None,
    evaluations: int | None = None,
    time_limit: float | None = None,
    stall: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    dask: str | None = None,
    retries: int | None = None,
    asynchronous: bool | None = None,
    front: str | None = None,
    plot: Location | None = None,
    quiet: bool = False,
    accept_changes: bool = False,
    retry_failed: bool = False,
    discard: int | Iterable[int] = (),
    callback: Callback | None = None,
) -> Result:
    """Goes on with the run in a folder, after a stop or to a larger budget.

    An argument that is None keeps the value that the run had.

    Args:
        folder: The run's folder.
        problem: The problem again, if it was given as an object; or where its file is now, if that has moved.
        selector: The selector again, if it was an object of your own class.
        variator: The variator again, if it was an object of your own class.
        evaluations: A new total budget.
        time_limit: No evaluation starts after this many seconds from now.
        stall: As for `optimize`. Only new evaluations count.
        workers: As for `optimize`.
        executor: As for `optimize`.
        dask: As for `optimize`. The address of the earlier cluster is not kept.
        retries: As for `optimize`.
        asynchronous: As for `optimize`.
        front: As for `optimize`.
        plot: As for `optimize`.
        quiet: As for `optimize`.
        accept_changes: Whether to go on although the simulator's command or files have changed.
        retry_failed: Whether the failed points are evaluated again. That costs no further budget.
        discard: The id of a wrong result, or several. They count as failed from now on.
        callback: As for `optimize`.

    Returns:
        The result of the whole run.

    Raises:
        InputError: The folder holds no run, another run uses it, or the problem has changed.
        ArnoError: The run cannot go on. Its folder is saved first.

    Examples:
        >>> import arno
        >>> first = arno.optimize("zdt1", selector="nsga2", evaluations=200, out="run")
        >>> arno.resume("run", evaluations=300).evaluations
        300
    """
    changes, given, _ = settings_among(locals())
    job = Job(
        resumed_settings(Path(folder), changes, has_problem=problem is not None),
        out=os.fspath(folder),
        resume=True,
        accept_changes=accept_changes,
        quiet=quiet,
        retry_failed=retry_failed,
        discard=_ids(discard),
        problem=given,
    )
    return _carry_out(job, executor, callback, plot)


def _carry_out(job: Job, executor: Executor | None, callback: Callback | None, plot: Location | None) -> Result:
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {quote(executor)}")
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function of the result, not {quote(callback)}")
    if job.settings.has_external_variator and (job.problem or job.initial or executor):
        raise InputError("an external variator brings its own problem, and evaluates by itself")
    if plot is not None:
        check_plot(Path(plot), job.out)
    result = execute(replace(job, executor=executor, callback=callback))
    if plot is not None:
        save_plot(result, Path(plot))
    return result


def load(folder: Location) -> Result:
    """Reads the result of a run from its folder, also while the run goes on.

    Args:
        folder: The run's folder.

    Returns:
        The result, as far as the journal goes.

    Raises:
        InputError: The folder holds no run, or one of a newer Arno.

    Examples:
        >>> import arno
        >>> result = arno.optimize("zdt1", selector="nsga2", evaluations=200, out="run")
        >>> arno.load("run").designs == result.designs
        True
    """
    return StoredRun.read(Path(folder)).result()


def settings_among(arguments: Mapping[str, Any]) -> tuple[dict[str, Any], Problem | None, Initial | Result | None]:
    """Returns the arguments that have a setting's name, as plain values.

    A problem and starting points that are objects cannot be stored, so they are returned beside those.
    """
    stated = {entry.name: arguments[entry.name] for entry in fields(Settings) if entry.name in arguments}
    stated["selector"], stated["variator"] = (
        SELECTORS.spec_of(stated["selector"]),
        VARIATORS.spec_of(stated["variator"]),
    )
    problem, stated["problem"] = _split_problem(stated["problem"])
    if isinstance(points := stated.pop("initial", None), str | os.PathLike):
        return stated | {"initial": str(lasting_path(points))}, problem, None
    return stated, problem, points


def _split_problem(problem: AnyProblem | None) -> tuple[Problem | None, str | None]:
    if problem is None or isinstance(problem, Problem):
        return problem, None
    if isinstance(problem, Benchmark):
        return None, PROBLEMS.spec_of(problem)
    if is_pymoo_problem(problem):
        return from_pymoo(problem), None
    if not isinstance(problem, str | os.PathLike):
        raise InputError(f"the problem must be an arno.Problem, one of pymoo's, a name or a file, not {quote(problem)}")
    return None, os.fspath(problem)


def _ids(given: int | Iterable[int]) -> list[int]:
    try:
        return [operator.index(identity) for identity in (given if isinstance(given, Iterable) else [given])]
    except TypeError:
        raise InputError(f"discard must be an id or a list of ids, not {quote(given)}") from None
