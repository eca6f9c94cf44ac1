"""The launcher: it starts a run's processes, and outlives them to say how they ended. It imports nothing heavy."""

import json
import signal
import subprocess
import time
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from arno.driving.variator_main import run_and_report
from arno.formats.text import is_stream
from arno.processes.exits import INTERRUPTED
from arno.processes.interrupts import interrupt_once, on_stop_signals
from arno.runs.job import Job
from arno_protocol.errors import ArnoError
from arno_protocol.machine import system
from arno_protocol.machine.children import python_module


def launch(job: Job) -> int:
    """Carries out a job of the command line, and returns the exit status."""
    settings = job.settings
    reads_a_pipe = settings.initial and is_stream(Path(settings.initial))
    if settings.transport == "inline" or settings.has_external_variator or settings.connect or reads_a_pipe:
        interrupt_once()
        return run_and_report(job)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The variator inherits this, until it is ready for Ctrl-C.
    with subprocess.Popen(python_module("arno.driving.variator_main"), stdin=subprocess.PIPE, bufsize=0) as variator:
        first_signal: list[float] = []

        def say(words: bytes) -> None:
            with suppress(OSError, ValueError):
                assert variator.stdin
                variator.stdin.write(words)

        def stop() -> None:
            first_signal.append(time.monotonic())
            say(b".")
            if time.monotonic() > first_signal[0] + 3:  # The user insists.
                variator.kill()

        say(json.dumps(asdict(job)).encode() + b"\n")
        on_stop_signals(stop)
        status = variator.wait()
    if status in (0, 1, 2, INTERRUPTED):
        return status
    message = f"the variator {system.describe_exit(status)}"
    if job.out and _salvage(Path(job.out), message, variator.pid):
        message += f"; 'arno resume {job.out}' goes on"
    raise ArnoError(message)


def _salvage(folder: Path, reason: str, process: int) -> bool:
    """Writes the files that a killed variator had no time for. Returns whether it had begun a run."""
    from arno.results.folder import locked
    from arno.results.stored import StoredRun

    with suppress(ArnoError, OSError):
        if (run := StoredRun.read(folder)).file.process == process:
            with locked(folder):
                run.file.status, run.file.reason = "failed", reason
                run.save()
            return True
    return False
