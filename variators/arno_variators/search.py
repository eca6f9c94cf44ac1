"""The variator's side of the conversation: candidates out, values in, and a round with the selector between."""

from collections.abc import Iterable, Sequence

import numpy as np

from arno_protocol.arrays import Points, Values
from arno_protocol.links import Link
from arno_protocol.requests import Hello, Select
from arno_protocol.wire import MAX_BYTES, Message
from arno_variators.duplicates import DuplicateFilter
from arno_variators.journal.records import Evaluated, Members
from arno_variators.journal.state import State
from arno_variators.offspring import CreateAndVary, Operator, Source
from arno_variators.operators.variator import Round, Variator
from arno_variators.pool import Pool
from arno_variators.problem.custom import CustomProblem
from arno_variators.problem.problem import Problem
from arno_variators.problem.space import clipped
from arno_variators.scores import Scores

_LARGEST_ROUND = 1000
"""Beyond the population or the offspring, a selector gets so many candidates at once. Most compare all pairs."""


class Search:
    """One run of one variator. Its course depends only on the seed, the start and the values that it is told."""

    def __init__(
        self,
        problem: Problem,
        variator: Variator,
        link: Link,
        hello: Hello,
        *,
        seed: int,
        start: State,
        earlier: Iterable[Evaluated] = (),
        skips_duplicates: bool = False,
        normalize: bool = False,
    ) -> None:
        """Greets the selector. `earlier` holds what was evaluated before `start`."""
        self.problem, self.link, self._population = problem, link, hello.population
        self.space, self.goals = space, goals = problem.space, problem.goals
        welcome = link.ask(hello.message())
        self.selector_name: str = welcome["selector"]
        self.offspring: int = welcome["offspring"]
        self.evaluations = start.evaluations
        """How many candidates have been told, or have failed."""
        self.unselected: list[int] = []
        """The ids with values that the selector has yet to see."""
        self.pool = Pool(len(space), len(goals.names), space.dtype)
        self._breeder = variator.start_on(problem)
        self._first_count = self._breeder.first_count(hello.population, self.offspring)
        self._scores = Scores(problem, self.pool, gaussian=variator.gaussian, normalize=normalize)
        self._duplicates = DuplicateFilter(space) if skips_duplicates else None
        rng = np.random.default_rng([seed, start.next_id, 1])
        self._source: Source = (
            CreateAndVary(problem, self.pool, self._duplicates, rng)
            if isinstance(problem, CustomProblem)
            else Operator(problem, self._breeder, self.pool, self._duplicates, rng)
        )
        self._next_id, self._round = start.next_id, 0
        self._parents: list[int] = []
        self._failed: list[int] = []
        self._take_over(start, earlier)

    def _take_over(self, start: State, earlier: Iterable[Evaluated]) -> None:
        ids, x, values = start.survivors(self.space, self.goals)
        self._pending = list(start.pending)
        self.adopt([*ids, *self._pending], np.vstack((x, *start.pending.values())))
        self.pool.set_values(ids, values)
        self.unselected += ids
        for evaluated in earlier:
            self._avoid(evaluated.x)
            self._breeder.take_note(evaluated)

    def adopt(self, ids: Sequence[int], x: Points) -> None:
        """Takes in candidates that it has not bred."""
        unit = self.space.encode(x)  # A value between two steps may lie beyond the last cell.
        self.pool.add(ids, clipped(unit) if self.space.bounded else unit, x)
        self._avoid(x)

    def place(self, x: Values, identity: int | None = None) -> int:
        """Takes in a point of the user's choice, in the place of a candidate or under a new id. Returns the id."""
        if identity is None:
            identity, self._next_id = self._next_id, self._next_id + 1
        else:
            self.pool.forget([identity])
        self.adopt([identity], x[None])
        return identity

    def _avoid(self, x: Points) -> None:
        if self._duplicates:
            for row in x:
                self._duplicates.add(row)

    @property
    def has_news(self) -> bool:
        """Whether a round would tell the selector or the operator anything."""
        return bool(self.unselected or self._failed)

    @property
    def exhausted(self) -> str:
        """Why no new point is left, once that is so."""
        return self._source.exhausted

    def breed(self) -> list[int]:
        """Returns the ids of new candidates, random while the selector holds none. A round comes between two calls."""
        pool, first = self.pool, self._next_id
        count = self.offspring if pool.members else max(self._first_count - len(pool), 1 if self._round else 0)
        unit, x = self._source.make(range(first, first + count), self._parents)
        self._next_id = first + len(x)
        pool.add(ids := range(first, self._next_id), unit, x)
        if self.problem.a_priori and not (len(pool) or self.evaluations):
            raise self.problem.a_priori.refusal()
        pending, self._pending = self._pending, []
        return [*pending, *ids]

    def x(self, ids: Sequence[int]) -> Points:
        """Returns what the simulator gets for these candidates."""
        return self.pool.decoded(ids)

    def tell(self, evaluated: Evaluated) -> None:
        """Takes the candidates' values, or their failure."""
        ids = evaluated.ids
        self.evaluations += len(ids)
        self._breeder.take_note(evaluated)
        if evaluated.values is None:
            self.pool.forget(ids)
            self._failed += ids
        else:
            self.pool.set_values(ids, evaluated.values)
            self.unselected += ids

    def waste(self, count: int) -> None:
        """Counts evaluations that gave no results."""
        self.evaluations += count

    def select(self) -> list[int]:
        """Has the selector judge what was told since the last round, and returns the ids that it dropped."""
        self.unselected.sort()  # The order in which workers finish must not matter.
        dropped: list[int] = []
        parents = self._source.parents(self.offspring)
        while len(self.unselected) > _LARGEST_ROUND and len(self.unselected) > (size := self._largest_round()):
            dropped += self.exchange(parents, size)["dropped"]
        dropped += self.exchange(parents)["dropped"]
        return dropped

    def _largest_round(self) -> int:
        return max(self.offspring, _LARGEST_ROUND) + max(self._population - len(self.pool.members), 0)

    def exchange(self, parents: int, size: int | None = None) -> Message:
        """Makes one round with the first `size` unselected candidates, or with all. Returns the selector's reply."""
        pool, ids = self.pool, self.unselected[:size]
        reply = self.link.select(self._round, Select(ids, *self._scores.of(ids), parents))
        dropped: list[int] = reply["dropped"]
        pool.members.update(ids)
        pool.members.difference_update(dropped)
        failed, self.unselected, self._failed = sorted(self._failed), self.unselected[len(ids) :], []
        ranking, weights = reply.get("ranking"), reply.get("weights")
        self._breeder.learn(Round(ids, failed, dropped, ranking, weights, self._scores.goals, pool))
        pool.forget(dropped)
        self._round, self._parents = self._round + 1, reply["parents"]
        return reply

    def found(self) -> Members:
        """Returns the selector's result, and what it has yet to see, unless the operator has a result of its own."""
        if own := self._breeder.found():
            return own
        ids = self.link.ask({"type": "result"})["ids"] + self.unselected
        return Members(ids, self.x(ids), self.pool.values_of(ids))

    def say_bye(self, found: Members | None) -> None:
        """A launcher at the other end writes front.csv from the solutions. They are left out if they are too large."""
        request: Message = {"type": "bye"}
        size = sum(len(name.encode()) + 12 for name in self.space.variables)
        if found and len(found.ids) * size <= MAX_BYTES // 2:
            pairs = zip(found.ids, found.x, strict=True)
            request["solutions"] = [{"id": identity, **self.space.values(x)} for identity, x in pairs]
        self.link.ask(request)
