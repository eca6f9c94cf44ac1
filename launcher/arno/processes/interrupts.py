"""Ctrl-C, `kill` and a closed terminal: all ask a process to stop in good order."""

import _thread
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

from arno_protocol.machine.system import STOP_SIGNALS


def on_stop_signals(handler: Callable[[], None]) -> None:
    """Calls the handler at Ctrl-C, at `kill`, and when the terminal closes, unless under nohup."""
    for number in STOP_SIGNALS:
        if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda *_: handler())


def interrupt_once() -> None:
    """Turns the first stop signal into KeyboardInterrupt. Later ones must not break into the cleaning up."""

    def interrupt() -> None:
        on_stop_signals(lambda: None)
        raise KeyboardInterrupt

    on_stop_signals(interrupt)


@contextmanager
def patiently(ask_to_stop: Callable[[], float]) -> Iterator[None]:
    """At the first stop signal, calls `ask_to_stop`, which returns how many seconds it needs.

    After that time, or at a second signal, the signal has its usual effect.
    """
    is_main = threading.current_thread() is threading.main_thread()
    usual = {number: handler for number in STOP_SIGNALS if is_main and callable(handler := signal.getsignal(number))}
    timers: list[threading.Timer] = []

    def on_signal(number: int, frame: FrameType | None) -> None:
        if timers or not (seconds := ask_to_stop()):
            usual[signal.Signals(number)](number, frame)
        else:
            timers.append(threading.Timer(seconds, _thread.interrupt_main, [number]))
            timers[0].start()

    for number in usual:
        signal.signal(number, on_signal)
    try:
        yield
    finally:
        for timer in timers:
            timer.cancel()
        for number, handler in usual.items():
            if signal.getsignal(number) is on_signal:
                signal.signal(number, handler)
