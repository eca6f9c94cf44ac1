"""Simulated binary crossover (Deb and Agrawal 1995) in the bounded, symmetric form of PISA, then mutation."""

from dataclasses import dataclass

import numpy as np

from arno_protocol.arrays import Points
from arno_protocol.options import option
from arno_variators.operators.mutation import choose, inside, mutate, mutate_few
from arno_variators.operators.variator import Brood, Variator
from arno_variators.problem.space import clipped

_FEW = 60
"""Up to this many numbers, one pair is varied in plain floats. With arrays, a steady-state run takes 30% longer."""


@dataclass(frozen=True)
class Sbx(Variator):
    """Two parents make two children near them; then polynomial mutation."""

    crossover: float = option(1.0, "probability that a pair is recombined at all", low=0, high=1)
    exchange: float = option(0.5, "probability that the parents exchange a variable", low=0, high=1)
    blend: float = option(0.5, "probability that SBX is applied to a variable", low=0, high=1)
    eta_c: float = option(15.0, "SBX's distribution index: larger keeps children nearer", low=0)
    mutation: float | None = option(
        None, "probability that a variable mutates; by default 1 / variables", low=0, high=1
    )
    eta_m: float = option(20.0, "the mutation's distribution index", low=0)
    symmetric: bool = option(True, "as in PISA, the nearer bound limits a mutation in both directions")

    def parents(self, offspring: int) -> int:
        return offspring + offspring % 2

    def breed(self, brood: Brood) -> Points:
        count, (parents, variables), rng = len(brood.ids), brood.points.shape, brood.rng
        luck = rng.random((3, parents // 2 * variables))
        if self.crossover < 1:
            luck[:2, np.repeat(rng.random(parents // 2) >= self.crossover, variables)] = 1.0
        if count <= 2 and count * variables <= _FEW:
            pair = self.one_pair(*brood.points.tolist(), *luck.tolist())[:count]
            if not len(brood.space.discrete):
                return np.array(mutate_few(pair, self.mutation, self.eta_m, rng, symmetric=self.symmetric))
            children = np.array(pair)
        else:
            children = self.children(brood.points[0::2], brood.points[1::2], *luck.reshape(3, -1, variables))[:count]
        chosen = choose(children, self.mutation, rng)
        return mutate(children, chosen, self.eta_m, brood.space, rng, symmetric=self.symmetric)

    def children(self, first: Points, second: Points, exchange: Points, blend: Points, u: Points) -> Points:
        """Returns the first child of each pair, then the second. The last three arguments are uniform numbers."""
        exchanged = exchange < self.exchange
        first, second = np.where(exchanged, second, first), np.where(exchanged, first, second)
        middle, half = (first + second) / 2, (first - second) / 2
        # The spread's distribution is cut where the child on the side of the nearer bound would reach it.
        closeness = np.minimum(np.abs(half) / np.maximum(np.minimum(middle, 1 - middle), 1e-300), 1.0)
        u = u * (2 - closeness ** (self.eta_c + 1))
        spread = np.where(u <= 1, u, 1 / (2 - u)) ** (1 / (self.eta_c + 1))
        shift = (spread - 1) * half * (blend < self.blend)
        return clipped(np.concatenate((first + shift, second - shift)))

    def one_pair(
        self, first: list[float], second: list[float], exchange: list[float], blend: list[float], us: list[float]
    ) -> list[list[float]]:
        """`children` in plain floats and in place: arrays would slow a steady-state run down."""
        power = self.eta_c + 1
        for place, u in enumerate(us):
            if exchange[place] < self.exchange:
                first[place], second[place] = second[place], first[place]
            if blend[place] < self.blend and (one := first[place]) != (other := second[place]):
                middle, half = (one + other) / 2.0, (one - other) / 2.0
                room, reach = middle if middle < 0.5 else 1.0 - middle, abs(half)
                if room > reach:
                    u *= 2.0 - (reach / room) ** power
                shift = ((u if u <= 1.0 else 1.0 / (2.0 - u)) ** (1.0 / power) - 1.0) * half
                first[place], second[place] = inside(one + shift), inside(other - shift)
        return [first, second]
