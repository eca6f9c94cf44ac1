"""TOML files with fixed keys, in any letter case."""

import re
import tomllib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from arno.files.text import read_text
from arno_protocol.errors import InputError, quote, unknown


@contextmanager
def reading(path: Path) -> Iterator[dict[str, Any]]:
    """Yields a file's content. An InputError about it gets the file's name."""
    text = read_text(path)
    try:
        yield _parse(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        number = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(number[1]) - 1].strip() if number else ""
        hint = ""
        if re.search("[“”‘’„]", line):  # noqa: RUF001
            hint = '; use straight quotes (")'
        elif re.search(r"=\s*-?\d+,\d", line):
            hint = "; write decimals with a point"
        elif "\\" in line:
            hint = "; put text with a backslash in single quotes"
        raise InputError(f"not valid TOML: {error}{f': {quote(line, 100)}' if line else ''}{hint}") from None


def table(value: object, what: str, keys: Collection[str], required: Collection[str] = ()) -> dict[str, Any]:
    """Returns a table with its keys in lower case, having checked them."""
    if not isinstance(value, dict):
        raise InputError(f"{what} must be a table, not {quote(value)}")
    folded = {key.strip().lower(): entry for key, entry in value.items()}
    if len(folded) < len(value):
        raise InputError(f"{what} has a key twice, in different letter case")
    for key in folded:
        if key not in keys:
            raise InputError(f"{what} has an {unknown('key', key, keys)}")
    for key in required:
        if key not in folded:
            raise InputError(f"{what} has no {key!r}")
    return folded
