"""What goes on beside the search: the progress bar, saving now and then, and looking for a reason to stop."""

import time
from collections.abc import Callable

from arno.results.designs import front_of
from arno.runs.progress import Progress
from arno.runs.recorder import Recorder, Searcher
from arno.runs.stopping import Stopping

_TICK_SECONDS = 0.1
_SAVE_SECONDS = 10.0


class Monitor:
    """Looks at a run after each of its steps, so it is quick."""

    def __init__(self, recorder: Recorder, progress: Progress, on_round: Callable[[Searcher], None]) -> None:
        self._recorder, self._progress, self._on_round = recorder, progress, on_round
        self._stopping = Stopping(recorder)
        self._ticked = self._saved = time.monotonic()

    def observe(self, after_round: bool) -> str | None:
        """Returns a reason to stop, if there is one."""
        if after_round:
            self._on_round(self._recorder.searcher)
        if (now := time.monotonic()) > self._ticked + _TICK_SECONDS:
            self._tick(now)
        return self._stopping.reason(after_round)

    def _tick(self, now: float) -> None:
        recorder, searcher = self._recorder, self._recorder.searcher
        self._ticked = now
        if self._progress.visible:
            remark = f"front of {len(front_of(searcher.so_far(), searcher.goals))}"
            if failed := recorder.journal.failures.total():
                remark += f", {failed:,} failed"
            self._progress.update(recorder.title, searcher.evaluations, recorder.settings.evaluations or 0, remark)
        if recorder.folder and now > self._saved + _SAVE_SECONDS:
            self._saved = now
            recorder.save("running")
