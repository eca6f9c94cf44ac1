"""Choosing designs from a front, by conditions and weights under the user's names."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from arno_assessment.choosing import choose
from arno_protocol.arrays import Mask, Values
from arno_protocol.errors import InputError, quote, unknown
from arno_variators.problem.arithmetic import Column
from arno_variators.problem.arrays import stacked
from arno_variators.problem.formula import Formula
from arno_variators.problem.goals import Goals
from arno_variators.problem.variables import is_number

Design = dict[str, Any]


def pick(
    designs: Sequence[Design], goals: Goals, where: str | Iterable[str], weights: Mapping[str, float], count: int
) -> list[Design]:
    """Returns up to `count` of the designs that meet all conditions, the best compromise first."""
    if isinstance(count, bool) or not isinstance(count, Integral) or count < 1:
        raise InputError(f"the count must be a whole number from 1, not {quote(count)}")
    importance, conditions = _weights(weights, list(goals.objectives)), _conditions(where)
    if not designs:
        return []
    eligible = [designs[row] for row in np.flatnonzero(_meet(designs, conditions))]
    objectives = np.array([[design[name] for name in goals.objectives] for design in eligible])
    return [eligible[row] for row in choose(objectives.reshape(-1, len(importance)) * goals.signs, importance, count)]


def _weights(weights: Mapping[str, float], objectives: list[str]) -> Values:
    if not isinstance(weights, Mapping):
        raise InputError(f"the weights must be given by name, as in {{{objectives[0]!r}: 2}}, not as {quote(weights)}")
    for name, weight in weights.items():
        if name not in objectives:
            raise InputError(f"a weight is for an {unknown('objective', name, objectives)}")
        if not is_number(weight) or weight < 0:
            raise InputError(f"the weight of {name!r} must be a number from 0, not {quote(weight)}")
    importance = np.array([weights.get(name, 1.0) for name in objectives], dtype=np.float64)
    if not importance.any():
        raise InputError("all weights are 0; at least one objective must count")
    return importance


def _conditions(where: str | Iterable[str]) -> list[Formula]:
    texts = list(where) if isinstance(where, Iterable) and not isinstance(where, str) else [where]
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f"a condition is text such as 'mass <= 3', not {quote(where)}")
    return [Formula(text) for text in texts]


def _meet(designs: Sequence[Design], conditions: list[Formula]) -> Mask:
    """A design that lacks a value meets no condition on it."""
    meets = np.ones(len(designs), dtype=bool)
    if not conditions:
        return meets
    columns = stacked({name: _column([design[name] for design in designs]) for name in designs[0]})
    for condition in conditions:
        for name in condition.names:
            if name not in columns:
                raise InputError(f"{quote(condition.text)} has an {unknown('name', name, columns)}")
        truths = condition(columns)
        if not np.isin(truths[~np.isnan(truths)], (0, 1)).all():
            raise InputError(f"{quote(condition.text)} is a number, not a condition such as 'mass <= 3'")
        meets &= (truths > 0).reshape(-1, truths.shape[-1]).all(axis=0)  # On an array, it must hold for each element.
    return meets


def _column(cells: list[Any]) -> Column:
    if all(cell is None or isinstance(cell, int | float) for cell in cells):
        return np.array(cells, dtype=np.float64)
    return np.fromiter(cells, dtype=object)
