"""How a search opens: with the user's starting points, by replaying its journal, or from the last population."""

from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from arno.formats.points import Starts, read_starts, starts_from_maps
from arno.settings.settings import Settings
from arno_protocol.arrays import Points
from arno_protocol.links import Link
from arno_variators import VARIATORS
from arno_variators.journal import records
from arno_variators.journal.history import History, Snapshot
from arno_variators.journal.records import Evaluated, Record
from arno_variators.problem.problem import Problem
from arno_variators.replay import Replay
from arno_variators.search import Search

Initial = Iterable[Mapping[str, Any]]


@dataclass(frozen=True)
class Opening:
    """Where a search starts, and what the journal must be told of that."""

    state: Snapshot
    records: list[Record]
    replay: Replay = field(default_factory=Replay)
    earlier: Iterable[Points] = ()

    def search(self, problem: Problem, settings: Settings, link: Link) -> Search:
        """Returns a search that has greeted its selector."""
        assert settings.variator
        assert settings.population
        assert settings.seed is not None
        return Search(
            problem,
            VARIATORS.create(settings.variator),
            link,
            population=settings.population,
            offspring=settings.offspring,
            seed=settings.seed,
            start=self.state,
            earlier=self.earlier,
        )


def opening(
    problem: Problem, settings: Settings, history: History | None, initial: Initial | None, *, replay: bool = True
) -> Opening:
    """Returns the best opening that the journal allows.

    The order in which workers finish cannot be repeated, and a selector elsewhere cannot be started again if a replay
    goes wrong: those runs go on from their last population.
    """
    replayable = not (settings.asynchronous or settings.connect)
    start = records.start(replayable=replayable)
    if history and history.start and replayable and replay:
        offset = history.start_offset
        return Opening(history.start, [], Replay(history.records(offset)), history.points(offset))
    if history and history.start_offset:
        return Opening(history.now, [start], earlier=history.points())
    state = deepcopy(history.now) if history else Snapshot()
    starts = (
        starts_from_maps(initial, problem)
        if initial is not None
        else read_starts(Path(settings.initial), problem)
        if settings.initial
        else None
    )
    first = _starting_records(starts) if starts else []
    for record in first:
        state.apply(record)
    return Opening(state, [*first, start])


def _starting_records(starts: Starts) -> list[Record]:
    known, total = len(starts.known), len(starts.known) + len(starts.unknown)
    first = [Evaluated(list(range(known)), starts.known, starts.values, given=True).record()] if known else []
    return first + ([records.asked(list(range(known, total)), starts.unknown)] if total > known else [])
