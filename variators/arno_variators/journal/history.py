"""Reading a journal: its records as they hold now, and where its run can go on from."""

import os
from collections.abc import Iterator

from arno_protocol.errors import ArnoError, InputError
from arno_variators.journal.format_1 import has_format_1, read_format_1
from arno_variators.journal.frames import Found, read_frames
from arno_variators.journal.records import FORMAT, Evaluated, Failure, Record, evaluations
from arno_variators.journal.state import State
from arno_variators.journal.stores import Store

_END_BYTES = 256
DISCARDED = "discarded"


class Amendments:
    """The retries, discards and outages that take back what earlier records say, as a journal is only appended to."""

    def __init__(self) -> None:
        self._retried: dict[int, int] = {}
        self._discarded: dict[int, int] = {}
        """Both give for an id the offset before which its evaluation is meant."""
        self._outages: list[range] = []
        self._corrected = 0
        """Where the last correction stands."""

    def __bool__(self) -> bool:
        return bool(self._retried or self._discarded or self._outages)

    def note(self, found: Found) -> None:
        """Takes in a record, if it is an amendment."""
        record, begin, _ = found
        if record["type"] == "retry":
            self._retried.update(dict.fromkeys(record["ids"], begin))
            if record.get("correction"):
                self._corrected = begin
        elif record["type"] == "discard":
            self._discarded.update(dict.fromkeys(record["ids"], begin))
        elif record["type"] == "outage":
            self._outages.append(range(begin - record["bytes"], begin))

    def applied_to(self, found: Found) -> Iterator[Record]:
        """Yields what still holds of a record."""
        record, begin, _ = found
        if record["type"] == "round" and begin < self._corrected:
            return
        is_void_in_an_outage = record["type"] == "round" or "reason" in record
        if is_void_in_an_outage and any(begin in outage for outage in self._outages):
            return
        ids = record["ids"] if record["type"] == "evaluation" else []
        retried = {identity for identity in ids if begin < self._retried.get(identity, 0)}
        discarded = {identity for identity in ids if begin < self._discarded.get(identity, 0)}
        if not (retried or discarded):
            yield record
            return
        for single in Evaluated.read(record).singles():
            if single.ids[0] in discarded - retried and single.values is not None:
                answer = ", ".join(map(repr, single.values[0].tolist()))
                yield single._replace(values=None, failure=Failure(DISCARDED, f"answer: {answer}")).record()
            elif single.ids[0] not in retried:
                yield single.record()


class History:
    """A journal as it was when it was opened: without what is damaged, and with its amendments made. Memory is flat."""

    def __init__(self, store: Store) -> None:
        self._store = store
        with store.open() as file:
            self.length = file.seek(0, os.SEEK_END)
            self._reader = read_format_1 if self.length and has_format_1(file, self.length) else read_frames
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
            if found.record.get("format", FORMAT) > FORMAT and self._reader is read_frames:
                number = found.record["format"]
                raise InputError(f"{self._store} has format {number}; this Arno reads up to {FORMAT}. Upgrade Arno")
            if found.begin > end:
                self.damage.append(range(end, found.begin))
            self._amendments.note(found)
            end = found.end
            yield found
        if end < self.length:
            self.damage.append(range(end, self.length))

    def _follow(self, founds: Iterator[Found]) -> None:
        self.is_replayable = False
        """Whether the run can be repeated from its last start."""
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
                self.is_replayable, self.start_offset = record["replayable"], end
            elif record["type"] in ("retry", "discard"):
                self.is_replayable, self.failures_in_a_row = False, 0
            elif record["type"] == "evaluation" and ("values" in record or "given" in record):
                self.failures_in_a_row = 0
            elif "reason" in record:
                if not self.failures_in_a_row:
                    self.failing_from = begin
                self.failures_in_a_row += len(record["ids"])

    def state(self, stop: int | None = None) -> State:
        """Returns the run at an offset; by default, at its end."""
        state = State()
        for record in self.records(0, stop):
            state.apply(record)
        return state

    def _read(self, start: int = 0, stop: int | None = None) -> Iterator[Found]:
        with self._store.open() as file:
            yield from self._reader(file, start, self.length if stop is None else stop)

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

    def evaluations_as_written(self) -> Iterator[Evaluated]:
        """Yields all evaluations, also those that later records have taken back."""
        return evaluations(found.record for found in self._read())

    @property
    def damage_note(self) -> str | None:
        """What a user must be told, if the journal is not whole."""
        if not self.damage:
            return None
        size, places = sum(map(len, self.damage)), len(self.damage)
        where = f"at byte {self.damage[0].start:,}" + (f" and in {places - 1:,} more places" if places > 1 else "")
        return f"Note: {self._store} is damaged {where}; {size:,} bytes are skipped, and all else is read."


class EvaluationsSoFar:
    """Those in a journal as far as it goes now. They are read only when they are asked for."""

    def __init__(self, store: Store) -> None:
        with store.open() as file:
            self._store, self._length = store, file.seek(0, os.SEEK_END)
        self._end = self._read_end()

    def __iter__(self) -> Iterator[Evaluated]:
        if self._read_end() != self._end:
            raise ArnoError(f"{self._store} has been moved or overwritten, so this result's evaluations are not there")
        return History(self._store).evaluations(self._length)

    def _read_end(self) -> bytes:
        with self._store.open() as file:
            file.seek(max(self._length - _END_BYTES, 0))
            return file.read(min(self._length, _END_BYTES))
