"""Text files, in whatever encoding an editor or a spreadsheet has saved them."""

import codecs
import io
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, TextIO

from arno_protocol.errors import InputError, about

MAX_MEGABYTES = 500

_MAX_LINE = 10_000_000
_ARCHIVES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def is_stream(path: Path) -> bool:
    """Tells whether a path leads to a pipe or the like, which only this process may be able to read, and only once."""
    return path.exists() and not (path.is_file() or path.is_dir())


def read_text(path: Path, *, megabytes: int = MAX_MEGABYTES) -> str:
    """Returns a file's text with plain line ends. A legacy code page is refused, since it could only be guessed."""
    with _opened(path, megabytes) as file:
        data = file.read()
    encoding = _marked_encoding(data) or "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise InputError(f"{path}, line {line}: this is not {encoding.upper()} text; save the file as UTF-8") from None
    return trimmed(text).replace("\r\n", "\n").replace("\r", "\n")


@contextmanager
def reading_lines(path: Path) -> Iterator[Iterator[str]]:
    """Yields a file's lines, which are read as they are needed. An InputError about them gets the file's name.

    What is not Unicode is taken for Windows-1252. That is safe for numbers and names: a wrong guess matches nothing.
    """
    with (
        _opened(path, MAX_MEGABYTES) as file,
        about(path),
        io.TextIOWrapper(file, _encoding(file), errors="backslashreplace") as text,
    ):
        yield _lines(text)


class Verbatim(NamedTuple):
    """A file's text with nothing left out. Encoded with "surrogateescape", it gives the same bytes again."""

    text: str
    encoding: str


def read_verbatim(path: Path) -> Verbatim:
    """Returns the text of a table that is to be written back, in the encoding that `reading_lines` would take."""
    with _opened(path, MAX_MEGABYTES) as file:
        encoding, data = _encoding(file), file.read()
    try:
        return Verbatim(data.decode(encoding, "surrogateescape"), encoding)
    except UnicodeDecodeError:
        raise InputError(f"{path} is not {encoding.upper()} text; save the file as UTF-8") from None


def _encoding(file: BinaryIO) -> str:
    encoding = _marked_encoding(file.read(4)) or ("utf-8" if _is_utf8(file) else "cp1252")
    file.seek(0)
    return encoding


def _lines(text: TextIO) -> Iterator[str]:
    for number, line in enumerate(iter(lambda: text.readline(_MAX_LINE + 1), ""), 1):
        if len(line) > _MAX_LINE:
            raise InputError(f"line {number} is longer than the limit of {_MAX_LINE:,} characters")
        yield trimmed(line)


def trimmed(text: str) -> str:
    """Returns text without a byte-order mark, and without what old programs end a file with."""
    return text.lstrip("\ufeff").rstrip("\x1a\0")


@contextmanager
def _opened(path: Path, megabytes: int) -> Iterator[BinaryIO]:
    """Yields a file that can be read more than once, even if it is a pipe."""
    limit = megabytes * 10**6
    try:
        with path.open("rb") as source:
            file = source if path.is_file() else io.BytesIO(source.read(limit + 1))
            if file.seek(0, os.SEEK_END) > limit:
                raise InputError(f"{path} is larger than the limit of {megabytes} MB")
            file.seek(0)
            if file.read(4) in _ARCHIVES:
                raise InputError(f"{path} is a workbook or an archive, not text; save it as CSV")
            file.seek(0)
            yield file
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def _marked_encoding(start: bytes) -> str | None:
    """Without a mark, UTF-16 shows in the zero byte of its first character."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if start[:1] == b"\0":
        return "utf-16-be"
    return "utf-16-le" if start[1:2] == b"\0" else None


def _is_utf8(file: BinaryIO) -> bool:
    file.seek(0)
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        while block := file.read(2**20):
            decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


@contextmanager
def reading_stored(path: Path, newest: int) -> Iterator[dict[str, Any]]:
    """Yields a JSON file of Arno's own, whose `format` is at most `newest`. What does not fit it is damage."""
    try:
        content = json.loads(path.read_bytes())
        if content["format"] not in range(1, newest + 1):
            raise InputError(f"{path} has format {content['format']!r}; this Arno reads up to {newest}. Upgrade Arno")
        yield content
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is damaged: {type(error).__name__} {error}") from None
