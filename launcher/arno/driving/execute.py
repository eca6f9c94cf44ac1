"""A job from its settings to its result. The command line, the Python API and studies all come through here."""

from contextlib import ExitStack, closing
from copy import copy
from dataclasses import replace
from pathlib import Path

from arno.driving.advice import advise
from arno.driving.driver import Driver
from arno.driving.monitor import Monitor
from arno.progress import Progress
from arno.results.folder import WORKDIRS, check_unused
from arno.results.result import Result
from arno.results.workdirs import FrontWorkdirs, keeps_front
from arno.runs.job import Job
from arno.runs.resume import as_begun
from arno.runs.run import Run
from arno.settings.auto import with_auto
from arno.settings.defaults import resolve
from arno.settings.problems import load_problem
from arno_protocol.errors import Finished, Stopped
from arno_protocol.notes import quietly
from arno_protocol.wire import MAX_BYTES
from arno_variators.evaluation.workers import start_workers
from arno_variators.journal.records import Members
from arno_variators.problem.custom import CustomProblem
from arno_variators.problem.problem import Problem, unordered


def execute(job: Job) -> Result:
    """Returns the result of a run that finished or was interrupted. One that fails saves its files, and raises."""
    with quietly(job.quiet), Progress(job.quiet) as progress:
        if job.settings.has_external_variator:
            from arno.driving.external_variator import run_external

            return run_external(job, progress)
        return _drive(*prepare(job), progress)


def prepare(job: Job, *, has_budget: bool = True) -> tuple[Job, Problem]:
    """Returns the job with its defaults written out, and the problem that it brings or names."""
    settings, problem = job.settings, copy(job.problem)  # The user may change the original meanwhile.
    if job.out and not job.resume:
        check_unused(Path(job.out), job.force)
    if problem is None:
        problem, name = load_problem(settings.problem)
        settings = replace(settings, problem=name)
    if not isinstance(problem, CustomProblem):
        settings = with_auto(settings, problem, has_budget=has_budget)
    settings = resolve(settings, problem)
    if job.resume:
        settings = as_begun(settings, Path(str(job.out)))
    return replace(job, settings=settings), unordered(problem) if settings.unordered_choices else problem


def _drive(job: Job, problem: Problem, progress: Progress) -> Result:
    settings, workdirs = job.settings, Path(job.out).resolve() / WORKDIRS if job.out else None
    # The workers start first, as they may show that no run can work. They end first, so their last values are kept.
    with (
        ExitStack() as outer,
        start_workers(
            problem,
            count=settings.workers,
            executor=job.executor,
            dask=settings.dask,
            retries=settings.retries,
            workdirs=workdirs,
        ) as workers,
    ):
        run = outer.enter_context(Run(job, problem))
        advise(settings, problem, run.search, workers.count())
        if job.out and keeps_front(problem):
            run.journal.subscribe(FrontWorkdirs(run.stored).add)
        with closing(workers.evaluator(run.journal)) as evaluator:
            try:
                reason = Driver(run, evaluator).drive(Monitor(run, progress).observe)
            except Stopped as stop:  # The selector has no result to give.
                run.close(str(stop), None)
                if isinstance(stop, Finished) and settings.connect:
                    _say_bye(run, run.journal.state.survivors(problem.space, problem.goals))
                return run.result()
        run.close(reason, found := run.search.found())
        _say_bye(run, found)
    return run.result()


def _say_bye(run: Run, found: Members) -> None:
    """A launcher at the other end writes front.csv from the solutions. They are left out if they are too large."""
    space, solutions = run.problem.space, {}
    size = len(found.ids) * sum(len(name.encode()) + 12 for name in space.variables)
    if run.job.settings.connect and size <= MAX_BYTES // 2:
        pairs = zip(found.ids, found.x, strict=True)
        solutions["solutions"] = [{"id": identity, **space.values(x)} for identity, x in pairs]
    run.search.link.ask({"type": "bye", **solutions})
