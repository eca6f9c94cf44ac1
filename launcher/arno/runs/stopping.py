"""The stop when the hypervolume stalls."""

import numpy as np

from arno_assessment.volume import quick_hypervolume, reference_behind
from arno_protocol.arrays import Points

_GAIN = 1.001
_LOOKS = 10


class Stall:
    """Compares the front, ten times a window, with the last one that was better than its forerunner by 0.1%."""

    def __init__(self, window: int) -> None:
        self._window, self._looked, self._improved = window, 0, 0
        self._best: Points | None = None
        self.reason: str | None = None

    def is_due(self, evaluations: int) -> bool:
        """Tells whether it is time for another look."""
        return evaluations >= self._looked + self._window / _LOOKS

    def look(self, front: Points, evaluations: int) -> None:
        """Takes the minimised front. While nothing is feasible, the clock does not run."""
        self._looked = evaluations
        if self._best is None or not len(self._best) or (len(front) and _is_better(front, self._best)):
            self._best, self._improved = front, evaluations
        stalled = evaluations - self._improved >= self._window
        self.reason = f"the hypervolume has stalled for {self._window:,} evaluations" if stalled else None


def _is_better(front: Points, best: Points) -> bool:
    both = np.vstack((front, best))
    low = both.min(axis=0)
    extent = reference_behind(both) - low
    new, old = (quick_hypervolume((points - low) / extent, np.ones(len(low))) for points in (front, best))
    return new > _GAIN * old
