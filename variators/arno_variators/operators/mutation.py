"""Polynomial mutation (Deb and Goyal 1996), bounded: as an operator of its own, and as the last step of others."""

import math
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.random import Generator

from arno_protocol.arrays import Mask, Points, Values
from arno_protocol.options import option
from arno_variators.operators.variator import Brood, Variator
from arno_variators.problem.space import Space, clipped

Number = TypeVar("Number", float, Values)


@dataclass(frozen=True)
class Mutation(Variator):
    """One parent makes one child, by polynomial mutation of at least one variable."""

    rate: float | None = option(None, "probability that a variable mutates; by default 1 / variables", low=0, high=1)
    eta_m: float = option(20.0, "the distribution index: larger keeps children nearer", low=0)

    def breed(self, brood: Brood) -> Points:
        chosen = choose(brood.points, self.rate, brood.rng)
        unchanged = np.flatnonzero(~chosen.any(axis=1))  # A copy would waste an evaluation.
        chosen[unchanged, brood.rng.integers(chosen.shape[1], size=len(unchanged))] = True
        return mutate(brood.points, chosen, self.eta_m, brood.space, brood.rng, symmetric=False)


def choose(points: Points, rate: float | None, rng: Generator) -> Mask:
    """Picks each variable with probability `rate`, by default 1 / n."""
    return rng.random(points.shape) < (1 / points.shape[1] if rate is None else rate)


def mutate(points: Points, chosen: Mask, eta: float, space: Space, rng: Generator, *, symmetric: bool) -> Points:
    """Mutates the chosen variables in place.

    The step's distribution is cut at the bound that it heads for. If `symmetric`, as in PISA, the nearer bound's
    distance limits both directions.
    """
    rows, columns = chosen.nonzero()
    genes, signed = points[rows, columns], 2 * rng.random(len(rows)) - 1
    room = np.minimum(genes, 1 - genes) if symmetric else np.where(signed < 0, genes, 1 - genes)
    moved = genes + np.copysign(_length(np.abs(signed), room, eta), signed)
    if len(space.discrete):
        _move_discrete(moved, genes, signed, space.levels[columns], space.unordered[columns])
    points[rows, columns] = clipped(moved)
    return points


def mutate_few(
    rows: list[list[float]], rate: float | None, eta: float, rng: Generator, *, symmetric: bool
) -> list[list[float]]:
    """`choose` and `mutate` in plain floats, for real variables: arrays would slow a steady-state run down."""
    width = len(rows[0])
    rate = 1 / width if rate is None else rate
    for place, luck in enumerate(rng.random(len(rows) * width).tolist()):
        if luck < rate:
            row, column = rows[place // width], place % width
            row[column] = _mutated(row[column], eta, rng, symmetric)
    return rows


def inside(gene: float) -> float:
    """Returns the nearest number from 0 to 1."""
    return 0.0 if gene < 0.0 else 1.0 if gene > 1.0 else gene


def _mutated(gene: float, eta: float, rng: Generator, symmetric: bool) -> float:
    signed = 2.0 * rng.random() - 1.0
    is_cut_below = gene < 0.5 if symmetric else signed < 0.0
    room = gene if is_cut_below else 1.0 - gene
    return inside(gene + math.copysign(_length(abs(signed), room, eta), signed))


def _length(quantile: Number, room: Number, eta: float) -> Number:
    length: Number = 1.0 - (1.0 - quantile * (1.0 - (1.0 - room) ** (eta + 1.0))) ** (1.0 / (eta + 1.0))
    return length


def _move_discrete(moved: Values, genes: Values, signed: Values, levels: Values, unordered: Mask) -> None:
    """A small step would stay in its cell and change nothing: an integer moves by 1 at least, a choice to any other."""
    cells = np.maximum(levels, 1)
    cell = np.minimum(np.floor(genes * cells), cells - 1)
    neighbour = np.clip(cell + np.where(signed < 0, -1, 1), 0, cells - 1)
    other = (cell + 1 + np.floor(np.abs(signed) * (cells - 1))) % cells
    forced = unordered | ((levels > 0) & (np.minimum(np.floor(moved * cells), cells - 1) == cell))
    moved[forced] = ((np.where(unordered, other, neighbour) + 0.5) / cells)[forced]
