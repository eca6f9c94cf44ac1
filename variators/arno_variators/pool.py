"""The candidates that the variator still needs, by id."""

from collections.abc import Sequence

import numpy as np

from arno_protocol.arrays import Indices, Points


class Pool:
    """Rows of arrays, reused as candidates come and go."""

    def __init__(self, variables: int, values: int) -> None:
        self.unit: Points = np.empty((0, variables))
        """Where the operator put each candidate; a Gaussian one may leave the cube."""
        self.x: Points = np.empty((0, variables))
        """What the simulator gets."""
        self.values: Points = np.empty((0, values))
        """What it answered."""
        self.members: set[int] = set()
        """The ids that the selector holds."""
        self._rows: dict[int, int] = {}
        self._free: list[int] = []
        self._latest: tuple[list[int], Indices] = [], np.empty(0, dtype=np.intp)

    def __len__(self) -> int:
        return len(self._rows)

    def rows(self, ids: Sequence[int]) -> Indices:
        """Returns where these candidates are in the arrays."""
        if ids == self._latest[0]:  # A batch is looked up several times on its way to the selector.
            return self._latest[1]
        return np.fromiter(map(self._rows.__getitem__, ids), np.intp, len(ids))

    def points(self, ids: Sequence[int]) -> Points:
        """Returns the candidates in the unit cube."""
        return self.unit.take(self.rows(ids), axis=0)

    def under_way(self) -> list[int]:
        """Returns the ids that the selector has yet to judge."""
        return sorted(self._rows.keys() - self.members)

    def add(self, ids: Sequence[int], unit: Points, x: Points) -> None:
        """Stores new candidates."""
        if len(ids) > len(self._free):
            size, extra = len(self.unit), len(ids) + len(self.unit) // 2
            self.unit, self.x, self.values = (
                np.pad(array, ((0, extra), (0, 0))) for array in (self.unit, self.x, self.values)
            )
            self._free += range(size, size + extra)
        split = len(self._free) - len(ids)
        rows = self._free[split:]
        del self._free[split:]
        self._latest = list(ids), np.array(rows, dtype=np.intp)
        places = rows[0] if len(rows) == 1 else self._latest[1]
        self.unit[places], self.x[places] = unit, x
        self._rows.update(zip(ids, rows, strict=True))

    def forget(self, ids: Sequence[int]) -> None:
        """Frees the rows of candidates that failed or were dropped."""
        self._free += map(self._rows.pop, ids)
