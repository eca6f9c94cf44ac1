"""The user's starting points, as the first records of a journal."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain, count, islice
from pathlib import Path

import numpy as np

from arno.formats.points import Starts, read_starts, starts_from_maps
from arno.results.result import Result
from arno.results.stored import StoredRun, journal_table
from arno.runs.job import Job
from arno_protocol.errors import InputError
from arno_protocol.notes import note, warn
from arno_protocol.solutions import SolutionPacker
from arno_variators.journal import records
from arno_variators.journal.records import Evaluated, Record
from arno_variators.offspring import packed_solution
from arno_variators.problem.custom import CustomProblem
from arno_variators.problem.problem import Problem
from arno_variators.problem.solutions import as_points
from arno_variators.problem.space import fingerprint


def starting_records(job: Job, problem: Problem, past: StoredRun | None = None) -> Iterator[Record]:
    """Yields the points that the job brings, or else those of the file or the folder that its settings name.

    With `past`, it yields those that are new to that run.
    """
    if isinstance(problem, CustomProblem):
        yield from _starting_solutions(job, problem, past)
        return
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
    if isinstance(source, Result):
        source = source.history
    if not isinstance(path := source, Path):
        return starts_from_maps(source, problem, keeps_repeats=keeps_repeats)
    if path.is_dir():
        columns, rows = journal_table(path)
        evaluations = (dict(zip(columns, row, strict=True)) for row in rows)
        return starts_from_maps(evaluations, problem, keeps_repeats=keeps_repeats)
    return read_starts(path, problem, keeps_repeats=keeps_repeats)


def _starting_solutions(job: Job, problem: CustomProblem, past: StoredRun | None) -> Iterator[Record]:
    """All are evaluated, each once."""
    if job.settings.initial or isinstance(job.initial, Path | Result):
        raise InputError("the starting points of a CustomProblem are a list of solutions, not a file")
    pack = SolutionPacker(problem.goals.names)
    solutions = dict.fromkeys(packed_solution(one, pack, "initial") for one in job.initial or ())
    first, known = (past.state.next_id, _points_of(past)) if past else (0, set())
    if new := [solution for solution in solutions if solution not in known]:
        yield records.asked(list(range(first, first + len(new))), as_points(new))


def _points_of(past: StoredRun) -> set[bytes]:
    evaluated = (x for batch in past.history.evaluations() for x in batch.x)
    return set(map(fingerprint, chain(evaluated, past.state.pending.values())))


def _new_to(past: StoredRun, starts: Starts, *, keeps_repeats: bool) -> Starts:
    points, results = _points_of(past), Counter[bytes]()
    for evaluated in past.history.evaluations():
        if evaluated.values is not None:
            results.update(map(fingerprint, np.hstack((evaluated.x, evaluated.values))))
    rows, lost = [], 0
    for row, (x, values) in enumerate(zip(starts.known, starts.values, strict=True)):
        if results[result := fingerprint(np.hstack((x, values)))]:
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
