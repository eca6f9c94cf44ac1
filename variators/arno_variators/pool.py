"""The candidates that the variator still needs, by id."""

from collections.abc import Sequence

import numpy as np

from arno_protocol.arrays import Points


class Pool:
    """Rows of arrays. Newcomers go at the end, and when no room is left there, the others close ranks."""

    def __init__(self, variables: int, values: int, dtype: type = np.float64) -> None:
        self.unit: Points = np.empty((0, variables))
        """Where the operator put each candidate; a Gaussian one may leave the cube."""
        self.x: Points = np.empty((0, variables), dtype)
        """What the simulator gets."""
        self.values: Points = np.empty((0, values))
        """What it answered."""
        self.members: set[int] = set()
        """The ids that the selector holds."""
        self._rows: dict[int, int] = {}
        self._end = 0

    def __len__(self) -> int:
        return len(self._rows)

    def rows(self, ids: Sequence[int]) -> list[int]:
        """Returns where these candidates are in the arrays."""
        return [self._rows[identity] for identity in ids]

    def points(self, ids: Sequence[int]) -> Points:
        """Returns the candidates in the unit cube."""
        return self.unit.take(self.rows(ids), axis=0)

    def decoded(self, ids: Sequence[int]) -> Points:
        """Returns what the simulator gets."""
        return self.x.take(self.rows(ids), axis=0)

    def values_of(self, ids: Sequence[int]) -> Points:
        """Returns what the simulator answered."""
        return self.values.take(self.rows(ids), axis=0)

    def set_values(self, ids: Sequence[int], values: Points) -> None:
        """Stores what the simulator answered. A function answers for one row, which an integer indexes faster."""
        self.values[self._rows[ids[0]] if len(ids) == 1 else self.rows(ids)] = values

    def under_way(self) -> list[int]:
        """Returns the ids that the selector has yet to judge."""
        return sorted(self._rows.keys() - self.members)

    def add(self, ids: Sequence[int], unit: Points, x: Points) -> None:
        """Stores new candidates."""
        if self._end + len(ids) > len(self.unit):
            self._close_ranks(room=len(ids) + len(self))
        first, self._end = self._end, self._end + len(ids)
        self.unit[first : self._end], self.x[first : self._end] = unit, x
        for row, identity in enumerate(ids, first):
            self._rows[identity] = row

    def _close_ranks(self, room: int) -> None:
        rows = list(self._rows.values())
        self.unit, self.x, self.values = (
            np.concatenate((array.take(rows, axis=0), np.zeros((room, array.shape[1]))))
            for array in (self.unit, self.x, self.values)
        )
        self._rows = {identity: row for row, identity in enumerate(self._rows)}
        self._end = len(rows)

    def forget(self, ids: Sequence[int]) -> None:
        """Gives up candidates that failed or were dropped."""
        for identity in ids:
            del self._rows[identity]
