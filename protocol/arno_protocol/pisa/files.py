"""The text files through which the original PISA's modules talk (Bleuler et al. 2003)."""

import math
import re
import time
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

from arno_protocol.errors import ArnoError, InputError, quote
from arno_protocol.limits import MAX_OBJECTIVES, MAX_POPULATION
from arno_protocol.machine import system

_LARGEST_FILE = 2**28
_PATIENCE_SECONDS = 5.0
_WIDTH = 15
"""The longest number that every module reads whole: epsmoea scans with %15lE."""


class State(IntEnum):
    """The number in the file `sta`, named for what it asks for or reports."""

    START = 0
    INITIAL = 1
    VARY = 2
    SELECT = 3
    STOP_VARIATOR = 4
    VARIATOR_STOPPED = 5
    STOP_SELECTOR = 6
    SELECTOR_STOPPED = 7
    RESET_VARIATOR = 8
    VARIATOR_RESET = 9
    RESET_SELECTOR = 10
    SELECTOR_RESET = 11


class Config(NamedTuple):
    """The file `cfg`: population, parents, offspring and objectives."""

    alpha: int
    mu: int
    offspring: int
    dim: int


class Superseded(Exception):
    """The state has changed while a module was waiting for a file."""


def _tokens(path: Path) -> list[str]:
    with suppress(FileNotFoundError, PermissionError), path.open("rb") as file:
        return file.read(_LARGEST_FILE).decode(errors="replace").split()
    return []


def _narrow(number: float) -> str:
    """Returns a number with as many digits as fit. That is at least 9, where PISA's own variators write 7."""
    spellings = (f"{number:.{digits}g}" for digits in range(_WIDTH, 0, -1))
    return next(text for text in spellings if len(text) <= _WIDTH)


class Files:
    """The files under one base name. Others rewrite them in place, so a read may find any part of one."""

    def __init__(self, base: Path | str, poll: float, watch: Callable[[], None] = lambda: None) -> None:
        """`watch` is called during every wait, and may raise."""
        self._base, self._poll, self._watch = str(base), poll, watch

    def path(self, name: str) -> Path:
        """Returns the path of cfg, ini, var, sel, arc or sta."""
        return Path(self._base + name)

    def write(self, name: str, text: str) -> None:
        """Replaces a file, so that no reader finds it half written."""
        draft = self.path(name + ".new")
        draft.write_text(text, encoding="ascii", newline="\n")
        system.replace_file(draft, self.path(name))

    def state(self) -> State | None:
        """Returns the state, or None if the file is missing, empty or holds no state."""
        with suppress(ValueError, IndexError):
            return State(int(_tokens(self.path("sta"))[0]))
        return None

    def set_state(self, state: State) -> None:
        """Hands over. The data files must be complete by now."""
        self.write("sta", str(int(state)))

    def wait(self, states: Collection[State]) -> State:
        """Returns the first of these states that comes."""
        while (state := self.state()) is None or state not in states:
            self._watch()
            time.sleep(self._poll)
        return state

    def clear(self, *names: str) -> None:
        """Marks files as read."""
        for name in names:
            self.write(name, "0")

    def wait_until_clear(self, state: State, *names: str) -> None:
        """Waits until the other module has read these files. An empty one is not clear; one never written is."""
        while not all(_tokens(self.path(name))[:1] == ["0"] or not self.path(name).exists() for name in names):
            self._pause(state)

    def _pause(self, state: State) -> None:
        self._watch()
        time.sleep(self._poll)
        if self.state() not in (state, None):
            raise Superseded

    def _read(self, name: str, state: State) -> list[str]:
        """Returns what stands between the count and END, once the file is whole."""
        last, since = None, 0.0
        while True:
            tokens = _tokens(self.path(name))
            if tokens[-1:] == ["END"] and tokens[0] == str(len(tokens) - 2) != "0":
                return tokens[1:-1]
            if tokens != last:
                last, since = tokens, time.monotonic()
            elif time.monotonic() > since + _PATIENCE_SECONDS:
                raise ArnoError(
                    f"{self.path(name)} is not a count, that many numbers and END: {quote(' '.join(tokens[:20]))}"
                )
            self._pause(state)

    def read_individuals(self, name: str, dim: int, state: State) -> tuple[list[int], list[list[float]]]:
        """Returns the ids and the objectives in ini or var."""
        tokens = self._read(name, state)
        try:
            if len(tokens) % (dim + 1):
                raise ValueError(f"{len(tokens)} numbers are no multiple of dim + 1 = {dim + 1}")
            rows = [tokens[start : start + dim + 1] for start in range(0, len(tokens), dim + 1)]
            ids, objectives = [int(row[0]) for row in rows], [list(map(float, row[1:])) for row in rows]
            if not all(math.isfinite(value) for row in objectives for value in row):
                raise ValueError("an objective is not finite")
        except ValueError as error:
            raise ArnoError(f"{self.path(name)}: {str(error)[:100]}") from None
        return ids, objectives

    def read_ids(self, name: str, state: State) -> list[int]:
        """Returns the ids in sel or arc."""
        try:
            return list(map(int, self._read(name, state)))
        except ValueError as error:
            raise ArnoError(f"{self.path(name)}: {str(error)[:100]}") from None

    def write_individuals(self, name: str, ids: Sequence[int], objectives: Iterable[Sequence[float]]) -> None:
        """Writes ini or var."""
        lines = [" ".join((str(identity), *map(_narrow, row))) for identity, row in zip(ids, objectives, strict=True)]
        self.write(name, "\n".join([str(sum(line.count(" ") + 1 for line in lines)), *lines, "END"]))

    def write_ids(self, name: str, ids: Sequence[int]) -> None:
        """Writes sel or arc."""
        self.write(name, "\n".join(map(str, (len(ids), *ids, "END"))))

    def write_config(self, config: Config) -> None:
        """Writes cfg."""
        self.write("cfg", "alpha {}\nmu {}\nlambda {}\ndim {}\n".format(*config))

    def read_config(self) -> Config:
        """Returns cfg."""
        parameters = Parameters(self.path("cfg"))
        limits = {"alpha": MAX_POPULATION, "mu": MAX_POPULATION, "lambda": MAX_POPULATION, "dim": MAX_OBJECTIVES}
        return Config(*(parameters.integer(key, low=1, high=limit) for key, limit in limits.items()))


class Parameters:
    """A parameter file: each key is followed by its value, or by several numbers."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self._text = path.read_bytes().decode("utf-8-sig")
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from None
        except UnicodeDecodeError:
            raise InputError(f"{path} is not plain text; PISA's modules read no UTF-16 and no code page") from None
        self.values: dict[str, list[str]] = {}
        latest: list[str] | None = None
        for token in self._text.split():
            if latest is not None and (not latest or token[0] in "+-.0123456789"):
                latest.append(token)
            else:
                latest = []
                self.values.setdefault(token.lower(), latest)

    def integer(self, key: str, low: int = 0, high: int = 2**62) -> int:
        """Returns a whole number that must be there."""
        if not self.values.get(key):
            raise InputError(f"{self.path} has no {key!r}")
        with suppress(ValueError):
            if low <= (value := int(self.values[key][0])) <= high:
                return value
        raise InputError(
            f"{self.path}: {key} must be a whole number from {low} to {high:,}, not {quote(self.values[key][0])}"
        )

    def write_copy(self, path: Path, **changes: object) -> None:
        """Writes the file elsewhere, with other values for those of these keys that it has."""
        text = self._text
        for key, value in changes.items():
            text = re.sub(rf"(?i)(?<!\S)({re.escape(key)}\s+)\S+", rf"\g<1>{value}", text, count=1)
        path.write_text(text, encoding="utf-8", newline="")
