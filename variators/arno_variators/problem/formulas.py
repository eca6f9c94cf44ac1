"""A problem's formulas: each is worked out from the variables, the simulator's outputs and the formulas before it."""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

import numpy as np

from arno_protocol.arrays import Points, Values
from arno_protocol.errors import InputError, about, quote
from arno_variators.problem.arithmetic import Column, is_text, is_unsized, unsized
from arno_variators.problem.arrays import flattened
from arno_variators.problem.formula import Columns, Formula
from arno_variators.problem.function_formula import FunctionFormula
from arno_variators.problem.space import Space
from arno_variators.problem.variables import Choice, Value, all_codes, column_of, elements, is_number

MAX_FORMULAS = 1000
MAX_OPERATIONS = 2_000_000
"""For one point, in all formulas together."""
_MOST_KEYS = 10_000
"""A table is checked against a variable that has at most so many values."""

Definition = str | float | Callable[..., Any]


class Formulas:
    """Checked when they are made, by a trial at a few points, so that no evaluation is spent on a mistake in one."""

    def __init__(self, definitions: Mapping[str, Definition], space: Space, arrays: Collection[str] = ()) -> None:
        """`arrays` names the outputs that are arrays, whose sizes only an evaluation tells."""
        if len(definitions) > MAX_FORMULAS:
            raise InputError(f"there are {len(definitions):,} formulas, above the limit of {MAX_FORMULAS:,}")
        self._space = space
        self._formulas: dict[str, Formula | FunctionFormula] = {}
        self._cheap: list[str] = []
        self._quoted = set(space.texts)
        self.outputs: list[str] = []
        """The names that are no variable and no formula, and so must be the simulator's."""
        for name, definition in definitions.items():
            with about(f"formula {name!r}"):
                self._add(name, definition, definitions)
        self.used = {name for formula in self._formulas.values() for name in formula.mentioned}
        self.used |= space.conditions.names
        """Every name that a formula or a variable's condition has."""
        self._trial = self._tried(arrays) if definitions else {}
        self.unsized = {*arrays, *(name for name, column in self._trial.items() if is_unsized(column))}
        """The outputs and formulas that are arrays of unknown size. They serve other formulas, and are not recorded."""
        texts = {name: column for name, column in self._trial.items() if is_text(column)}
        self.texts = {*texts, *flattened(texts)}
        """The formulas that give text, and their elements. They are not recorded."""
        self.names = [name for name in flattened(self._trial) if name not in self.texts]
        """Those that are recorded, as in a file: an array is share[0], share[1], …."""
        self.cheap = [name for cheap in self._cheap for name in self.elements(cheap)]
        """The formulas that need no simulation, with each array taken apart."""
        self.placeholders = [*space.variables, *self.cheap, *space.constants.elements]
        """What a command or a template can have filled in."""

    def __bool__(self) -> bool:
        return bool(self._formulas)

    def _add(self, name: str, definition: object, all_names: Collection[str]) -> None:
        known = [*self._space.declared, *self._cheap]
        constants = self._space.constants
        formula = FunctionFormula(definition, known, constants) if callable(definition) else self._parsed(definition)
        for used in formula.names:
            if used in all_names and used not in self._formulas:
                raise InputError("it uses itself" if used == name else f"it uses {used!r}, which must stand before it")
        others = [used for used in formula.names if used not in self._space.declared and used not in self._formulas]
        self.outputs = list(dict.fromkeys(self.outputs + others))
        if set(known).issuperset(formula.names):
            self._cheap.append(name)
        self._formulas[name] = formula

    def _parsed(self, text: object) -> Formula:
        if not (isinstance(text, str) or is_number(text)):
            raise InputError(f'it must be text, such as "2 * width", not {quote(text)}')
        formula = Formula(str(text), self._space.constants.columns)
        may_meet_any_text = any(isinstance(self._formulas.get(name), FunctionFormula) for name in formula.names)
        if not may_meet_any_text:
            formula.check_comparisons(sorted(self._quoted))
        if "lookup" in formula.words.split():
            self._check_keys(formula)
        formula.check_tables(self._values_of)
        self._quoted.update(formula.texts)
        return formula

    def _check_keys(self, formula: Formula) -> None:
        """A formula works with floats, which would take a long part number for one of its neighbours."""
        written: list[Value] = [int(word) for word in formula.words.split() if word.isdecimal()]
        for name in formula.mentioned:
            given = self._space.constants.values.get(name, getattr(self._space.declared.get(name), "values", []))
            written += given if isinstance(given, list | tuple) else [given]
        for number in written:
            if isinstance(number, int) and float(number) != number:
                raise InputError(
                    f"lookup cannot tell {number} from its neighbours; write such keys as texts, in quotes"
                )

    def _values_of(self, name: str) -> Column:
        """Returns all values of a variable that has few, and none for any other name."""
        if (variable := self._space.declared.get(name)) is None:
            return np.empty(0)
        codes = [all_codes(single, _MOST_KEYS) for single in set(elements(variable))]
        return column_of(variable, np.unique(np.concatenate(codes)))

    def _tried(self, arrays: Collection[str]) -> dict[str, Column]:
        x = self._space.examples()
        columns = self._space.columns(x)
        columns |= {name: unsized(len(x)) if name in arrays else np.ones(len(x)) for name in self.outputs}
        operations = 0
        for name, formula in self._formulas.items():
            if isinstance(formula, Formula):
                operations += formula.cost(columns)
            if operations > MAX_OPERATIONS:
                raise InputError(f"formula {name!r}: the formulas take more than {MAX_OPERATIONS:,} operations a point")
            try:
                columns[name] = self._column(name, columns, len(x))
            except InputError as error:
                if output := next((used for used in formula.names if used in {*self.outputs} - {*arrays}), None):
                    raise InputError(f"{error}; {output!r} is no variable, so it is taken for an output") from None
                raise
        return {name: columns[name] for name in self._formulas}

    def doubts(self) -> Iterator[str]:
        """Yields a note on each formula or condition that works, but can hardly be what was meant."""
        conditions = self._space.conditions
        for names, condition in conditions.never_used():
            listed = ", ".join(names[:5]) + f" and {len(names) - 5:,} more" * (len(names) > 5)
            verb = "is" if len(names) == 1 else "are"
            yield f"Note: {listed} {verb} never used, as the condition {quote(condition.text)} holds in no design."
        parsed = [formula for formula in self._formulas.values() if isinstance(formula, Formula)]
        for formula in (*conditions.formulas.values(), *parsed):
            for name, constants in formula.thresholds.items():
                choice = self._space.declared.get(name)
                has_only_texts = isinstance(choice, Choice) and all(isinstance(value, str) for value in choice.values)
                if has_only_texts and not all(map(is_text, constants)):
                    yield f"Note: in {quote(formula.text)}, {name} is a text; put the number in quotes."

    def elements(self, name: str) -> list[str]:
        """Returns the names of the elements, if this names a formula that gives an array; else the name alone."""
        return list(flattened({name: self._trial[name]})) if name in self._trial else [name]

    def fillings(self, x: Values) -> dict[str, Value]:
        """Returns the value of each of the `placeholders` at one point."""
        worked_out = {name: column.item() for name, column in self.before(x[None]).items()}
        return self._space.values(x) | worked_out | self._space.constants.elements

    def before(self, x: Points) -> dict[str, Column]:
        """Returns the cheap formulas at some points, with each array taken apart."""
        return flattened(self._work_out(self._cheap, x, {}))

    def after(self, x: Points, outputs: Columns) -> dict[str, Column]:
        """Returns the recorded formulas at some points whose outputs are known, with each array taken apart."""
        columns = self._work_out(self._formulas, x, outputs)
        return flattened(
            {name: columns[name] for name in columns if name not in self.unsized and name not in self.texts}
        )

    def _work_out(self, names: Collection[str], x: Points, outputs: Columns) -> dict[str, Column]:
        if not names:
            return {}
        columns = {name: outputs[name] for name in self.outputs if name in outputs} | self._space.columns(x)
        for name in names:
            column = self._column(name, columns, len(x))
            if is_text(column) and name not in self.texts:
                raise InputError(f"formula {name!r}: it must return always text, or always a number")
            columns[name] = column
        return {name: columns[name] for name in names}

    def _column(self, name: str, columns: Columns, count: int) -> Column:
        formula = self._formulas[name]
        with about(f"formula {name!r}"):
            column = formula(columns, may_be_text=True) if isinstance(formula, Formula) else formula(columns)
        return np.broadcast_to(column, (*column.shape[:-1], count))

    def description(self) -> dict[str, str]:
        """Returns what tells a formula from a changed one: its words, or a function's values in the trial."""
        return {
            name: formula.words if isinstance(formula, Formula) else FunctionFormula.words(self._trial[name])
            for name, formula in self._formulas.items()
        }
