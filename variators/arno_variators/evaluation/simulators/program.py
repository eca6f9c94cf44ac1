"""The processes that one simulator has running in this process, so that they can be reused and ended."""

import queue
import subprocess
import tempfile
import threading
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from arno_protocol.machine.children import Child, tail
from arno_variators.evaluation.simulators.endings import bad_ending, last_lines
from arno_variators.evaluation.simulators.room import NoRoom, check_room, needing_room
from arno_variators.evaluation.simulators.simulator import EvaluationError, Simulator

LONGEST_LINE = 2**20


class LineProcess(Child):
    """A program that stays, reads lines and answers with lines."""

    def __init__(
        self, command: Sequence[str], folder: Path | None, farewell: bytes = b"\n", longest_line: int = LONGEST_LINE
    ) -> None:
        super().__init__(command, folder=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._questions: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self.accepts_input = True
        # A write blocks while the program does not read, so the pipe is a thread's alone.
        pipe, self.process.stdin = self.process.stdin, None
        threading.Thread(target=self._write, args=(pipe, farewell), daemon=True).start()
        threading.Thread(target=self._read, args=(longest_line,), daemon=True).start()

    def _write(self, pipe: IO[bytes], farewell: bytes) -> None:
        with suppress(OSError), pipe:  # `receive` says how the program ended.
            while question := self._questions.get():
                pipe.write(question)
                pipe.flush()
            pipe.write(farewell)

    def _read(self, longest_line: int) -> None:
        assert self.process.stdout
        with self.process.stdout as output:
            while line := output.readline(longest_line):
                self._lines.put(line)
        self._lines.put(b"")

    def send(self, line: str) -> None:
        """Asks a question. Whatever was printed before cannot be its answer."""
        self.log.truncate(0)
        while not self._lines.empty():
            self._lines.get()
        self._questions.put(line.encode() + b"\n")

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
        """Asks the program to finish: it gets the farewell, and then the end of input."""
        self.accepts_input = False
        self._questions.put(b"")

    def death(self, output: str = "") -> EvaluationError:
        """Returns the failure of a program that has printed this, and will answer no more."""
        has_ended = self.wait(1)
        status = self.process.returncode
        error = bad_ending(status, tail(self.log), output) if has_ended else EvaluationError("closed its output")
        return error.adding(last_lines("standard output", output))

    def close(self) -> None:
        super().close()
        self.end_input()


class Processes:
    """The processes of one simulator."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._working: set[Child] = set()
        self._idle: list[LineProcess] = []
        self.closed = threading.Event()
        self.log_shapes: set[str] = set()
        """The shapes of the lines that a server has printed before an answer."""
        self.no_room: NoRoom | None = None
        """Once one evaluation has found a disk full, no other is trusted: removing its folder has made room again."""

    @contextmanager
    def working(self, child: Child) -> Iterator[None]:
        """Lets `close` end a process during one evaluation, and adds its error output to a failure."""
        with self._lock:
            self._working.add(child)
            if self.closed.is_set():
                child.kill()
        try:
            yield
        except EvaluationError as error:
            raise error.adding(last_lines("standard error", tail(child.log))) from None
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
        with needing_room(Path(tempfile.gettempdir())):
            process = process or start()
        reusable = False
        try:
            with self.working(process):
                yield process
            reusable = process.accepts_input
        finally:
            with self._lock:
                if reusable := reusable and not self.closed.is_set():
                    self._idle.append(process)
            if not reusable:
                process.close()

    def close_with(self, lease: Path) -> None:
        """Waits until a folder is gone, and closes."""
        while lease.exists():
            time.sleep(0.1)
        self.close()

    def close(self) -> None:
        """Ends what is at work, and gives the idle programs a moment to finish by themselves."""
        with self._lock:
            self.closed.set()
            idle, self._idle = self._idle, []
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
    lease: Path | None = None
    """A folder that exists as long as the run. It closes the copies in processes that nothing else can reach."""

    @property
    def processes(self) -> Processes:
        """The processes that run for this simulator, here."""
        if self.token not in _PROCESSES:
            new = Processes()
            if _PROCESSES.setdefault(self.token, new) is new and self.lease and self.lease.exists():
                threading.Thread(target=new.close_with, args=(self.lease,), daemon=True).start()
        return _PROCESSES[self.token]

    def deadline(self, count: int = 1) -> float:
        """Returns when this many evaluations that start now must have answered."""
        return time.monotonic() + count * (self.timeout or float("inf"))

    def too_late(self) -> EvaluationError:
        """Returns the failure of an evaluation that has not."""
        return EvaluationError(f"timed out after {self.timeout:g} s")

    @property
    def places(self) -> list[Path]:
        """The folders in which it may write."""
        return [self.folder or Path.cwd(), Path(tempfile.gettempdir())]

    def check_room(self) -> None:
        check_room(*self.places)

    def await_close(self, seconds: float) -> bool:
        return self.processes.closed.wait(seconds)

    def close(self) -> None:
        self.processes.close()
