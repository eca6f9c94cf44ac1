"""The work that every selector needs: ids, constraints and mating around its survival rule."""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from arno_protocol.arrays import Points, Values
from arno_protocol.errors import InputError, ProtocolError, about
from arno_protocol.options import split_spec
from arno_protocol.requests import Hello, Responder, Select
from arno_protocol.wire import Message
from arno_selectors import SELECTORS
from arno_selectors.mating import choose_parents
from arno_selectors.ranking import pareto_rank
from arno_selectors.selector import RunInfo, Selector, ids_at

_LARGEST = 1e100
"""Rules see larger objectives as this, so that a simulator's penalty of 1e308 overflows no square or volume."""


class _Infeasible(NamedTuple):
    ids: list[int]
    objectives: Points
    violations: Values

    def joined(self, ids: list[int], objectives: Points, violations: Values) -> "_Infeasible":
        return _Infeasible(
            self.ids + ids, np.vstack((self.objectives, objectives)), np.append(self.violations, violations)
        )


class Session(Responder):
    """One run of one selector."""

    def __init__(self, name: str, selector: Selector, watch: Callable[[], None] = lambda: None) -> None:
        super().__init__()
        self._name, self._selector, self._watch = name, selector, watch

    @classmethod
    def from_spec(cls, spec: str, watch: Callable[[], None] = lambda: None) -> Self:
        """Returns a session of the selector that a spec describes."""
        return cls(SELECTORS.name(split_spec(spec)[0]), SELECTORS.create(spec), watch)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._hello:
            self._survival.close()

    def welcome(self, hello: Hello) -> Message:
        selector = self._selector
        offspring = hello.offspring or selector.published_offspring or hello.population
        self._wish = selector.mating or hello.mating
        self._mating = self._wish or selector.published_mating
        self._sends_ranking = hello.ranking
        ranked = hello.ranking or self._mating in ("tournament", "best")
        rng = np.random.default_rng(hello.seed)
        self._run = RunInfo(hello.objectives, hello.population, offspring, rng, ranked, self._watch)
        with about(f"selector {self._name}"):
            if hello.population + offspring > selector.largest_pool:
                raise InputError(f"population and offspring together may be at most {selector.largest_pool:,}")
            self._survival = selector.start(self._run)
        self._infeasible = _Infeasible([], np.empty((0, hello.objectives)), np.empty(0))
        self._unclipped: dict[int, list[float]] = {}
        self._is_full = False
        return {"selector": self._name, "offspring": offspring}

    def select(self, request: Select) -> Message:
        if len(self._survival.ids) + len(request.ids) > self._selector.largest_pool:
            limit = self._selector.largest_pool
            raise ProtocolError("limit", f"{self._name} takes at most {limit:,} candidates a round, old and new")
        ids, objectives = request.ids, request.objectives
        if request.violations is not None and request.violations.any():
            bad, good = np.flatnonzero(request.violations), np.flatnonzero(request.violations == 0)
            self._infeasible = self._infeasible.joined(ids_at(ids, bad), objectives[bad], request.violations[bad])
            ids, objectives = ids_at(ids, good), objectives[good]
        dropped = self._select_feasible(ids, objectives)
        survivors = self._survival.ids
        if self._infeasible.ids:
            dropped += self._select_infeasible()
            survivors = survivors + self._infeasible.ids
        reply: Message = {"parents": self._parents(request.parents, survivors), "dropped": dropped}
        if self._sends_ranking:
            reply["ranking"] = ranking = survivors + dropped
            if ids and (weights := self._survival.weights) is not None:
                reply["weights"] = weights.tolist() + [0.0] * (len(ranking) - len(weights))
        return reply

    def result(self) -> Message:
        ids, objectives, archive = self._survival.ids, self._survival.objectives(), self._survival.archive()
        if archive is not None and ids:
            ids, objectives = ids_at(ids, archive), objectives[archive]
        else:
            ids, objectives = ids + self._infeasible.ids, np.vstack((objectives, self._infeasible.objectives))
        return {"ids": ids, "objectives": list(map(self._unclipped.get, ids, objectives.tolist()))}

    def _select_feasible(self, ids: list[int], objectives: Points) -> list[int]:
        """Applies the survival rule, and returns the ids that leave, best first."""
        if not ids:
            return []
        if not np.vdot(objectives, objectives) <= _LARGEST:
            if np.isnan(objectives).any():
                raise ProtocolError("not-finite", "an objective is NaN")
            self._unclipped.update(zip(ids, objectives.tolist(), strict=True))
            objectives = objectives.clip(-_LARGEST, _LARGEST)
        dropped = self._survival.admit(ids, objectives)
        if self._unclipped:
            for identity in dropped:
                self._unclipped.pop(identity, None)
        self._is_full = self._is_full or bool(dropped)
        return dropped

    def _select_infeasible(self) -> list[int]:
        """Until a feasible candidate has had to go, the least violating fill the population. Returns the others."""
        ids, objectives, violations = self._infeasible
        order = np.lexsort((pareto_rank(objectives), violations))
        room = 0 if self._is_full else max(0, self._run.population - len(self._survival.ids))
        staying, leaving = np.split(order, [room])
        self._infeasible = _Infeasible(ids_at(ids, staying), objectives[staying], violations[staying])
        return ids_at(ids, leaving)

    def _parents(self, count: int, survivors: list[int]) -> list[int]:
        if not survivors:
            return []
        survival, rivals = self._survival, self._selector.tournament
        if self._wish is None and not self._infeasible.ids and (own := survival.mate(count)) is not None:
            return own
        places = choose_parents(self._mating, count, len(survivors), survival.objectives, rivals, self._run.rng)
        return [survivors[place] for place in places]
