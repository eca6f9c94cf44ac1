"""One half of a launched run, as a process: `python -m arno.processes.lifeline selector|variator`.

Its orders come as a line of JSON on standard input, so it can start before they are known. The pipe then stays open
as a lifeline: one more byte asks the half to stop, and the end of input means that its parent has died.
"""

import _thread
import atexit
import gc
import json
import os
import shutil
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

from arno.processes.exits import exit_with, interrupt_once


def start_quickly() -> None:
    """Imports NumPy into a process that is Arno's alone, set up for short runs with small matrices."""
    gc.set_threshold(100_000)  # Imports make many objects, and no garbage.
    atexit.register(gc.freeze)
    # BLAS threads would only fight. The setting is taken back, so that no simulator inherits it.
    added = [name for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS") if name not in os.environ]
    os.environ.update(dict.fromkeys(added, "1"))
    import numpy

    numpy.empty(2**21)  # Once it has freed so large a block, glibc reuses smaller ones instead of mapping each anew.

    for name in added:
        del os.environ[name]


def _orders() -> Any:
    line = b""
    while not line.endswith(b"\n"):
        if not (byte := os.read(0, 1)):
            sys.exit(1)
        line += byte
    return json.loads(line)


def _watch_lifeline(stop: Callable[[], None], patience: float) -> None:
    def watch() -> None:
        while os.read(0, 1):
            stop()
        stop()
        time.sleep(patience)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _selector() -> int:
    start_quickly()
    from arno_protocol.transport.sockets import bound, serve
    from arno_selectors.session import Session

    folder = sys.argv[2]
    try:
        orders = _orders()
        _watch_lifeline(lambda: shutil.rmtree(folder, ignore_errors=True), patience=0)
        with Session.from_spec(orders["selector"]) as session, bound(orders["endpoint"]) as socket:
            serve(socket, session)
    finally:
        shutil.rmtree(folder, ignore_errors=True)
    return 0


def _variator() -> int:
    from arno.processes.launch import run_and_report
    from arno.settings.settings import Job, Settings

    orders = _orders()
    interrupt_once()
    _watch_lifeline(_thread.interrupt_main, patience=4)
    return run_and_report(Job(**orders | {"settings": Settings(**orders["settings"])}))


if __name__ == "__main__":
    exit_with(_selector if sys.argv[1] == "selector" else _variator)
