"""What a journal says: where a run stood at each record, and where it can go on from."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from arno_protocol.arrays import Values
from arno_protocol.errors import InputError
from arno_variators.journal.amendments import Amendments
from arno_variators.journal.format_1 import has_format_1, read_format_1
from arno_variators.journal.frames import Found, read_frames
from arno_variators.journal.records import FORMAT, Evaluated, Members, Record, evaluations, unpack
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
        if record["type"] in ("asked", "retry"):
            self.pending.update(zip(record["ids"], unpack(record["x"], len(record["ids"])), strict=True))
        elif record["type"] == "evaluation":
            ids, x, values, failure, _, given, _ = Evaluated.read(record)
            self.evaluations += 0 if given else len(ids)
            if failure and not given:
                self.failures[failure.reason] += len(ids)
            for row, identity in enumerate(ids):
                self.pending.pop(identity, None)
                if values is not None:
                    self.members[identity] = x[row].copy(), values[row].copy()
        elif record["type"] == "wasted":
            self.evaluations += record["count"]
        elif record["type"] == "round" and not record.get("partial"):
            for identity in record["dropped"]:
                self.members.pop(identity, None)  # Its record may be damaged or amended.
        self.next_id = max(self.next_id, max(record.get("ids", ()), default=-1) + 1)

    def candidates(self, space: Space, goals: Goals) -> Members:
        """Returns the members."""
        x = np.array([x for x, _ in self.members.values()]).reshape(len(self.members), len(space))
        values = np.array([values for _, values in self.members.values()]).reshape(len(x), len(goals.names))
        return Members(list(self.members), x, values)


class History:
    """A journal as it was when it was opened: without what is damaged, and with its amendments made. Memory is flat."""

    def __init__(self, path: Path) -> None:
        self.path, self.length = path, path.stat().st_size if path.exists() else 0
        self.has_format_1 = self.length > 0 and has_format_1(path, self.length)
        self.damage: list[range] = []
        """The stretches of bytes that hold no whole record."""
        self._amendments = Amendments()
        self._follow(self._surveyed())
        if self._amendments:  # They stand after what they amend.
            self._follow(self._amended())

    def _surveyed(self) -> Iterator[Found]:
        """Yields the records as they stand, and takes note of damage and amendments."""
        end = 0
        for found in self._read():
            if found.record.get("format", FORMAT) > FORMAT and not self.has_format_1:
                number = found.record["format"]
                raise InputError(f"{self.path} has format {number}; this Arno reads up to {FORMAT}. Upgrade Arno")
            if found.begin > end:
                self.damage.append(range(end, found.begin))
            self._amendments.note(found)
            end = found.end
            yield found
        if end < self.length:
            self.damage.append(range(end, self.length))

    def _follow(self, founds: Iterator[Found]) -> None:
        self._is_replayable = False
        self.start_offset = 0
        """Where the last start ends; 0 if the journal holds none."""
        self.failures_in_a_row, self.failing_from = 0, self.length
        """The failures at its end, and where they begin."""
        self.extra_names: dict[str, None] = {}
        """What any evaluation has beside its goals, in the order of their first mention."""
        for record, begin, end in founds:
            if "extras" in record:
                self.extra_names |= dict.fromkeys(record["extras"])
            if record["type"] == "start":
                self._is_replayable, self.start_offset = record["replayable"], end
            elif record["type"] in ("retry", "discard"):
                self._is_replayable, self.failures_in_a_row = False, 0
            elif "values" in record or "given" in record:
                self.failures_in_a_row = 0
            elif "reason" in record:
                if not self.failures_in_a_row:
                    self.failing_from = begin
                self.failures_in_a_row += len(record["ids"])

    @cached_property
    def now(self) -> Snapshot:
        """The run at its end. This takes a pass of its own, which a reader of the evaluations is spared."""
        return self._snapshot(self.length)

    @cached_property
    def start(self) -> Snapshot | None:
        """The run at its last start, if it can be replayed from there."""
        return self._snapshot(self.start_offset) if self._is_replayable else None

    def _snapshot(self, stop: int) -> Snapshot:
        snapshot = Snapshot()
        for record in self.records(0, stop):
            snapshot.apply(record)
        return snapshot

    def _read(self, start: int = 0, stop: int | None = None) -> Iterator[Found]:
        read = read_format_1 if self.has_format_1 else read_frames
        return read(self.path, start, self.length if stop is None else stop) if self.length else iter(())

    def _amended(self, start: int = 0, stop: int | None = None) -> Iterator[Found]:
        if not self._amendments:
            return self._read(start, stop)
        founds = self._read(start, stop)
        return (found._replace(record=record) for found in founds for record in self._amendments.applied_to(found))

    def records(self, start: int = 0, stop: int | None = None) -> Iterator[Record]:
        """Yields the records between two offsets; by default, all."""
        return (found.record for found in self._amended(start, stop))

    def evaluations(self, stop: int | None = None) -> Iterator[Evaluated]:
        """Yields the evaluations before an offset."""
        return evaluations(self.records(0, stop))

    @property
    def damage_note(self) -> str | None:
        """What a user must be told, if the journal is not whole."""
        if not self.damage:
            return None
        size, places = sum(map(len, self.damage)), len(self.damage)
        where = f"at byte {self.damage[0].start:,}" + (f" and in {places - 1:,} more places" if places > 1 else "")
        return f"Note: {self.path} is damaged {where}; {size:,} bytes are skipped, and all else is read."
