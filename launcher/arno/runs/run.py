"""One run: created or resumed, asked for candidates, told their values, and closed."""

import time
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import Self

from arno.results.folder import created
from arno.results.result import Result
from arno.results.run_file import RunFile
from arno.results.stored import StoredRun
from arno.runs.job import Job
from arno.runs.pairing import selector_link
from arno.runs.resume import reopened
from arno.runs.starting_points import starting_records
from arno.settings.problems import describe
from arno_protocol.callers import resuming
from arno_protocol.errors import ArnoError
from arno_protocol.notes import note
from arno_protocol.requests import Hello
from arno_protocol.wire import Message
from arno_variators import VARIATORS
from arno_variators.journal import records
from arno_variators.journal.journal import Journal
from arno_variators.journal.records import Evaluated, Members, Record
from arno_variators.journal.state import State
from arno_variators.operators.variator import Variator
from arno_variators.problem.problem import Problem
from arno_variators.replay import Diverged, replay
from arno_variators.search import Search


class Run:
    """It holds the folder, the journal and the selector. The driver, ask and tell, and the relay are its users.

    In a `with` block, an error or Ctrl-C leaves its files saved, and Ctrl-C goes no further.
    """

    def __init__(self, job: Job, problem: Problem, hello: Hello | None = None, past: StoredRun | None = None) -> None:
        """The job's defaults are written out. With `hello`, the candidates come from an external variator.

        `past` is the run to resume, if the caller has reopened it already.

        A new run writes nothing until its selector has answered, so one that cannot start leaves no folder behind.
        """
        self.job, self.problem, self._hello = job, problem, hello
        self.waiting: list[int] = []
        """The candidates that are bred, and have not been asked for."""
        self._unused_selector, self._link = job.selector, ExitStack()
        self._last: Result | None = None
        with ExitStack() as stack:
            if job.resume and not past:
                past = stack.enter_context(reopened(job, problem))
            stack.enter_context(self._link)
            opening = self._resume(past) if past and _has_begun(past) else self._begin(past)
            if job.out and not past:
                stack.enter_context(created(Path(job.out), force=job.force))
            self._open_files(past)
            stack.callback(self.journal.close)
            for record in opening:
                self.journal.write(record)
            self._stack = stack.pop_all()

    def _begin(self, past: StoredRun | None) -> list[Record]:
        """Returns the journal's first records. One that was cut before its first start has some of them."""
        start = past.history.state() if past else State()
        first = [record for record in starting_records(self.job, self.problem) if record["ids"][0] >= start.next_id]
        for record in first:
            start.apply(record)
        head = [] if past and past.history.length else [records.head(describe(self.problem))]
        return [*head, *first, self._start(start, records.evaluations(first))]

    def _resume(self, past: StoredRun) -> list[Record]:
        """Brings the search to where it stood, by a replay, or else starts one that takes over the last population."""
        history = past.history
        if history.is_replayable and self.job.settings.is_replayable:
            self._greet(history.state(history.start_offset), history.evaluations(history.start_offset))
            try:
                self.waiting = replay(self.search, history.records(history.start_offset), self.job.on_round)
            except Diverged as divergence:
                note(f"The replay diverged: {divergence}. The run goes on from the journal's last population.")
                self._link.close()
            else:
                return []
        return [self._start(past.state, history.evaluations())]

    def _start(self, start: State, earlier: Iterable[Evaluated]) -> Record:
        self._greet(start, earlier)
        self.waiting = [] if self._hello else self.search.breed()
        return records.start(replayable=self.job.settings.is_replayable)

    def _greet(self, start: State, earlier: Iterable[Evaluated]) -> None:
        """Makes a search, with a selector of its own."""
        settings, objectives = self.job.settings, len(self.problem.goals.objectives)
        assert settings.population
        assert settings.seed is not None
        has_operator = settings.variator and not self._hello
        variator = VARIATORS.create(str(settings.variator)) if has_operator else Variator()
        wishes = variator.mating, variator.wants_ranking()
        hello = self._hello or Hello(objectives, settings.population, None, None, *wishes)
        seed = settings.seed + start.next_id if hello.seed is None else hello.seed
        selector, self._unused_selector = self._unused_selector, None
        self.search = Search(
            self.problem,
            variator,
            self._link.enter_context(selector_link(settings, selector)),
            replace(hello, seed=seed, offspring=hello.offspring or settings.offspring),
            seed=settings.seed,
            start=start,
            earlier=earlier,
            skips_duplicates=settings.duplicates == "skip",
            normalize=bool(settings.normalize),
        )

    def _open_files(self, past: StoredRun | None) -> None:
        job, search, folder = self.job, self.search, Path(self.job.out) if self.job.out else None
        file = RunFile(
            settings=replace(job.settings, offspring=search.offspring),
            selector=search.selector_name,
            noisy=self.problem.noisy,
            problem=past.file.problem if past else describe(self.problem),
            seconds=past.file.seconds if past else 0.0,
        )
        self.stored = stored = past or StoredRun(file, folder)
        stored.file, self._began = file, time.monotonic() - file.seconds
        self.journal = Journal(stored.store if folder or job.keeps_history else None, stored.state)
        if stored.has_front_of_all:
            self.journal.subscribe(stored.archive.add)
        if folder:
            file.write(folder, stored.state)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: object) -> bool:
        if self._last is None and isinstance(error, KeyboardInterrupt):
            self._end("interrupted", self._way_on())
        elif self._last is None and error:
            with suppress(OSError, ArnoError):  # The disk may be full.
                self._end("failed", str(error).partition("\n")[0] or type(error).__name__)
        self._stack.close()
        return isinstance(error, KeyboardInterrupt)

    def ask(self, count: int) -> list[int]:
        """Returns the ids of candidates to evaluate: fewer than `count` only if no new point is left."""
        while len(self.waiting) < count and not self.search.exhausted:
            self.next_round()
        ids, self.waiting = self.waiting[:count], self.waiting[count:]
        return ids

    def tell(self, evaluated: Evaluated, *, sync: bool = False) -> None:
        """Takes the values of candidates, or their failure. An evaluator records them itself, and tells the search."""
        self.journal.add(evaluated, sync=sync)
        self.search.tell(evaluated)

    def next_round(self) -> None:
        """Has the selector judge what was told, and breeds from the parents that it chooses."""
        self._record_round(self.search.select())
        self.waiting += self.search.breed()

    def select(self, parents: int) -> Message:
        """As `next_round`, for a variator that breeds by itself. Returns the selector's reply."""
        reply = self.search.exchange(parents)
        self._record_round(reply["dropped"])
        return reply

    def _record_round(self, dropped: list[int]) -> None:
        self.journal.defer(records.selection(dropped))
        if self.job.on_round:
            self.job.on_round(self.search)

    def result(self, *, saves: bool = False) -> Result:
        """Returns the result so far. If it `saves`, front.csv and run.json are brought up to date too."""
        if self._last:
            return self._last
        self.stored.file.seconds = time.monotonic() - self._began
        return self.stored.save() if saves else self.stored.result()

    def close(self, reason: str, found: Members | None, *, is_interrupted: bool = False) -> Result:
        """Ends the run in good order. `found` is the selector's result, unless that answers no more."""
        if found and not self.stored.has_front_of_all:
            self.journal.write(records.result(found))
        if is_interrupted:
            return self._end("interrupted", self._way_on())
        is_waiting = self.journal.state.pending and not self.job.settings.evaluations  # As only ask and tell can be.
        return self._end("waiting" if is_waiting else "finished", reason)

    def _way_on(self) -> str:
        return f"{resuming(self.job.out)} goes on" if self.job.out and self.stored.file.is_resumable else ""

    def _end(self, status: str, reason: str) -> Result:
        self.journal.close()
        self.stored.file.status, self.stored.file.reason = status, reason
        self._last = self.result(saves=True)
        return self._last


def _has_begun(past: StoredRun) -> bool:
    return bool(past.history.start_offset or past.state.evaluations)
