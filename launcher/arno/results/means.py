"""The mean values of each design of a noisy problem."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np

from arno_protocol.arrays import Points
from arno_variators.journal.records import Evaluated
from arno_variators.problem.solutions import as_points
from arno_variators.problem.space import Space, fingerprint
from arno_variators.scratch import ScratchMap


class Means:
    """Memory stays flat, however many designs there are. A design has the id of its first evaluation."""

    def __init__(self, space: Space) -> None:
        self._as_points = _as_rows if space.variables else as_points
        self._designs = ScratchMap()
        """For each point, as doubles: its id, its means, and how many values each mean has."""

    def add(self, evaluated: Evaluated) -> None:
        """Takes evaluations in. Objectives that were skipped count for nothing."""
        for key, entry in self._updates(evaluated).items():
            self._designs[key] = entry

    def batches(self, size: int, provisional: Evaluated | None = None) -> Iterator[Evaluated]:
        """Yields all designs, each as one evaluation. The `provisional` evaluations count this time only."""
        updates = self._updates(provisional) if provisional else {}
        designs = chain((design for design in self._designs.items() if design[0] not in updates), updates.items())
        while batch := list(islice(designs, size)):
            x, entries = self._as_points([key for key, _ in batch]), _as_rows([entry for _, entry in batch])
            yield Evaluated(entries[:, 0].astype(np.int64).tolist(), x, np.hsplit(entries[:, 1:], 2)[0])

    def _updates(self, evaluated: Evaluated) -> dict[bytes, bytes]:
        updates: dict[bytes, bytes] = {}
        if evaluated.values is None:
            return updates
        for identity, x, values in zip(evaluated.ids, evaluated.x, evaluated.values, strict=True):
            key, counts = fingerprint(x), np.isfinite(values).astype(np.float64)
            if known := updates.get(key) or self._designs.get(key):
                entry = np.frombuffer(known)
                identity, (means, earlier) = min(identity, int(entry[0])), entry[1:].reshape(2, -1)
                counts += earlier
                moved = means + (values - means) / np.maximum(counts, 1)
                values = np.where(np.isnan(moved), np.fmax(means, values), moved)
            updates[key] = np.concatenate(([identity], values, counts)).tobytes()
        return updates


def _as_rows(blobs: Sequence[bytes]) -> Points:
    return np.frombuffer(b"".join(blobs)).reshape(len(blobs), -1)
