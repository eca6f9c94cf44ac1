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


@contextmanager
def reading(path: Path) -> Iterator[dict[str, Any]]:
    """Yields a file's content. An InputError about it gets the file's name."""
    text = read_text(path)
    with about(path):
        yield _parse(text)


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
        return int(self._checked(key, kind, lambda value: type(value) is int and low <= value <= high, default))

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
