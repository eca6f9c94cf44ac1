"""What a user sees while waiting: a bar on a terminal or in a notebook, or else a line now and then."""

import math
import sys
import time
from typing import NamedTuple, Protocol

_FIRST_LINE_SECONDS = 30.0
_MOST_LINE_SECONDS = 600.0
_NOTEBOOK_SECONDS = 0.5


def seconds_left(done: int, seconds: float, remaining: int) -> float | None:
    """Returns how long the remaining work takes at the pace so far, once there is a pace."""
    return seconds / done * max(remaining, 0) if done > 0 else None


def duration(seconds: float) -> str:
    """Returns a time as in 26:03:09."""
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


class _State(NamedTuple):
    title: str
    done: int
    total: int
    text: str
    """The counts, any remark and the time left."""


class _Display(Protocol):
    def show(self, state: _State) -> None: ...
    def pause(self, elapsed: float) -> float: ...
    def close(self) -> None: ...


class Progress:
    """Its lines go to standard error."""

    def __init__(self, quiet: bool, unit: str = "evaluations") -> None:
        self._unit = unit
        self._display = None if quiet else _display()
        self._first: tuple[float, int] | None = None
        """The time and the count of the first update. What was done before says nothing of the pace."""
        self._next = 0.0

    def close(self) -> None:
        """Takes the bar away."""
        if self._display:
            self._display.close()

    @property
    def is_due(self) -> bool:
        """Whether anyone would see an update now."""
        return self._display is not None and time.monotonic() >= self._next

    def update(self, title: str, done: int, total: int, remark: str = "", deadline: float = math.inf) -> None:
        """Shows how far the work is, if that is due. The work ends by `deadline`, a time of the monotonic clock."""
        if not (self._display and self.is_due):
            return
        now = time.monotonic()
        began, done_before = self._first = self._first or (now, done)
        left = seconds_left(done - done_before, now - began, total - done)
        estimate = "" if left is None else f"about {duration(max(min(left, deadline - now), 0))} left"
        text = ", ".join(filter(None, (f"{done:,} of {total:,} {self._unit}", remark, estimate)))
        self._display.show(_State(title, done, total, text))
        self._next = now + self._display.pause(now - began)


def _display() -> _Display:
    ipython = sys.modules.get("IPython")
    if ipython and hasattr(ipython.get_ipython(), "kernel"):
        return _Notebook()
    return _Terminal() if sys.stderr and sys.stderr.isatty() else _Lines()


class _Terminal:
    def __init__(self) -> None:
        from rich import progress
        from rich.console import Console

        self._bar = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TimeElapsedColumn(),
            progress.TextColumn("{task.fields[text]}", markup=False),
            console=Console(stderr=True, markup=False, emoji=False, highlight=False),  # It prints for the function too.
            transient=True,
            redirect_stdout=False,
        )
        self._task = self._bar.add_task("", text="")

    def show(self, state: _State) -> None:
        self._bar.update(self._task, description=state.title, total=state.total, completed=state.done, text=state.text)
        self._bar.start()

    def pause(self, elapsed: float) -> float:
        return 0.0

    def close(self) -> None:
        self._bar.stop()


class _Notebook:
    """A bar in plain HTML, which needs no widgets."""

    def __init__(self) -> None:
        from IPython.display import DisplayHandle

        self._handle, self._is_shown = DisplayHandle(), False

    def show(self, state: _State) -> None:
        from html import escape

        line = f"{state.title}: {state.text}"
        bar = f'<progress value="{state.done}" max="{state.total}"></progress> {escape(line)}'
        send = self._handle.update if self._is_shown else self._handle.display
        send({"text/html": bar, "text/plain": line}, raw=True)
        self._is_shown = True

    def pause(self, elapsed: float) -> float:
        return _NOTEBOOK_SECONDS

    def close(self) -> None:
        if self._is_shown:
            self._handle.update({"text/plain": ""}, raw=True)


class _Lines:
    """For a log. A short run prints nothing, and a long one ever more rarely."""

    def __init__(self) -> None:
        self._has_waited = False

    def show(self, state: _State) -> None:
        if self._has_waited:
            print(f"{time.strftime('%H:%M:%S')} {state.title}: {state.text}", file=sys.stderr, flush=True)
        self._has_waited = True

    def pause(self, elapsed: float) -> float:
        return min(max(_FIRST_LINE_SECONDS, elapsed / 10), _MOST_LINE_SECONDS)

    def close(self) -> None:
        pass
