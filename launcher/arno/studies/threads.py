"""Whole runs in the threads of Dask's workers, where no Ctrl-C reaches them."""

import ctypes
import threading
from pathlib import Path

from arno.studies.outcome import Outcome, run_trial
from arno.studies.plan import Trial

_lock = threading.Lock()
_studies: dict[int, str] = {}
"""By thread, the token of the study that it works for."""
_ended: set[str] = set()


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
