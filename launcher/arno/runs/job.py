"""One invocation: a new run, or the resumption of one. The launcher imports this, so it loads nothing heavy."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from arno.settings.settings import Settings

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from arno.processes.selector_process import SelectorProcess
    from arno.results.result import Result
    from arno_protocol.links import Link
    from arno_variators.problem.problem import Problem
    from arno_variators.search import Search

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
    initial: Initial | None = None
    executor: Executor | None = None
    callback: Callback | None = None
    on_round: Callable[[Search], None] | None = None
    """Is called after each round, also after those that a resume replays."""
    selector: SelectorProcess | Link | None = None
    """A process that waits for its orders, or a selector that is there already."""
