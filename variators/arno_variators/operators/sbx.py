"""Simulated binary crossover (Deb and Agrawal 1995) in the bounded, symmetric form of PISA, then mutation."""

from dataclasses import dataclass

import numpy as np

from arno_protocol.arrays import Points
from arno_protocol.support.options import option
from arno_variators.operators.polynomial import choose, mutate
from arno_variators.operators.variator import Brood, Variator

_FEW = 60
"""Up to this many numbers, the children of one pair are made more quickly without array operations."""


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
        luck = rng.random((3, parents // 2, variables))
        if self.crossover < 1:
            luck[:2, rng.random(parents // 2) >= self.crossover] = 1.0
        if count <= 2 and count * variables <= _FEW:
            pair, numbers = brood.points.tolist(), luck[:, 0].tolist()
            children = np.array([self.one_child(pair[own], pair[1 - own], *numbers) for own in range(count)])
        else:
            children = self.children(brood.points[0::2], brood.points[1::2], *luck)[:count]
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
        return np.minimum(np.maximum(np.concatenate((first + shift, second - shift)), 0.0), 1.0)

    def one_child(self, *rows: list[float]) -> list[float]:
        """The first row of `children`, in plain floats: arrays would cost a steady-state run a third of its time."""
        child, power = [], self.eta_c + 1
        for gene, other, exchange, blend, u in zip(*rows, strict=True):
            if exchange < self.exchange:
                gene, other = other, gene
            if blend < self.blend and gene != other:
                middle, half = (gene + other) / 2, (gene - other) / 2
                room = middle if middle < 0.5 else 1 - middle
                u *= 2 - (abs(half) / room) ** power if room > abs(half) else 1
                gene += ((u if u <= 1 else 1 / (2 - u)) ** (1 / power) - 1) * half
                gene = 0.0 if gene < 0 else 1.0 if gene > 1 else gene
            child.append(gene)
        return child
