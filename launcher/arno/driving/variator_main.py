"""The variator's process, which carries out the run."""

import _thread
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from arno.processes.exits import INTERRUPTED, exit_with
from arno.processes.interrupts import interrupt_once
from arno.processes.lifeline import read_orders, watch_lifeline
from arno.processes.selector_process import SelectorProcess
from arno.processes.startup import start_quickly
from arno.runs.job import Job
from arno.settings.settings import Settings

if TYPE_CHECKING:
    from arno.results.result import Result


def run_and_report(job: Job) -> int:
    """Carries out a job in this process, and reports on it."""
    with ExitStack() as stack:
        # The selector's process imports its libraries while this one does.
        apart = job.settings.transport == "zmq" and job.settings.has_own_selector
        selector = stack.enter_context(SelectorProcess()) if apart else None
        start_quickly()
        from arno.driving.execute import execute
        from arno.results.plot import check_plot, save_plot

        if job.plot:
            check_plot(Path(job.plot), job.out)
        result = execute(replace(job, selector=selector))
    print(result)
    if result.folder:
        print(f"\n{_what_next(result)}")
    if job.plot:
        save_plot(result, Path(job.plot))
    return INTERRUPTED if result.status == "interrupted" else 0


def _what_next(result: "Result") -> str:
    """Returns the commands that users most often want after a run."""
    folder = f'"{result.folder}"' if " " in str(result.folder) else result.folder
    if not result.front.rows:
        return f"Next: 'arno report {folder}' shows why no design is feasible."
    return f"Next: 'arno report {folder}' shows all designs, and 'arno pick {folder}' chooses one."


def _follow_orders() -> int:
    orders = read_orders()
    interrupt_once()
    watch_lifeline(_thread.interrupt_main, patience=4)
    return run_and_report(Job(**orders | {"settings": Settings(**orders["settings"])}))


if __name__ == "__main__":
    exit_with(_follow_orders)
