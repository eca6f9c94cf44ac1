"""Conditional variables: which of them a point does not use, and the values at which those are held.

A condition on an unused variable does not hold, so all that depends on an unused variable is unused too.
"""

import math
from collections.abc import Collection, Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from itertools import product

import numpy as np

from arno_protocol.arrays import Mask, Points, Values
from arno_protocol.errors import InputError, about, quote, unknown
from arno_variators.problem.arithmetic import Column, mixable
from arno_variators.problem.arrays import element_names
from arno_variators.problem.constants import Constants
from arno_variators.problem.formula import Formula
from arno_variators.problem.variables import Integer, Variable, all_codes, column_of, elements, held_codes

_MOST_NUMBERS = 1_000_000
"""In the points that are listed in order to count a space, or to try a condition."""
_MOST_VALUES = 1000
"""A condition is tried at every value of a variable that has at most so many."""


class Conditions:
    """The `when` and `otherwise` of some variables. It is false if none has any."""

    def __init__(self, variables: Mapping[str, Variable], constants: Constants, texts: Collection[str]) -> None:
        """`texts` are those that a condition may compare with."""
        self._variables, self._columns, count = variables, {}, 0
        for name, variable in variables.items():
            self._columns[name] = slice(count, count := count + (variable.size or 1))
        self._otherwise = np.full(count, np.nan)
        formulas = {}
        for name, variable in variables.items():
            if variable.when is not None:
                with about(f"the condition of {name!r}"):
                    formulas[name] = self._parsed(variable.when, constants, texts)
                self._otherwise[self._columns[name]] = held_codes(variable)
        self._needs = {name: [used for used in formulas[name].mentioned if used in variables] for name in formulas}
        self.formulas = {name: formulas[name] for name in _in_order(self._needs)}
        self.names = {name for formula in formulas.values() for name in formula.mentioned}
        """Every name that a condition has."""

    def __bool__(self) -> bool:
        return bool(self.formulas)

    def _parsed(self, text: str, constants: Constants, texts: Collection[str]) -> Formula:
        formula = Formula(text, constants.columns)
        for name in formula.names:
            if name not in self._variables:
                raise InputError(unknown("variable or constant", name, [*self._variables, *constants.values]))
        formula.check_comparisons(texts)
        return formula

    def unused(self, x: Points, among: Collection[str] | None = None) -> Mask:
        """See `Space.unused`. It may look only `among` some variables, if their conditions need no others."""
        rows = np.atleast_2d(x)
        unused = np.zeros(rows.shape, dtype=bool)
        for name, formula in self.formulas.items():
            if among is not None and name not in among:
                continue
            with about(f"the condition of {name!r}"):
                truth = formula({needed: self._column(needed, rows, unused) for needed in self._needs[name]})
                if truth.ndim > 1 and len(truth) != self._variables[name].size:
                    size = self._variables[name].size
                    wanted = f"one, or one for each of its {size} elements" if size else "one"
                    raise InputError(f"{quote(formula.text)} gives {len(truth)} answers, but it needs {wanted}")
            unused[:, self._columns[name]] = np.atleast_2d(np.isnan(truth) | (truth == 0)).T
        return unused.reshape(x.shape)

    def _column(self, name: str, x: Points, unused: Mask) -> Column:
        """Returns a variable as a formula gets it, but undefined where it is unused."""
        variable, codes = self._variables[name], x.T[self._columns[name]]
        is_undefined = unused.T[self._columns[name]] | np.isnan(codes)
        column = np.where(is_undefined, np.nan, mixable(column_of(variable, np.where(is_undefined, 0, codes))))
        return column if variable.size else column[0]

    def held(self, x: Points) -> Points:
        """See `Space.held`."""
        return np.where(self.unused(x), self._otherwise, x) if self else x

    def count(self, counts: Points) -> float:
        """Returns how many different points there are, given the count of each variable's values.

        It lists all values of the variables that conditions name. If those are too many, it returns infinity.
        """
        deciding = self._singles(self.names)
        if math.prod(counts[list(deciding)].tolist()) * len(counts) > _MOST_NUMBERS:
            return math.inf
        x = self._grid({column: all_codes(single, _MOST_NUMBERS) for column, (_, single) in deciding.items()})
        x = x[np.unique(self.held(x), axis=0, return_index=True)[1]]
        free = np.where(self.unused(x), 1.0, counts)
        free[:, list(deciding)] = 1.0
        with np.errstate(over="ignore"):
            return float(free.prod(axis=1).sum())

    def never_used(self) -> Iterator[tuple[list[str], Formula]]:
        """Yields each variable, or some of its elements, with a condition that is proved to hold at no point."""
        deciding: dict[str, set[str]] = {}
        for name, formula in self.formulas.items():
            deciding[name] = set(self._needs[name]).union(*(deciding.get(needed, ()) for needed in self._needs[name]))
            among = deciding[name] | {name}
            formulas = [self.formulas[other] for other in among if other in self.formulas]
            codes = {column: _cases(*named, formulas) for column, named in self._singles(deciding[name]).items()}
            if 0 < math.prod(map(len, codes.values())) * len(self._otherwise) <= _MOST_NUMBERS:
                never = self.unused(self._grid(codes), among)[:, self._columns[name]].all(axis=0)
                names = element_names(name, self._variables[name].size)
                if never.any():
                    yield [name] if never.all() else [names[place] for place in np.flatnonzero(never)], formula

    def _singles(self, names: Collection[str]) -> dict[int, tuple[str, Variable]]:
        """Returns the elements of the variables among some names, by column, each with its variable's name."""
        return {
            column: (name, single)
            for name in self._variables
            if name in names
            for column, single in enumerate(elements(self._variables[name]), self._columns[name].start)
        }

    def _grid(self, codes: Mapping[int, Values]) -> Points:
        """Returns a point for each combination of these values of some columns."""
        x = np.zeros((math.prod(map(len, codes.values())), len(self._otherwise)))
        x[:, list(codes)] = list(product(*codes.values()))
        return x


def _cases(name: str, single: Variable, formulas: list[Formula]) -> Values:
    """Returns values that stand for all of a variable's values in these formulas, or none if no few do.

    Where it is only compared with constants, nothing changes between one of those and the next.
    """
    if len(codes := all_codes(single, _MOST_VALUES)) or any(name in formula.calculated for formula in formulas):
        return codes
    constants = [column for formula in formulas for column in formula.thresholds.get(name, ())]
    numbers = [value for column in constants for value in column.flat if not isinstance(value, str)]
    marks = np.unique(np.clip([single.low, single.high, *numbers], single.low, single.high))
    codes = np.concatenate((marks, (marks[1:] + marks[:-1]) / 2))
    return np.rint(codes) if isinstance(single, Integer) else codes


def _in_order(needs: Mapping[str, list[str]]) -> list[str]:
    """Returns the conditional variables, each after those that its condition needs."""
    try:
        return [name for name in TopologicalSorter(needs).static_order() if name in needs]
    except CycleError as error:
        circle = ", which depends on ".join(map(repr, error.args[1][-2::-1]))
        raise InputError(f"the conditions form a circle: {error.args[1][-1]!r} depends on {circle}") from None
