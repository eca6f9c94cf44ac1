"""Polynomial mutation (Deb and Goyal 1996), bounded."""

import numpy as np
from numpy.random import Generator

from arno_protocol.arrays import Mask, Points, Values
from arno_variators.space import Space


def choose(points: Points, rate: float | None, rng: Generator) -> Mask:
    """Picks each variable with probability `rate`, by default 1 / n."""
    return rng.random(points.shape) < (1 / points.shape[1] if rate is None else rate)


def mutate(points: Points, chosen: Mask, eta: float, space: Space, rng: Generator, *, symmetric: bool) -> Points:
    """Mutates the chosen variables in place.

    The step's distribution is cut at the bound that it heads for. If `symmetric`, as in PISA, the nearer bound's
    distance limits both directions.
    """
    rows, columns = chosen.nonzero()
    if not len(rows):
        return points
    genes = points[rows, columns]
    signed = rng.random(len(genes)) * 2 - 1
    room = np.minimum(genes, 1 - genes) if symmetric else np.where(signed < 0, genes, 1 - genes)
    steps = np.copysign(1 - (1 - np.abs(signed) * (1 - (1 - room) ** (eta + 1))) ** (1 / (eta + 1)), signed)
    moved = genes + steps
    if len(space.discrete):
        _move_discrete(moved, genes, signed, space.levels[columns], space.unordered[columns])
    points[rows, columns] = np.minimum(np.maximum(moved, 0.0), 1.0)
    return points


def _move_discrete(moved: Values, genes: Values, signed: Values, levels: Values, unordered: Mask) -> None:
    """A small step would stay in its cell and change nothing: an integer moves by 1 at least, a choice to any other."""
    cells = np.maximum(levels, 1)
    cell = np.minimum(np.floor(genes * cells), cells - 1)
    neighbour = np.clip(cell + np.where(signed < 0, -1, 1), 0, cells - 1)
    other = (cell + 1 + np.floor(np.abs(signed) * (cells - 1))) % cells
    forced = unordered | ((levels > 0) & (np.minimum(np.floor(moved * cells), cells - 1) == cell))
    moved[forced] = ((np.where(unordered, other, neighbour) + 0.5) / cells)[forced]
