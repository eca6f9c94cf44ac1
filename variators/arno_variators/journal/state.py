"""Where a run stands after some of its journal's records."""

import threading
from collections import Counter

import numpy as np

from arno_protocol.arrays import Values
from arno_variators.journal.records import Evaluated, Members, Record, Remark, read_members, read_points
from arno_variators.problem.goals import Goals
from arno_variators.problem.space import Space

_BATCH = 500


class State:
    """A run that goes on and one that is read from its folder have the same. Any thread may use it."""

    def __init__(self) -> None:
        self.pending: dict[int, Values] = {}
        """The candidates that wait for an evaluation."""
        self.next_id = self.evaluations = 0
        self.failures: Counter[str] = Counter()
        self.remarks: dict[tuple[str, str], Remark] = {}
        """The latest of each kind, for each output."""
        self.result: Members | None = None
        """What the selector has named as its result, until the run goes on."""
        self._lock = threading.Lock()
        self._groups: list[Members] = []
        self._dropped: list[int] = []
        """They are taken out of the groups many at a time, which is quicker."""

    def add(self, evaluated: Evaluated) -> None:
        """Moves on by some evaluations."""
        ids, self.result = evaluated.ids, None
        self.next_id = max(self.next_id, max(ids) + 1)
        if not evaluated.given:
            self.evaluations += len(ids)
            if evaluated.failure:
                self.failures[evaluated.failure.reason] += len(ids)
        for remark in evaluated.remarks:
            self.remarks[remark.kind, remark.output] = remark
        for identity in ids if self.pending else ():
            self.pending.pop(identity, None)
        if evaluated.values is not None:
            with self._lock:
                self._groups.append(Members(list(ids), evaluated.x, evaluated.values))

    def apply(self, record: Record) -> None:
        """Moves on by one record."""
        kind, self.result = record["type"], None
        if kind == "round" and not record.get("partial"):
            with self._lock:
                self._dropped += record["dropped"]
                if len(self._dropped) > _BATCH:
                    self._merge()
        elif kind == "evaluation":
            self.add(Evaluated.read(record))
        elif kind in ("asked", "retry"):
            self.pending.update(zip(record["ids"], read_points(record), strict=True))
            self.next_id = max(self.next_id, max(record["ids"], default=-1) + 1)
        elif kind == "wasted":
            self.evaluations += record["count"]
        elif kind == "result":
            self.result = read_members(record)

    def survivors(self, space: Space, goals: Goals) -> Members:
        """Returns all that was evaluated and not dropped."""
        with self._lock:
            self._merge()
            return self._groups[0] if self._groups else Members.none(space, goals)

    def _merge(self) -> None:
        if self._groups:
            members, dropped = Members.joined(self._groups), set(self._dropped)
            staying = np.flatnonzero([identity not in dropped for identity in members.ids])
            self._groups, self._dropped = [members.take(staying)], []
