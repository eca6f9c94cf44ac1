"""A simulator that is started once for each evaluation: one command, or several in a row."""

import os
import shlex
import tempfile
import threading
import time
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from arno_protocol.machine.children import Child, tail
from arno_protocol.machine.system import program_in
from arno_variators.evaluation.simulators.advice.ambiguity import remark_on
from arno_variators.evaluation.simulators.answers import read_line
from arno_variators.evaluation.simulators.command_line import check_program, shell_advice
from arno_variators.evaluation.simulators.deck import Deck, place_of
from arno_variators.evaluation.simulators.endings import bad_ending, last_lines
from arno_variators.evaluation.simulators.outputs.output import Output, find_outputs
from arno_variators.evaluation.simulators.placeholders import fill
from arno_variators.evaluation.simulators.program import LONGEST_LINE, Program
from arno_variators.evaluation.simulators.room import NoRoom, glance_at_room, needing_room
from arno_variators.evaluation.simulators.simulator import Answer, EvaluationError, Point, RemarkedAnswer
from arno_variators.evaluation.simulators.streams import Pipe
from arno_variators.evaluation.simulators.workdirs import STDERR, STDOUT, fresh_workdir

_GLANCE_SECONDS = 0.2


@dataclass(frozen=True, kw_only=True)
class Command(Program):
    """Each `{name}` is replaced within its argument, so no value can become a second argument or reach a shell."""

    commands: Sequence[Sequence[str]]
    """The words of each. The first failure ends them, and the timeout is for all together."""
    deck: Deck | None = None
    """With one, the command runs in its evaluation's folder; else in the problem's."""
    outputs: Mapping[str, Output] = field(default_factory=dict)
    """Without any, the answer is the last line."""
    keep: str | None = None
    """Whose folders stay; None if an evaluation has no folder."""
    workdirs: Path | None = None
    """Where these folders are made; by default among the temporary files."""
    optional: Collection[str] = ()
    """The words, such as `{flag}`, that are left out when they are filled with an empty text."""
    doubts: Sequence[str] = ()
    """What looks like a mistake in its problem file."""
    _ambiguous: set[str] = field(default_factory=set, init=False, compare=False)
    """The outputs of which an answer has said so. To work out their candidates again would only cost time."""

    @property
    def words(self) -> list[str]:
        """Those of all commands."""
        return [word for words in self.commands for word in words]

    @property
    def places(self) -> list[Path]:
        folder, temporary = super().places
        return [temporary, *([] if self.deck else [folder]), *([self.workdirs] if self.keep and self.workdirs else [])]

    def check(self) -> None:
        for place, words in enumerate(self.commands):
            if place == 0 or Path(words[0]).name == words[0]:  # An earlier command may build the program.
                check_program(words, self.folder)

    def notes(self, *, parallel: bool) -> Iterator[str]:
        for words in self.commands:
            yield from shell_advice(words)
        yield from self.doubts
        if parallel and not (self.deck or self._names_workdir):
            yield (
                "all workers run the command in one folder. If it writes files there, they get mixed up; "
                "{workdir}, templates or copy give each evaluation a folder of its own"
            )

    @property
    def _names_workdir(self) -> bool:
        return any("{workdir}" in word for word in self.words)

    @contextmanager
    def __call__(self, identity: int, point: Point, names: Sequence[str]) -> Iterator[Answer]:
        values, workdir = {"id": identity, **point}, None
        with ExitStack() as stack:
            with needing_room(self.workdirs if self.keep and self.workdirs else Path(tempfile.gettempdir())):
                if self.keep:
                    workdir = stack.enter_context(
                        fresh_workdir(identity, self.workdirs, self.keep, self.processes.closed)
                    )
                    values = {"workdir": str(workdir), **values}
            with self._minding_room(workdir):
                self._lay_out(values, workdir)
                began, deadline = time.perf_counter(), self.deadline()
                *earlier, last = self.commands
                for words in earlier:
                    with self._run(words, values, workdir, deadline):
                        pass
                output = stack.enter_context(self._run(last, values, workdir, deadline))
                seconds = time.perf_counter() - began
            if workdir and self.outputs:
                answer = self._answer(workdir, seconds)
                yield answer
                self._ambiguous.update(remark.output for remark in answer.remarks if remark.kind == "ambiguous")
            else:
                yield read_line(next(reversed(output.splitlines()), ""), names)

    def _answer(self, workdir: Path, seconds: float) -> RemarkedAnswer:
        outputs = dict(find_outputs(self.outputs, workdir, seconds))
        answer = RemarkedAnswer({name: found.value for name, found in outputs.items()})
        unsure = (name for name, found in outputs.items() if name not in self._ambiguous or not found.line)
        remarks = (remark_on(name, self.outputs[name], workdir, outputs[name]) for name in unsure)
        answer.remarks = [remark for remark in remarks if remark]
        return answer

    @contextmanager
    def _minding_room(self, workdir: Path | None) -> Iterator[None]:
        """Whether the commands end well or badly says nothing if a disk was full meanwhile."""
        try:
            with needing_room(workdir.parent if workdir else Path(tempfile.gettempdir())):
                yield
        except NoRoom as error:
            self.processes.no_room = error
        finally:
            try:
                self.check_room()
            except NoRoom as error:
                self.processes.no_room = error
            if self.processes.no_room:
                raise self.processes.no_room

    def _lay_out(self, values: Point, workdir: Path | None) -> None:
        if self.deck and workdir:
            self.deck.lay_out(self.folder or Path.cwd(), workdir, values)
            for file in filter(None, (entry.file for entry in self.outputs.values())):
                if self.deck.holds(file):  # A copied folder has brought an old result along.
                    (workdir / file).unlink(missing_ok=True)

    @contextmanager
    def _run(self, command: Sequence[str], values: Point, workdir: Path | None, deadline: float) -> Iterator[str]:
        """Runs one command, and yields the end of its standard output. A failure gets that, and the command."""
        words = [text for word in command if (text := fill(word, values)) or word not in self.optional] or [""]
        # A folder that the command is only told of is all its own, and starts empty.
        streams = workdir if self.deck or self.outputs or not self._names_workdir else None
        with (streams / STDOUT).open("a+b") if streams else tempfile.TemporaryFile() as output:
            start, out, errors = output.seek(0, os.SEEK_END), Pipe(), Pipe()
            try:
                child = self._start(words, streams, stdout=out.inlet, stderr=errors.inlet)
            except BaseException:
                out.discard()
                errors.discard()
                raise
            try:
                with child, self.processes.working(child):
                    with out.copying(output), errors.copying(child.log):
                        is_late = self._wait(child, deadline)
                    if status := child.process.returncode:
                        raise self.too_late() if is_late else bad_ending(status, tail(child.log), tail(output))
                    yield tail(output, min(LONGEST_LINE, output.seek(0, os.SEEK_END) - start))
            except EvaluationError as error:
                printed = last_lines("standard output", tail(output))
                raise error.adding(printed, f"command: {shlex.join(words)}", *shell_advice(command)) from None

    def _start(self, words: list[str], workdir: Path | None, **streams: Any) -> Child:
        log, deck, source = workdir / STDERR if workdir else None, self.deck, self.folder or Path.cwd()
        if not (deck and workdir):
            return Child(words, folder=source, log=log, **streams)
        words = [str(program_in(workdir, words[0]) or program_in(source, words[0]) or words[0]), *words[1:]]
        with (workdir / place_of(deck.stdin) if deck.stdin else Path(os.devnull)).open("rb") as stdin:
            return Child(words, folder=workdir, log=log, stdin=stdin, **streams)

    def _wait(self, child: Child, deadline: float) -> bool:
        """Returns whether the program had to be ended because its time was up."""
        # Popen.wait polls when it has a timeout, which would idle a worker for up to 50 ms an evaluation.
        has_ended, is_late = threading.Event(), threading.Event()

        def watch() -> None:
            try:
                while not has_ended.wait(min(_GLANCE_SECONDS, deadline - time.monotonic())):
                    glance_at_room(*self.places)
                    if time.monotonic() >= deadline:
                        is_late.set()
                        child.kill()
            except NoRoom as error:
                self.processes.no_room = error
                child.kill()

        threading.Thread(target=watch, daemon=True).start()
        try:
            child.wait(None)
        finally:
            has_ended.set()
        return is_late.is_set()
