"""Differential evolution as a variation operator (Algorithm 3.8 of Beume 2011), then mutation."""

from dataclasses import dataclass

import numpy as np

from arno_protocol.arrays import Points
from arno_protocol.options import option
from arno_variators.operators.mutation import choose, mutate
from arno_variators.operators.variator import Brood, Variator
from arno_variators.problem.space import clipped


@dataclass(frozen=True)
class De(Variator):
    """A parent takes some variables from a second, shifted by the difference of two more."""

    f: float = option(0.5, "weight of the difference", low=0, high=2)
    cr: float = option(0.1, "probability that a variable is replaced; one always is", low=0, high=1)
    mutation: float | None = option(
        None, "probability that a variable mutates; by default 1 / variables", low=0, high=1
    )
    eta_m: float = option(20.0, "the mutation's distribution index", low=0)

    def parents(self, offspring: int) -> int:
        return 4 * offspring

    def breed(self, brood: Brood) -> Points:
        count, rng = len(brood.ids), brood.rng
        x1, x2, x3, x4 = brood.pool.points(_distinct_fours(brood)).reshape(count, 4, -1).transpose(1, 0, 2)
        replaced = rng.random(x4.shape) < self.cr
        replaced[np.arange(count), (rng.random(count) * x4.shape[1]).astype(np.intp)] = True
        children = np.where(replaced, clipped(x3 + self.f * (x1 - x2)), x4)
        # Clipping leaves variables on a bound, where the symmetric mutation would never move them again.
        return mutate(children, choose(children, self.mutation, rng), self.eta_m, brood.space, rng, symmetric=False)


def _distinct_fours(brood: Brood) -> list[int]:
    """Replaces a parent that is repeated within its four by any other survivor, while there are enough of them."""
    parents = list(brood.parents)
    members: list[int] = []
    for start in range(0, len(parents), 4):
        if len(set(parents[start : start + 4])) < 4 <= len(brood.pool.members):
            members = members or sorted(brood.pool.members)
            for place in range(start + 2, start - 1, -1):
                while parents[place] in parents[place + 1 : start + 4]:
                    parents[place] = members[int(brood.rng.random() * len(members))]
    return parents
