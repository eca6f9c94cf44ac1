"""The front of all evaluations, kept up as they come in."""

import threading
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np

from arno.results.designs import best_rows
from arno_assessment.choosing import evenly_spread
from arno_assessment.volume import is_nondominated
from arno_protocol.arrays import Mask, Points
from arno_variators.journal.records import Evaluated, Members
from arno_variators.journal.stores import TemporaryStore
from arno_variators.problem.goals import Goals
from arno_variators.problem.solutions import as_points
from arno_variators.problem.space import Space, fingerprint
from arno_variators.scratch import ScratchMap

MAX_DESIGNS = 10_000
_BATCH = 1000


class Archive:
    """Holds the feasible, non-dominated designs or, while there are none, the least violating. Any thread may use it.

    Past `limit` designs it is thinned evenly, so that memory stays flat. Looking at it never changes what it keeps.
    """

    def __init__(self, space: Space, goals: Goals, limit: int | None = MAX_DESIGNS) -> None:
        self._goals, self._limit, self._lock = goals, limit, threading.Lock()
        self._best = Members.none(space, goals)
        self._new: list[Members] = []
        self._uncounted = 0
        self._thinned_out: TemporaryStore | None = None
        """The objectives of the designs that had to go. They still dominate."""

    def add(self, evaluated: Evaluated) -> None:
        """Takes evaluations in."""
        if evaluated.values is None:
            return
        with self._lock:
            self._new.append(Members(list(evaluated.ids), evaluated.x, evaluated.values))
            self._uncounted += len(evaluated.ids)
            if self._uncounted >= _BATCH:
                self._uncounted = 0
                self._merge()
                if self._limit and len(self._best.ids) > 2 * self._limit:
                    self._thin_out(self._limit)

    def front(self) -> tuple[Members, bool]:
        """Returns the designs, and whether they are thinned."""
        with self._lock:
            self._merge()
            best = self._best
            if self._thinned_out:
                best = best.take(np.flatnonzero(self._is_still_best(self._thinned_out)))
            if self._limit and len(best.ids) > self._limit:
                return best.take(evenly_spread(self._goals.minimized(best.values), self._limit)), True
            return best, self._thinned_out is not None

    def contenders(self) -> list[int]:
        """Returns the ids of the front, and of the designs whose values are still to be estimated for good."""
        return self.front()[0].ids

    def _merge(self) -> None:
        if self._new:
            joined = Members.joined([self._best, *self._new])
            self._best, self._new = joined.take(np.concatenate(best_rows(joined, self._goals))), []

    def _thin_out(self, count: int) -> None:
        objectives = self._goals.minimized(self._best.values)
        staying = evenly_spread(objectives, count)
        self._thinned_out = self._thinned_out or TemporaryStore(in_memory=0)
        self._thinned_out.append(np.delete(objectives, staying, axis=0).tobytes(), sync=False)
        self._best = self._best.take(staying)

    def _is_still_best(self, thinned_out: TemporaryStore) -> Mask:
        objectives = self._goals.minimized(self._best.values)
        count, width = objectives.shape
        is_best = np.ones(count, dtype=bool)
        with thinned_out.open() as file:
            while block := file.read(8 * width * MAX_DESIGNS):
                rivals: Points = np.frombuffer(block).reshape(-1, width)
                is_best &= is_nondominated(np.vstack((objectives, rivals)))[:count]
        return is_best


class NoisyArchive(Archive):
    """Judges each design by the mean of its evaluations. A further one can undo a lucky draw, or an unlucky one.

    If it `estimates`, a model first takes the luck out of each evaluation, since most designs are evaluated once.
    """

    def __init__(self, space: Space, goals: Goals, limit: int | None, *, estimates: bool) -> None:
        from arno_variators.models.smoothing import Smoother

        super().__init__(space, goals, limit)
        self._space, self._means = space, Means(space)
        self._smoother = Smoother(space, goals) if estimates else None

    def add(self, evaluated: Evaluated) -> None:
        with self._lock:
            for final in self._smoother.add(evaluated) if self._smoother else [evaluated]:
                self._means.add(final)

    def front(self) -> tuple[Members, bool]:
        with self._lock:
            return self._front_with(self._smoother.provisional() if self._smoother else None)

    def contenders(self) -> list[int]:
        with self._lock:
            return self._front_with(None)[0].ids + (self._smoother.unsettled if self._smoother else [])

    def _front_with(self, provisional: Evaluated | None) -> tuple[Members, bool]:
        archive = Archive(self._space, self._goals, self._limit)
        for designs in self._means.batches(_BATCH, provisional):
            archive.add(designs)
        return archive.front()


class Means:
    """The mean values of each design, under the id of its first evaluation. Memory stays flat, however many."""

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
