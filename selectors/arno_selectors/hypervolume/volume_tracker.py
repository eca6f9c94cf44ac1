"""Exact hypervolume contributions from four objectives on, kept up to date from one step to the next."""

from dataclasses import dataclass

import numpy as np

from arno_protocol.arrays import Points, Values
from arno_selectors.hypervolume.coverage import coverage


@dataclass(frozen=True)
class _Front:
    """A front with its contributions. Each method returns a new one."""

    keys: list[bytes]
    points: Points
    reference: Values
    values: Values
    turnover: Values
    """All that was ever added to or taken from each value: it bounds the value's rounding error."""

    def without(self, key: bytes) -> "_Front":
        place = self.keys.index(key)
        others = np.arange(len(self.keys)) != place
        points = self.points[others]
        gained = coverage(points, self.points[place], self.reference)[1]
        keys = self.keys[:place] + self.keys[place + 1 :]
        return _Front(keys, points, self.reference, self.values[others] + gained, self.turnover[others] + gained)

    def including(self, key: bytes) -> "_Front":
        point = np.frombuffer(key)
        own, lost = coverage(self.points, point, self.reference)
        values, turnover = np.concatenate((self.values - lost, [own])), np.concatenate((self.turnover + lost, [own]))
        return _Front([*self.keys, key], np.concatenate((self.points, [point])), self.reference, values, turnover)

    def towards(self, reference: Values) -> "_Front":
        """Moves the reference point one axis at a time; only the slab that it sweeps has to be measured."""
        front = self
        for axis in np.flatnonzero(reference != self.reference):
            low, high, moved = front.points.min(axis=0), front.reference.copy(), front.reference.copy()
            low[axis], high[axis] = sorted((front.reference[axis], reference[axis]))
            moved[axis] = reference[axis]
            slab = coverage(front.points, low, high)[1]
            values = front.values + slab if reference[axis] > front.reference[axis] else front.values - slab
            front = _Front(front.keys, front.points, moved, values, front.turnover + slab)
        return front

    def refresh(self) -> None:
        """Measures anew each value that cancellation has left with fewer than eight digits."""
        for place in np.flatnonzero(self.values < 1e-7 * self.turnover):
            others = np.delete(self.points, place, axis=0)
            self.values[place] = self.turnover[place] = coverage(others, self.points[place], self.reference)[0]


class VolumeTracker:
    """Remembers the last front, so that one which differs in a few points costs only the boxes above those."""

    def __init__(self) -> None:
        self._known: list[_Front] = []

    def contributions(self, points: Points, reference: Values) -> Values:
        """Returns the volume that each of these distinct points dominates alone."""
        low = points.min(axis=0)
        if np.log2(reference - low).clip(min=0).sum() > 900:  # The volume would overflow; a scale keeps the order.
            extent = reference - low
            return coverage(points / extent, low / extent, reference / extent)[1]
        keys: list[bytes] = np.ascontiguousarray(points).view(f"V{points.shape[1] * 8}").ravel().tolist()
        wanted = set(keys)
        changes = [len(wanted.symmetric_difference(front.keys)) for front in self._known]
        if not changes or min(changes) > len(keys) // 8:
            values = coverage(points, low, reference)[1]
            # The few dominated points that come and go must not push the large first front out of memory.
            if not self._known or 2 * len(keys) > len(self._known[0].keys):
                self._known = [_Front(keys, points.copy(), reference, values.copy(), values.copy())]
            return values
        front = self._known[changes.index(min(changes))]
        for key in [key for key in front.keys if key not in wanted]:
            front = front.without(key)
        before = front  # Most newcomers are dropped at once, and then the next step starts from here.
        front = front.towards(reference)
        for key in sorted(wanted.difference(front.keys)):
            front = front.including(key)
        front.refresh()
        self._known = [before, front]
        place = {key: place for place, key in enumerate(front.keys)}
        return front.values[[place[key] for key in keys]]
