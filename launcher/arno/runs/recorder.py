"""Keeps a run's books: the journal, the files beside it, the progress bar, and the reasons to stop early."""

import os
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, Protocol, Self

from arno.formats.tables import write_table
from arno.results import folder as files
from arno.results.result import Designs, Result, front_rows, tabulate
from arno.runs.progress import Progress
from arno.runs.stopping import Stall
from arno.settings.settings import Job, Settings
from arno_protocol.arrays import Points
from arno_protocol.errors import ArnoError
from arno_variators.journal import records
from arno_variators.journal.history import History
from arno_variators.journal.journal import Journal
from arno_variators.journal.records import Members
from arno_variators.problem.benchmark import Benchmark
from arno_variators.problem.goals import Goals
from arno_variators.problem.space import Space

_TICK_SECONDS = 0.1
_SAVE_SECONDS = 10.0


class Searcher(Protocol):
    """The variator's half of a run, Arno's own or another program's."""

    evaluations: int
    selector_name: str

    @property
    def space(self) -> Space: ...
    @property
    def goals(self) -> Goals: ...
    def found(self) -> Members: ...
    def so_far(self) -> Members: ...


def front_of(found: Members, goals: Goals) -> Points:
    """Returns the minimised objectives of the feasible, non-dominated candidates."""
    return goals.minimized(found.values[front_rows(found.values, goals)])


def title(settings: Settings, selector: str) -> str:
    """Returns a run's short name, as in "nsga2 + sbx on zdt1"."""
    halves = " + ".join(filter(None, (selector, (settings.variator or "").partition(":")[0])))
    method = (settings.algorithm or halves).partition(":")[0]
    return f"{method} on {files.short_name(settings.problem)}" if settings.problem else method


def save_front(folder: Path, front: Designs, nearest: Designs) -> None:
    """Writes front.csv and, while it is empty, the least violating candidates beside it."""
    write_table(folder / files.FRONT, front.columns, front.rows)
    if nearest.rows:
        write_table(folder / files.LEAST_VIOLATING, nearest.columns, nearest.rows)
    else:
        (folder / files.LEAST_VIOLATING).unlink(missing_ok=True)


class Recorder:
    """Nothing is written before `begin`, so a run that cannot start leaves no folder behind."""

    def __init__(self, job: Job, on_round: Callable[[Searcher], None] | None = None) -> None:
        self._job, self._on_round, self._stack = job, on_round, ExitStack()
        self.folder = Path(job.out) if job.out else None
        self.progress = self._stack.enter_context(Progress(job.quiet))
        self.settings, self.journal = job.settings, Journal()
        self.half: Searcher | None = None
        self.solutions: Mapping[int, Mapping[str, Any]] = {}
        self.benchmark: Benchmark | None = None
        self.is_behind: Callable[[], bool] = lambda: False
        """Whether the half has yet to catch up with the journal; its front must not replace a later one."""
        self.previous: dict[str, Any] = {}
        self._problem: dict[str, Any] = {}
        self._stall = Stall(job.settings.stall) if job.settings.stall else None
        self._began = self._ticked = self._saved = time.monotonic()

    def __enter__(self) -> Self:
        if self.folder and self._job.resume:
            files.read_record(self.folder)
            self._stack.enter_context(files.locked(self.folder))
            self.previous = files.read_record(self.folder)
        elif self.folder:
            files.check_unused(self.folder, self._job.force)
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        with self._stack:
            self.journal.close()
            if isinstance(error, Exception) and self.half:
                with suppress(OSError, ArnoError):  # The disk may be full.
                    self.save("failed", str(error).partition("\n")[0] or type(error).__name__)

    def begin(
        self,
        half: Searcher,
        settings: Settings,
        problem: dict[str, Any],
        opening: Iterable[records.Record],
        history: History | None = None,
    ) -> None:
        """Opens the folder and the journal, unless they are open, and writes the opening records."""
        first, self.settings, self._problem = self.half is None, settings, problem
        if self.folder and first:
            if not self._job.resume:
                self._stack.enter_context(files.locked(self.folder))
                files.check_unused(self.folder, self._job.force)
                files.clear(self.folder)
            if history:
                self.journal.evaluations, self.journal.failures = history.now.evaluations, history.now.failures.copy()
            self._write_record("running", "")
            self.journal.open(self.folder / files.JOURNAL, history.length if history else 0)
            if not (history and history.length):
                self.journal.write({"type": "run", "format": records.FORMAT, "problem": problem})
        self.half = half
        for record in opening:
            self.journal.write(record)

    def observe(self, after_round: bool) -> str | None:
        """Returns a reason to stop, if there is one. This is called at every step, so it is quick."""
        half, now = self.half, time.monotonic()
        assert half
        if after_round and self._on_round:
            self._on_round(half)
        if after_round and self._stall and self._stall.is_due(half.evaluations):
            self._stall.look(front_of(half.so_far(), half.goals), half.evaluations)
        if now > self._ticked + _TICK_SECONDS:
            self._tick(half, now)
        if self.settings.time_limit and now > self._began + self.settings.time_limit:
            return "the time limit is reached"
        return self._stall.reason if self._stall else None

    def _tick(self, half: Searcher, now: float) -> None:
        self._ticked = now
        if self.progress.visible:
            failed = self.journal.failures.total()
            remark = f"front of {len(front_of(half.so_far(), half.goals))}" + (f", {failed:,} failed" if failed else "")
            self.progress.update(self._title(), half.evaluations, self.settings.evaluations or 0, remark)
        if self.folder and now > self._saved + _SAVE_SECONDS:
            self._saved = now
            self.save("running", "")

    def save(self, status: str, reason: str, found: Members | None = None) -> Result:
        """Brings the files up to date, and returns what they say."""
        assert self.half
        goals = self.half.goals
        front, nearest = tabulate(found or self.half.so_far(), self.half.space, goals, self.solutions)
        if self.folder:
            try:
                if not self.is_behind():
                    save_front(self.folder, front, nearest)
                self._write_record(status, reason)
            except OSError as error:
                raise ArnoError(
                    f"cannot write to {self.folder}: {error.strerror}; make room, then 'arno resume'"
                ) from None
        failures, seed = dict(self.journal.failures), self.settings.seed or 0
        counts = (self.journal.evaluations, failures, seed, self._seconds(), self.folder)
        return Result(status, reason, *counts, front, nearest, goals, self._title(), self.benchmark)

    def _seconds(self) -> float:
        return float(self.previous.get("seconds", 0) + time.monotonic() - self._began)

    def _title(self) -> str:
        return title(self.settings, self.half.selector_name if self.half else "")

    def _write_record(self, status: str, reason: str) -> None:
        assert self.folder
        record = {
            "status": status,
            "reason": reason,
            "evaluations": self.journal.evaluations,
            "failures": self.journal.failures.total(),
            "failure_reasons": dict(self.journal.failures),
            "seed": self.settings.seed,
            "seconds": round(self._seconds(), 3),
            "process": os.getpid(),
            "settings": asdict(self.settings),
            "versions": files.versions(),
            "problem": self._problem,
        }
        files.write_record(self.folder, record)
