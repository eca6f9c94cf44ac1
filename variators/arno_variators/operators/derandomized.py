"""Derandomised self-adaptation of step sizes (Ostermeier et al. 1994), the operator of RSO in Beume 2011."""

import math
from dataclasses import dataclass

import numpy as np

from arno_protocol.arrays import Points, Values
from arno_protocol.options import option
from arno_variators.operators.variator import Breeder, Brood, Round, Variator
from arno_variators.problem.space import Space

_GLOBAL_CHANGE = 1.4


@dataclass(frozen=True)
class Derandomized(Variator):
    """Each individual has a step size for each variable, which follows the step that made it."""

    sigma: float = option(0.3, "the first step size, as a share of each variable's range", above=0, high=1000)
    restart: int | None = option(None, "start anew from a random point after this many rounds", low=1)

    gaussian = True

    def start(self, space: Space, objectives: int) -> Breeder:
        return _StepSizes(self, len(space))


class _StepSizes(Breeder):
    def __init__(self, options: Derandomized, variables: int) -> None:
        self._restart, self._rounds = options.restart, 0
        self._first = np.full(variables, options.sigma)
        self._sizes: dict[int, Values] = {}

    def breed(self, brood: Brood) -> Points:
        (count, n), rng, points = brood.points.shape, brood.rng, brood.points
        sizes = np.array([self._sizes.get(parent, self._first) for parent in brood.parents])
        if self._restart and self._rounds % self._restart == 0:
            points, sizes = rng.random((1, n)), np.tile(self._first, (count, 1))
        self._rounds += 1
        z, stretch = rng.standard_normal((count, n)), _GLOBAL_CHANGE ** rng.choice((-1.0, 1.0), (count, 1))
        # A child inherits only a damped part of the change that it was made with.
        inherited = sizes * stretch ** math.sqrt(1 / n) * np.exp((np.abs(z) - math.sqrt(2 / math.pi)) / n)
        self._sizes.update(zip(brood.ids, inherited.clip(1e-100, 1e3), strict=True))
        return np.asarray(points + stretch * sizes * z)

    def learn(self, outcome: Round) -> None:
        for identity in (*outcome.dropped, *outcome.failed):
            self._sizes.pop(identity, None)
