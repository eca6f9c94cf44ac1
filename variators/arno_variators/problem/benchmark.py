"""What a built-in problem is, and the pieces from which true fronts are made."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from arno_protocol.arrays import Points, Values
from arno_variators.problem.variables import Variable


@dataclass(frozen=True, kw_only=True)
class Benchmark:
    """A cheap test problem whose objectives are minimised. It evaluates whole batches.

    A subclass is a frozen dataclass whose fields are its options. It has two objectives, unless it has a field
    `objectives`.

    Examples:
        >>> import arno
        >>> from arno_variators import Benchmark
        >>> class Parabolas(Benchmark):
        ...     def space(self):
        ...         return [arno.Real(-2, 3)]
        ...     def evaluate(self, x):
        ...         return (x - [0, 1]) ** 2
        >>> arno.optimize(Parabolas(), selector="nsga2", evaluations=300).status
        'finished'
    """

    objectives: int = field(default=2, init=False)
    bounded: ClassVar[bool] = True
    revision: ClassVar[int] = 0
    """Raised when a change makes its values differ, so that a study repeats its stored runs."""

    def space(self) -> Sequence[Variable]:
        """Returns the variables."""
        raise NotImplementedError

    def evaluate(self, x: Points) -> Points:
        """Returns a row of objectives for each row of variables."""
        raise NotImplementedError

    def front(self, size: int) -> Points | None:
        """Returns about `size` points of the true front, its extremes included, if a formula gives them."""
        return None

    def distance(self, objectives: Points) -> Values | None:
        """Returns how far each point is from being optimal, if a formula gives that exactly."""
        return None


def curve_front(curve: Callable[[Values], Points], low: float, high: float, size: int) -> Points:
    """Returns `size` points, at equal distances, of the non-dominated parts of a curve with two objectives."""
    points = curve(np.linspace(low, high, min(max(200 * size, 20_000), 20 * max(size, 10_000)) + 1))
    order = np.lexsort(points.T[::-1])
    points = points[order]
    lowest = np.concatenate(([np.inf], np.minimum.accumulate(points[:-1, 1])))
    kept = np.flatnonzero(points[:, 1] < lowest)
    steps = np.linalg.norm(np.diff(points[kept] / np.ptp(points[kept], axis=0), axis=0), axis=1)
    # A gap between two parts of the front has no length.
    length = np.concatenate(([0.0], np.cumsum(np.where(np.diff(kept) > 1, np.minimum(steps, 1e-4), steps))))
    chosen = np.searchsorted(length, np.linspace(0, length[-1], size)).clip(max=len(kept) - 1)
    return np.asarray(points[kept[np.unique(chosen)]])


def cube_grid(dimensions: int, size: int) -> Points:
    """Returns about `size` points that fill a unit cube: a grid, or where none fits, a sample and some corners."""
    side = int(size ** (1 / dimensions) + 1e-9)
    if side >= 3 or dimensions == 1:
        axes = np.meshgrid(*[np.linspace(0, 1, max(side, 2))] * dimensions, indexing="ij")
        return np.stack(axes, axis=-1).reshape(-1, dimensions)
    corners = np.vstack((np.zeros(dimensions), np.ones(dimensions), np.eye(dimensions), 1 - np.eye(dimensions)))
    return np.vstack((corners, np.random.default_rng(0).random((max(size - len(corners), 0), dimensions))))
