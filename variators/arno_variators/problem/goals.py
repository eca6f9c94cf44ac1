"""What a simulator answers: the objectives, then the constrained quantities, in the user's names and signs."""

import re
from collections.abc import Mapping

import numpy as np

from arno_protocol.arrays import Mask, Points, Values
from arno_protocol.errors import InputError, quote

_SENSES = {"minimize": 1.0, "minimise": 1.0, "min": 1.0, "maximize": -1.0, "maximise": -1.0, "max": -1.0}
_CONSTRAINT = re.compile(r"\s*(<=|>=|==|≤|≥)\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*")


class Goals:
    """Turns a simulator's values into what a selector sees."""

    def __init__(self, objectives: Mapping[str, str], constraints: Mapping[str, str]) -> None:
        self.signs: Values = np.array([_sign(name, sense) for name, sense in objectives.items()])
        self.objectives = {
            name: "minimize" if sign > 0 else "maximize" for name, sign in zip(objectives, self.signs, strict=True)
        }
        rules = {name: _rule(name, text) for name, text in constraints.items()}
        self.constraints = {name: f"{relation} {limit!r}" for name, (relation, limit) in rules.items()}
        self.names = [*objectives, *constraints]
        self._limits = np.array([limit for _, limit in rules.values()])
        self._above = np.array([relation != ">=" for relation, _ in rules.values()])
        self._below = np.array([relation != "<=" for relation, _ in rules.values()])

    def minimized(self, values: Points) -> Points:
        """Returns the objectives, with the maximised ones negated."""
        return values[:, : len(self.signs)] * self.signs

    def violation(self, values: Points) -> Values:
        """Returns the sum of each row's excesses, each relative to its limit so that units do not matter."""
        with np.errstate(over="ignore"):
            excess = values[:, len(self.signs) :] - self._limits
            excess = np.where(np.where(excess > 0, self._above, self._below), np.abs(excess), 0.0)
            total = (excess / np.where(self._limits, np.abs(self._limits), 1.0)).sum(axis=1)
        return np.asarray(np.minimum(total, np.finfo(float).max))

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


def _rule(name: str, text: object) -> tuple[str, float]:
    match = _CONSTRAINT.fullmatch(text) if isinstance(text, str) else None
    if not match or not np.isfinite(float(match[2])):
        raise InputError(f"constraint {name!r} must read like '<= 250', '>= 0.5' or '== 3', not {quote(text)}")
    return {"≤": "<=", "≥": ">="}.get(match[1], match[1]), float(match[2])
