"""A simulator that stays: one line of values in, one line of numbers out, as for MOEA Framework and Borg."""

import re
import shlex
import time
from collections.abc import Sequence
from dataclasses import dataclass

from arno_variators.evaluation.simulators.command import check_program
from arno_variators.evaluation.simulators.program import LineProcess, Program
from arno_variators.evaluation.simulators.simulator import (
    EvaluationError,
    Point,
    parse_number,
    read_line,
    spelled,
    words,
)

_PATIENCE_SECONDS = 1.0


@dataclass(frozen=True, kw_only=True)
class Server(Program):
    """Started once for each worker, and anew after a failure."""

    words: Sequence[str]

    def check(self) -> None:
        check_program(self.words[0], self.folder)

    def __call__(self, identity: int, point: Point, names: list[str]) -> list[float]:
        question = " ".join(map(spelled, point.values()))
        try:
            with self.processes.lent(lambda: LineProcess(self.words, self.folder)) as server:
                server.send(question)
                return read_line(self._answer(server), names)
        except EvaluationError as error:
            detail = f"command: {shlex.join(self.words)}\ninput: {question}\n{error.failure.detail}"
            raise EvaluationError(error.failure.reason, detail) from None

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
                    raise server.death().adding(*list(texts.values())[-5:]) from None
                return last_text
            if line is None and time.monotonic() >= deadline:
                raise self.too_late()
            if line is None:
                server.end_input()
                doubt_from = float("inf")
            elif _is_answer(line):
                if len(self.processes.log_shapes) < 1000:
                    self.processes.log_shapes.update(texts)
                return line
            elif line.strip() and server.accepts_input:
                last_text, shape = line, re.sub(r"\S*\d\S*", "0", line.strip()[:200])
                texts[shape] = line.strip()[:200]
                doubt_from = (
                    float("inf") if shape in self.processes.log_shapes else time.monotonic() + _PATIENCE_SECONDS
                )


def _is_answer(line: str) -> bool:
    if re.match(r'\s*\{\s*"', line):
        return True
    try:
        return bool([parse_number(word) for word in words(line.strip().strip("[]").replace(",", " "))])
    except ValueError:
        return False
