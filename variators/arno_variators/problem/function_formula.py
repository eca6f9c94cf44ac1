"""A formula that is a Python function. It is called once for each candidate."""

import inspect
import math
import pickle
from collections.abc import Callable
from typing import Any

import numpy as np

from arno_protocol.errors import InputError, quote, unknown
from arno_variators.problem.arithmetic import Column
from arno_variators.problem.constants import Constants
from arno_variators.problem.formula import Columns


class FunctionFormula:
    """It gets the variables, cheap formulas and constants that it names."""

    def __init__(self, function: Callable[..., Any], known: list[str], constants: Constants) -> None:
        self._function, self._constants, known = function, constants, [*known, *constants.values]
        self.mentioned: list[str] = []
        try:
            parameters = inspect.signature(function).parameters
        except ValueError:
            raise InputError(f"{quote(function)} does not name its arguments; wrap it in a lambda") from None
        for name, parameter in parameters.items():
            if parameter.kind is parameter.VAR_KEYWORD:
                self.mentioned = known
            elif name in known:
                self.mentioned.append(name)
            elif parameter.default is parameter.empty:
                raise InputError(f"it takes an {unknown('variable', name, known)}")
        self.names = [name for name in self.mentioned if name not in constants.values]

    def __reduce__(self) -> tuple[Any, ...]:
        """Lets a lambda reach any executor's processes."""
        import cloudpickle

        return _restore, (cloudpickle.dumps(self._function), self.names, self._constants)

    @staticmethod
    def words(trial: Column) -> str:
        """Returns what stands for its text in a problem's description."""
        values = ", ".join(repr(value) if isinstance(value, str) else f"{value:.6g}" for value in trial)
        return f"a function with the values {values} at three fixed points"

    def __call__(self, columns: Columns) -> Column:
        """Returns its value for each candidate, which may be text."""
        count = next(iter(columns.values())).shape[-1]
        entries = {name: _by_candidate(columns[name]) for name in self.names}
        with np.errstate(all="ignore"):
            values = [self._at({name: entries[name][row] for name in entries}) for row in range(count)]
        return np.array(values, dtype=object if any(isinstance(value, str) for value in values) else np.float64)

    def _at(self, arguments: dict[str, Any]) -> float | str:
        """As in a text, what is mathematically undefined is NaN."""
        constants = {name: self._constants.argument(name) for name in self.mentioned if name not in arguments}
        try:
            value = self._function(**arguments, **constants)
        except Exception as error:
            if isinstance(error, ArithmeticError) or (isinstance(error, ValueError) and _is_domain_error(error)):
                return math.nan
            raise InputError(f"it raised {quote(error, 200)} for {quote(arguments, 200)}") from error
        if isinstance(value, str):
            return str(value)
        if isinstance(value, complex):
            return math.nan
        if np.ndim(value) or np.asarray(value).dtype.kind not in "biuf":
            raise InputError(f"it must return one number or a text, not {quote(value)}")
        return math.nan if value is np.ma.masked else float(value)


def _restore(function: bytes, names: list[str], constants: Constants) -> FunctionFormula:
    return FunctionFormula(pickle.loads(function), names, constants)


def _by_candidate(column: Column) -> Any:
    return column.tolist() if column.ndim == 1 else column.T.copy()


def _is_domain_error(error: ValueError) -> bool:
    """The math module has the first wording up to Python 3.13."""
    return str(error).startswith(("math domain error", "expected a "))
