"""What goes on beside the search: showing progress, saving now and then, and looking for a reason to stop."""

import math
import time

import numpy as np

from arno.progress import Progress
from arno.runs.run import Run
from arno_assessment.volume import quick_hypervolume, reference_behind
from arno_protocol.arrays import Points

_TICK_SECONDS = 0.1
_SAVE_SECONDS = 10.0
_GAIN = 1.001
_LOOKS = 10


class Monitor:
    """Looks at a run after each of its steps, so it is quick. Nothing that came before a resume counts."""

    def __init__(self, run: Run, progress: Progress) -> None:
        self._run, self._progress, settings, now = run, progress, run.job.settings, time.monotonic()
        self._deadline = now + (settings.time_limit or math.inf)
        self._stall = _Stall(settings.stall) if settings.stall else None
        self._show()
        self._next_tick, self._next_save = now + _TICK_SECONDS, now + _SAVE_SECONDS

    def observe(self, after_round: bool) -> str | None:
        """Returns a reason to stop, if there is one: the callback's answer, the time limit, or a stall."""
        run, stall, now = self._run, self._stall, time.monotonic()
        if now > self._next_tick:
            self._tick(now)
        if after_round and run.job.callback and run.job.callback(run.result()):
            return "the callback has asked for it"
        if after_round and stall and stall.is_due(run.evaluations):
            stall.look(run.front(), run.evaluations)
        if time.monotonic() > self._deadline:
            return "the time limit is reached"
        return stall.reason if stall else None

    def _tick(self, now: float) -> None:
        self._show()
        if self._run.job.out and now > self._next_save:
            self._run.result(saves=True)
            self._next_save = _next_time(now, _SAVE_SECONDS)
        self._next_tick = _next_time(now, _TICK_SECONDS)

    def _show(self) -> None:
        if not self._progress.is_due:
            return
        run = self._run
        remark = f"front of {len(run.front()):,}"
        if failed := sum(run.failures.values()):
            remark = f"{failed:,} failed, {remark}"
        self._progress.update(run.title, run.evaluations, run.job.settings.evaluations or 0, remark, self._deadline)


def _next_time(began: float, interval: float) -> float:
    """With a very large front a look takes long. It then comes less often, so that it costs 5% at most."""
    return began + max(interval, 20 * (time.monotonic() - began))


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
