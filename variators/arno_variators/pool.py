"""The candidates that the variator still needs, by id."""

from collections.abc import Sequence

import numpy as np

from arno_protocol.arrays import Indices, Points


class Pool:
    """Rows of arrays. Newcomers go at the end, and when no room is left there, the others close ranks."""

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
        self._latest_ids: list[int] = []
        self._latest_rows = slice(0, 0)

    def __len__(self) -> int:
        return len(self._rows)

    def rows(self, ids: Sequence[int]) -> Indices:
        """Returns where these candidates are in the arrays."""
        return np.fromiter(map(self._rows.__getitem__, ids), np.intp, len(ids))

    def batch(self, ids: Sequence[int]) -> Indices | slice:
        """As `rows`, but the latest newcomers are a slice: they are looked up thrice on their way to the selector."""
        return self._latest_rows if ids == self._latest_ids else self.rows(ids)

    def points(self, ids: Sequence[int]) -> Points:
        """Returns the candidates in the unit cube."""
        return self.unit.take(self.rows(ids), axis=0)

    def under_way(self) -> list[int]:
        """Returns the ids that the selector has yet to judge."""
        return sorted(self._rows.keys() - self.members)

    def add(self, ids: Sequence[int], unit: Points, x: Points) -> None:
        """Stores new candidates."""
        first = self._latest_rows.stop
        if first + len(ids) > len(self.unit):
            self._close_ranks(room=len(ids) + len(self))
            first = len(self)
        rows = slice(first, first + len(ids))
        self.unit[rows], self.x[rows] = unit, x
        self._latest_ids, self._latest_rows = list(ids), rows
        for row, identity in enumerate(ids, first):
            self._rows[identity] = row

    def _close_ranks(self, room: int) -> None:
        rows = list(self._rows.values())
        self.unit, self.x, self.values = (
            np.concatenate((array.take(rows, axis=0), np.zeros((room, array.shape[1]))))
            for array in (self.unit, self.x, self.values)
        )
        self._rows = {identity: row for row, identity in enumerate(self._rows)}

    def forget(self, ids: Sequence[int]) -> None:
        """Gives up candidates that failed or were dropped."""
        for identity in ids:
            del self._rows[identity]
