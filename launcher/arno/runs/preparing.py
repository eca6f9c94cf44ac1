"""From what a user has said to a job that a `Run` can take: the problem is loaded, and the defaults are filled in."""

from copy import copy
from dataclasses import replace
from pathlib import Path

from arno.results.folder import check_unused
from arno.runs.job import Job
from arno.runs.resume import METHOD, as_begun, resumed_settings
from arno.settings.auto import with_auto
from arno.settings.defaults import resolve
from arno.settings.problems import load_problem
from arno_protocol.callers import resuming
from arno_protocol.errors import InputError
from arno_protocol.notes import note
from arno_variators.problem.custom import CustomProblem
from arno_variators.problem.problem import Problem


def prepare(job: Job) -> tuple[Job, Problem]:
    """Returns the job with its defaults written out, and the problem that it brings or names."""
    settings, problem = job.settings, copy(job.problem)  # The user may change the original meanwhile.
    if job.out and not job.resume:
        check_unused(Path(job.out), job.force)
    if problem is None:
        problem, name = load_problem(settings.problem)
        settings = replace(settings, problem=name)
    for doubt in problem.formulas.doubts():
        note(doubt)
    if not isinstance(problem, CustomProblem):
        settings = with_auto(settings, problem)
    settings = resolve(settings, problem)
    if job.resume:
        settings = as_begun(settings, Path(str(job.out)))
    return replace(job, settings=settings), problem


def prepare_ask_and_tell(job: Job) -> tuple[Job, Problem]:
    """As `prepare`. A user may repeat the first day's settings on each day; each is used, or gets a warning."""
    said = settings = replace(job.settings, ask_and_tell=True)
    if job.resume:
        changes = {name: getattr(said, name) for name in ("problem", "front", "duplicates", "ask_and_tell", *METHOD)}
        settings = resumed_settings(Path(str(job.out)), changes, has_problem=bool(job.problem or said.problem))
        if settings.has_external_variator:
            raise InputError(f"only another program can suggest candidates for {job.out}; {resuming(job.out)} goes on")
        if said.initial:
            job = replace(job, initial=Path(said.initial))
    return prepare(replace(job, settings=settings))
