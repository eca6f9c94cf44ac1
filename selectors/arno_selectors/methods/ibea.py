"""Adaptive IBEA (Zitzler and Künzli 2004): fitness from an indicator that compares two points."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.random import Generator

from arno_protocol.arrays import Indices, Points
from arno_protocol.options import option
from arno_selectors.ranking import dominance, normalized
from arno_selectors.selector import Selector


@dataclass(frozen=True)
class Ibea(Selector):
    """Drops, one by one, the point that the others come closest to making needless."""

    indicator: Literal["epsilon", "hypervolume"] = option("epsilon", "how two points are compared")
    # exp(1 / kappa) must stay below the largest float.
    kappa: float = option(0.05, "fitness scaling: smaller lets the nearest rival count more", low=0.0015)
    rho: float = option(1.1, "the hypervolume's reference point, on objectives scaled to [0, 1]", low=1)

    def order(self, objectives: Points, keep: int, rng: Generator) -> Indices:
        """Returns the candidates, best first. O(m n²)."""
        pressure = self.pressure(objectives)
        loss = pressure.sum(axis=0)
        rounding = 1e-9 * loss
        removed: list[int] = []
        for _ in range(len(loss) - keep):
            worst = int(loss.argmax())
            # The terms span e^(±1 / kappa): a sum that has lost its large ones holds their rounding errors.
            if removed and loss[worst] < rounding.max():
                pressure[removed] = 0.0
                loss = pressure.sum(axis=0)
                loss[removed] = 0.0
                rounding = 1e-9 * loss
                loss[removed] = -np.inf
                worst = int(loss.argmax())
            removed.append(worst)
            loss -= pressure[worst]
            loss[worst], rounding[worst] = -np.inf, 0.0
        survivors = np.delete(np.arange(len(loss)), removed)
        loss = pressure[survivors].sum(axis=0)[survivors]
        return np.concatenate((survivors[np.argsort(loss, kind="stable")], np.array(removed[::-1], dtype=np.intp)))

    def pressure(self, objectives: Points) -> Points:
        """Returns at [a, b] what a takes from the fitness of b (equation 3.4 of Beume 2011)."""
        points = normalized(objectives)
        values = _epsilon(points) if self.indicator == "epsilon" else _hypervolume(points, self.rho)
        values /= max(values.max(), -values.min()) or 1.0
        values *= -1 / self.kappa
        np.exp(values, out=values)
        np.fill_diagonal(values, 0.0)
        return values


def _epsilon(points: Points) -> Points:
    """At [a, b], how far a must move to dominate b weakly (equation 3.2)."""
    first, *others = np.ascontiguousarray(points.T)
    values: Points = first[:, None] - first
    for column in others:
        np.maximum(values, column[:, None] - column, out=values)
    return values


def _hypervolume(points: Points, rho: float) -> Points:
    """At [a, b], the volume that b adds to a, or minus what a adds to b if a dominates it (equation 3.3)."""
    sides = (rho - points) / rho
    shared = np.ones((len(points),) * 2)
    for column in np.ascontiguousarray(sides.T):
        shared *= np.minimum(column[:, None], column)
    own = shared.diagonal()
    return own - np.where(dominance(points), own[:, None], shared)
