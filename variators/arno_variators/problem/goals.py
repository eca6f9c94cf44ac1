"""What a design is judged by: the objectives, then the other constrained quantities, in the user's names and signs."""

import math
import re
from collections.abc import Container, Mapping
from copy import copy
from typing import NamedTuple

import numpy as np

from arno_protocol.arrays import Indices, Mask, Points, Values
from arno_protocol.errors import InputError, quote
from arno_variators.problem.arithmetic import ROUNDING
from arno_variators.problem.arrays import array_name

_SENSES = {"minimize": 1.0, "minimise": 1.0, "min": 1.0, "maximize": -1.0, "maximise": -1.0, "max": -1.0}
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


class Limit(NamedTuple):
    """One side of a constraint, such as stress <= 8."""

    name: str
    relation: str
    value: float


class Goals:
    """Turns a simulator's values into what a selector sees."""

    def __init__(
        self, objectives: Mapping[str, str], constraints: Mapping[str, str], formulas: Container[str] = ()
    ) -> None:
        """A limit on one of the `formulas` allows for rounding, since that is our own doing."""
        self.signs: Values = np.array([_sign(name, sense) for name, sense in objectives.items()])
        self.objectives = {
            name: "minimize" if sign > 0 else "maximize" for name, sign in zip(objectives, self.signs, strict=True)
        }
        self.rules = {
            name: read_constraint(name, text, is_rounded=array_name(name) in formulas)
            for name, text in constraints.items()
        }
        self.constraints = {name: rule.text for name, rule in self.rules.items()}
        self.names = list({**objectives, **constraints})
        """The columns of values. An objective with a limit has one column, among the objectives."""
        column = {name: place for place, name in enumerate(self.names)}
        self.constrained: Indices = np.array([column[name] for name in constraints], dtype=np.intp)
        """The column of each constraint."""
        self._ends = np.array([(rule.low, rule.high) for rule in self.rules.values()]).reshape(-1, 2)
        self._rounding = np.array([rule.rounding for rule in self.rules.values()])[:, None]
        self._is_limit = np.isfinite(self._ends)
        self._units = np.where(self._is_limit & (self._ends != 0), np.abs(self._ends), 1.0) * [1, -1]
        self.limits = [
            Limit(name, relation, end)
            for name, rule in self.rules.items()
            for relation, end in ((">=", rule.low), ("<=", rule.high))
            if math.isfinite(end)
        ]
        """The columns of `margins`. A range or an equality has two."""
        self._typical = np.ones((len(constraints), 2))
        """What a margin is divided by, before those of several constraints are added."""

    def calibrated(self, values: Points) -> "Goals":
        """Returns goals whose violations are free of units: a limit of 0 gets a size from these values."""
        goals = copy(self)
        if len(self.rules) > 1:
            sizes = np.abs(np.nan_to_num(values.take(self.constrained, axis=1)) / len(values)).sum(axis=0)[:, None]
            goals._typical = np.where((self._ends == 0) & (sizes > 0), sizes, 1.0)
        return goals

    def minimized(self, values: Points) -> Points:
        """Returns the objectives, with the maximised ones negated."""
        return values[:, : len(self.signs)] * self.signs

    def margins(self, values: Points) -> Points:
        """Returns how far each row is inside each of the `limits`; a negative margin breaks its limit.

        A margin is relative to its limit, unless that is 0, so that units do not matter.
        """
        return self._margins(values)[:, self._is_limit]

    def violation(self, values: Points) -> Values:
        """Returns the sum of each row's negative margins, as a positive number. A NaN breaks no limit."""
        with np.errstate(over="ignore"):
            total = np.abs(np.fmin.reduce(self._margins(values) / self._typical, axis=2, initial=0.0)).sum(axis=1)
        return np.asarray(np.minimum(total, np.finfo(float).max))

    def _margins(self, values: Points) -> Points:
        """Returns two for each row and constraint: from below and from above."""
        with np.errstate(over="ignore", invalid="ignore"):
            distances = values.take(self.constrained, axis=1)[:, :, None] - self._ends
            return np.asarray(np.where(np.abs(distances) <= self._rounding, 0.0, distances) / self._units)

    def verdicts(self, values: Mapping[str, float]) -> str:
        """Shows each constrained quantity beside its constraint."""
        return ", ".join(f"{name} = {rule.verdict(values[name])}" for name, rule in self.rules.items())

    def dominates(self, first: Points, second: Points) -> Mask:
        """Tells for each pair of rows whether the first violates less, or as little and dominates."""
        ours, theirs = self.minimized(first), self.minimized(second)
        dominates = (ours <= theirs).all(axis=1) & (ours < theirs).any(axis=1)
        if not self.constraints:
            return np.asarray(dominates)
        excess = self.violation(first) - self.violation(second)
        return np.where(excess == 0, dominates, excess < 0)


def _sign(name: str, sense: object) -> float:
    if not isinstance(sense, str) or sense.strip().lower() not in _SENSES:
        raise InputError(f"objective {name!r} must be 'minimize' or 'maximize', not {quote(sense)}")
    return _SENSES[sense.strip().lower()]
