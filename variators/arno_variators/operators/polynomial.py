"""Polynomial mutation (Deb and Goyal 1996), bounded."""

import math
from typing import TypeVar

import numpy as np
from numpy.random import Generator

from arno_protocol.arrays import Mask, Points, Values
from arno_variators.problem.space import Space

Number = TypeVar("Number", float, Values)

_FEW = 8
"""Up to this many numbers, plain floats are quicker than array operations."""


def choose(points: Points, rate: float | None, rng: Generator) -> Mask:
    """Picks each variable with probability `rate`, by default 1 / n."""
    return rng.random(points.shape) < (1 / points.shape[1] if rate is None else rate)


def mutate(points: Points, chosen: Mask, eta: float, space: Space, rng: Generator, *, symmetric: bool) -> Points:
    """Mutates the chosen variables in place.

    The step's distribution is cut at the bound that it heads for. If `symmetric`, as in PISA, the nearer bound's
    distance limits both directions.
    """
    rows, columns = chosen.nonzero()
    if len(rows) <= _FEW and not len(space.discrete):
        for place in zip(rows.tolist(), columns.tolist(), strict=True):
            gene, luck = points.item(place), 2 * rng.random() - 1
            reach = min(gene, 1 - gene) if symmetric else gene if luck < 0 else 1 - gene
            points[place] = min(max(gene + math.copysign(_length(abs(luck), reach, eta), luck), 0.0), 1.0)
        return points
    genes, signed = points[rows, columns], 2 * rng.random(len(rows)) - 1
    room = np.minimum(genes, 1 - genes) if symmetric else np.where(signed < 0, genes, 1 - genes)
    moved = genes + np.copysign(_length(np.abs(signed), room, eta), signed)
    if len(space.discrete):
        _move_discrete(moved, genes, signed, space.levels[columns], space.unordered[columns])
    points[rows, columns] = np.minimum(np.maximum(moved, 0.0), 1.0)
    return points


def _length(quantile: Number, room: Number, eta: float) -> Number:
    length: Number = 1 - (1 - quantile * (1 - (1 - room) ** (eta + 1))) ** (1 / (eta + 1))
    return length


def _move_discrete(moved: Values, genes: Values, signed: Values, levels: Values, unordered: Mask) -> None:
    """A small step would stay in its cell and change nothing: an integer moves by 1 at least, a choice to any other."""
    cells = np.maximum(levels, 1)
    cell = np.minimum(np.floor(genes * cells), cells - 1)
    neighbour = np.clip(cell + np.where(signed < 0, -1, 1), 0, cells - 1)
    other = (cell + 1 + np.floor(np.abs(signed) * (cells - 1))) % cells
    forced = unordered | ((levels > 0) & (np.minimum(np.floor(moved * cells), cells - 1) == cell))
    moved[forced] = ((np.where(unordered, other, neighbour) + 0.5) / cells)[forced]
