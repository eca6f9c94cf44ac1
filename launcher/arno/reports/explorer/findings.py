"""What all evaluations say of the variables: which sit on a bound, and which lead to failures."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from arno.reports.evaluations import Evaluations, Kind
from arno.reports.explorer.quantities import finite
from arno_assessment.regions import Side, gathering
from arno_protocol.arrays import Mask
from arno_variators.problem.units import labelled
from arno_variators.problem.variables import Choice, Real

_MOST_REGIONS, _BINS = 5, 25
_AT_A_BOUND = 0.01
"""As a share of a real variable's range."""


def abbreviated(value: float, digits: int = 6) -> str:
    """Returns a number as scripts/format.js writes it: 200,000 is "200k"."""
    rounded = float(f"{value:.{digits}g}")
    if not 1e4 <= abs(rounded) < 1e15:
        return f"{rounded:g}"
    thousands = int(math.log10(abs(rounded))) // 3
    return f"{rounded / 1000**thousands:g}{'kMGT'[thousands - 1]}"


class Spread(NamedTuple):
    """Where those of the front's designs that use a variable lie in its range."""

    name: str
    low: float
    high: float
    heights: list[float]
    """A histogram from bound to bound, whose highest bar is 1."""
    at_low: float
    at_high: float
    """Both are shares of the designs."""


def spreads(run: Evaluations) -> list[Spread]:
    """Returns those of the variables that have a range, with the ones most often on a bound first."""
    x, found = run.x[run.kinds == Kind.FRONT], []
    places, is_used = run.space.encode(x), ~run.space.unused(x)
    for column, (name, variable) in enumerate(run.space.variables.items()):
        values, unit = x[is_used[:, column], column], places[is_used[:, column], column]
        if isinstance(variable, Choice) or variable.low == variable.high or not len(values):
            continue
        near = _AT_A_BOUND if isinstance(variable, Real) else 0
        at_low, at_high = (values == variable.low) | (unit <= near), (values == variable.high) | (unit >= 1 - near)
        counts = np.histogram(np.select([at_low, at_high], [0, 1], unit), _BINS, (0, 1))[0]
        heights = (counts / counts.max()).tolist()
        title = labelled(name, run.units)
        found.append(Spread(title, variable.low, variable.high, heights, at_low.mean(), at_high.mean()))
    return sorted(found, key=lambda spread: -max(spread.at_low, spread.at_high))


class Region(NamedTuple):
    """Where the failures of one reason gather."""

    text: str
    ranges: list[dict[str, Any]]
    """The same for the page's selection."""
    size: int
    failed_inside: int
    failed_outside: int


def failure_regions(run: Evaluations, reasons: list[str]) -> Iterator[Region | None]:
    """Yields a region for each of the first reasons, or None if its failures lie anywhere."""
    for reason in reasons[:_MOST_REGIONS]:
        failed = np.zeros(len(run), dtype=bool)
        failed[[row for row, failure in run.failures.items() if failure.reason == reason]] = True
        sides = gathering(run.ranked, run.space.unordered, failed)
        yield _region(run, sides, failed) if sides else None


def _region(run: Evaluations, sides: list[Side], failed: Mask) -> Region:
    names, inside = list(run.space.variables), np.all([side.holds(run.ranked) for side in sides], axis=0)
    ranges = [{"name": names[at], "low": finite(low), "high": finite(high)} for at, low, high in sides]
    text = " and ".join(_as_text(run, side) for side in sides)
    return Region(text, ranges, int(inside.sum()), int(failed[inside].sum()), int(failed[~inside].sum()))


def _as_text(run: Evaluations, side: Side) -> str:
    name, variable = list(run.space.variables.items())[side.variable]
    sign, end = (
        ("=", side.low) if side.low == side.high else ("≥", side.low) if side.low > -math.inf else ("≤", side.high)
    )
    shown = variable.value(variable.order[int(end)]) if isinstance(variable, Choice) else abbreviated(end, 4)
    return f"{name} {sign} {shown}"
