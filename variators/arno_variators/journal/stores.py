"""Where a journal's bytes are kept: in a run's folder, or for as long as its result is used."""

import io
import math
import os
import tempfile
import threading
import time
import weakref
from abc import ABC, abstractmethod
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

from arno_protocol.callers import resuming
from arno_protocol.errors import ArnoError
from arno_protocol.machine import system

_RESERVE_BYTES = 2**18
_SYNC_SECONDS = 1.0
_IN_MEMORY_BYTES = 2**21


class Store(ABC):
    """Bytes that are only ever appended to. A store holds no file open before `append` or after `close`."""

    @abstractmethod
    def open(self) -> BinaryIO:
        """Returns what it holds, for reading."""

    @abstractmethod
    def append(self, data: bytes, sync: bool) -> ArnoError | None:
        """If it could keep the bytes but has no room for more, returns the error that must stop the run."""

    def close(self) -> None:  # noqa: B027
        """Ends the appending."""


class FileStore(Store):
    """A file, with a reserve beside it that is given back when the disk fills up, for the evaluations under way."""

    def __init__(self, path: Path) -> None:
        self._name, self.path = str(path), path.resolve()
        self._reserve = self.path.with_name(".reserve")
        self._file: io.FileIO | None = None

    def __str__(self) -> str:
        return self._name

    def __reduce__(self) -> tuple[Any, ...]:
        return FileStore, (self.path,)

    def open(self) -> BinaryIO:
        return self.path.open("rb", buffering=2**16) if self.path.exists() else io.BytesIO()

    def append(self, data: bytes, sync: bool) -> ArnoError | None:
        """Raises the error if even the reserve was too small."""
        file, full = self._file or self._begin(), None
        while True:
            try:
                self._write(file, data, sync)
                return full
            except OSError as error:
                with suppress(OSError):
                    file.truncate(self._length)  # Only what this very write has left.
                    self._reserve.unlink(missing_ok=True)
                if full:
                    raise full from None
                full = ArnoError(f"cannot write {self}: {error.strerror}; make room, then {resuming()}")

    def _begin(self) -> io.FileIO:
        self._file = self.path.open("ab", buffering=0)
        self._length, self._synced = self._file.seek(0, os.SEEK_END), time.monotonic()
        system.sync_folder(self.path.parent)
        with suppress(OSError):
            self._reserve.write_bytes(os.urandom(_RESERVE_BYTES))
        return self._file

    def _write(self, file: io.FileIO, data: bytes, sync: bool) -> None:
        written = file.write(data)
        while written < len(data):
            written += file.write(data[written:])
        if sync or time.monotonic() > self._synced + _SYNC_SECONDS:
            system.sync_file(file.fileno())
            self._synced = time.monotonic()
        self._length += len(data)

    def close(self) -> None:
        if self._file:
            self._file.close()
            self._reserve.unlink(missing_ok=True)
            self._file = None


class TemporaryStore(Store):
    """Memory and, past a few megabytes, a temporary file. If that cannot be written, all stays in memory."""

    def __init__(self, data: bytes = b"", *, in_memory: int | None = None) -> None:
        self._lock, self._latest = threading.Lock(), bytearray(data)
        self._limit: float = _IN_MEMORY_BYTES if in_memory is None else in_memory
        self._path: Path | None = None
        self._length = 0
        """How many bytes are in the file."""

    def __reduce__(self) -> tuple[Any, ...]:
        with self.open() as file:
            return TemporaryStore, (file.read(),)

    def open(self) -> BinaryIO:
        with self._lock:
            if self._path:
                self._move_to_file()
            return self._path.open("rb") if self._path else io.BytesIO(self._latest)

    def append(self, data: bytes, sync: bool) -> None:
        with self._lock:
            self._latest += data
            if len(self._latest) > self._limit:
                self._move_to_file()

    def _move_to_file(self) -> None:
        try:
            if not self._path:
                descriptor, name = tempfile.mkstemp(prefix="arno-")
                os.close(descriptor)
                self._path = Path(name)
                weakref.finalize(self, self._path.unlink, missing_ok=True)
            with self._path.open("ab") as file:
                file.write(self._latest)
            self._length, self._latest = self._length + len(self._latest), bytearray()
        except OSError:
            if self._path:
                self._latest[:0] = self._path.read_bytes()[: self._length]
                self._path.unlink()
            self._path, self._limit = None, math.inf
