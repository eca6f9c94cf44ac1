"""A problem in a representation of the user's own, such as permutations or trees."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, ClassVar

from numpy.random import Generator

from arno_protocol.errors import InputError, unknown
from arno_protocol.notes import note
from arno_variators.problem.problem import Problem, Rules, checked_constants
from arno_variators.problem.solutions import SolutionSpace

Solution = dict[str, Any]

_RULES: Rules = {
    "parents": (lambda value: type(value) is int and 1 <= value <= 100, "a whole number from 1 to 100"),
    "vectorized": (lambda value: not value, "false, as evaluate gets one solution at a time"),
    "create": (callable, "a function"),
    "vary": (callable, "a function"),
}


class CustomProblem(Problem):
    """A problem in a representation of your own, such as permutations or trees. A solution is a dict of JSON values.

    A name in a solution that starts with an underscore is stored, but is no column of the result.

    Args:
        evaluate: Gets a solution's entries as keyword arguments, and answers as the function of a `Problem` does.
        create: `create(rng)` returns a random solution. `rng` is a NumPy generator. If all random numbers come from
            it, a seed repeats the run.
        vary: `vary(parents, rng)` returns an offspring of a list of solutions. They are copies, which it may change.
        objectives: As for a `Problem`.
        constraints: As for a `Problem`.
        formulas: As for a `Problem`, but only texts, of the constants and of what `evaluate` returns.
        constants: As for a `Problem`.
        units: As for a `Problem`. They may also be for the entries of a solution.
        parents: How many parents `vary` gets.
        timeout: As for a `Problem`.
        retries: As for a `Problem`.
        noisy: As for a `Problem`. The front has the mean of each solution's evaluations.

    Raises:
        InputError: An argument is wrong. During a run: a solution is no JSON, is too large, or has a goal's name.

    Examples:
        >>> import arno
        >>> problem = arno.CustomProblem(
        ...     lambda word: [word.count("a"), word.count("b")],
        ...     create=lambda rng: {"word": "".join(rng.choice(list("abc"), 3))},
        ...     vary=lambda parents, rng: {"word": parents[0]["word"][1:] + rng.choice(list("abc"))},
        ...     objectives=["a", "b"],
        ... )
        >>> arno.optimize(problem, selector="nsga2", seed=1).designs[0]["word"]
        'ccc'
    """

    create: Callable[[Generator], Solution]
    vary: Callable[[list[Solution], Generator], Solution]
    parents: int
    _rules: ClassVar[Rules] = {**Problem._rules, **_RULES}

    def __init__(
        self,
        evaluate: Callable[..., Any] | None = None,
        *,
        create: Callable[[Generator], Solution],
        vary: Callable[[list[Solution], Generator], Solution],
        objectives: Mapping[str, str] | Sequence[str],
        constraints: Mapping[str, str] | None = None,
        formulas: Mapping[str, str] | None = None,
        constants: Mapping[str, Any] | None = None,
        units: Mapping[str, str] | None = None,
        parents: int = 2,
        timeout: float | None = None,
        retries: int = 0,
        noisy: bool = False,
    ) -> None:
        self.create, self.vary, self.parents = create, vary, parents
        if isinstance(formulas, Mapping) and any(map(callable, formulas.values())):
            raise InputError("a formula of a CustomProblem is a text; what a function works out, evaluate can return")
        super().__init__(
            evaluate,
            variables=SolutionSpace(checked_constants(constants)),
            objectives=objectives,
            constraints=constraints,
            formulas=formulas,
            units=units,
            timeout=timeout,
            retries=retries,
            noisy=noisy,
        )

    def check_units(self, solutions: Iterable[Solution]) -> None:
        """Internal: makes a note of each unit whose name neither the problem nor one of these solutions has."""
        known = self._names() | {name: None for solution in solutions for name in solution}
        for name in self.units:
            if name not in known:
                note(f"Note: a unit is for an {unknown('name', name, known)}.")
