"""A problem: variables, goals, and the simulator that leads from the ones to the others."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, ClassVar

from arno_protocol.callers import called_from_python
from arno_protocol.errors import InputError, quote
from arno_protocol.limits import MAX_OBJECTIVES
from arno_protocol.notes import warn
from arno_variators.problem.a_priori import APrioriConstraints
from arno_variators.problem.arrays import array_name
from arno_variators.problem.benchmark import Benchmark
from arno_variators.problem.constants import Constants
from arno_variators.problem.formulas import Definition, Formulas
from arno_variators.problem.goals import Goals
from arno_variators.problem.solutions import SolutionSpace
from arno_variators.problem.space import Space
from arno_variators.problem.units import checked_units
from arno_variators.problem.variables import Variable, as_entry, from_entry, is_number

Rules = Mapping[str, tuple[Callable[[Any], object], str]]
"""For each attribute that a user can set: a test of its value, and what that must be."""
_RULES: Rules = {
    "function": (lambda value: value is None or callable(value), "callable"),
    "timeout": (lambda value: value is None or (is_number(value) and 0 < value < 1e9), "a number of seconds above 0"),
    "retries": (lambda value: type(value) is int and value >= 0, "a whole number from 0"),
    "noisy": (lambda value: isinstance(value, bool), "true or false"),
    "vectorized": (lambda value: not isinstance(value, str), "true or false"),
}


class Problem:
    """What to optimise: variables, objectives, constraints, and the function that evaluates a design.

    `function`, `units`, `vectorized`, `timeout`, `retries` and `noisy` are also attributes that you can set later.
    Each run takes its own copy of the problem, so a change holds for the runs that start after it.

    Args:
        function: Gets the variables as keyword arguments. It returns a dict by name, or the objectives and then the
            constraints in their order. If it raises or returns NaN, that evaluation fails. Ask and tell needs none.
        variables: A `Real`, `Integer`, `Choice` or `Binary` for each name.
        objectives: "minimize" or "maximize" for each name, or a list of names to minimise.
        constraints: A limit for each name, such as "<= 250", ">= 4, <= 8" or "== 1 +- 0.001".
        formulas: For each name, a text such as "1 - sum(share)", or a quick function of the variables and constants
            that it names. `function` does not answer for a goal that is a formula. It never gets a point that breaks
            a constraint on a formula of the variables alone; finding one that does not may take 200,000 calls of the
            formula. `resume` recognises a function by its values at three fixed points.
        constants: Numbers, texts and lists that formulas can use, by name.
        units: Labels such as "kg", by name. The summary, `arno pick` and the report show them.
        vectorized: Whether each argument and each returned value is an array with one entry for each candidate. An
            array variable then has a row for each candidate.
        timeout: An evaluation fails after this many seconds. The function then runs in another process.
        retries: How often a failed evaluation is tried again.
        noisy: Whether the same point can give different values. Unless it can, no point is evaluated twice.

    Raises:
        InputError: A name, a limit or a formula is wrong.

    Examples:
        >>> import arno
        >>> problem = arno.Problem(
        ...     lambda width, bolts: {"cost": 10 * width + 2 * bolts, "stress": 900 / (width * bolts)},
        ...     variables={"width": arno.Real(0.1, 5), "bolts": arno.Integer(2, 12)},
        ...     objectives=["cost", "stress"],
        ...     constraints={"stress": "<= 250"},
        ... )
        >>> list(arno.optimize(problem, evaluations=10, seed=1).designs[0])
        ['id', 'width', 'bolts', 'cost', 'stress']
    """

    function: Callable[..., Any] | None
    vectorized: bool
    timeout: float | None
    retries: int
    noisy: bool
    units: Mapping[str, str]
    # The other fields are internal.
    space: Space
    formulas: Formulas
    goals: Goals
    outputs: list[str]
    """What the simulator must answer, in the order in which it may do so without names."""
    a_priori: APrioriConstraints | None
    """The constraints that need no simulation."""
    benchmark: Benchmark | None
    source: Mapping[str, Any]
    """How a problem file has its simulator called, so that a change is noticed at resume."""
    files: Mapping[str, str]
    """A digest of each file on which that simulator's results depend, by its path from the problem file."""
    _rules: ClassVar = _RULES

    def __init__(
        self,
        function: Callable[..., Any] | None = None,
        *,
        variables: Mapping[str, Variable] | Space,
        objectives: Mapping[str, str] | Sequence[str],
        constraints: Mapping[str, str] | None = None,
        formulas: Mapping[str, Definition] | None = None,
        constants: Mapping[str, Any] | None = None,
        units: Mapping[str, str] | None = None,
        vectorized: bool = False,
        timeout: float | None = None,
        retries: int = 0,
        noisy: bool = False,
        _outputs: Mapping[str, bool] | None = None,
    ) -> None:
        if isinstance(objectives, list | tuple):
            objectives = dict.fromkeys(objectives, "minimize")
        constraints, formulas = constraints or {}, formulas or {}
        groups = {"objectives": objectives, "constraints": constraints, "formulas": formulas}
        space = variables if isinstance(variables, Space) else _space(variables, checked_constants(constants))
        for group, names in groups.items():
            _check_group(group, names)
        assert isinstance(objectives, Mapping)
        if len(objectives) > MAX_OBJECTIVES:
            raise InputError(f"there are {len(objectives)} objectives, above the limit of {MAX_OBJECTIVES}")
        self._declared = _outputs or {}
        """The entries of a problem file's [outputs], and whether each is an array."""
        self.function, self.vectorized = function, vectorized
        self.timeout, self.retries, self.noisy = timeout, retries, noisy
        _check_apart(space, **groups)
        compiled = Formulas(formulas, space, [name for name in self._declared if self._declared[name]])
        for name in (*objectives, *constraints):
            if name in compiled.texts:
                raise InputError(f"formula {name!r} gives text, but an objective or a constraint needs a number")
            if name in compiled.unsized:
                raise InputError(f"{name!r} is an array of unknown size; a goal needs a formula such as min({name})")
        for name in objectives:
            if compiled.elements(name) != [name]:
                raise InputError(f"objective {name!r} is an array; take its sum or its max, or one element")
        constraints = {element: rule for name, rule in constraints.items() for element in compiled.elements(name)}
        self.space, self.goals = space, Goals(objectives, constraints, formulas)
        vars(self)["formulas"] = compiled  # A user cannot set this name.
        worked_out, needed = set(compiled.names), dict.fromkeys(self.goals.names + compiled.outputs)
        self.outputs = [name for name in needed if name not in worked_out]
        cheap = {name: rule for name, rule in constraints.items() if name in compiled.cheap}
        self.a_priori = APrioriConstraints(space, compiled, cheap) if cheap else None
        self.benchmark, self.source, self.files = None, {}, {}
        self.units = {} if units is None else units

    def __setattr__(self, name: str, value: Any) -> None:
        """A value is checked in the same way whether it is an argument or is set later."""
        if name in self._rules and not self._rules[name][0](value):
            raise InputError(f"{name} must be {self._rules[name][1]}, not {quote(value)}")
        if name == "units":  # Only its solutions tell the names of a representation of the user's own.
            value = checked_units(value, self._names() if self.space.variables else value)
        elif "units" in vars(self) and type(self).__module__.startswith("arno_variators."):
            self._check_later(name)  # It is complete, and of no subclass, which might give any name a meaning.
        super().__setattr__(name, value)

    @called_from_python()
    def _check_later(self, name: str) -> None:
        """Refuses an argument that is fixed. Any other name may be the user's own, or else a slip."""
        arguments = [argument for argument in inspect.signature(type(self)).parameters if argument[0] != "_"]
        settable = [known for known in dict.fromkeys(["function", *arguments]) if known in (*self._rules, "units")]
        if name in arguments and name not in settable:
            raise InputError(f"{name} cannot be set later, so make a new problem; you can set {', '.join(settable)}")
        if name not in vars(self):
            from difflib import get_close_matches

            for meant in get_close_matches(name, [*settable, *arguments], n=1, cutoff=0.8):
                warn(f"Note: the attribute {name!r} has no effect on a run; did you mean {meant!r}?")

    def _names(self) -> dict[str, None]:
        """Returns all that it has a name for: each array, and also its elements."""
        formulas = self.formulas
        names = [*formulas.placeholders, *formulas.names, *formulas.unsized, *self.outputs, *self._declared]
        return dict.fromkeys([*map(array_name, names), *names])

    @classmethod
    def from_benchmark(cls, benchmark: Benchmark) -> "Problem":
        """Internal: returns a built-in problem, with variables x1, x2, … and objectives f1, f2, …."""
        variables = {f"x{number}": kind for number, kind in enumerate(benchmark.space(), 1)}
        objectives = [f"f{number + 1}" for number in range(benchmark.objectives)]
        problem = cls(variables=Space(variables, bounded=benchmark.bounded), objectives=objectives)
        problem.benchmark = benchmark
        return problem

    def description(self) -> dict[str, Any]:
        """Internal: the names, bounds and goals, as a problem file has them. A constant counts only if it is used."""
        variables = {name: as_entry(variable) for name, variable in self.space.declared.items()}
        goals = {"objectives": self.goals.objectives, "constraints": self.goals.constraints}
        optional = {
            "formulas": self.formulas.description(),
            "units": dict(self.units),
            "constants": self.space.constants.description(self.formulas.used),
        }
        return {"variables": variables, **goals, **{name: part for name, part in optional.items() if part}}


def read_description(description: Mapping[str, Any]) -> tuple[Space, Goals]:
    """The inverse of `Problem.description`."""
    variables = {name: from_entry(entry) for name, entry in description["variables"].items()}
    goals = Goals(description["objectives"], description["constraints"], description.get("formulas", ()))
    constants = Constants(description.get("constants", {}))
    return Space(variables, constants=constants) if variables else SolutionSpace(), goals


def checked_constants(constants: Mapping[str, Any] | None) -> Constants:
    """Returns those that a user has given, if any."""
    _check_group("constants", {} if constants is None else constants)
    return Constants(constants or {})


def _space(variables: Mapping[str, Variable], constants: Constants) -> Space:
    _check_group("variables", variables)
    for name, variable in variables.items():
        if not isinstance(variable, Variable):
            raise InputError(f"variable {name!r} must be a Real, Integer, Choice or Binary, not {quote(variable)}")
    for name in constants.values:
        if array_name(name) in variables or name in variables:
            raise InputError(f"the name {name!r} among the constants is taken by one of the variables")
    return Space(variables, constants=constants)


def _check_group(group: str, names: object) -> None:
    if not isinstance(names, Mapping):
        raise InputError(f"{group} must be given by name, not as {quote(names)}")
    if not names and group in ("variables", "objectives"):
        raise InputError(f"there are no {group}")
    for name in names:
        if not isinstance(name, str) or not name.strip() or not name.isprintable():
            raise InputError(f"{quote(name)} cannot name one of the {group}: a name is printable text")
        if name == "id":
            raise InputError(f"the name 'id' among the {group} is taken by the column of ids")


def _check_apart(space: Space, **groups: Iterable[str]) -> None:
    """A formula can be an objective, and an objective can have a limit; but none can be a variable or a constant."""
    for group, names in groups.items():
        for name in names:
            if name in space.constants.values or name in space.constants.elements:
                raise InputError(f"the name {name!r} among the {group} is taken by one of the constants")
            if name in space.declared or name in space.variables:
                hint = "" if group == "formulas" else "; give it a second name, by a formula"
                raise InputError(f"the name {name!r} among the {group} is taken by one of the variables{hint}")
