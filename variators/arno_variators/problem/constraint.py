"""A constraint: the interval in which a quantity must lie."""

import math
import re
from typing import NamedTuple

from arno_protocol.errors import InputError, quote
from arno_variators.problem.arithmetic import ROUNDING

_NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_LIMIT = re.compile(rf"\s*(<=|>=|==)\s*([-+]?{_NUMBER})\s*(?:\+-\s*({_NUMBER})\s*)?")
_SPELLINGS = {"≤": "<=", "≥": ">=", "−": "-", "–": "-", "±": "+-", "+/-": "+-"}


class Constraint(NamedTuple):
    """From `low` to `high`, of which one may be infinite."""

    text: str
    """In one spelling, however it was typed."""
    low: float = -math.inf
    high: float = math.inf
    rounding: float = 0.0
    """So small a distance from a limit counts as none."""

    def gap(self, value: float) -> float:
        """Returns how far a value is above the interval, or below it if negative; 0 inside."""
        gap = value - min(max(value, self.low), self.high)
        return 0.0 if abs(gap) <= self.rounding else gap

    def verdict(self, value: float) -> str:
        """Shows a value beside the constraint, with any gap: that may be too small to show in the value."""
        gap = self.gap(value)
        miss = f"; {abs(gap):.3g} too {'high' if gap > 0 else 'low'}" if abs(gap) > 0 else ""
        return f"{value:.6g} (must be {self.text}{miss})"


def read_constraint(name: str, text: object, *, is_rounded: bool = False) -> Constraint:
    """Reads a limit, a lower and an upper one, or an equality with or without a tolerance."""
    share = ROUNDING if is_rounded else 0.0
    match sorted(_limits(text), key=lambda limit: limit[0]):
        case [("<=", high, None)]:
            return Constraint(f"<= {high!r}", high=high, rounding=share * abs(high))
        case [(">=", low, None)]:
            return Constraint(f">= {low!r}", low=low, rounding=share * abs(low))
        case [("<=", high, None), (">=", low, None)]:
            if low > high:
                raise InputError(f"constraint {name!r} can never hold: {low:.15g} is above {high:.15g}")
            return Constraint(
                f">= {low!r}, <= {high!r}", low, high, share * min(abs(low) or abs(high), abs(high) or abs(low))
            )
        case [("==", target, None)]:
            return Constraint(f"== {target!r}", target, target, ROUNDING * (abs(target) or 1.0))
        case [("==", target, float(tolerance))]:
            low, high = target - tolerance, target + tolerance
            # Both ends belong to it, though 0.7 + 0.1 comes out below 0.8.
            rounding = 2 * math.ulp(abs(target) + tolerance) if tolerance else 0.0
            return Constraint(f"== {target!r} +- {tolerance!r}", low, high, rounding)
    examples = "'<= 250', '>= 4, <= 8', '== 3' or '== 1 +- 0.001'"
    raise InputError(f"constraint {name!r} must read like {examples}, not {quote(text)}")


def _limits(text: object) -> list[tuple[str, float, float | None]]:
    """Returns each part's relation, number and tolerance; nothing if a part cannot be read."""
    if not isinstance(text, str):
        return []
    for spelling, plain in _SPELLINGS.items():
        text = text.replace(spelling, plain)
    limits = []
    for part in re.split(",|and", text):
        match = _LIMIT.fullmatch(part)
        if not match or not math.isfinite(abs(float(match[2])) + float(match[3] or 0)):
            return []
        limits.append((match[1], float(match[2]), float(match[3]) if match[3] else None))
    return limits
