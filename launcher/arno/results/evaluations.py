"""Where a result finds the evaluations that led to it: in its run's journal or, without a folder, in a spool."""

import tempfile
import threading
import weakref
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import msgpack

from arno_protocol.errors import ArnoError
from arno_variators.journal.history import History
from arno_variators.journal.records import Evaluated

_END_BYTES = 256
_IN_MEMORY_BYTES = 2**21


class Spool:
    """The evaluations of a run without a folder. Past a few megabytes they go to a temporary file that has no name."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
        self._lock, self._packer = threading.Lock(), msgpack.Packer(unicode_errors="replace")
        self.length = 0
        weakref.finalize(self, self._file.close)

    def add(self, evaluated: Evaluated) -> None:
        """Appends evaluations."""
        with self._lock:
            self.length += self._file.write(self._packer.pack(evaluated.record()))

    def read(self, start: int, stop: int) -> bytes:
        """Returns some of its bytes."""
        with self._lock:
            self._file.seek(start)
            data = self._file.read(stop - start)
            self._file.seek(self.length)
        return data


class Spooled:
    """A spool as far as it goes now."""

    def __init__(self, spool: Spool) -> None:
        self._spool, self._length = spool, spool.length

    def __iter__(self) -> Iterator[Evaluated]:
        unpacker = msgpack.Unpacker(max_buffer_size=0)
        for start in range(0, self._length, _IN_MEMORY_BYTES):
            unpacker.feed(self._spool.read(start, min(start + _IN_MEMORY_BYTES, self._length)))
            yield from map(Evaluated.read, unpacker)

    def __reduce__(self) -> tuple[Any, ...]:
        """A result can be pickled, but a file cannot."""
        return list, (list(self),)


class Journaled:
    """A journal as far as it goes now. It is read only when it is asked for."""

    def __init__(self, path: Path) -> None:
        self._path = path.resolve()
        self._length = path.stat().st_size if path.exists() else 0
        self._end = self._read_end()

    def __iter__(self) -> Iterator[Evaluated]:
        if self._read_end() != self._end:
            raise ArnoError(f"{self._path} has been moved or overwritten, so this result's evaluations are not there")
        return History(self._path).evaluations(self._length)

    def _read_end(self) -> bytes:
        try:
            with self._path.open("rb") as file:
                file.seek(max(self._length - _END_BYTES, 0))
                return file.read(min(self._length, _END_BYTES))
        except OSError:
            return b""
