"""What a resume takes back before it goes on: an outage's failures, all failures, or spurious results."""

from collections.abc import Sequence
from contextlib import closing

import numpy as np

from arno.results.stored import StoredRun
from arno.runs.job import Job
from arno_protocol.errors import InputError
from arno_protocol.notes import note
from arno_variators.journal import records
from arno_variators.journal.amendments import DISCARDED
from arno_variators.journal.history import History
from arno_variators.journal.journal import Journal
from arno_variators.journal.records import Record
from arno_variators.journal.state import State

LATER_FAILURES = 200


def is_outage(failures_in_a_row: int, state: State) -> bool:
    """Tells whether the latest failures are the simulator's rather than the designs': it never worked, or no more."""
    return failures_in_a_row >= (LATER_FAILURES if state.evaluations > state.failures.total() else 1)


def amended(past: StoredRun, job: Job) -> StoredRun:
    """Appends the amendments that are due, and returns the run as it then is."""
    history = past.history
    _check_discards(history, job.discard)
    if past.file.status == "failed" and is_outage(in_a_row := history.failures_in_a_row, past.state):
        note(f"Note: the {in_a_row:,} failures that stopped the run cost no budget, and are tried again.")
        past = _with(records.outage(history.length - history.failing_from), past)
    if job.discard:
        past = _with(records.discard(sorted(set(job.discard))), past)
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
    return _with(records.retry(ids, np.concatenate([one.x for one in failed])), past) if ids else past


def _with(record: Record, past: StoredRun) -> StoredRun:
    with closing(Journal(past.store)) as journal:
        journal.write(record)
    return StoredRun(past.file, past.folder)
