"""Where whole runs are made: in worker processes, or in the threads of Dask's workers, which no Ctrl-C reaches."""

import ctypes
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

from arno.processes.startup import start_quickly
from arno.studies.outcome import Outcome, run_trial
from arno.studies.plan import Trial

T = TypeVar("T")
_lock = threading.Lock()
_studies: dict[int, str] = {}
"""By thread, the token of the study that it works for."""
_ended: set[str] = set()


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
    """Unlike in a common pool, the death of a process costs only its own run.

    It starts a process whenever all are busy: the caller limits how many tasks are under way.
    """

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


def run_in_thread(token: str, trial: Trial, folder: Path) -> Outcome:
    """Runs a trial so that `interrupt` can end it."""
    thread = threading.get_ident()
    try:
        try:
            with _lock:
                if token in _ended:
                    raise KeyboardInterrupt
                _studies[thread] = token
            return run_trial(trial, folder)
        finally:
            with _lock:
                _studies.pop(thread, None)
    except KeyboardInterrupt:  # Dask would take it for the end of its worker.
        return Outcome({}, {}, "it was interrupted")


def interrupt(token: str) -> None:
    """Does to a study's runs in this process what Ctrl-C does: they end their simulators and save their files."""
    with _lock:
        _ended.add(token)
        for thread in [thread for thread, study in _studies.items() if study == token]:
            del _studies[thread]
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(KeyboardInterrupt))
