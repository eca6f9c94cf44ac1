"""Keeps a selector and a variator that take short turns on one core. Only Linux can.

A round trip wakes four threads, one after the other. Waking a core that sleeps can take longer than a steady-state
step, above all in a virtual machine. The two never work at the same time, so they lose nothing by sharing a core.
A steady-state run is up to a sixth faster for it.
"""

import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

_BRISK_SECONDS = 0.01
_Reply = TypeVar("_Reply")


class SharedCore:
    """Has a process, and the ZeroMQ threads that start after this object, follow the calling thread.

    The caller is confined only while it waits. So the system can move it to a quieter core, and no simulator that it
    starts inherits the confinement.
    """

    def __init__(self, partner: int) -> None:
        import ctypes

        self._current_core = ctypes.PyDLL(None).sched_getcpu
        self._partner, self._earlier = partner, _threads("self")
        self._allowed = self._cores = os.sched_getaffinity(0)
        self._is_brisk = False

    def during(self, exchange: Callable[[bytes], _Reply], request: bytes) -> _Reply:
        """Makes one exchange, on a shared core if the last one was short."""
        cores = {self._current_core()} if self._is_brisk else self._allowed
        if cores != self._cores:
            self._move_followers(cores)
        began = time.perf_counter()
        try:
            _confine(0, cores)
            return exchange(request)
        finally:
            _confine(0, self._allowed)
            self._is_brisk = time.perf_counter() - began < _BRISK_SECONDS

    def _move_followers(self, cores: set[int]) -> None:
        for thread in _threads(self._partner) | (_threads("self", named="ZMQbg/IO") - self._earlier):
            _confine(thread, cores, polite=True)
        self._cores = cores


def _threads(process: int | str, named: str = "") -> set[int]:
    """Returns those threads of a process, or of "self", whose names begin so."""
    found = set()
    for name in Path(f"/proc/{process}/task").glob("*/comm"):
        with suppress(OSError):
            if name.read_text(errors="replace").startswith(named):
                found.add(int(name.parent.name))
    return found


def _confine(thread: int, cores: set[int], *, polite: bool = False) -> None:
    """Keeps a thread, or 0 for the caller, on these cores if it can. A polite one interrupts nobody on waking."""
    with suppress(OSError):
        os.sched_setaffinity(thread, cores)
        if polite:
            os.sched_setscheduler(thread, os.SCHED_BATCH, os.sched_param(0))
