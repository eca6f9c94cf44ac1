"""Other people's programs as child processes that never outlive their parent."""

import atexit
import json
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, Self

from arno_protocol.errors import InputError, quote
from arno_protocol.machine import system
from arno_protocol.machine.scripts import cause_of, check_script


def python_module(name: str) -> list[str]:
    """Returns the command that runs one of Arno's modules, safe from namesakes in the working folder."""
    return [sys.executable, "-P", "-m", name]


def command_words(command: str | Sequence[str]) -> list[str]:
    """Returns the program and the arguments of a command. No shell ever sees them."""
    try:
        words = system.split_command(command) if isinstance(command, str) else list(command)
    except ValueError as error:
        raise InputError(f"the command {quote(command)} cannot be read: {str(error).lower()}") from None
    if not words or not all(isinstance(word, str) and "\0" not in word for word in words):
        raise InputError(f"a command must be a program and its arguments, not {quote(command)}")
    return words


_STARTING = threading.Lock()
"""Until it has started, a new process holds all our open files, perhaps a script that another thread is writing.
Linux refuses to run that script ("Text file busy") unless its own start waits for the other."""


class _Janitor:
    """The parent's end of `arno_protocol.machine.janitor`, which starts when it is first needed."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._owner = 0

    def note(self, target: int | Path, *, keep: bool) -> None:
        """Lists a process or a folder to be cleaned up, or takes it off the list."""
        with self._lock:
            if self._process is None or self._owner != os.getpid():
                command = python_module("arno_protocol.machine.janitor")
                with _STARTING:
                    self._process = subprocess.Popen(
                        command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, bufsize=0, **system.OWN_GROUP
                    )
                self._owner = os.getpid()
                atexit.register(self._process.communicate)
            assert self._process.stdin
            with suppress(OSError, ValueError):
                self._process.stdin.write(json.dumps([keep, target], default=str).encode() + b"\n")


janitor = _Janitor()


def tail(file: IO[bytes], size: int = 2000) -> str:
    """Returns the end of a file that a child writes to."""
    file.seek(max(0, file.seek(0, os.SEEK_END) - size))
    return file.read().decode(errors="replace").strip()


class Child:
    """A running program. What it prints goes to a file, so it never blocks, unless `streams` says otherwise."""

    def __init__(
        self,
        command: Sequence[str],
        *,
        folder: Path | None = None,
        environment: Mapping[str, str] | None = None,
        log: Path | None = None,
        **streams: Any,
    ) -> None:
        program = str(system.program_in(folder or Path(), command[0]) or command[0])
        line = system.start_form([program, *command[1:]])
        self.log: IO[bytes] = log.open("a+b") if log else tempfile.TemporaryFile("a+b")  # noqa: SIM115
        streams = {"stdin": subprocess.DEVNULL, "stdout": self.log, "stderr": self.log, **streams}
        try:
            check_script([program, *command[1:]], folder or Path())
            with _STARTING:
                self.process: subprocess.Popen[bytes] = subprocess.Popen(
                    line, cwd=folder, env={**os.environ, **(environment or {})}, **streams, **system.OWN_GROUP
                )
        except OSError as error:
            self.log.close()
            raise InputError(f"cannot start {program!r}: {cause_of(error, program, folder or Path())}") from None
        janitor.note(self.process.pid, keep=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def fate(self) -> str | None:
        """Says how the program ended, or returns None while it runs."""
        status = self.process.poll()
        return None if status is None else system.describe_exit(status)

    def wait(self, seconds: float | None) -> bool:
        """Returns whether the program has ended within this time."""
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(seconds)
        return self.process.returncode is not None

    def last_words(self) -> str:
        """Returns the last lines that the program printed, as the end of an error message."""
        lines = tail(self.log).splitlines()[-10:]
        return "; its last output:" + "".join(f"\n  {line}" for line in lines) if lines else ", and printed nothing"

    def kill(self) -> None:
        """Ends the program and all that it started. Any thread may call this."""
        system.kill_tree(self.process.pid, running=self.process.poll() is None)

    def close(self) -> None:
        """Ends the program, and frees what it held."""
        if self.log.closed:
            return
        self.kill()
        self.process.wait()
        janitor.note(self.process.pid, keep=False)
        self.log.close()
        if self.process.stdin:
            with suppress(OSError):
                self.process.stdin.close()
