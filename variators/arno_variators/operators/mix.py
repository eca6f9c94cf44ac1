"""Several operators, drawn by their recent success, as in Borg (Hadka and Reed 2013)."""

from dataclasses import dataclass

import numpy as np

from arno_protocol.arrays import Points
from arno_protocol.options import option
from arno_variators.operators.cma import Cma
from arno_variators.operators.de import De
from arno_variators.operators.sbx import Sbx
from arno_variators.operators.variator import Breeder, Brood, Round, Variator
from arno_variators.problem.space import Space, clipped

OPERATORS = (Sbx(symmetric=False), De(cr=0.2), De(cr=0.9, mutation=0.0), Cma(sigma=0.2))

_MOST_FOR_CMA = 100
"""With more variables CMA is left out: its memory grows with their square, and it learns too slowly to be of use."""
_FOR_SURVIVING = 0.3
"""What an operator earns for an offspring that survives. It earns 1 if that also dominates a member that left."""
_COMPARED = 10
"""With how many of those that left an offspring is compared."""


@dataclass(frozen=True)
class Mix(Variator):
    """Draws each offspring from SBX, two kinds of DE or CMA, by their recent success."""

    least: float = option(0.1, "the probability that each operator keeps without success", low=0, high=0.25)
    smoothing: float = option(0.05, "the weight of an offspring in its operator's recent success", above=0, high=1)

    revision = 1 + sum(operator.revision for operator in OPERATORS)

    def parents(self, offspring: int) -> int:
        return offspring * max(operator.parents(1) for operator in OPERATORS)

    def start(self, space: Space, objectives: int) -> "Mixture":
        operators = [each for each in OPERATORS if len(space) <= _MOST_FOR_CMA or not isinstance(each, Cma)]
        return Mixture(self, [operator.start(space, objectives) for operator in operators])


class Mixture(Breeder):
    """The mix during one run."""

    def __init__(self, options: Mix, breeders: list[Breeder]) -> None:
        self._options, self._breeders = options, breeders
        self._earnings = np.full(len(breeders), _FOR_SURVIVING)
        self._makers: dict[int, int] = {}
        """The operator of each offspring that has yet to be judged."""

    def parents(self, offspring: int) -> int:
        return self._options.parents(offspring)

    def probabilities(self) -> list[float]:
        """Returns how likely each operator is to make the next offspring."""
        weights, least = self._earnings**2 + 1e-12, self._options.least
        return list(least + (1 - least * len(weights)) * weights / weights.sum())

    def breed(self, brood: Brood) -> Points:
        ids, parents, points = brood.ids, brood.parents, brood.points
        children = []
        for maker, count in enumerate(brood.rng.multinomial(len(ids), self.probabilities()).tolist()):
            if count:
                breeder = self._breeders[maker]
                taken = breeder.parents(count)
                share = brood._replace(ids=ids[:count], parents=parents[:taken], points=points[:taken])
                children.append(breeder.breed(share))
                self._makers.update(dict.fromkeys(share.ids, maker))
                ids, parents, points = ids[count:], parents[taken:], points[taken:]
        return clipped(np.concatenate(children))

    def learn(self, outcome: Round) -> None:
        for breeder in self._breeders:
            breeder.learn(outcome)
        earned = self._earned(outcome)
        for child in outcome.ids + outcome.failed:
            if (maker := self._makers.pop(child, None)) is not None:
                self._earnings[maker] += self._options.smoothing * (earned.get(child, 0.0) - self._earnings[maker])

    def _earned(self, outcome: Round) -> dict[int, float]:
        """Returns what each surviving offspring has earned."""
        pool = outcome.pool
        survivors = [child for child in outcome.ids if child in pool.members]
        displaced = sorted(set(outcome.dropped).difference(outcome.ids))[:_COMPARED]
        if not (survivors and displaced):
            return dict.fromkeys(survivors, _FOR_SURVIVING)
        new, old = pool.values_of(survivors), pool.values_of(displaced)
        dominates = outcome.goals.dominates(new.repeat(len(old), axis=0), np.tile(old, (len(new), 1)))
        earnings = np.where(dominates.reshape(len(new), len(old)).any(axis=1), 1.0, _FOR_SURVIVING)
        return dict(zip(survivors, earnings.tolist(), strict=True))
