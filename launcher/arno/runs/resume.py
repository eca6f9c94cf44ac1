"""Going on with a run that has stopped: its settings and its folder."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from arno.results.folder import JOURNAL, locked
from arno.results.run_file import RunFile
from arno.results.stored import StoredRun
from arno.runs.amending import amended
from arno.runs.identity import checked_description, relocated
from arno.runs.job import Job
from arno.settings.problem_names import is_problem_file
from arno.settings.settings import Settings
from arno_protocol.callers import setting
from arno_protocol.errors import InputError
from arno_protocol.notes import note
from arno_variators import PROBLEMS
from arno_variators.journal.format_1 import upgrade
from arno_variators.journal.records import FORMAT
from arno_variators.problem.problem import Problem


def resumed_settings(folder: Path, changes: dict[str, Any], *, has_problem: bool = False) -> Settings:
    """Returns the settings of the run in a folder, with those changes that are not None."""
    file = RunFile.read(folder)
    settings = relocated(file.settings, folder, file.folder)
    if not file.is_resumable:
        raise InputError(f"{folder} cannot be resumed: its variator, another program, did not say 'resumable' in hello")
    if settings.problem is None and not (has_problem or settings.has_external_variator):
        raise InputError(f"the problem of {folder} was given in Python; go on with arno.resume(folder, problem)")
    if changes.get("problem") not in (None, settings.problem) and not is_problem_file(changes["problem"]):
        changes = changes | {"problem": PROBLEMS.resolve(changes["problem"])}
        if changes["problem"] != settings.problem:
            raise InputError(
                f"{setting('problem')} says where a problem file has moved to; a run cannot change its problem"
            )
    # A cluster's address seldom outlasts its run.
    settings = replace(settings, dask=None)
    return replace(settings, **{name: value for name, value in changes.items() if value is not None})


def as_begun(settings: Settings, folder: Path) -> Settings:
    """Returns the settings with the method that the run in a folder began with, whatever today's defaults are."""
    begun = RunFile.read(folder).settings
    method = ("algorithm", "selector", "variator", "population", "offspring", "seed", "unordered_choices")
    return replace(settings, **{name: getattr(begun, name) for name in method})


@contextmanager
def reopened(job: Job, problem: Problem) -> Iterator[StoredRun]:
    """Locks the folder of a run, and yields that run if the job can go on with it."""
    folder = Path(str(job.out))
    with locked(folder):
        past = StoredRun.read(folder)
        past.file.format = FORMAT  # It goes on from its journal alone, whatever front.csv holds.
        past.file.problem = checked_description(past.file, problem, accept_changes=job.accept_changes)
        budget, spent = job.settings.evaluations or 0, past.state.evaluations
        if 0 < budget < spent and budget != past.file.settings.evaluations:
            raise InputError(f"{setting('evaluations')} is the total budget, and {spent:,} are spent already")
        if past.history.damage_note:
            note(past.history.damage_note)
        if upgrade(folder / JOURNAL):
            past = StoredRun(past.file, folder)
        yield amended(past, job)
