"""The two sources of a search's candidates: an operator on the unit cube, and a user's `create` and `vary`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from itertools import cycle, islice
from typing import Any

from numpy.random import Generator

from arno_protocol.arrays import Points
from arno_protocol.errors import ArnoError, InputError, ProtocolError, quote
from arno_protocol.solutions import SolutionPacker, unpacked
from arno_variators.duplicates import DuplicateFilter
from arno_variators.operators.variator import Breeder, Brood
from arno_variators.pool import Pool
from arno_variators.problem.a_priori import APrioriConstraints
from arno_variators.problem.custom import CustomProblem
from arno_variators.problem.problem import Problem
from arno_variators.problem.solutions import as_points

_VARIATIONS, _CREATIONS, _STEPS = 20, 1000, 1000
"""How many tries a new solution gets: from its parents, from `create`, and on a random walk."""


class Source(ABC):
    """With a filter of duplicates, it makes only points that are new."""

    exhausted = ""
    """Why no new point is left, once that is so."""

    @abstractmethod
    def parents(self, offspring: int) -> int:
        """Returns how many parents this many offspring need."""

    @abstractmethod
    def make(self, ids: range, parents: list[int]) -> tuple[Points, Points]:
        """Returns a point for each id, in the unit cube and decoded. They are fewer once it is exhausted.

        While the selector holds no candidate, the points are random.
        """


class Operator(Source):
    """Points that repeat an earlier one, or break a cheap constraint, are moved before anyone sees them."""

    def __init__(
        self, problem: Problem, breeder: Breeder, pool: Pool, duplicates: DuplicateFilter | None, rng: Generator
    ) -> None:
        self._space, self._a_priori, self._breeder = problem.space, problem.a_priori, breeder
        self._pool, self._duplicates, self._rng = pool, duplicates, rng
        self._is_first = True

    def parents(self, offspring: int) -> int:
        return self._breeder.parents(offspring)

    def make(self, ids: range, parents: list[int]) -> tuple[Points, Points]:
        space, pool, rng = self._space, self._pool, self._rng
        if pool.members:
            unit = self._breeder.breed(Brood(ids, parents, pool.points(parents), rng, space, pool))
        else:
            unit = self._breeder.first_points(len(ids), space, rng)
            if self._a_priori:
                unit = self._a_priori.redraw(unit, rng)
        x = space.decode(unit)
        if self._duplicates and (count := self._duplicates.renew(unit, x, rng)) < len(x):
            unit, x = unit[:count], x[:count]
            self.exhausted = "every point of the search space has been evaluated"
        if self._a_priori:
            unit = self._repaired(unit, self._a_priori)
            x = space.decode(unit)
        self._is_first = False
        return unit, x

    def _repaired(self, unit: Points, a_priori: APrioriConstraints) -> Points:
        """The repair starts from the selector's population or, at first, from what the search has taken over."""
        known = self._pool.points(self._pool.under_way() if self._is_first else sorted(self._pool.members))
        repaired = a_priori.repair(unit, self._rng, known, self._duplicates.add if self._duplicates else None)
        if len(repaired) < len(unit) or self.exhausted:
            self.exhausted = f"no new point with {a_priori} is to be found"
        return repaired


class CreateAndVary(Source):
    """The functions of a `CustomProblem`. `create` may know only a few solutions, or a single one."""

    def __init__(self, problem: CustomProblem, pool: Pool, duplicates: DuplicateFilter | None, rng: Generator) -> None:
        self._problem, self._pool, self._duplicates, self._rng = problem, pool, duplicates, rng
        self._group, self._pack = problem.parents, SolutionPacker(problem.goals.names)
        self._creations, self._is_first = _CREATIONS, True

    def parents(self, offspring: int) -> int:
        return self._group * offspring

    def make(self, ids: range, parents: list[int]) -> tuple[Points, Points]:
        chosen, solutions = self._pool.decoded(parents)[:, 0].tolist(), []
        # Even where repeats are wanted, a first population of copies would spend its evaluations on nothing.
        duplicates = self._duplicates or (None if parents else DuplicateFilter(self._problem.space))
        for first in range(0, self.parents(len(ids)), self._group):
            tries = self._tries(chosen[first : first + self._group])
            if not (solution := next(filter(duplicates.add_bytes, tries) if duplicates else tries, None)):
                break
            solutions.append(solution)
        if not self._duplicates:
            solutions = list(islice(cycle(solutions), len(ids)))
        elif len(solutions) < len(ids):
            self.exhausted = "create and vary give no new solution"
        if solutions and self._is_first:
            self._problem.check_units(map(unpacked, solutions))
            self._is_first = False
        x = as_points(solutions)
        return self._problem.space.encode(x), x

    def _tries(self, parents: list[bytes]) -> Iterator[bytes]:
        for _ in range(_VARIATIONS if parents else 0):
            yield self._vary(parents)
        for _ in range(self._creations):
            yield self._create()
        self._creations = 0  # It has given all that it knows.
        parents = parents or [self._create() for _ in range(self._group)]
        for _ in range(_STEPS):
            parents = [self._vary(parents), *parents[:-1]]
            yield parents[0]

    def _create(self) -> bytes:
        return packed_solution(call("create", self._problem.create, self._rng), self._pack, "create")

    def _vary(self, parents: list[bytes]) -> bytes:
        copies = list(map(unpacked, parents))
        return packed_solution(call("vary", self._problem.vary, copies, self._rng), self._pack, "vary")


def call(name: str, function: Callable[..., Any], *arguments: Any) -> Any:
    """Calls `create` or `vary`, and turns its exception into one line."""
    try:
        return function(*arguments)
    except Exception as error:
        from arno_variators.evaluation.simulators.function import explain

        raise ArnoError(f"{name} raised {explain(error)}") from error


def packed_solution(solution: object, pack: SolutionPacker, source: str) -> bytes:
    """Checks a solution from Python as the relay checks one from another program. `source` says who gave it."""
    if not isinstance(solution, Mapping):
        raise InputError(f"{source} must give a dict of JSON values, not {quote(solution)}")
    try:
        return pack(solution)
    except ProtocolError as error:
        raise InputError(f"{source}: {error}") from None
