"""What a resume changes in the journal before it goes on: it takes failures or results back, or adds points."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from arno.results.folder import JOURNAL
from arno.results.stored import StoredRun
from arno.runs.job import Job
from arno.runs.starting_points import starting_records
from arno_protocol.callers import setting
from arno_protocol.errors import InputError
from arno_protocol.notes import note, warn
from arno_variators.journal import records
from arno_variators.journal.format_1 import upgrade
from arno_variators.journal.history import DISCARDED, History
from arno_variators.journal.records import Record
from arno_variators.problem.problem import Problem

LATER_FAILURES = 200


def is_outage(failures_in_a_row: int, evaluations: int, failures: Mapping[str, int]) -> bool:
    """Tells whether the latest failures are the simulator's rather than the designs': it never worked, or no more."""
    return failures_in_a_row >= (LATER_FAILURES if evaluations > sum(failures.values()) else 1)


def new_starts(past: StoredRun, job: Job, problem: Problem) -> list[Record]:
    """Returns the records of those starting points that the job brings and the run lacks. Nothing is written."""
    try:
        return [] if job.initial is None else list(starting_records(job, problem, past))
    except InputError as error:  # A script may name a file on each day that only its first day needed.
        warn(f"Note: {setting('initial')} is not used: {error}.")
        return []


def amended(past: StoredRun, job: Job, starts: Sequence[Record] = ()) -> StoredRun:
    """Appends what is due, and returns the run as it then is."""
    _check_discards(past.history, job.discard)
    if upgrade(Path(str(job.out)) / JOURNAL):
        past = StoredRun(past.file, past.folder)
    history, in_a_row = past.history, past.history.failures_in_a_row
    if past.file.status == "failed" and is_outage(in_a_row, past.state.evaluations, past.state.failures):
        note(f"Note: the {in_a_row:,} failures that stopped the run cost no budget, and are tried again.")
        past = past.extended([records.outage(history.length - history.failing_from)])
    if job.discard:
        past = past.extended([records.discard(sorted(set(job.discard)))])
    past = past.extended(starts)
    return _retrying(past) if job.retry_failed else past


def _check_discards(history: History, ids: Sequence[int]) -> None:
    unknown = set(ids)
    for evaluated in history.evaluations() if ids else ():
        if evaluated.values is not None:
            unknown.difference_update(evaluated.ids)
    if unknown:
        raise InputError(f"id {min(unknown)} cannot be discarded: the run has no values under it")


def _retrying(past: StoredRun) -> StoredRun:
    """A discarded design is not tried again, as it would bring its spurious result back."""
    failed = [one for one in past.history.evaluations() if one.failure and one.failure.reason != DISCARDED]
    ids = [identity for evaluated in failed for identity in evaluated.ids]
    note(f"Note: {len(ids):,} failed evaluations are tried again.")
    return past.extended([records.retry(ids, np.concatenate([one.x for one in failed]))]) if ids else past
