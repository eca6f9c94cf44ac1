"""Polynomial mutation alone."""

from dataclasses import dataclass

import numpy as np

from arno_protocol.arrays import Points
from arno_protocol.options import option
from arno_variators.operators.polynomial import choose, mutate
from arno_variators.operators.variator import Brood, Variator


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
