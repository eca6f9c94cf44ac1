"""The mean values of each design of a noisy problem."""

import sqlite3
import weakref
from collections.abc import Iterator, Sequence

import numpy as np

from arno_protocol.arrays import Points
from arno_protocol.errors import ArnoError
from arno_variators.journal.records import Evaluated


class Means:
    """They stand in a temporary file, so that memory stays flat. A design has the id of its first evaluation."""

    def __init__(self) -> None:
        self._table = sqlite3.connect("", check_same_thread=False)
        self._table.execute("CREATE TABLE designs (x BLOB PRIMARY KEY, id INTEGER, means BLOB, counts BLOB)")
        weakref.finalize(self, self._table.close)

    def add(self, evaluated: Evaluated) -> None:
        """Takes evaluations in. Objectives that were skipped count for nothing."""
        if evaluated.values is None:
            return
        for identity, x, values in zip(evaluated.ids, evaluated.x, evaluated.values, strict=True):
            key, counts = (x + 0.0).tobytes(), np.isfinite(values).astype(np.float64)
            if known := self._table.execute("SELECT id, means, counts FROM designs WHERE x = ?", (key,)).fetchone():
                identity, means = min(identity, known[0]), np.frombuffer(known[1])
                counts += np.frombuffer(known[2])
                moved = means + (values - means) / np.maximum(counts, 1)
                values = np.where(np.isnan(moved), np.fmax(means, values), moved)
            row = (key, identity, values.tobytes(), counts.tobytes())
            try:
                self._table.execute("REPLACE INTO designs VALUES (?, ?, ?, ?)", row)
            except sqlite3.OperationalError as error:
                raise ArnoError(f"cannot write to the folder for temporary files: {error}") from None

    def batches(self, size: int) -> Iterator[Evaluated]:
        """Yields all designs, each as one evaluation."""
        cursor = self._table.execute("SELECT id, x, means FROM designs")
        while rows := cursor.fetchmany(size):
            ids, x, means = zip(*rows, strict=True)
            yield Evaluated(ids, _as_rows(x), _as_rows(means))


def _as_rows(blobs: Sequence[bytes]) -> Points:
    return np.frombuffer(b"".join(blobs)).reshape(len(blobs), -1)
