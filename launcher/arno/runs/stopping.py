"""The reasons to stop before the budget is spent: the time limit, a hypervolume that stalls, and a callback."""

import math
import time
from collections.abc import Callable

import numpy as np

from arno.results.result import Result
from arno.runs.recorder import Recorder
from arno_assessment.volume import quick_hypervolume, reference_behind
from arno_protocol.arrays import Points

_GAIN = 1.001
_LOOKS = 10

Callback = Callable[[Result], object]
"""Gets the result so far after each round. A true answer stops the run."""


class Stopping:
    """Only what is done from now on counts, not what came before a resume."""

    def __init__(self, recorder: Recorder, callback: Callback | None) -> None:
        settings, self._recorder = recorder.settings, recorder
        recorder.deadline = time.monotonic() + (settings.time_limit or math.inf)
        self._stall = _Stall(settings.stall) if settings.stall else None
        self._callback = callback

    def reason(self, after_round: bool) -> str | None:
        """Returns why the run should stop, if it should."""
        searcher, stall = self._recorder.searcher, self._stall
        if after_round and self._callback and self._callback(self._recorder.result("running")):
            return "the callback has asked for it"
        if after_round and stall and stall.is_due(searcher.evaluations):
            stall.look(self._recorder.front(), searcher.evaluations)
        if time.monotonic() > self._recorder.deadline:
            return "the time limit is reached"
        return stall.reason if stall else None


class _Stall:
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
