"""One run: created or resumed, asked for candidates, told their values, and closed."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import Self, TypeVar

import numpy as np

from arno.results.folder import created
from arno.results.result import Result
from arno.results.run_file import RunFile
from arno.results.stored import StoredRun
from arno.results.workdirs import FrontWorkdirs, keeps_front
from arno.runs.amending import amended
from arno.runs.job import Job
from arno.runs.pairing import selector_link
from arno.runs.resume import reopened
from arno.runs.starting_points import starting_records
from arno.settings.problems import describe
from arno_protocol.arrays import Points, Values
from arno_protocol.callers import resuming
from arno_protocol.errors import ArnoError, Finished, Stopped
from arno_protocol.notes import note
from arno_protocol.requests import Hello
from arno_protocol.wire import Message
from arno_variators import VARIATORS
from arno_variators.evaluation.output_mapper import NamesakeWatch
from arno_variators.journal import records
from arno_variators.journal.journal import Journal
from arno_variators.journal.records import Evaluated, Members, Record
from arno_variators.journal.state import State
from arno_variators.operators.variator import Variator
from arno_variators.problem.problem import Problem
from arno_variators.replay import Diverged, replay
from arno_variators.search import Search

T = TypeVar("T")


class Run:
    """It keeps the folder, the journal, the search and the selector in step, and nothing else can reach them.

    Its users are the driver, ask and tell, and the relay. In a `with` block, an error or Ctrl-C leaves its files saved,
    and Ctrl-C goes no further.
    """

    def __init__(self, job: Job, problem: Problem, hello: Hello | None = None, past: StoredRun | None = None) -> None:
        """The job's defaults are written out. With `hello`, the candidates come from an external variator.

        `past` is the run to resume, if the caller has reopened and amended it already.

        A new run writes nothing until its selector has answered, so one that cannot start leaves no folder behind.
        """
        self.job, self.problem, self._hello = job, problem, hello
        self._ready: list[int] = []
        self._pending: dict[int, Values] = {}
        self._told: deque[Evaluated] = deque()
        """What the journal has, and the search has yet to see."""
        self._unused_selector, self._link = job.selector, ExitStack()
        self._selector_stop: Stopped | None = None
        self._last: Result | None = None
        with ExitStack() as stack:
            if job.resume and not past:
                past = amended(stack.enter_context(reopened(job, problem)), job)
            stack.enter_context(self._link)
            opening = self._resume(past) if past and _has_begun(past) else self._begin(past)
            if job.out and not past:
                stack.enter_context(created(Path(job.out), force=job.force))
            self._open_files(past)
            stack.callback(self._journal.close)
            for record in opening:
                self._journal.write(record)
            self._journal.subscribe(self._told.append)
            if job.out and keeps_front(problem):
                self._journal.subscribe(FrontWorkdirs(self._stored).add)
            self._stack = stack.pop_all()
        if past and job.settings.ask_and_tell:  # The user has them already.
            self._pending = dict(self._journal.state.pending)
            self._ready = [identity for identity in self._ready if identity not in self._pending]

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
                self._ready = replay(self._search, history.records(history.start_offset), self._report_round)
            except Diverged as divergence:
                note(f"The replay diverged: {divergence}. The run goes on from the journal's last population.")
                self._link.close()
            else:
                return []
        return [self._start(past.state, history.evaluations())]

    def _start(self, start: State, earlier: Iterable[Evaluated]) -> Record:
        self._greet(start, earlier)
        self._ready = [] if self._hello else self._search.breed()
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
        self._search = Search(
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
        self.selector_name, self.offspring = self._search.selector_name, self._search.offspring

    def _open_files(self, past: StoredRun | None) -> None:
        job, folder = self.job, Path(self.job.out) if self.job.out else None
        settings = replace(job.settings, offspring=self.offspring)
        file = RunFile.begun(settings, self.selector_name, self.problem, past.file if past else None)
        self._stored = stored = past or StoredRun(file, folder)
        stored.file, self._began = file, time.monotonic() - file.seconds
        self.title = stored.title
        self._journal = Journal(stored.store if folder or job.keeps_history else None, stored.state)
        self._journal.subscribe(NamesakeWatch(self.problem).add)
        if stored.has_front_of_all:
            self._journal.subscribe(stored.archive.add)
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

    @property
    def ready(self) -> int:
        """How many candidates `ask` can return without a further round."""
        return len(self._ready)

    @property
    def exhausted(self) -> str:
        """Why no candidate can follow those, once that is so."""
        return self._search.exhausted

    @property
    def pending(self) -> Mapping[int, Values]:
        """In ask and tell, the points that the user has got and not told, by id."""
        return self._pending

    @property
    def waiting(self) -> int:
        """How many points the journal holds for an evaluation, also if Arno is to make it."""
        return len(self._journal.state.pending)

    @property
    def evaluations(self) -> int:
        """How much of the budget is spent."""
        return self._journal.state.evaluations

    @property
    def failures(self) -> Mapping[str, int]:
        """How many of the evaluations have failed, by reason."""
        return dict(self._journal.state.failures)

    def ask(self, count: int) -> tuple[list[int], Points]:
        """Returns the ids and the points of candidates to evaluate: fewer than `count` only if no new one is left."""
        while len(self._ready) < count and not self.exhausted:
            self.next_round()
        ids, self._ready = self._ready[:count], self._ready[count:]
        x = self._search.x(ids)
        if ids and self.job.settings.ask_and_tell:  # They may come back on another day.
            self._journal.write(records.asked(ids, x), sync=True)
            self._pending.update(zip(ids, x, strict=True))
        return ids, x

    def place(self, x: Values, identity: int | None) -> int:
        """Returns the id under which to tell a point that the user has chosen, in a candidate's place or in none."""
        self._catch_up()
        if identity is None:
            bred = zip(self._ready, self._search.x(self._ready), strict=True)
            if (identity := next((at for at, point in bred if np.array_equal(point, x)), None)) is not None:
                self._ready.remove(identity)
        if identity is None or not np.array_equal(x, self._search.x([identity])[0]):
            return self._search.place(x, identity)
        return identity

    def adopt(self, ids: Sequence[int], x: Points) -> None:
        """Takes in the candidates of an external variator, so that they can be told."""
        self._search.adopt(ids, x)

    def tell(self, evaluated: Evaluated) -> None:
        """Records the values of candidates, or their failure. Any thread may call this, also after the run's end."""
        self._journal.add(evaluated, sync=self.job.settings.ask_and_tell)
        for identity in evaluated.ids if self._pending else ():
            self._pending.pop(identity, None)

    def waste(self, count: int) -> None:
        """Takes evaluations that gave no results from the budget."""
        self._journal.write(records.wasted(count))
        self._search.waste(count)

    def next_round(self) -> None:
        """Has the selector judge what was told, and breeds from the parents that it chooses."""
        self._record_round(self._from_selector(self._search.select))
        self._ready += self._search.breed()

    def external_round(self, parents: int) -> Message:
        """As `next_round`, for a variator that breeds by itself. Returns the selector's reply."""
        reply = self._from_selector(lambda: self._search.exchange(parents))
        self._record_round(reply["dropped"])
        return reply

    def last_round(self, *, is_cut: bool) -> None:
        """As `next_round`, if anything is new, and without offspring. If it `is_cut`, evaluations are under way."""
        self._catch_up()
        if self._search.has_news:
            dropped = self._from_selector(self._search.select)
            self._journal.write(records.selection(dropped, partial=is_cut or bool(self._ready)))

    def watch(self) -> None:
        """Raises if the selector has gone."""
        self._from_selector(self._search.link.watch)

    def _from_selector(self, exchange: Callable[[], T]) -> T:
        self._catch_up()
        try:
            return exchange()
        except Stopped as stop:
            self._selector_stop = stop
            raise

    def _catch_up(self) -> None:
        while self._told:
            self._search.tell(self._told.popleft())

    def _record_round(self, dropped: list[int]) -> None:
        self._journal.defer(records.selection(dropped))
        self._report_round()

    def _report_round(self) -> None:
        if self.job.on_round:
            self.job.on_round(self._search.evaluations, self.problem.goals, self._search.found)

    def found(self) -> Members:
        """Returns the selector's result or, if that answers no more, all that it has not dropped."""
        if self._selector_stop:
            return self._journal.state.survivors(self.problem.space, self.problem.goals)
        return self._from_selector(self._search.found)

    def front(self) -> Points:
        """Returns the minimised objectives of the result so far. This is quicker than `result`."""
        return self._stored.front()

    def result(self, *, saves: bool = False) -> Result:
        """Returns the result so far. If it `saves`, front.csv and run.json are brought up to date too."""
        if self._last:
            return self._last
        if self.job.settings.ask_and_tell and not self._stored.has_front_of_all:
            self._journal.state.result = self.found()  # The journal gets only the last one.
        return self._result(saves)

    def _result(self, saves: bool) -> Result:
        self._stored.file.seconds = time.monotonic() - self._began
        return self._stored.save() if saves else self._stored.result()

    def expect_designs_at_the_end(self) -> None:
        """Makes the selector's result the run's, because an external variator sends only those designs."""
        file = self._stored.file
        file.settings = replace(file.settings, front="selector")
        self._result(saves=True)

    def show_all_columns(self) -> None:
        """Hides none of a solution's names, because an external variator does not know that it could."""
        self._stored.file.all_columns = True

    def close(self, reason: str = "", *, found: Members | None = None, is_interrupted: bool = False) -> None:
        """Ends the run in good order. `found` takes the place of what `found()` returns."""
        found = found or self.found()
        if not self._stored.has_front_of_all:
            self._journal.write(records.result(found))
        if is_interrupted:
            self._end("interrupted", self._way_on())
        else:
            self._end("waiting" if self._pending else "finished", reason)
        is_remote = bool(self.job.settings.connect)
        if not self._selector_stop or (is_remote and isinstance(self._selector_stop, Finished)):
            self._search.say_bye(found if is_remote else None)

    def _way_on(self) -> str:
        return f"{resuming(self.job.out)} goes on" if self.job.out and self._stored.file.is_resumable else ""

    def _end(self, status: str, reason: str) -> None:
        self._journal.close()
        self._stored.file.status, self._stored.file.reason = status, reason
        self._last = self._result(saves=True)


def _has_begun(past: StoredRun) -> bool:
    return bool(past.history.start_offset or past.state.evaluations)
