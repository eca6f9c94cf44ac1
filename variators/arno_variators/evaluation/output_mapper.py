"""Where a simulator's named numbers meet the problem's formulas and goals."""

import math
from collections.abc import Mapping
from contextvars import copy_context
from typing import NamedTuple

import numpy as np

from arno_protocol.arrays import Points, Values
from arno_protocol.errors import InputError, quote
from arno_protocol.notes import note
from arno_variators.evaluation.simulators.simulator import Answer, EvaluationError
from arno_variators.journal.records import Evaluated, Extras
from arno_variators.problem.arrays import array_name
from arno_variators.problem.problem import Problem

_OVERRULED = " (output)"
"""Ends the name under which an output is recorded if a formula of its name gives another value."""
_PRINTED = 1e-5
"""A program may print only six digits of the same value."""


class Mapped(NamedTuple):
    """A row of the goals' values for each point, and a column for each other number."""

    values: Points
    extras: Extras | None = None


class OutputMapper:
    """It is sent to workers, so it leaves the rest of the problem behind."""

    def __init__(self, problem: Problem) -> None:
        self.outputs = problem.outputs
        """What an answer must have."""
        self._goals, self._formulas = problem.goals, problem.formulas
        self._no_extras = {"id", *problem.space.declared, *problem.space.variables, *problem.goals.names}
        self._no_extras |= problem.formulas.unsized

    def __call__(self, x: Values, answer: Answer) -> Mapped:
        """Maps the answer for one point, or raises EvaluationError."""
        if not self._formulas and len(answer) == len(self.outputs):  # Columns would slow a quick function down.
            return self.checked(Mapped(np.array([[answer[name] for name in self.outputs]], dtype=np.float64)))
        columns = {name: np.asarray(value, dtype=np.float64)[..., None] for name, value in answer.items()}
        try:
            return self.checked(self.batch(x[None], columns))
        except InputError as error:
            raise EvaluationError("raised an error in a formula", f"{error}\nanswer: {quote(answer, 200)}") from None

    def batch(self, x: Points, answer: Mapping[str, Values]) -> Mapped:
        """Works out the formulas. A row that is not all finite has yet to be `checked`."""
        worked_out = self._formulas.after(x, answer)
        columns = {**answer, **worked_out}
        for name in filter(answer.__contains__, worked_out):
            if not np.allclose(answer[name], worked_out[name], rtol=_PRINTED, atol=0, equal_nan=True):
                columns[name + _OVERRULED] = answer[name]
        values = np.array([columns[name] for name in self._goals.names]).T
        return Mapped(values, {name: column for name, column in columns.items() if name not in self._no_extras})

    def checked(self, mapped: Mapped) -> Mapped:
        """Takes one point. Some of its values may be NaN only if another breaks a constraint: they were not needed."""
        if all(map(math.isfinite, mapped.values[0].tolist())):
            return mapped
        known = np.where(np.isfinite(mapped.values), mapped.values, math.nan)
        if self._goals.constraints and self._goals.violation(known)[0] > 0:
            return mapped._replace(values=known)
        raise self._failure(mapped)

    def _failure(self, mapped: Mapped) -> EvaluationError:
        """Blames an output if one is not finite, and else a formula."""
        numbers = {name: float(column[0]) for name, column in (mapped.extras or {}).items()}
        numbers |= zip(self._goals.names, mapped.values[0].tolist(), strict=True)
        outputs = [name for name in self.outputs if name in numbers]
        name = next(name for name in (*outputs, *self._goals.names) if not math.isfinite(numbers[name]))
        kind = "NaN" if math.isnan(numbers[name]) else "infinity"
        if name in self.outputs:
            return EvaluationError(f"answered {kind}", f"{name} = {numbers[name]}")
        answer = ", ".join(
            f"{output} = {numbers[output]:.6g}" for output in self._formulas.outputs if output in numbers
        )
        return EvaluationError(f"gave {kind} in the formula {name!r}", answer)


class NamesakeWatch:
    """Says once for each name that an output has that of a constant or a formula. Only an answer can show this."""

    def __init__(self, problem: Problem) -> None:
        recorded = set(problem.formulas.names)
        unrecorded = {*problem.formulas.texts, *map(array_name, recorded)} - recorded
        self._kinds = dict.fromkeys(problem.space.constants.values, "constant")
        self._kinds |= dict.fromkeys([*unrecorded, *(name + _OVERRULED for name in recorded)], "formula")
        self._context = copy_context()
        """A worker's thread does not know whether the run is quiet."""

    def add(self, evaluated: Evaluated) -> None:
        """Looks at evaluations, one at a time."""
        for column in evaluated.extras or ():
            if kind := self._kinds.pop(column, None):
                self._context.run(
                    note,
                    f"Note: {column.removesuffix(_OVERRULED)!r} names both a {kind} and an output. Formulas and goals "
                    f"take the {kind}, while the column {column!r} of the export has the output; rename one of them.",
                )
