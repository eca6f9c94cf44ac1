"""Going on with a run that has stopped: its settings and its folder."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from arno.results.folder import locked
from arno.results.run_file import RunFile
from arno.results.stored import StoredRun
from arno.runs.identity import changed_evaluation, checked_description, relocated
from arno.runs.job import Job
from arno.settings.algorithms import find_algorithm
from arno.settings.defaults import free_of_units
from arno.settings.problem_names import is_problem_file
from arno.settings.settings import Settings
from arno_protocol.callers import setting
from arno_protocol.errors import InputError
from arno_protocol.notes import note, warn
from arno_protocol.options import Registry
from arno_selectors import SELECTORS
from arno_variators import PROBLEMS, VARIATORS
from arno_variators.problem.problem import Problem

METHOD = ("algorithm", "selector", "variator", "population", "offspring", "seed")


def resumed_settings(folder: Path, changes: dict[str, Any], *, has_problem: bool = False) -> Settings:
    """Returns the settings of the run in a folder, with those changes that are not None. Its method cannot change.

    Ask and tell changes no setting of a run that Arno evaluates.
    """
    stated = {name: value for name, value in changes.items() if value is not None}
    Settings(**stated)  # This also checks those that are only compared.
    file = RunFile.read(folder)
    settings = relocated(file.settings, folder, file.folder)
    if not file.is_resumable:
        raise InputError(f"{folder} cannot be resumed: its variator, another program, did not say 'resumable' in hello")
    if settings.problem is None and not (has_problem or settings.has_external_variator):
        raise InputError(f"the problem of {folder} was given in Python; go on with arno.resume(folder, problem)")
    if stated.get("problem") not in (None, settings.problem) and not is_problem_file(stated["problem"]):
        stated["problem"] = PROBLEMS.resolve(stated["problem"])
        if stated["problem"] != settings.problem:
            raise InputError(
                f"{setting('problem')} says where a problem file has moved to; a run cannot change its problem"
            )
    is_guest = stated.get("ask_and_tell") and not settings.ask_and_tell
    for name in (*METHOD, "front", "duplicates") if is_guest else METHOD:
        if name in stated and not _means_the_same(name, now := stated.pop(name), then := getattr(settings, name)):
            began = f"with {setting(name, then)}" if then is not None else "without it"
            warn(f"Note: {setting(name, now)} is not used, as the run goes on as it began, {began}.")
    # A cluster's address seldom outlasts its run, and Arno evaluates unless the caller says otherwise.
    return replace(replace(settings, dask=None, ask_and_tell=False), **stated)


def _means_the_same(name: str, now: Any, then: Any) -> bool:
    """A run keeps its parts with all their options written out."""
    registries: dict[str, Registry[Any]] = {"selector": SELECTORS, "variator": VARIATORS}
    with suppress(InputError):
        if then and name == "algorithm":
            return find_algorithm(now) == find_algorithm(then)
        if then and (parts := registries.get(name)):
            return parts.create(then) in (parts.create(now), parts.create(free_of_units(now, parts)))
    return bool(now == then)


def as_begun(settings: Settings, folder: Path) -> Settings:
    """Returns the settings with the method that the run in a folder began with, whatever today's defaults are."""
    begun = RunFile.read(folder).settings
    return replace(settings, **{name: getattr(begun, name) for name in METHOD})


@contextmanager
def reopened(job: Job, problem: Problem) -> Iterator[StoredRun]:
    """Locks the folder of a run, and yields that run if the job can go on with it. It writes only the lock."""
    folder = Path(str(job.out))
    with locked(folder):
        file = RunFile.read(folder)
        if job.settings.ask_and_tell and (change := changed_evaluation(file, problem)):
            warn(f"Note: {change}. The results so far still count.")
        accept_changes = job.accept_changes or job.settings.ask_and_tell
        file.problem = checked_description(file, problem, accept_changes=accept_changes)
        past = StoredRun(file, folder)
        budget, spent = job.settings.evaluations or 0, past.state.evaluations
        if 0 < budget < spent and budget != file.settings.evaluations:
            raise InputError(f"{setting('evaluations')} is the total budget, and {spent:,} are spent already")
        if past.history.damage_note:
            note(past.history.damage_note)
        yield past
