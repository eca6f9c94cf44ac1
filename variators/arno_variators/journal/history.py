"""What a journal says: where a run stood at each record, and where it can go on from."""

from collections import Counter
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from arno_protocol.arrays import Values
from arno_protocol.errors import InputError
from arno_variators.journal.journal import read_journal
from arno_variators.journal.records import Evaluated, Members, Record, evaluations, unpack
from arno_variators.problem.goals import Goals
from arno_variators.problem.space import Space


@dataclass
class Snapshot:
    """A run after some of its records."""

    members: dict[int, tuple[Values, Values]] = field(default_factory=dict)
    """The variables and values of what was evaluated and not dropped."""
    pending: dict[int, Values] = field(default_factory=dict)
    next_id: int = 0
    evaluations: int = 0
    failures: Counter[str] = field(default_factory=Counter)

    def apply(self, record: Record) -> None:
        """Moves on by one record."""
        if record["type"] == "asked":
            self.pending.update(zip(record["ids"], unpack(record["x"], len(record["ids"])), strict=True))
        elif record["type"] == "evaluation":
            ids, x, values, failure, _, given = Evaluated.read(record)
            self.evaluations += 0 if given else len(ids)
            if failure:
                self.failures[failure.reason] += len(ids)
            for row, identity in enumerate(ids):
                self.pending.pop(identity, None)
                if values is not None:
                    self.members[identity] = x[row].copy(), values[row].copy()
        elif record["type"] == "round" and not record.get("partial"):
            for identity in record["dropped"]:
                del self.members[identity]
        self.next_id = max(self.next_id, max(record.get("ids", ()), default=-1) + 1)

    def candidates(self, space: Space, goals: Goals) -> Members:
        """Returns the members."""
        x = np.array([x for x, _ in self.members.values()]).reshape(len(self.members), len(space))
        values = np.array([values for _, values in self.members.values()]).reshape(len(x), len(goals.names))
        return Members(list(self.members), x, values)


class History:
    """One pass over a journal, in flat memory."""

    def __init__(self, path: Path) -> None:
        self.path, self.length = path, 0
        self.now = Snapshot()
        self.start: Snapshot | None = None
        """The state at the last start, if the run from there can be replayed."""
        self.start_offset = 0
        """Where the last start ends; 0 if the journal was cut before its first."""
        try:
            for record, end in read_journal(path) if path.exists() else ():
                self.now.apply(record)
                if record["type"] == "start":
                    self.start, self.start_offset = deepcopy(self.now) if record["replayable"] else None, end
                self.length = end
        except InputError:
            raise
        except (KeyError, TypeError, ValueError):
            raise InputError(
                f"{path} is damaged at byte {self.length}; cut it there to keep what stands before"
            ) from None

    def records(self, start: int = 0, stop: int | None = None) -> Iterator[Record]:
        """Yields the records between two offsets; by default, all that the journal held when it was opened."""
        if self.length:
            yield from (record for record, _ in read_journal(self.path, start, self.length if stop is None else stop))

    def evaluations(self, stop: int | None = None) -> Iterator[Evaluated]:
        """Yields the evaluations before an offset."""
        return evaluations(self.records(0, stop))
