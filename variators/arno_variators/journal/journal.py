"""The journal on disk: records appended one after the other, so that a cut loses only the one that it goes through."""

import os
import threading
import time
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from io import FileIO
from pathlib import Path

import msgpack

from arno_protocol.errors import ArnoError, InputError
from arno_variators.journal.records import FORMAT, Evaluated, Record

_RESERVE_BYTES = 2**18
_SYNC_SECONDS = 1.0
_COSTLY_SECONDS = 0.05


def read_journal(path: Path, start: int = 0, stop: int | None = None) -> Iterator[tuple[Record, int]]:
    """Yields each whole record between two offsets, with the offset at which it ends."""
    with path.open("rb") as file:
        file.seek(start)
        unpacker, end = msgpack.Unpacker(file, read_size=2**16, max_buffer_size=2**31 - 1), start
        while stop is None or end < stop:
            try:
                record = unpacker.unpack()
            except msgpack.OutOfData:
                return
            except (ValueError, TypeError, msgpack.UnpackException):
                record = None
            if not isinstance(record, dict) or "type" not in record:
                file.seek(start + unpacker.tell())
                if any(block.strip(b"\0") for block in iter(lambda: file.read(2**16), b"")):
                    raise InputError(f"{path} is damaged at byte {end}; cut it there to keep what stands before")
                return  # After a power cut, a file can end in zeros.
            if end == 0 and record.get("format") != FORMAT:
                raise InputError(f"{path} has format {record.get('format')}; this Arno reads {FORMAT}. Upgrade Arno")
            end = start + unpacker.tell()
            yield record, end


class Journal:
    """Counts evaluations, and appends records to a file if it has one. Any thread may write."""

    def __init__(self, evaluations: int = 0, failures: Mapping[str, int] | None = None) -> None:
        self.evaluations, self.failures = evaluations, Counter(failures)
        self._lock, self._packer = threading.RLock(), msgpack.Packer(unicode_errors="replace")
        self._file: FileIO | None = None

    def open(self, path: Path, length: int) -> None:
        """Goes on in a file. Whatever that holds beyond `length` bytes is cut off."""
        self._file, self._length, self._synced = path.open("ab", buffering=0), length, time.monotonic()
        self._file.truncate(length)
        # Room that is given back when the disk fills up, for the evaluations under way and the last files.
        self._reserve = path.with_name(".reserve")
        with suppress(OSError):
            self._reserve.write_bytes(os.urandom(_RESERVE_BYTES))

    def add(self, evaluated: Evaluated, *, sync: bool = False) -> None:
        """Records evaluations. One that took a while is on the disk itself, not only in its cache, on return."""
        with self._lock:
            error = (
                self._append(evaluated.record(), sync or evaluated.seconds > _COSTLY_SECONDS) if self._file else None
            )
            if not evaluated.given:
                self.evaluations += len(evaluated.ids)
            if evaluated.failure:
                self.failures[evaluated.failure.reason] += len(evaluated.ids)
        if error:
            raise error

    def write(self, record: Record, *, sync: bool = False) -> None:
        """Records anything else."""
        if self._file:
            with self._lock:
                if error := self._append(record, sync):
                    raise error

    def _append(self, record: Record, sync: bool) -> ArnoError | None:
        """If the record needed the reserve, returns the error that stops the run; if that was too small, raises it."""
        data, full = self._packer.pack(record), None
        assert self._file
        while True:
            try:
                self._write(data, sync)
                return full
            except OSError as error:
                with suppress(OSError):
                    self._file.truncate(self._length)
                    self._reserve.unlink(missing_ok=True)
                if full:
                    raise full from None
                full = ArnoError(f"cannot write {self._file.name}: {error.strerror}; make room, then 'arno resume'")

    def _write(self, data: bytes, sync: bool) -> None:
        assert self._file
        written = self._file.write(data)
        while written < len(data):
            written += self._file.write(data[written:])
        if sync or time.monotonic() > self._synced + _SYNC_SECONDS:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()
        self._length += len(data)

    def close(self) -> None:
        """Closes the file."""
        with self._lock:
            if self._file:
                with suppress(OSError):
                    os.fsync(self._file.fileno())
                self._file.close()
                self._reserve.unlink(missing_ok=True)
                self._file = None
