"""Going on with a run that has stopped: its settings, whether it is still the same run, and its search."""

import json
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from arno.results.folder import JOURNAL, locked
from arno.results.record import read_record, read_settings
from arno.runs.origins import Origin, Searching
from arno.settings.problems import describe
from arno.settings.settings import Job, Settings
from arno_protocol.errors import InputError
from arno_variators.journal import records
from arno_variators.journal.format_1 import upgrade
from arno_variators.journal.history import History
from arno_variators.problem.problem import Problem
from arno_variators.replay import Diverged, replay
from arno_variators.search import Search


class Past(NamedTuple):
    """What a folder holds of its run."""

    history: History
    seconds: float


def resumed_settings(folder: Path, changes: dict[str, Any], *, has_problem: bool = False) -> Settings:
    """Returns the settings of the run in a folder, with those changes that are not None."""
    settings = read_settings(read_record(folder))
    if settings.has_foreign_variator:
        raise InputError(f"{folder} cannot be resumed: only its variator, another program, knew the candidates")
    if settings.problem is None and not has_problem:
        raise InputError(f"the problem of {folder} was given in Python; go on with arno.resume(folder, problem)")
    # A cluster's address seldom outlasts its run.
    settings = replace(settings, dask=None)
    return replace(settings, **{name: value for name, value in changes.items() if value is not None})


@contextmanager
def reopened(job: Job, problem: Problem, note: Callable[[str], None]) -> Iterator[Past]:
    """Locks the folder of a run, and yields its past if the job can go on from there."""
    folder = Path(str(job.out))
    with locked(folder):
        record, history = read_record(folder), History(folder / JOURNAL)
        _check_unchanged(record, problem, accept_changes=job.accept_changes)
        budget, spent = job.settings.evaluations or 0, history.now.evaluations
        if budget < spent and budget != read_settings(record).evaluations:
            raise InputError(f"--evaluations is the total budget, and {spent:,} are spent already")
        if history.damage_note:
            note(history.damage_note)
        if history.has_format_1:
            upgrade(history.path)
            history = History(history.path)
        yield Past(history, record["seconds"])


@contextmanager
def resumed(
    history: History,
    settings: Settings,
    searching: Searching,
    on_round: Callable[[Search], None],
    note: Callable[[str], None],
) -> Iterator[Origin]:
    """Yields the search as it stood, by a replay; or else a new one that takes over the last population."""
    if history.start and settings.is_replayable:
        with ExitStack() as stack:
            search = stack.enter_context(searching(history.start, history.evaluations(history.start_offset)))
            try:
                waiting = replay(search, history.records(history.start_offset), on_round)
            except Diverged as divergence:
                note(f"The replay diverged: {divergence}. The run goes on from the journal's last population.")
            else:
                yield Origin(search, waiting, [])
                return
    with searching(history.now, history.evaluations()) as search:
        yield Origin(search, search.breed(), [records.start(replayable=settings.is_replayable)])


def _check_unchanged(previous: dict[str, Any], problem: Problem, *, accept_changes: bool) -> None:
    """Refuses a problem that is not the one in run.json."""
    then, now = previous["problem"], json.loads(json.dumps(describe(problem)))
    name = Path(previous["settings"]["problem"] or "the problem").name
    for part in ("variables", "objectives", "constraints"):
        if list(then[part].items()) != list(now[part].items()):
            raise InputError(
                f"{name} has changed since the run began, in its {part} ({_difference(then[part], now[part])}); "
                "undo that, or start a new run with --initial and the file that 'arno export' writes"
            )
    if then["evaluate"] != now["evaluate"] and not accept_changes:
        raise InputError(
            f"{name} has changed since the run began, in how it evaluates "
            f"({_difference(then['evaluate'], now['evaluate'])}); "
            "if the results so far still hold, go on with --accept-changes"
        )


def _difference(then: dict[str, Any], now: dict[str, Any]) -> str:
    return ", ".join(key for key in then | now if then.get(key) != now.get(key)) or "their order"
