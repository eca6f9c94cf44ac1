"""A file as numbered lines. It is read in blocks, so the memory that this takes does not grow with the file."""

import codecs
import re
from collections import deque
from collections.abc import Iterator
from itertools import chain, count, islice
from pathlib import Path
from typing import NamedTuple, Self

from arno_protocol.errors import quote
from arno_variators.evaluation.simulators.deck import marked_encoding

MAX_MEGABYTES = 500
_BLOCK = 2**17
_MINUS = re.compile(r"[\N{MINUS SIGN}\N{EN DASH}](?:(?<=\N{MINUS SIGN})|(?<!\w.)(?=\.?[0-9]))")
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")


class Line(NamedTuple):
    """A line of a file, counted from 1."""

    number: int
    text: str

    def __str__(self) -> str:
        return f"line {self.number}: {quote(self.text.strip(), 160)}"


class Reading(NamedTuple):
    """A number, and the line that it came from."""

    value: float
    line: Line


class Unreadable(Exception):
    """Says what was looked for in vain, or why it is in doubt."""


class Missing(Unreadable):
    """Nothing is there, not even something that stands in the place of a number."""


def _as_latin_1(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("latin-1"), error.end


codecs.register_error("arno.latin-1", _as_latin_1)


def size_of(path: Path) -> int:
    """Returns a file's size in bytes."""
    if not path.is_file():
        raise Missing("the command wrote no such file")
    return path.stat().st_size


def blocks(path: Path) -> Iterator[str]:
    """Yields a file's text in pieces of whole lines, whatever its encoding and line ends, and without colours."""
    if size_of(path) > MAX_MEGABYTES * 10**6:
        raise Unreadable(f"it is larger than the limit of {MAX_MEGABYTES} MB")
    with path.open("rb") as start:
        encoding = _encoding(start.read(64))
    with path.open(encoding=encoding, errors="arno.latin-1") as file:
        while block := file.read(_BLOCK) + file.readline():
            yield _MINUS.sub("-", _COLOUR.sub("", block.removeprefix("\ufeff")))


def _encoding(start: bytes) -> str:
    """Without a byte-order mark, UTF-16 shows by the null bytes of its Latin letters, which are all odd or all even."""
    even, odd = (2 * half.count(0) > len(half) for half in (start[::2], start[1::2]))
    marked = marked_encoding(start)
    return marked if marked != "utf-8" or even == odd else "utf-16-be" if even else "utf-16-le"


def lines(path: Path, first: int = 1) -> Iterator[Line]:
    """Yields the lines from this number on."""
    texts = chain.from_iterable(block.removesuffix("\n").split("\n") for block in blocks(path))
    return map(Line, count(first), islice(texts, first - 1, None))


class Lookahead(Iterator[Line]):
    """Lines that can be looked at before they are taken."""

    def __init__(self, source: Iterator[Line]) -> None:
        self._source = source
        self._ahead: deque[Line] = deque()

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Line:
        return self._ahead.popleft() if self._ahead else next(self._source)

    def put_back(self, line: Line) -> None:
        """Makes a line the next one."""
        self._ahead.appendleft(line)

    def next_text(self) -> str:
        """Returns the text of the coming line, and keeps it. At the end it is empty."""
        return next((line.text for line in self.peek()), "")

    def peek(self) -> Iterator[Line]:
        """Yields the coming lines, and keeps them."""
        for place in count():
            if place == len(self._ahead):
                if not (line := next(self._source, None)):
                    return
                self._ahead.append(line)
            yield self._ahead[place]
