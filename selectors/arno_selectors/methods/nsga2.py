"""NSGA-II (Deb et al. 2002): fronts first, then room around a point."""

from dataclasses import dataclass
from typing import Literal

from numpy.random import Generator

from arno_protocol.arrays import Indices, Points
from arno_protocol.limits import MAX_POPULATION
from arno_protocol.options import option
from arno_selectors.ranking import crowding_distance, order_by_fronts
from arno_selectors.selector import Selector

# Larger than any gap, yet finite: as in PISA, a point that ends the front in more objectives has more room.
_END = 1e200


@dataclass(frozen=True)
class Nsga2(Selector):
    """Keeps whole fronts while they fit, and the least crowded of the next."""

    normalize: bool = option(True, "divide each gap by the front's extent; PISA's module does not")
    boundary: Literal["keep", "zero"] = option("keep", "what being a front's extreme adds to the crowding distance")

    largest_pool = 2 * MAX_POPULATION

    def order(self, objectives: Points, keep: int, rng: Generator) -> Indices:
        """Returns the candidates, best first. O(m n log n) once the fronts are known."""
        boundary = _END if self.boundary == "keep" else 0.0

        def order_front(front: Points, stay: int) -> Indices:
            return (-crowding_distance(front, normalize=self.normalize, boundary=boundary)).argsort()

        return order_by_fronts(objectives, keep, order_front)
