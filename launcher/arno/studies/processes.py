"""Worker processes for whole runs. Unlike in a common pool, the death of one costs only its own run."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from typing import Any, TypeVar

from arno.processes.startup import start_quickly

T = TypeVar("T")


def _prepare() -> None:
    def end_with_parent() -> None:
        parent = multiprocessing.parent_process()
        assert parent
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
    start_quickly()


class TrialProcesses(Executor):
    """Starts a process whenever all are busy: the caller limits how many tasks are under way."""

    def __init__(self) -> None:
        self._latest: dict[ProcessPoolExecutor, Future[Any]] = {}
        self._others = set(multiprocessing.active_children())

    def submit(self, function: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        idle = (pool for pool, future in self._latest.items() if future.done() and not future.exception())
        pool = next(idle, None) or ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _prepare)
        self._latest[pool] = pool.submit(function, *args, **kwargs)
        return self._latest[pool]

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Runs under way are ended: what they have evaluated is in their journals."""
        for process in set(multiprocessing.active_children()) - self._others:
            process.kill()
        for pool in self._latest:
            pool.shutdown(wait)
