"""The launcher between an external variator and the selector: it makes a run of the variator's requests."""

import math
import re
import time
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from arno.driving.monitor import Monitor
from arno.formats.named_files import digests, named_files
from arno.progress import Progress
from arno.results.stored import StoredRun
from arno.runs.job import Job
from arno.runs.run import Run
from arno.settings.defaults import default_selector, free_of_units
from arno.settings.settings import Settings
from arno_protocol.errors import ArnoError, InputError, ProtocolError, Stopped
from arno_protocol.intermediary import Announcement, Intermediary, Outcomes
from arno_protocol.machine.children import command_words
from arno_protocol.notes import note
from arno_protocol.replies import REPLY_RULES
from arno_protocol.requests import Hello, Select
from arno_protocol.solutions import VIOLATION, packed, unpacked
from arno_protocol.wire import Message
from arno_selectors import SELECTORS
from arno_variators.journal.records import Evaluated, Failure
from arno_variators.problem.problem import Problem
from arno_variators.problem.solutions import UNKNOWN, SolutionSpace, as_points

_BYE_SECONDS = 5.0
_MOST_REFUSALS = 100
_MOST_REASONS = 20
_NUMBER = re.compile(r"\d+")
_REASON_LENGTH, _DETAIL_LENGTH = 200, 2000


def announced_problem(announcement: Announcement, settings: Settings, files: Mapping[str, str]) -> Problem:
    """Returns the problem of an external variator. If that can resume, its `files` are watched as a simulator's are."""
    problem = Problem(variables=SolutionSpace(), objectives=announcement.objectives, constraints={VIOLATION: "<= 0"})
    if announcement.resumable:
        problem.source, problem.files = {"command": settings.variator_command, "resumable": True}, files
    return problem


def program_files(settings: Settings) -> dict[str, str]:
    """Returns a digest of each file that the variator's command names. Those that it writes are not there yet."""
    folder, command = Path(settings.directory or ""), settings.variator_command
    return digests(named_files(command_words(command), folder), folder) if command else {}


class Relay(Intermediary):
    """Only the variator's hello tells what the run is. It opens then, and closes with `stack`."""

    def __init__(self, job: Job, past: StoredRun | None, stack: ExitStack, progress: Progress) -> None:
        super().__init__()
        self._job, self._past, self._stack, self._progress = job, past, stack, progress
        self._files = program_files(job.settings)
        self.run: Run | None = None
        self.stop = ""
        """Why the run must end before the variator says so."""
        self.refusal = ""
        """What was wrong with the first of the latest requests, if those were refused."""
        self._refusals = 0
        self._is_interrupted, self._sends_solutions = False, True
        self._bye_deadline, self._replied, self._longest_turn = math.inf, time.monotonic(), 0.0

    def answer(self, request: Message) -> Message:
        if self._bye_deadline < math.inf and request.get("type") == "select":
            return self.refuse(ProtocolError("finished", self.stop))
        reply = super().answer(request)
        if reply["type"] in ("welcome", "selection"):
            self.refusal, self._refusals = "", 0
        self._replied = time.monotonic()
        return reply

    def refuse(self, error: ProtocolError) -> Message:
        if error.code in ("unsupported", *REPLY_RULES):  # That is not the variator's fault.
            raise InputError(str(error)) if error.code == "unsupported" else error
        if error.code == "finished":
            self._bye_deadline = min(self._bye_deadline, time.monotonic() + _BYE_SECONDS)
            if time.monotonic() > self._bye_deadline:  # The variator takes no notice.
                raise Stopped(self.stop)
        else:
            self.refusal = self.refusal or f"the variator broke the rule {error.code!r}: {error}"
            self._refusals += 1
            if self._refusals > _MOST_REFUSALS:
                raise ArnoError(self.refusal)
        return super().refuse(error)

    def watch(self) -> None:
        """Raises if the selector has gone, or the variator's time for `bye` is up."""
        if time.monotonic() > self._bye_deadline:
            raise Stopped(self.stop)
        if self.run and not self.stop:
            self.run.watch()
            self.stop = self._monitor.observe(False) or self.stop

    def interrupt(self) -> float:
        """Has the run end at the next request. Returns how many seconds it is worth waiting for that."""
        if not self.run:
            return 0.0
        self.stop, self._is_interrupted = "the run is interrupted", True
        if self._longest_turn > 1:
            note("Waiting for the variator's round, so that its evaluations are kept. Ctrl-C again gives them up.")
        return _BYE_SECONDS + 2 * self._longest_turn

    def greet(self, hello: Hello, announcement: Announcement) -> Message:
        settings, past = replace(self._job.settings, population=hello.population), self._past
        if settings.has_own_selector and not settings.selector:
            selector = free_of_units(default_selector(hello.objectives), SELECTORS)
            settings = replace(settings, selector=SELECTORS.resolve(selector))
        if past and (list(announcement.objectives.items()) != list(past.goals.objectives.items())):
            raise InputError("the variator announces other objectives than when the run began; start a new run")
        if past and not announcement.resumable:
            raise InputError("the variator's hello no longer says that it is resumable")
        problem = announced_problem(announcement, settings, self._files)
        self.run = run = self._stack.enter_context(Run(replace(self._job, settings=settings), problem, hello, past))
        self._monitor = Monitor(run, self._progress)
        welcome = {"selector": run.selector_name, "offspring": run.offspring}
        if not past:
            return welcome
        ids, x, _ = past.state.survivors(past.space, past.goals)
        survivors = [{"id": identity, **unpacked(solution)} for identity, solution in zip(ids, x[:, 0], strict=True)]
        return welcome | {"survivors": survivors, "next_id": past.state.next_id}

    def take(self, request: Select, outcomes: Outcomes) -> Message:
        """The round that is answered with `finished` counts too, so that no evaluation is lost."""
        assert self.run
        self._record(self.run, request, outcomes)
        try:
            reply = self.run.external_round(request.parents)
        except Stopped as stop:
            self.stop = self.stop or str(stop)
        self.stop = self.stop or self._monitor.observe(True) or self.stop
        if self.stop:
            raise ProtocolError("finished", self.stop)
        return {key: reply[key] for key in ("parents", "dropped", "ranking", "weights") if key in reply}

    def _record(self, run: Run, request: Select, outcomes: Outcomes) -> None:
        ids, objectives, violations, _ = request
        turn, everyone = time.monotonic() - self._replied, [*ids, *outcomes.failed]
        self._longest_turn = max(self._longest_turn, turn)
        if ids and ids[0] not in outcomes.solutions and self._sends_solutions:
            self._sends_solutions = False
            run.expect_designs_at_the_end()
        x = as_points(outcomes.solutions.get(identity, UNKNOWN) for identity in everyone)
        run.adopt(everyone, x)
        if ids:
            signed = objectives * run.problem.goals.signs + 0.0
            values = np.column_stack((signed, np.zeros(len(ids)) if violations is None else violations))
            run.tell(Evaluated(ids, x[: len(ids)], values, seconds=turn * len(ids) / len(everyone)))
        for row, (identity, text) in enumerate(outcomes.failed.items(), len(ids)):
            run.tell(Evaluated([identity], x[row : row + 1], None, _failure(text, run.failures), turn / len(everyone)))

    def result(self) -> Message:
        assert self.run
        ids, _, values = self.run.found()
        return {"ids": ids, "objectives": self.run.problem.goals.minimized(values).tolist()}

    def close(self) -> None:
        """Ends the run. The solutions of `bye` stand in for those that did not come with their rounds."""
        if not (run := self.run):
            raise ArnoError(self.refusal or "the variator said bye before hello")
        if self.refusal:
            note(f"Note: a request was refused, as {self.refusal}")
        if not self.uses_own_fields:
            run.show_all_columns()
        found = run.found()
        x = as_points(map(self._completed, found.ids, found.x[:, 0]))
        run.close(
            self.stop or "the variator has said bye", found=found._replace(x=x), is_interrupted=self._is_interrupted
        )

    def _completed(self, identity: int, solution: bytes) -> bytes:
        if solution or identity not in self.solutions:
            return solution
        taken = (*self.announcement.objectives, VIOLATION)
        return packed({name: value for name, value in self.solutions[identity].items() if name not in taken})


def _failure(text: str, known: Mapping[str, int]) -> Failure:
    """Failures are counted by reason, so those must stay few, also if each names a line or an id."""
    reason = text.strip().partition("\n")[0][:_REASON_LENGTH] or "failed"
    if reason not in known:
        pattern = _NUMBER.sub("N", reason)
        if sum(_NUMBER.sub("N", other) == pattern for other in known) > 1:
            reason = pattern
    if reason not in known and len(known) >= _MOST_REASONS:
        reason = "for various reasons, which 'arno export' lists"
    return Failure(reason, "" if reason == text.strip() else text[:_DETAIL_LENGTH])
