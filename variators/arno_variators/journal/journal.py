"""The journal on disk: records are appended one after the other, and nothing in it is ever cut off."""

import os
import threading
import time
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from io import FileIO
from pathlib import Path

import msgpack

from arno_protocol.errors import ArnoError
from arno_protocol.support import system
from arno_protocol.support.callers import resuming
from arno_variators.journal.frames import frame
from arno_variators.journal.records import Evaluated, Record, wasted

_RESERVE_BYTES = 2**18
_SYNC_SECONDS = 1.0
_COSTLY_SECONDS = 0.05


class Journal:
    """Counts evaluations, and appends records to a file if it has one. Any thread may write."""

    def __init__(self, evaluations: int = 0, failures: Mapping[str, int] | None = None) -> None:
        self.evaluations, self.failures = evaluations, Counter(failures)
        self._lock, self._packer = threading.RLock(), msgpack.Packer(unicode_errors="replace")
        self._file: FileIO | None = None
        self._deferred = b""
        self._listeners: list[Callable[[Evaluated], None]] = []

    def subscribe(self, listener: Callable[[Evaluated], None]) -> None:
        """Has a function called with each evaluation once it is recorded, in any thread, but one at a time."""
        self._listeners.append(listener)

    def open(self, path: Path) -> None:
        """Goes on at the end of a file."""
        self._file = path.open("ab", buffering=0)
        self._length, self._synced = self._file.seek(0, os.SEEK_END), time.monotonic()
        system.sync_folder(path.parent)
        # Room that is given back when the disk fills up, for the evaluations under way and the last files.
        self._reserve = path.with_name(".reserve")
        with suppress(OSError):
            self._reserve.write_bytes(os.urandom(_RESERVE_BYTES))

    def add(self, evaluated: Evaluated, *, sync: bool = False) -> None:
        """Records evaluations. One that took a while is on the disk itself, not only in its cache, on return."""
        is_costly = evaluated.seconds > _COSTLY_SECONDS
        with self._lock:
            error = self._append(evaluated.record(), sync or is_costly) if self._file else None
            if not evaluated.given:
                self.evaluations += len(evaluated.ids)
                if evaluated.failure:
                    self.failures[evaluated.failure.reason] += len(evaluated.ids)
            for listener in self._listeners:
                listener(evaluated)
        if error:
            raise error

    def waste(self, count: int) -> None:
        """Records evaluations that cost budget and gave no results."""
        with self._lock:
            self.evaluations += count
            self.write(wasted(count))

    def write(self, record: Record, *, sync: bool = False) -> None:
        """Records anything else."""
        if self._file:
            with self._lock:
                if error := self._append(record, sync):
                    raise error

    def defer(self, record: Record) -> None:
        """Records something that a resume can work out again, so it may wait for the next write."""
        if self._file:
            with self._lock:
                self._deferred += frame(self._packer.pack(record))

    def _append(self, record: Record, sync: bool) -> ArnoError | None:
        """If the record needed the reserve, returns the error that stops the run; if that was too small, raises it."""
        data, self._deferred, full = self._deferred + frame(self._packer.pack(record)), b"", None
        assert self._file
        while True:
            try:
                self._write(data, sync)
                return full
            except OSError as error:
                with suppress(OSError):
                    self._file.truncate(self._length)  # Only what this very write has left.
                    self._reserve.unlink(missing_ok=True)
                if full:
                    raise full from None
                full = ArnoError(f"cannot write {self._file.name}: {error.strerror}; make room, then {resuming()}")

    def _write(self, data: bytes, sync: bool) -> None:
        assert self._file
        written = self._file.write(data)
        while written < len(data):
            written += self._file.write(data[written:])
        if sync or time.monotonic() > self._synced + _SYNC_SECONDS:
            system.sync_file(self._file.fileno())
            self._synced = time.monotonic()
        self._length += len(data)

    def close(self) -> None:
        """Closes the file."""
        with self._lock:
            if self._file:
                with suppress(OSError):
                    self._write(self._deferred, sync=True)
                self._file.close()
                self._reserve.unlink(missing_ok=True)
                self._file = None
