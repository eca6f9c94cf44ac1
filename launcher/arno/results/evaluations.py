"""Where a result finds the evaluations that led to it: in memory, or in its run's journal."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from arno_protocol.errors import ArnoError
from arno_variators.journal.history import History
from arno_variators.journal.records import Evaluated

_END_BYTES = 256


@dataclass(frozen=True)
class Remembered:
    """The first entries of a list that may still grow."""

    evaluations: list[Evaluated]
    count: int

    def __iter__(self) -> Iterator[Evaluated]:
        return islice(self.evaluations, self.count)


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
