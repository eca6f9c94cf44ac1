"""A simulator that is started once for each evaluation."""

import shlex
import shutil
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from arno_protocol.support.children import Child, janitor, tail
from arno_variators.evaluation.simulators.answers import read_line
from arno_variators.evaluation.simulators.command_line import check_program, shell_advice
from arno_variators.evaluation.simulators.endings import bad_ending, last_lines
from arno_variators.evaluation.simulators.placeholders import fill
from arno_variators.evaluation.simulators.program import LONGEST_LINE, Program
from arno_variators.evaluation.simulators.simulator import Answer, EvaluationError, Point


@dataclass(frozen=True, kw_only=True)
class Command(Program):
    """Each `{name}` is replaced within its argument, so no value can become a second argument or reach a shell."""

    words: Sequence[str]
    workdirs: Path | None = None
    """Where `{workdir}` folders are made; by default among the temporary files."""

    def check(self) -> None:
        check_program(self.words, self.folder)

    def notes(self, *, parallel: bool) -> Iterator[str]:
        yield from shell_advice(self.words)
        if parallel and not self._has_workdir:
            yield (
                "all workers run the command in one folder. If it writes files there, they get mixed up; "
                "{workdir} or templates give each evaluation a folder of its own"
            )

    @property
    def _has_workdir(self) -> bool:
        return any("{workdir}" in word for word in self.words)

    @contextmanager
    def __call__(self, identity: int, point: Point, names: Sequence[str]) -> Iterator[Answer]:
        values = {"id": identity, **point}
        if "workdir" in values or not self._has_workdir:
            with self._run(values, names) as answer:
                yield answer
            return
        if self.workdirs:
            self.workdirs.mkdir(parents=True, exist_ok=True)
        workdir = Path(tempfile.mkdtemp(prefix=f"evaluation-{identity}-", dir=self.workdirs)).resolve()
        janitor.note(workdir, keep=True)
        try:
            with self._run(values | {"workdir": str(workdir)}, names) as answer:
                yield answer
        except EvaluationError as error:
            if not self.processes.closed.is_set():
                janitor.note(workdir, keep=False)
            raise error.adding(f"its folder is kept: {workdir}") from None
        shutil.rmtree(workdir, ignore_errors=True)
        janitor.note(workdir, keep=False)

    @contextmanager
    def _run(self, values: Point, names: Sequence[str]) -> Iterator[Answer]:
        words = [fill(word, values) for word in self.words]
        with tempfile.TemporaryFile() as output:
            try:
                with Child(words, folder=self.folder, stdout=output) as child, self.processes.working(child):
                    self._wait(child, output)
                    yield read_line(next(reversed(tail(output, LONGEST_LINE).splitlines()), ""), names)
            except EvaluationError as error:
                printed = last_lines("standard output", tail(output))
                raise error.adding(printed, f"command: {shlex.join(words)}", *shell_advice(self.words)) from None

    def _wait(self, child: Child, output: IO[bytes]) -> None:
        # Popen.wait polls when it has a timeout, which would idle a worker for up to 50 ms an evaluation.
        expired = threading.Event()

        def expire() -> None:
            expired.set()
            child.kill()

        timer = threading.Timer(self.timeout or 0, expire)
        if self.timeout:
            timer.start()
        try:
            child.wait(None)
        finally:
            timer.cancel()
        if status := child.process.returncode:
            raise self.too_late() if expired.is_set() else bad_ending(status, tail(child.log), tail(output))
