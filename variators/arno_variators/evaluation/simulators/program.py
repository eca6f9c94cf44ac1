"""The processes that one simulator has running in this process, so that they can be reused and ended."""

import queue
import subprocess
import threading
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from arno_protocol.support.children import Child, tail
from arno_variators.evaluation.simulators.simulator import EvaluationError, Simulator

LONGEST_LINE = 2**20


class LineProcess(Child):
    """A program that stays, reads lines and answers with lines."""

    def __init__(self, command: Sequence[str], folder: Path | None) -> None:
        super().__init__(command, folder=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self.accepts_input = True
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self) -> None:
        assert self.process.stdout
        with self.process.stdout as output:
            while line := output.readline(LONGEST_LINE):
                self._lines.put(line)
        self._lines.put(b"")

    def send(self, line: str) -> None:
        """Asks a question. Whatever was printed before cannot be its answer."""
        assert self.process.stdin
        self.log.truncate(0)
        while not self._lines.empty():
            self._lines.get()
        with suppress(OSError):  # `receive` says how the program ended.
            self.process.stdin.write(line.encode() + b"\n")
            self.process.stdin.flush()

    def receive(self, deadline: float) -> str | None:
        """Returns the next line, or None if there is none by the deadline. Raises EOFError if none will come."""
        while (left := deadline - time.monotonic()) > 0:
            ended = self.process.poll() is not None  # A process that it started may keep the pipe open.
            try:
                line = self._lines.get(timeout=min(left, 0.5))
            except queue.Empty:
                line = None
            if line:
                return line.decode(errors="replace")
            if ended or line is not None:
                raise EOFError
        return None

    def end_input(self) -> None:
        """Asks the program to finish, by MOEA Framework's convention: an empty line, then the end of input."""
        assert self.process.stdin
        self.accepts_input = False
        with suppress(OSError, ValueError), self.process.stdin as pipe:
            pipe.write(b"\n")

    def death(self) -> EvaluationError:
        """Returns the failure of a program that will answer no more."""
        self.wait(1)
        return EvaluationError(self.fate() or "closed its output")


class Processes:
    """The processes of one simulator."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._working: set[Child] = set()
        self._idle: list[LineProcess] = []
        self.closed = False
        self.log_shapes: set[str] = set()
        """The shapes of the lines that a server has printed before an answer."""

    @contextmanager
    def working(self, child: Child) -> Iterator[None]:
        """Lets `close` end a process during one evaluation, and adds its error output to a failure."""
        with self._lock:
            self._working.add(child)
            if self.closed:
                child.kill()
        try:
            yield
        except EvaluationError as error:
            raise error.adding(tail(child.log)) from None
        finally:
            with self._lock:
                self._working.discard(child)

    @contextmanager
    def lent(self, start: Callable[[], LineProcess]) -> Iterator[LineProcess]:
        """Lends an idle program, or a new one. After an exception it is ended, so a late answer reaches nobody."""
        with self._lock:
            process = self._idle.pop() if self._idle else None
        if process and process.fate():
            process.close()
            process = None
        process = process or start()
        reusable = False
        try:
            with self.working(process):
                yield process
            reusable = process.accepts_input
        finally:
            with self._lock:
                if reusable := reusable and not self.closed:
                    self._idle.append(process)
            if not reusable:
                process.close()

    def close(self) -> None:
        """Ends what is at work, and gives the idle programs a moment to finish by themselves."""
        with self._lock:
            self.closed, idle, self._idle = True, self._idle, []
            for child in self._working:
                child.kill()
        for process in idle:
            process.end_input()
        deadline = time.monotonic() + 2
        for process in idle:
            process.wait(max(deadline - time.monotonic(), 0))
            process.close()


_PROCESSES: dict[str, Processes] = {}


@dataclass(frozen=True, kw_only=True)
class Program(Simulator):
    """A simulator that runs in processes of its own. All its copies within one worker process share them."""

    folder: Path | None = None
    timeout: float | None = None
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    @property
    def processes(self) -> Processes:
        """The processes that run for this simulator, here."""
        return _PROCESSES.get(self.token) or _PROCESSES.setdefault(self.token, Processes())

    def deadline(self) -> float:
        """Returns when an evaluation that starts now must have answered."""
        return time.monotonic() + (self.timeout or float("inf"))

    def too_late(self) -> EvaluationError:
        """Returns the failure of an evaluation that has not."""
        return EvaluationError(f"timed out after {self.timeout:g} s")

    def close(self) -> None:
        self.processes.close()
