"""A problem in a representation of the user's own, such as permutations or trees."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from numpy.random import Generator

from arno_variators.problem.problem import Problem, Rules
from arno_variators.problem.solutions import SolutionSpace

Solution = dict[str, Any]

_RULES: Rules = {
    "parents": (lambda value: type(value) is int and 1 <= value <= 100, "a whole number from 1 to 100"),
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
        parents: How many parents `vary` gets.
        timeout: As for a `Problem`.
        retries: As for a `Problem`.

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
        parents: int = 2,
        timeout: float | None = None,
        retries: int = 0,
    ) -> None:
        self.create, self.vary, self.parents = create, vary, parents
        goals: dict[str, Any] = {"objectives": objectives, "constraints": constraints}
        super().__init__(evaluate, variables=SolutionSpace(), **goals, timeout=timeout, retries=retries)
