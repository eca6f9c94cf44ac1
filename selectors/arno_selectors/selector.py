"""What a selector is: its options, and a rule that puts candidates in order."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from arno_protocol.arrays import Indices, Points, Values
from arno_protocol.errors import InputError
from arno_protocol.options import option
from arno_protocol.requests import Mating
from arno_selectors.ranking import originals, pareto_rank, turns

Rule = Callable[[Points, int, Generator], Indices]


@dataclass(frozen=True)
class RunInfo:
    """What a selector knows of the run that it serves. `Selector.start` gets one.

    Attributes:
        objectives: How many objectives there are.
        population: How many candidates the selector should keep.
        offspring: How many new candidates a round usually brings.
        rng: The source of all its random numbers.
        ranked: Whether anyone reads the order among the survivors. If not, a rule may save that work.
        watch: A selector that waits for another program calls this meanwhile. It raises if the wait must end.
    """

    objectives: int
    population: int
    offspring: int
    rng: Generator
    ranked: bool
    watch: Callable[[], None] = lambda: None

    def per_objective(self, name: str, values: tuple[float, ...]) -> Values:
        """Returns an option that is one number, or one for each objective."""
        if len(values) not in (1, self.objectives):
            raise InputError(f"{name} has {len(values)} numbers, but there are {self.objectives} objectives")
        return np.resize(values, self.objectives)


def ids_at(ids: list[int], places: Indices) -> list[int]:
    """Returns some of the ids."""
    return [ids[place] for place in places.tolist()]


class Survival:
    """A selector during one run. A selector with state subclasses this, defines `select`, and returns it from `start`.

    It sees feasible candidates only.

    Args:
        run: What `Selector.start` was given.

    Examples:
        >>> import arno, numpy as np
        >>> from arno_selectors import Selector, Survival
        >>> class Queue(Survival):
        ...     def select(self, objectives, new):
        ...         return np.roll(np.arange(len(objectives)), new), min(self.run.population, len(objectives))
        >>> class Newest(Selector):
        ...     def start(self, run):
        ...         return Queue(run)
        >>> min(design["id"] for design in arno.optimize("zdt1", selector=Newest(), evaluations=300).designs) >= 200
        True
    """

    def __init__(self, run: RunInfo) -> None:
        self.run = run
        self.ids: list[int] = []
        """The survivors, best first."""
        self.weights: Values | None = None
        """Recombination weights, if the method has any: one for each entry of the order that `select` returned last."""
        self._objectives: Points = np.empty((0, run.objectives))

    def objectives(self) -> Points:
        """Returns a row for each survivor."""
        return self._objectives

    def admit(self, ids: list[int], objectives: Points) -> list[int]:
        """Takes newcomers in, and returns the ids that leave, best first.

        This joins and reorders all. A method for which a newcomer changes little overrides it.
        """
        pool = np.concatenate((self._objectives, objectives))
        return self._keep(self.ids + ids, pool, *self.select(pool, len(ids)))

    def _keep(self, ids: list[int], objectives: Points, order: Indices, kept: int) -> list[int]:
        """Makes the first of an order the survivors, and returns the ids of the others."""
        ordered = ids_at(ids, order)
        self.ids, self._objectives = ordered[:kept], objectives.take(order[:kept], axis=0)
        return ordered[kept:]

    def select(self, objectives: Points, new: int) -> tuple[Indices, int]:
        """Returns all candidates, best first, and how many survive.

        The rows are the last round's survivors, in the order returned then, followed by `new` ones.
        """
        raise NotImplementedError

    def mate(self, count: int) -> list[int] | None:
        """Returns the ids of parents, if the method has its own way to choose them."""
        return None

    def archive(self) -> Indices | None:
        """Returns the places of the survivors that are the result, if not all are."""
        return None

    def close(self) -> None:
        """Frees what the run held."""


class Truncation(Survival):
    """Keeps the best `population` by a rule. The rule never meets two equal vectors: copies are dealt with here."""

    def __init__(self, run: RunInfo, rule: Rule) -> None:
        super().__init__(run)
        self._rule = rule

    def select(self, objectives: Points, new: int) -> tuple[Indices, int]:
        keep = min(self.run.population, len(objectives))
        original = originals(objectives)
        if original is None:
            return self._rule(objectives, keep, self.run.rng), keep
        return self._order_with_copies(objectives, original, keep), keep

    def _order_with_copies(self, objectives: Points, original: Indices, keep: int) -> Indices:
        """A copy stays only where all distinct points of its front do, and then ranks next to its original."""
        is_copy = original != np.arange(len(original))
        distinct = (~is_copy).nonzero()[0]
        rank = pareto_rank(objectives)
        by_front = np.lexsort((is_copy, rank))
        if np.count_nonzero(rank[distinct] == 0) < keep < np.count_nonzero(rank == 0):
            # Copies flood the population, as on bit strings. If age decided which stay, and which of equally good
            # points rank first, the oldest points would be the parents for ever.
            distinct, luck = self.run.rng.permutation(distinct), self.run.rng.random(len(original))
            by_front = np.lexsort((luck, turns(original, original.argsort(kind="stable")), rank))
        copies = by_front[is_copy[by_front]]
        staying = int(is_copy[by_front[:keep]].sum())
        order = distinct[self._rule(objectives[distinct], keep - staying, self.run.rng)]
        while staying and (rank[order[keep - staying :]] <= rank[copies[staying - 1]]).any():
            staying -= 1
        place = np.empty(len(original), dtype=np.intp)
        place[order] = np.arange(len(order))
        survivors = np.concatenate((order[: keep - staying], copies[:staying]))
        survivors = survivors[np.argsort(place[original[survivors]], kind="stable")]
        return np.concatenate((survivors, order[keep - staying :], copies[staying:]))


@dataclass(frozen=True, kw_only=True)
class Selector:
    """A survival rule. A subclass is a frozen dataclass whose fields are its options, and defines `order`.

    Args:
        mating: How parents are chosen. The default is what the variator wishes, or else what was published.
        tournament: How many rivals meet in a tournament.

    Examples:
        >>> import arno
        >>> from arno_selectors import Selector
        >>> class LeastSum(Selector):
        ...     def order(self, objectives, keep, rng):
        ...         return objectives.sum(axis=1).argsort()
        >>> arno.optimize("zdt1", selector=LeastSum(), evaluations=300).status
        'finished'
    """

    mating: Mating | None = option(None, "how parents are chosen; by default as the variator wishes, else as published")
    tournament: int = option(2, "how many rivals meet in a tournament", low=1, high=1_000_000)

    revision: ClassVar[int] = 0
    """Raised when a change makes its results differ, so that a study repeats its stored runs."""
    published_mating: ClassVar[Mating] = "tournament"
    published_offspring: ClassVar[int | None] = None
    """The batch size of a steady-state method; None for a whole population."""
    largest_pool: ClassVar[int] = 10_000
    """The most candidates, old and new, in one round. It bounds the memory of methods that compare all pairs."""

    def order(self, objectives: Points, keep: int, rng: Generator) -> Indices:
        """Returns all candidates, best first; the first `keep` survive. They are feasible, and no two are equal."""
        raise NotImplementedError

    def start(self, run: RunInfo) -> Survival:
        """Returns the state of one run."""
        return Truncation(run, self.order)
