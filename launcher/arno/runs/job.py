"""One invocation: a new run, or the resumption of one. The launcher imports this, so it loads nothing heavy."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from arno.settings.settings import Settings

if TYPE_CHECKING:
    from concurrent.futures import Executor
    from pathlib import Path

    from arno.processes.selector_process import SelectorProcess
    from arno.results.result import Result
    from arno_protocol.links import Link
    from arno_variators.journal.records import Members
    from arno_variators.problem.goals import Goals
    from arno_variators.problem.problem import Problem

Initial = Iterable[Mapping[str, Any]]
Callback = Callable[["Result"], object]
"""Gets the result so far after each round. A true answer stops the run."""


@dataclass(frozen=True)
class Job:
    """The settings stay with the run's folder. All else holds for this invocation alone."""

    settings: Settings
    out: str | None = None
    force: bool = False
    resume: bool = False
    accept_changes: bool = False
    quiet: bool = False
    plot: str | None = None
    retry_failed: bool = False
    discard: Sequence[int] = ()
    keeps_history: bool = True
    """Whether a run without a folder keeps its evaluations, for its result."""

    # The other fields are objects, which only a caller in the same process can give.
    problem: Problem | None = None
    initial: Initial | Result | Path | None = None
    """Starting points. On a resume, those that the run does not have yet are added."""
    executor: Executor | None = None
    callback: Callback | None = None
    on_round: Callable[[int, Goals, Callable[[], Members]], None] | None = None
    """After each round, also a replayed one: gets the count of evaluations, and can ask for the selector's result."""
    selector: SelectorProcess | Link | None = None
    """A process that waits for its orders, or a selector that is there already."""
