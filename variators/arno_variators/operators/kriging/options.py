"""Evaluates only what models of the outputs promise most of (Emmerich, Giannakoglou and Naujoks 2006)."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from arno_protocol.arrays import Points, Values
from arno_protocol.errors import InputError
from arno_protocol.options import option
from arno_variators.journal.records import Evaluated
from arno_variators.operators.mix import Mix
from arno_variators.operators.variator import Breeder, Brood, Round, Variator
from arno_variators.problem.problem import Problem
from arno_variators.problem.space import Space


@dataclass(frozen=True)
class Kriging(Variator):
    """Models the objectives, the constraints and failures, and makes the offspring that promise most."""

    design: int | None = option(
        None, "how many space-filling points come first; by default the variables plus 2, from 8 to 20", low=2
    )
    since: int = option(0, "mix makes so many evaluations first, and the models then begin afresh", low=0)
    until: int | None = option(None, "after this many evaluations, mix goes on without the models", low=0)
    payoff: float = option(
        0.0, "the models pause, and mix goes on, if an evaluation adds less than this share of the hypervolume", low=0
    )
    reference: tuple[float, ...] | None = option(None, "seek only the part of the front that dominates this point")

    revision = 0 + Mix.revision  # Its own, and that of the mix inside it.

    def offspring(self, space: Space, population: int) -> int:
        return 1

    def start_on(self, problem: Problem) -> Breeder:
        return _Assisted(self, problem)


class _Assisted(Breeder):
    """First the design, then the proposer, and the mix where the models are not used."""

    def __init__(self, options: Kriging, problem: Problem) -> None:
        from arno_variators.operators.kriging.memory import Memory
        from arno_variators.operators.kriging.payoff import Payoff
        from arno_variators.operators.kriging.proposer import Proposer

        space, reference = problem.space, _reference(options.reference, len(problem.goals.objectives))
        self._design = options.design or min(max(len(space) + 2, 8), 20)
        self._until = np.inf if options.until is None else options.until
        self._since, self._evaluations = options.since, 0
        self._memory = Memory(space, problem.goals)
        self._proposer = Proposer(problem, self._memory, reference)
        self._payoff = Payoff(self._memory, options.payoff, reference)
        self._mix = Mix().start_on(problem)

    def parents(self, offspring: int) -> int:
        return self._mix.parents(offspring)

    def first_count(self, population: int, offspring: int) -> int:
        """Whole batches, so that no worker idles."""
        return population if self._since else -(-self._design // offspring) * offspring

    def first_points(self, count: int, space: Space, rng: Generator) -> Points:
        """A Latin hypercube: each variable has one point in each of `count` equal parts of its range."""
        parts = rng.permuted(np.tile(np.arange(count), (len(space), 1)), axis=1).T
        return np.asarray((parts + rng.random(parts.shape)) / max(count, 1))

    def take_note(self, evaluated: Evaluated) -> None:
        self._evaluations += 0 if evaluated.given else len(evaluated.ids)
        if (evaluated.given or self._evaluations > self._since) and self._evaluations < self._until:
            self._memory.add(evaluated)

    def breed(self, brood: Brood) -> Points:
        if not self._since <= self._evaluations < self._until or self._payoff.pauses(self._evaluations - self._since):
            return self._mix.breed(brood)
        self._memory.settle()
        points = brood.pool.points(brood.pool.under_way())
        if self._memory.count < self._design // 2:
            return self.first_points(len(brood.ids), brood.space, brood.rng)
        for parents in np.array_split(brood.points, len(brood.ids)):
            points = np.vstack((points, self._proposer.propose(parents[:2], points, brood.rng)))
        return points[-len(brood.ids) :]

    def learn(self, outcome: Round) -> None:
        self._mix.learn(outcome)


def _reference(given: tuple[float, ...] | None, objectives: int) -> Values | None:
    if given and len(given) not in (1, objectives):
        raise InputError(f"reference has {len(given)} numbers, but there are {objectives} objectives")
    return np.broadcast_to(given, objectives) if given else None
