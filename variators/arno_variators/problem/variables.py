"""The kinds of variable. Inside Arno each value is one float: a real or an integer as it is, a choice as its place."""

import math
import numbers
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from arno_protocol.errors import InputError, quote

Value = float | int | str | bool


def is_number(value: object) -> bool:
    """Tells whether a value is a finite number. A bool is none."""
    try:
        return isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value)
    except OverflowError:
        return False


@dataclass(frozen=True)
class Real:
    """A number from `low` to `high`. With `log`, each decade gets the same share of the search."""

    low: float
    high: float
    log: bool = False

    def __post_init__(self) -> None:
        _set_bounds(self, float)
        if not isinstance(self.log, bool):
            raise InputError(f"log = {quote(self.log)}, which is neither true nor false")
        if self.log and self.low <= 0:
            raise InputError(f"low = {self.low:g}, but a log scale needs it above 0")

    def value(self, code: float) -> Value:
        """Returns the user's value for a stored one."""
        return code

    def code(self, value: Any) -> float:
        """The inverse of `value`. Refuses a value that the variable cannot take."""
        return _within(self, value)


@dataclass(frozen=True)
class Integer:
    """A whole number from `low` to `high`, both included."""

    low: int
    high: int

    def __post_init__(self) -> None:
        _set_bounds(self, int)

    def value(self, code: float) -> Value:
        """Returns the user's value for a stored one."""
        return int(code)

    def code(self, value: Any) -> float:
        """The inverse of `value`. Refuses a value that the variable cannot take."""
        if _within(self, value) % 1:
            raise InputError(f"{value} is not a whole number")
        return float(value)


@dataclass(frozen=True, init=False)
class Choice:
    """One of several texts or numbers, which have no order."""

    values: tuple[Value, ...]

    def __init__(self, values: Iterable[Value]) -> None:
        if isinstance(values, str | dict | set) or not isinstance(values, Iterable):
            raise InputError(f"values = {quote(values)}, which is not a list")
        listed = tuple(value.item() if hasattr(value, "item") else value for value in values)
        if not listed:
            raise InputError("no values to choose from")
        for value in listed:
            if not (isinstance(value, str | bool) or is_number(value)) or "\0" in str(value):
                raise InputError(f"the value {quote(value)}, which is neither text nor a finite number")
        if len(set(listed)) < len(listed) or len(set(map(str, listed))) < len(listed):
            raise InputError(f"a value twice in {quote(list(listed))}")
        object.__setattr__(self, "values", listed)

    @property
    def low(self) -> int:
        """The first place."""
        return 0

    @property
    def high(self) -> int:
        """The last place."""
        return len(self.values) - 1

    def value(self, code: float) -> Value:
        """Returns the user's value for a stored one."""
        return self.values[int(code)]

    def code(self, value: Any) -> float:
        """The inverse of `value`. Refuses a value that the variable cannot take."""
        if value not in self.values:
            raise InputError(f"{quote(value)} is none of {', '.join(map(str, self.values))}")
        return float(self.values.index(value))


class Binary(Choice):
    """True or False; 1 or 0 in commands and files."""

    def __init__(self) -> None:
        super().__init__((False, True))

    def __repr__(self) -> str:
        return "Binary()"


Variable = Real | Integer | Choice


def _set_bounds(variable: Real | Integer, kind: type[float] | type[int]) -> None:
    for name in ("low", "high"):
        bound = getattr(variable, name)
        if not is_number(bound) or abs(bound) > (1e300 if kind is float else 2**52) or kind(bound) != bound:
            wanted = "a finite number" if kind is float else "a whole number within ±2^52"
            raise InputError(f"{name} = {quote(bound)}, which is not {wanted}")
        object.__setattr__(variable, name, kind(bound))
    if variable.low > variable.high:
        raise InputError(f"low = {variable.low:.15g} above high = {variable.high:.15g}")


def _within(variable: Real | Integer, value: Any) -> float:
    if not is_number(value):
        raise InputError(f"{quote(value)} is not a finite number")
    if not variable.low <= value <= variable.high:
        raise InputError(f"{value:.15g} is outside the bounds {variable.low:.15g} to {variable.high:.15g}")
    return float(value)


def as_entry(variable: Variable) -> dict[str, Any]:
    """Returns a variable as a problem file has it."""
    if isinstance(variable, Choice):
        return (
            {"type": "binary"} if isinstance(variable, Binary) else {"type": "choice", "values": list(variable.values)}
        )
    return {"type": type(variable).__name__.lower(), **vars(variable)}


KINDS: dict[str, type[Variable]] = {"real": Real, "integer": Integer, "choice": Choice, "binary": Binary}
