"""A simulator that stays: one line of values in, one line of numbers out, as for MOEA Framework and Borg."""

import re
import shlex
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from arno_variators.evaluation.simulators.answers import is_answer, read_line
from arno_variators.evaluation.simulators.command_line import check_program, shell_advice
from arno_variators.evaluation.simulators.program import LineProcess, Program
from arno_variators.evaluation.simulators.simulator import Answer, EvaluationError, Point, spelled

_PATIENCE_SECONDS = 1.0
_LOOP_OVER_INPUT = re.compile(rb"\bfor \w+ in (sys\.stdin|stdin|fileinput\.input)\b|\bwhile (IFS=\S* )?read\b")
_WAY_OUT = re.compile(rb"\bbreak\b|\bexit\(0?\)|\bexit( 0)?\s*(;|$)|\breturn\s*$", re.MULTILINE)


@dataclass(frozen=True, kw_only=True)
class Server(Program):
    """Started once for each worker, and anew after a failure."""

    words: Sequence[str]
    farewell: bytes = b"\n"
    """What it is sent before its input is closed."""

    def check(self) -> None:
        check_program(self.words, self.folder)

    def notes(self, *, parallel: bool) -> Iterator[str]:
        yield from shell_advice(self.words)

    @contextmanager
    def __call__(self, identity: int, point: Point, names: Sequence[str]) -> Iterator[Answer]:
        question = " ".join(map(spelled, point.values()))
        try:
            with self.processes.lent(lambda: LineProcess(self.words, self.folder, self.farewell)) as server:
                server.send(question)
                yield read_line(self._answer(server), names)
        except EvaluationError as error:
            call = f"command: {shlex.join(self.words)}", f"input: {question[:1000]}"
            raise error.adding(*call, *shell_advice(self.words)) from None

    def _answer(self, server: LineProcess) -> str:
        """Returns the first line of numbers.

        A line of text is a log line if numbers follow, and else the answer. To find out without waiting for ever, the
        server's input is closed: one that is still at work answers first. Log lines are remembered, so this is rare.
        """
        deadline, doubt_from = self.deadline(), float("inf")
        texts: dict[str, str] = {}
        last_text = ""
        while True:
            try:
                line = server.receive(min(deadline, doubt_from))
            except EOFError:
                if server.accepts_input:
                    raise server.death("\n".join(texts.values())) from None
                return last_text
            if line is None and time.monotonic() >= deadline:
                raise self.too_late()
            if line is None:
                server.end_input()
                doubt_from = float("inf")
            elif is_answer(line):
                if len(self.processes.log_shapes) < 1000:
                    self.processes.log_shapes.update(texts)
                return line
            elif line.strip() and server.accepts_input:
                last_text, shape = line, re.sub(r"\S*\d\S*", "0", line.strip()[:200])
                texts[shape] = line.strip()[:200]
                doubt_from = (
                    float("inf") if shape in self.processes.log_shapes else time.monotonic() + _PATIENCE_SECONDS
                )


def farewell_for(files: Iterable[Path]) -> bytes:
    """Returns an empty line, or nothing for a script whose loop only the end of input can end.

    Borg's servers wait for that line and crash at the end of input; MOEA Framework's crash on the line. What is sent
    cannot be taken back, so only a server's text can tell which it is.
    """
    for path in files:
        with suppress(OSError), path.open("rb") as file:
            text = file.read(2**20)
            if (loop := _LOOP_OVER_INPUT.search(text)) and not _WAY_OUT.search(text, loop.end()):
                return b""
    return b"\n"
