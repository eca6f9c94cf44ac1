"""The ways to choose parents among survivors that stand best first."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from arno_protocol.arrays import Points
from arno_protocol.requests import Mating
from arno_selectors.ranking import pareto_rank


def choose_parents(
    mating: Mating, count: int, survivors: int, feasible: Callable[[], Points], rivals: int, rng: Generator
) -> list[int]:
    """Returns `count` places among the survivors. `feasible` gives the objectives of the leading, feasible ones."""
    match mating:
        case "tournament":
            # The least of `rivals` uniform numbers, drawn at once from its distribution.
            least = 1 - (1 - rng.random(count)) ** (1 / rivals)
            places: list[int] = (least * survivors).astype(np.intp).tolist()
        case "uniform":
            places = draw(survivors, count, rng)
        case "nondominated":
            # Without a feasible survivor, the least violating one dominates all others.
            objectives = feasible()
            front = np.flatnonzero(pareto_rank(objectives) == 0) if len(objectives) else np.zeros(1, dtype=np.intp)
            places = [front.item(place) for place in draw(len(front), count, rng)]
        case "each" if count == 1:  # The next case would draw other numbers, and stored runs would not replay.
            places = draw(survivors, 1, rng)
        case "each":
            turns = np.tile(np.arange(survivors), (count // survivors + 1, 1))
            places = rng.permuted(turns, axis=1).ravel()[:count].tolist()
        case "best":
            places = [turn % survivors for turn in range(count)]
    return places


def draw(size: int, count: int, rng: Generator) -> list[int]:
    """Returns uniform integers below `size`, several times as fast as `rng.integers` for a few."""
    return [int(luck * size) for luck in rng.random(count).tolist()]
