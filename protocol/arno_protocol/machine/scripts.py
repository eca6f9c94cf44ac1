"""Why a script does not run. The system says "No such file" of one that exists, if its interpreter does not."""

import codecs
import errno
import os
import re
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from arno_protocol.notes import say_once

_SHELLS = ("sh", "bash", "dash", "ksh", "zsh", "csh", "tcsh")
_CRLF = "has Windows line ends (CRLF); save it with LF"


def check_script(words: Sequence[str], folder: Path) -> None:
    """Raises OSError if a script's first line cannot work. A script that a shell may misread gets a note.

    This comes before the start, as with `#!/usr/bin/env` the start itself succeeds.
    """
    if sys.platform == "win32":
        return
    faults = []
    for program in _meanings(words[0], folder):
        interpreter = _interpreter(line := _first_line(program))
        if line.startswith(codecs.BOM_UTF8):
            faults.append("it begins with a byte-order mark; save it as UTF-8 without one")
            continue
        if not interpreter or any(_meanings(interpreter, folder)):
            if Path(interpreter or program).name in _SHELLS:
                _note_line_ends(words if interpreter else words[1:], folder)
            return
        missing = f"its first line names the interpreter {interpreter!r}, which is not there"
        faults.append(f"it {_CRLF}" if line.endswith(b"\r") else missing)
    if faults:
        raise OSError(None, faults[0])


def cause_of(error: OSError, name: str, folder: Path) -> str:
    """Says why a program could not be started."""
    if not folder.is_dir():
        return f"its working folder {folder} does not exist"
    if (found := next(_meanings(name, folder), None)) and error.errno == errno.ENOENT:
        return "it exists, but its loader does not; was it built for another system?"
    if found and error.errno == errno.ENOEXEC and sys.platform != "win32":
        return "it is no program for this system, and has no first line such as #!/bin/sh"
    return str(error.strerror)


def _meanings(name: str, folder: Path) -> Iterator[Path]:
    """Returns the files that the system would try for a program's name. A `Path` for each try would slow a start."""
    tries = (os.path.join(folder, way, name) for way in ([""] if "/" in name else os.get_exec_path()))  # noqa: PTH118
    return map(Path, filter(os.path.isfile, tries))


def _first_line(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.readline(256).removesuffix(b"\n")
    except OSError:  # A licensed program may be only executable.
        return b""


def _interpreter(line: bytes) -> str:
    """Returns what a line with #! names. As for the system, a carriage return is part of the last word."""
    words: list[str] = re.findall(r"[^ \t]+", os.fsdecode(line[2:])) if line.startswith(b"#!") else []
    if len(words) == 2 and Path(words[0]).name == "env" and not words[1].startswith("-"):
        return words[1]
    return os.path.join(os.curdir, words[0]) if words else ""  # noqa: PTH118


def _note_line_ends(words: Sequence[str], folder: Path) -> None:
    """A shell takes the carriage return for a part of each line's last word, which some scripts survive."""
    script = folder / next((word for word in words if not word.startswith("-")), "")
    if os.path.isfile(script) and _first_line(script).endswith(b"\r"):  # noqa: PTH113
        say_once(f"Note: the shell script {script.name} {_CRLF}.")
