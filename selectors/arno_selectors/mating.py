"""The ways to choose parents among survivors that stand best first."""

import numpy as np
from numpy.random import Generator

from arno_protocol.arrays import Indices, Points
from arno_protocol.requests import Mating
from arno_selectors.ranking import pareto_rank


def choose_parents(
    mating: Mating, count: int, survivors: int, feasible: Points, rivals: int, rng: Generator
) -> Indices:
    """Returns `count` places among the survivors. `feasible` holds the objectives of the leading, feasible ones."""
    match mating:
        case "tournament":
            # The least of `rivals` uniform numbers, drawn at once from its distribution.
            return ((1 - (1 - rng.random(count)) ** (1 / rivals)) * survivors).astype(np.intp)
        case "uniform":
            return draw(survivors, count, rng)
        case "nondominated":
            # Without a feasible survivor, the least violating one dominates all others.
            front = np.flatnonzero(pareto_rank(feasible) == 0) if len(feasible) else np.zeros(1, dtype=np.intp)
            return front[draw(len(front), count, rng)]
        case "each" if count == 1:
            return draw(survivors, 1, rng)
        case "each":
            turns = np.tile(np.arange(survivors), (count // survivors + 1, 1))
            return rng.permuted(turns, axis=1).ravel()[:count]
        case "best":
            return np.arange(count) % survivors


def draw(size: int, count: int, rng: Generator) -> Indices:
    """Returns uniform integers below `size`, several times as fast as `rng.integers` for a few."""
    return (rng.random(count) * size).astype(np.intp)
