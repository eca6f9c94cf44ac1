"""Which variables drive each objective, by the Sobol indices of its model."""

from typing import NamedTuple

import numpy as np

from arno.reports.evaluations import Evaluations
from arno_assessment.choosing import choose
from arno_protocol.arrays import Indices, Points
from arno_variators.models.model import fit
from arno_variators.models.sensitivity import Sensitivity, sensitivity
from arno_variators.models.threads import one_thread

_MOST_VARIABLES, _MOST_CANDIDATES, _MOST_POINTS = 1000, 1500, 300
"""They bound the time, whatever the size of the run."""
_MOST_DRIVERS, _LEAST_SHARE = 15, 0.005
_LEAST_EXPLAINED = 0.5
"""A model of n values is poor below this plus 1 / √n. Pure noise then passes in 1 of 160 small runs, not 1 of 30."""


class Column(NamedTuple):
    """How the variance of one objective is divided."""

    shares: list[float]
    directions: list[float]
    """Both have an entry for each of the strongest variables."""
    others: float
    interactions: float
    unexplained: float
    is_logarithmic: bool


class Drivers(NamedTuple):
    """The strongest variables, and a column for each objective that has a good model."""

    strongest: list[str]
    columns: dict[str, Column]


class Shortage(NamedTuple):
    """How many evaluations with objectives a model needs, and how many different ones there are."""

    needed: int
    present: int


@one_thread()
def drivers(run: Evaluations) -> Drivers | Shortage | None:
    """Returns None if there are too many variables."""
    space, known = run.space, np.flatnonzero(np.isfinite(run.objectives).all(axis=1))
    if not 0 < len(space) <= _MOST_VARIABLES:
        return None
    rows, points = _spread_out(run, known)
    if len(rows) < (needed := min(2 * len(space) + 10, _MOST_POINTS)):
        return Shortage(needed, len(rows))
    good = {}
    for objective, values in zip(run.goals.objectives, run.objectives[rows].T, strict=True):
        found = sensitivity(fit(space, points, values, noisy=True), space)  # What is too rough counts as noise.
        if found.explained >= _LEAST_EXPLAINED + len(rows) ** -0.5:
            good[objective] = found
    largest = np.max([np.zeros(len(space)), *(found.shares for found in good.values())], axis=0)
    count = min(np.count_nonzero(largest >= _LEAST_SHARE), _MOST_DRIVERS)
    names, strongest = list(space.variables), np.argsort(-largest, kind="stable")[:count]
    return Drivers([names[at] for at in strongest], {name: _column(found, strongest) for name, found in good.items()})


def _column(found: Sensitivity, strongest: Indices) -> Column:
    shares = found.shares[strongest].clip(0)
    others = max(found.shares.sum() - shares.sum(), 0)
    interactions = max(found.explained - shares.sum() - others, 0)
    directions = found.directions[strongest].tolist()
    return Column(shares.tolist(), directions, others, interactions, 1 - found.explained, found.is_logarithmic)


def _spread_out(run: Evaluations, rows: Indices) -> tuple[Indices, Points]:
    """Returns some rows and their points of the unit cube, each as far as possible from those before it.

    A search soon gathers near the front, so the later a row is, the less likely it is to be a candidate.
    """
    if len(rows) > _MOST_CANDIDATES:
        skipped = np.geomspace(1, len(rows) - _MOST_CANDIDATES + 1, _MOST_CANDIDATES).astype(np.intp) - 1
        rows = rows[np.arange(_MOST_CANDIDATES) + skipped]
    points = run.space.encode(run.x[rows])
    is_inside = (np.abs(points - 0.5) < 0.5 + 1e-9).all(axis=1)  # On some built-in problems, a search may leave it.
    rows, points = rows[is_inside], points[is_inside]
    chosen = choose(points, np.ones(len(run.space)), _MOST_POINTS)
    return rows[chosen], points[chosen]
