"""What goes on beside the search: showing progress, saving now and then, and looking for a reason to stop."""

import time
from collections.abc import Callable

from arno.runs.progress import Progress
from arno.runs.recorder import Recorder, Searcher
from arno.runs.stopping import Callback, Stopping

_TICK_SECONDS = 0.1
_SAVE_SECONDS = 10.0


class Monitor:
    """Looks at a run after each of its steps, so it is quick."""

    def __init__(
        self,
        recorder: Recorder,
        progress: Progress,
        on_round: Callable[[Searcher], None],
        callback: Callback | None = None,
    ) -> None:
        self._recorder, self._progress, self._on_round = recorder, progress, on_round
        self._stopping = Stopping(recorder, callback)
        self._show()
        self._next_tick = time.monotonic() + _TICK_SECONDS
        self._next_save = time.monotonic() + _SAVE_SECONDS

    def observe(self, after_round: bool) -> str | None:
        """Returns a reason to stop, if there is one."""
        if after_round:
            self._on_round(self._recorder.searcher)
        if (now := time.monotonic()) > self._next_tick:
            self._tick(now)
        return self._stopping.reason(after_round)

    def _tick(self, now: float) -> None:
        self._show()
        if self._recorder.folder and now > self._next_save:
            self._recorder.save("running")
            self._next_save = _next_time(now, _SAVE_SECONDS)
        self._next_tick = _next_time(now, _TICK_SECONDS)

    def _show(self) -> None:
        if not self._progress.is_due:
            return
        recorder = self._recorder
        remark = f"front of {len(recorder.front()):,}"
        if failed := recorder.journal.failures.total():
            remark = f"{failed:,} failed, {remark}"
        done, budget = recorder.searcher.evaluations, recorder.settings.evaluations or 0
        self._progress.update(recorder.title, done, budget, remark, recorder.deadline)


def _next_time(began: float, interval: float) -> float:
    """With a very large front a look takes long. It then comes less often, so that it costs 5% at most."""
    return began + max(interval, 20 * (time.monotonic() - began))
