"""Keeps a selector and a variator that take short turns on one core.

A round trip wakes four threads, one after the other. Waking a core that sleeps can take longer than a steady-state
step, above all in a virtual machine. The two never work at the same time, so they lose nothing by sharing a core.
A steady-state run is up to a sixth faster for it.
"""

import time
from collections.abc import Callable
from typing import TypeVar

from arno_protocol.machine import system

_BRISK_SECONDS = 0.01
_Reply = TypeVar("_Reply")


class SharedCore:
    """Has a process, and the ZeroMQ threads that start after this object, follow the calling thread.

    The caller is confined only while it waits. So the system can move it to a quieter core, and no simulator that it
    starts inherits the confinement.
    """

    def __init__(self, partner: int) -> None:
        self._partner, self._earlier = partner, system.threads("self")
        self._allowed = self._cores = system.allowed_cores()
        self._is_brisk = False

    def during(self, exchange: Callable[[bytes], _Reply], request: bytes) -> _Reply:
        """Makes one exchange, on a shared core if the last one was short."""
        cores = {system.current_core()} if self._is_brisk else self._allowed
        if cores != self._cores:
            self._move_followers(cores)
        began = time.perf_counter()
        try:
            system.confine(0, cores)
            return exchange(request)
        finally:
            system.confine(0, self._allowed)
            self._is_brisk = time.perf_counter() - began < _BRISK_SECONDS

    def _move_followers(self, cores: set[int]) -> None:
        for thread in system.threads(self._partner) | (system.threads("self", named="ZMQbg/IO") - self._earlier):
            system.confine(thread, cores, polite=True)
        self._cores = cores
