"""Command lines on Windows. These are functions of text alone, so they are tested on any system."""

import re
from collections.abc import Sequence

from arno_protocol.errors import InputError, quote

PROGRAM_SUFFIXES = (".com", ".exe", ".bat", ".cmd")
BATCH_SUFFIXES = (".bat", ".cmd")

_QUOTED = r""""(?P<double>[^"]*)"|(?<![^\s=])'(?P<single>.*?)'(?!\S)"""
_WORD = re.compile(rf"(?:{_QUOTED}|[^\s\"])+|(?P<unpaired>\")", re.DOTALL)


def split_command(command: str) -> list[str]:
    """Returns the words of a command line. A backslash is part of a path, and so is an apostrophe within a word."""
    words = list(_WORD.finditer(command))
    if any(word["unpaired"] for word in words):
        raise ValueError("no closing quotation")
    return [re.sub(_QUOTED, r"\g<double>\g<single>", word[0], flags=re.DOTALL) for word in words]


def batch_line(interpreter: str, words: Sequence[str]) -> str:
    """Returns the command line on which cmd.exe runs a batch file, and takes each argument as one piece of text."""
    return f'"{interpreter}" /d /v:off /s /c "{" ".join(map(_as_text, words))}"'


def _as_text(word: str) -> str:
    if re.search(r'["%\r\n]', word):  # No quoting hides these from cmd.exe.
        raise InputError(
            f'a batch file cannot take %, " or a line break, as in {quote(word)}; put that into a template'
        )
    if re.fullmatch(r"[\w.:+\\/-]+", word):
        return word
    # A program to which the file hands its arguments on would take a last backslash for an escape of the quote.
    return '"' + re.sub(r"\\+$", r"\g<0>\g<0>", word) + '"'
