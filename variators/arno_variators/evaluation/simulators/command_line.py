"""Mistakes in a command line that show before it runs."""

import re
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

from arno_protocol.errors import InputError
from arno_protocol.machine.scripts import check_script
from arno_protocol.machine.system import program_in

_OPERATOR = re.compile(r"\|\|?|&&?|;|[12&]?(<|>>?)[^\s<>=]*")
_SHELL_WORD = re.compile(r"cd|source|\.|export|exec|set|module|ulimit|time|for|if|\w+=.*")
_HAVE_A_SHELL = ("ssh", "cmd", "powershell", "pwsh", "wsl")


def check_program(words: Sequence[str], folder: Path | None) -> None:
    """Refuses a program that cannot be started."""
    _check_found(words[0], folder)
    try:
        check_script(words, folder or Path())
    except OSError as error:
        if "{" not in str(error):  # A template may have its interpreter filled in.
            raise InputError(f"cannot start {words[0]!r}: {error.strerror}") from None


def _check_found(program: str, folder: Path | None) -> None:
    if _SHELL_WORD.fullmatch(program) and not shutil.which(program) and not Path(folder or "", program).is_file():
        raise InputError(_advice(program))
    found = program_in(folder or Path(), program)
    if "{" in program or (found and shutil.which(found)):
        return
    local = Path(folder or "", program)
    if Path(program).name == program:
        if not shutil.which(program):
            raise InputError(
                f"the program {program!r} is not on the PATH" + (f"; write ./{program}" if local.exists() else "")
            )
    else:
        raise InputError(f"the program {local} {'is not executable' if local.exists() else 'does not exist'}")


def shell_advice(words: Sequence[str]) -> Iterator[str]:
    """Yields what to write for the first word that is probably meant for a shell. The program may want it, though."""
    operators = [word for word in words[1:] if _OPERATOR.fullmatch(word)]
    if operators and Path(words[0]).stem.lower() not in _HAVE_A_SHELL:
        yield _advice(operators[0])


def _advice(word: str) -> str:
    way_out = "put the line into a script, or write sh -c '...'"
    if word.startswith("<"):
        way_out = 'name the file as stdin = "..." in [evaluate]'
    elif word == "cd":
        way_out = f"with templates or copy in [evaluate], a command runs in a fresh folder. Or {way_out}"
    elif "=" in word:
        way_out = "put env in front of it"
    return f"the command is not run by a shell, so {word!r} has no effect; {way_out}"
