"""Simulated binary crossover (Deb and Agrawal 1995) in the bounded, symmetric form of PISA, then mutation."""

from dataclasses import dataclass

import numpy as np

from arno_protocol.arrays import Points
from arno_protocol.options import option
from arno_variators.operators.polynomial import choose, mutate
from arno_variators.operators.variator import Brood, Variator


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
        first, second = brood.points[0::2], brood.points[1::2]
        exchange, blend, u = brood.rng.random((3, *first.shape))
        exchanged, blended = exchange < self.exchange, blend < self.blend
        if self.crossover < 1:
            recombined = brood.rng.random((len(first), 1)) < self.crossover
            exchanged, blended = exchanged & recombined, blended & recombined
        first, second = np.where(exchanged, second, first), np.where(exchanged, first, second)
        middle, half = (first + second) / 2, (first - second) / 2
        # The spread's distribution is cut where the child on the side of the nearer bound would reach it.
        closeness = np.minimum(np.abs(half) / np.maximum(np.minimum(middle, 1 - middle), 1e-300), 1.0)
        u = u * (2 - closeness ** (self.eta_c + 1))
        spread = np.where(u <= 1, u, 1 / (2 - u)) ** (1 / (self.eta_c + 1))
        shift = (spread - 1) * half * blended
        children = np.concatenate((first + shift, second - shift))[: len(brood.ids)]
        children = np.minimum(np.maximum(children, 0.0), 1.0)
        chosen = choose(children, self.mutation, brood.rng)
        return mutate(children, chosen, self.eta_m, brood.space, brood.rng, symmetric=self.symmetric)
