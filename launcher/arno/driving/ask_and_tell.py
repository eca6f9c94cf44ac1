"""A run whose user does the evaluating: what `Optimizer` and `arno ask` share."""

from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from arno.driving.execute import prepare
from arno.results.run_file import RunFile
from arno.runs.identity import changed_evaluation
from arno.runs.job import Job
from arno.runs.resume import reopened, resumed_settings
from arno.runs.run import Run
from arno.runs.starting_points import starting_records
from arno.settings.algorithms import find_algorithm
from arno.settings.defaults import free_of_units
from arno.settings.settings import Settings
from arno_protocol.callers import resuming, setting
from arno_protocol.errors import InputError
from arno_protocol.notes import warn
from arno_protocol.options import Registry
from arno_selectors import SELECTORS
from arno_variators import VARIATORS
from arno_variators.journal import records
from arno_variators.journal.journal import Journal
from arno_variators.problem.problem import Problem


def prepared(job: Job) -> tuple[Job, Problem]:
    """Returns a job for `Run`, and its problem. If it resumes, each of its settings is used or gets a warning."""
    said = settings = job.settings
    if job.resume:
        changes = {"problem": said.problem, "front": said.front, "duplicates": said.duplicates}
        settings = resumed_settings(Path(str(job.out)), changes, has_problem=bool(job.problem or said.problem))
    if job.resume and settings.has_external_variator:
        raise InputError(f"only another program can suggest candidates for {job.out}; {resuming(job.out)} goes on")
    job, problem = prepare(replace(job, settings=settings, accept_changes=True), has_budget=False)
    # Values come back in an order of the user's, as they do from asynchronous workers.
    settings = replace(job.settings, evaluations=settings.evaluations, asynchronous=True, transport="inline")
    job = replace(job, settings=settings)
    if job.resume:
        _warn_of_differences(said, RunFile.read(Path(str(job.out))), problem)
        if job.initial is not None or said.initial:
            _add_starting_points(replace(job, settings=replace(settings, initial=said.initial)), problem)
            job = replace(job, initial=None)
    return job, problem


def hand_out(run: Run, count: int) -> list[int]:
    """Returns the ids of candidates, which from now on wait in the journal."""
    ids = run.ask(count)
    run.journal.write(records.asked(ids, run.search.x(ids)), sync=True)
    return ids


def handed_out(run: Run) -> list[int]:
    """Returns the ids that a run, just resumed, still waits for. It will not hand them out again."""
    pending = run.journal.state.pending
    run.waiting = [identity for identity in run.waiting if identity not in pending]
    return list(pending)


def put_aside(run: Run) -> None:
    """Writes the run's files, and frees its folder."""
    with run:
        run.close("", run.search.found())


def _warn_of_differences(said: Settings, file: RunFile, problem: Problem) -> None:
    for name in ("algorithm", "selector", "variator", "population", "offspring", "seed"):
        now, then = getattr(said, name), getattr(file.settings, name)
        if now is not None and not _means_the_same(name, now, then):
            began = f"with {setting(name, then)}" if then is not None else "without it"
            warn(f"Note: {setting(name, now)} is not used, as the run goes on as it began, {began}.")
    if change := changed_evaluation(file, problem):
        warn(f"Note: {change}. The results so far still count.")


def _means_the_same(name: str, now: Any, then: Any) -> bool:
    """A run keeps its parts with all their options written out."""
    registries: dict[str, Registry[Any]] = {"selector": SELECTORS, "variator": VARIATORS}
    with suppress(InputError):
        if then and name == "algorithm":
            return find_algorithm(now) == find_algorithm(then)
        if then and (parts := registries.get(name)):
            return parts.create(then) in (parts.create(now), parts.create(free_of_units(now, parts)))
    return bool(now == then)


def _add_starting_points(job: Job, problem: Problem) -> None:
    with reopened(job, problem) as past, closing(Journal(past.store)) as journal:
        try:
            new = list(starting_records(job, problem, past))
        except InputError as error:  # A script may name a file on each day that only its first day needed.
            warn(f"Note: {setting('initial')} is not used: {error}.")
            return
        for record in new:
            journal.write(record)
