"""A simulator that is started once for each evaluation."""

import os
import re
import shlex
import shutil
import tempfile
import threading
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from arno_protocol.errors import InputError, unknown
from arno_protocol.support.children import Child, janitor, tail
from arno_variators.evaluation.simulators.program import LONGEST_LINE, Program
from arno_variators.evaluation.simulators.simulator import EvaluationError, Point, read_line, spelled

_PLACEHOLDER = re.compile(r"\{\{([^{}]+)\}\}|(\$?)\{([^{}]+)\}")


@dataclass(frozen=True, kw_only=True)
class Command(Program):
    """Each `{name}` is replaced within its argument, so no value can become a second argument or reach a shell."""

    words: Sequence[str]
    workdirs: Path | None = None
    """Where `{workdir}` folders are made; by default among the temporary files."""

    def check(self) -> None:
        check_program(self.words[0], self.folder)

    def __call__(self, identity: int, point: Point, names: list[str]) -> list[float]:
        values = {"id": str(identity)} | {name: spelled(value) for name, value in point.items()}
        if "workdir" in values or not any("{workdir}" in word for word in self.words):
            return self._run(values, names)
        if self.workdirs:
            self.workdirs.mkdir(parents=True, exist_ok=True)
        workdir = Path(tempfile.mkdtemp(prefix=f"evaluation-{identity}-", dir=self.workdirs)).resolve()
        janitor.note(workdir, keep=True)
        try:
            answer = self._run(values | {"workdir": str(workdir)}, names)
        except EvaluationError as error:
            if not self.processes.closed:
                janitor.note(workdir, keep=False)
            raise error.adding(f"its folder is kept: {workdir}") from None
        shutil.rmtree(workdir, ignore_errors=True)
        janitor.note(workdir, keep=False)
        return answer

    def _run(self, values: dict[str, str], names: list[str]) -> list[float]:
        words = [_fill(word, values) for word in self.words]
        try:
            with (
                tempfile.TemporaryFile() as output,
                Child(words, folder=self.folder, stdout=output) as child,
                self.processes.working(child),
            ):
                self._wait(child)
                return read_line(next(reversed(tail(output, LONGEST_LINE).splitlines()), ""), names)
        except EvaluationError as error:
            raise EvaluationError(
                error.failure.reason, f"command: {shlex.join(words)}\n{error.failure.detail}"
            ) from None

    def _wait(self, child: Child) -> None:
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
        if child.process.returncode:
            raise self.too_late() if expired.is_set() else EvaluationError(str(child.fate()))


def _fill(word: str, values: dict[str, str]) -> str:
    def replace(match: re.Match[str]) -> str:
        if match[1]:
            return f"{{{match[1]}}}"
        return match[2] + values[match[3]] if match[3] in values else match[0]

    return _PLACEHOLDER.sub(replace, word)


def check_placeholders(words: Sequence[str], variables: Collection[str]) -> None:
    """Refuses a `{name}` that is no variable. A shell's `${NAME}` and JSON are left alone; `{{name}}` is literal."""
    known = [*variables, "workdir", "id"]
    for word in words:
        for _, dollar, name in _PLACEHOLDER.findall(word):
            if name.isidentifier() and not dollar and name not in known:
                raise InputError(f"the command has an {unknown('variable', name, known)}")


def check_program(program: str, folder: Path | None) -> None:
    """Refuses a program that cannot be started."""
    if "{" in program:
        return
    local = Path(folder or "", program)
    if Path(program).name == program:
        if not shutil.which(program):
            raise InputError(
                f"the program {program!r} is not on the PATH" + (f"; write ./{program}" if local.exists() else "")
            )
    elif not shutil.which(os.path.abspath(local)):  # noqa: PTH100
        raise InputError(f"the program {local} {'is not executable' if local.exists() else 'does not exist'}")
