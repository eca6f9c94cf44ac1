"""TOML files with fixed keys, in any letter case."""

import math
import re
import tomllib
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

from arno.formats.text import read_text
from arno_protocol.errors import InputError, about, quote, unknown
from arno_variators.problem.variables import is_number

_MAX_MEGABYTES = 10
_MAX_DEPTH = 32
_MAX_DIGITS = 308
_TOO_DEEP = f"keys, tables or lists are nested deeper than the limit of {_MAX_DEPTH}"
_TOO_LONG = f"a whole number has more digits than the limit of {_MAX_DIGITS}"
_KEY = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')"""
_DEEP_KEY = re.compile(rf"(?:^|[{{,\[])(?:[ \t]*+{_KEY}[ \t]*+\.){{{_MAX_DEPTH}}}", re.MULTILINE)


@contextmanager
def reading(path: Path) -> Iterator[dict[str, Any]]:
    """Yields a file's content. An InputError about it gets the file's name."""
    text = read_text(path, megabytes=_MAX_MEGABYTES)
    with about(path):
        yield _parse(text)


def _parse(text: str) -> dict[str, Any]:
    if _DEEP_KEY.search(text):  # tomllib's time and memory grow with the square of a key's parts.
        raise InputError(_TOO_DEEP)
    try:
        content = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"not valid TOML: {_explained(error, text)}") from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError:  # Python's own limit on the digits of an int.
        raise InputError(_TOO_LONG) from None
    _check_limits(content, 0)
    return content


def _check_limits(value: object, depth: int) -> None:
    if depth > _MAX_DEPTH:
        raise InputError(_TOO_DEEP)
    if isinstance(value, int) and abs(value) >= 10**_MAX_DIGITS:
        raise InputError(_TOO_LONG)
    if isinstance(value, str) and "\0" in value:
        raise InputError(f"{quote(value)} has a null character, which no name, path or command can hold")
    if isinstance(value, dict | list):
        for entry in [*value, *value.values()] if isinstance(value, dict) else value:
            _check_limits(entry, depth + 1)


def _explained(error: tomllib.TOMLDecodeError, text: str) -> str:
    number = re.search(r"\(at line (\d+), column \d+\)$", str(error))
    line = text.split("\n")[int(number[1]) - 1].strip() if number else ""
    hint = ""
    if re.search("[“”‘’„]", line):  # noqa: RUF001
        hint = '; use straight quotes (")'
    elif re.search(r"=\s*-?\d+,\d", line):
        hint = "; write decimals with a point"
    elif "\\" in line:
        hint = "; put text with a backslash in single quotes"
    return f"{error}: {quote(line, 100)}{hint}" if line else str(error)


def is_whole(value: Any) -> bool:
    """Tells whether a value is a whole number, be it written as 1000 or as 1e3."""
    return is_number(value) and value == int(value)


class TomlTable(dict[str, Any]):
    """A table with its keys checked and in lower case, and ways to read its values that check them too."""

    def __init__(self, value: object, what: str, keys: Collection[str], required: Collection[str] = ()) -> None:
        if not isinstance(value, dict):
            raise InputError(f"{what} must be a table, not {quote(value)}")
        super().__init__({key.strip().lower().replace("-", "_"): entry for key, entry in value.items()})
        if len(self) < len(value):
            raise InputError(f"{what} has a key twice, spelled differently")
        for key in self:
            if key not in keys:
                raise InputError(f"{what} has an {unknown('key', key, keys)}")
        for key in required:
            if key not in self:
                raise InputError(f"{what} has no {key!r}")

    def _checked(self, key: str, kind: str, fits: Callable[[Any], bool], default: Any = None) -> Any:
        if key in self and not fits(self[key]):
            raise InputError(f"{key} must be {kind}, not {quote(self[key])}")
        return self.get(key, default)

    def _listed(self, key: str, kind: str, fits: Callable[[Any], bool]) -> list[Any]:
        """One value stands for a list of one."""
        value = self._checked(
            key, kind, lambda value: all(map(fits, value)) if type(value) is list else fits(value), []
        )
        return value if isinstance(value, list) else [value]

    def truth(self, key: str) -> bool:
        """Returns False by default."""
        return bool(self._checked(key, "true or false", lambda value: isinstance(value, bool)))

    def whole(self, key: str, default: int, *, low: int = 1, high: int = 2**61) -> int:
        """Returns a whole number within limits."""
        kind = f"a whole number from {low}" + f" to {high:,}" * (high < 2**61)
        return int(self._checked(key, kind, lambda value: is_whole(value) and low <= value <= high, default))

    def number(self, key: str, *, above: float = -math.inf) -> float | None:
        """Returns a finite number, or None."""
        kind = "a number" + f" above {above}" * (above > -math.inf)
        return cast(float | None, self._checked(key, kind, lambda value: is_number(value) and value > above))

    def numbers(self, key: str) -> list[float] | None:
        """Returns finite numbers, or None."""
        return self._listed(key, "a number or a list of numbers", is_number) or None

    def text(self, key: str) -> str | None:
        """Returns text, or None."""
        return cast(str | None, self._checked(key, "text", lambda value: isinstance(value, str)))

    def texts(self, key: str) -> list[str]:
        """Returns texts; none by default."""
        return self._listed(key, "text or a list of texts", lambda value: isinstance(value, str))
