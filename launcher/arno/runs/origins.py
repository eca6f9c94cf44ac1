"""Where a search starts, and how a new one takes in the user's starting points."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from arno.formats.points import Starts, read_starts, starts_from_maps
from arno.settings.settings import Settings
from arno_variators.journal import records
from arno_variators.journal.history import Snapshot
from arno_variators.journal.records import Evaluated, Record
from arno_variators.problem.problem import Problem
from arno_variators.search import Search

Initial = Iterable[Mapping[str, Any]]

Searching = Callable[[Snapshot, Iterable[Evaluated]], AbstractContextManager[Search]]
"""Makes a search, with a selector of its own, that starts at a snapshot and knows the evaluations before it."""


class Origin(NamedTuple):
    """A search that is ready to go."""

    search: Search
    waiting: list[int]
    """Its candidates that have yet to be evaluated."""
    records: list[Record]
    """What the journal must be told of this start."""


@contextmanager
def fresh(
    problem: Problem, settings: Settings, initial: Initial | None, snapshot: Snapshot, searching: Searching
) -> Iterator[Origin]:
    """Yields a search from the starting points, if there are any. They are added to the snapshot."""
    first: list[Record] = []
    if initial is not None:
        first = _starting_records(starts_from_maps(initial, problem))
    elif settings.initial:
        first = _starting_records(read_starts(Path(settings.initial), problem))
    first = [record for record in first if record["ids"][0] >= snapshot.next_id]  # A cut journal may have some.
    for record in first:
        snapshot.apply(record)
    with searching(snapshot, records.evaluations(first)) as search:
        yield Origin(search, search.breed(), [*first, records.start(replayable=settings.is_replayable)])


def _starting_records(starts: Starts) -> list[Record]:
    known, total = len(starts.known), len(starts.known) + len(starts.unknown)
    first = []
    if known:
        first.append(Evaluated(list(range(known)), starts.known, starts.values, given=True).record())
    if total > known:
        first.append(records.asked(list(range(known, total)), starts.unknown))
    return first
