"""The user's starting points, as the first records of a journal."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain, count, islice
from pathlib import Path

from arno.formats.points import Starts, read_starts, starts_from_maps
from arno.results.export import history_rows
from arno.results.result import Result
from arno.results.stored import StoredRun, with_damage_noted
from arno.runs.job import Job
from arno_protocol.notes import note, warn
from arno_variators.journal import records
from arno_variators.journal.records import Evaluated, Record
from arno_variators.problem.problem import Problem
from arno_variators.problem.solutions import unhidden
from arno_variators.problem.space import fingerprint


def starting_records(job: Job, problem: Problem, past: StoredRun | None = None) -> Iterator[Record]:
    """Yields the points that the job brings, or else those of the file or the folder that its settings name.

    With `past`, it yields those that are new to that run.
    """
    if job.initial is None and not job.settings.initial:
        return
    starts, ids = _read(job, problem), count(past.state.next_id if past else 0)
    if past:
        starts = _new_to(past, starts, keeps_repeats=job.settings.duplicates == "evaluate")
    for text in starts.notes:
        (warn if job.quiet else note)(text)
    if len(starts.known):
        known = list(islice(ids, len(starts.known)))
        yield Evaluated(known, starts.known, starts.values, given=True, extras=starts.extras).record()
    for x, failure in starts.failed:
        yield Evaluated([next(ids)], x[None], None, failure, given=True).record()
    if len(starts.unknown):
        yield records.asked(list(islice(ids, len(starts.unknown))), starts.unknown)


def _read(job: Job, problem: Problem) -> Starts:
    keeps_repeats = job.settings.duplicates == "evaluate"
    source = Path(str(job.settings.initial)) if job.initial is None else job.initial
    if isinstance(source, Path) and not source.is_dir():
        return read_starts(source, problem, keeps_repeats=keeps_repeats)
    if isinstance(source, Path):
        run = with_damage_noted(source)
        source = history_rows(run.history.evaluations(), unhidden(run.space), run.goals)
    elif isinstance(source, Result):
        source = history_rows(source.evaluated, unhidden(source.space), source.goals)
    return starts_from_maps(source, problem, keeps_repeats=keeps_repeats)


def _points_of(past: StoredRun) -> set[bytes]:
    evaluated = (x for batch in past.history.evaluations() for x in batch.x)
    return set(map(fingerprint, chain(evaluated, past.state.pending.values())))


def _new_to(past: StoredRun, starts: Starts, *, keeps_repeats: bool) -> Starts:
    points, results = _points_of(past), Counter[tuple[bytes, bytes]]()
    for evaluated in past.history.evaluations():
        if evaluated.values is not None:
            results.update(zip(map(fingerprint, evaluated.x), map(fingerprint, evaluated.values), strict=True))
    rows, lost = [], 0
    for row, (x, values) in enumerate(zip(starts.known, starts.values, strict=True)):
        if results[result := (fingerprint(x), fingerprint(values))]:
            results[result] -= 1
        elif keeps_repeats or fingerprint(x) not in points:
            rows.append(row)
        else:
            lost += 1
    if lost:
        warn(f"Note: starting points that the run has already, with other values or none, are left out: {lost:,}.")
    return starts._replace(
        known=starts.known[rows],
        values=starts.values[rows],
        extras=starts.extras and {name: column[rows] for name, column in starts.extras.items()},
        unknown=starts.unknown[[row for row, x in enumerate(starts.unknown) if fingerprint(x) not in points]],
        failed=[(x, failure) for x, failure in starts.failed if fingerprint(x) not in points],
    )
