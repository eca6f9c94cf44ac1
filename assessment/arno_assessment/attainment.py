"""Empirical attainment functions (Fonseca and Fleming 1996) of minimised fronts with two objectives, and pictures."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import moocore
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from arno_assessment.arrays import Points, Values
from arno_assessment.plots import COLORS, look
from arno_assessment.volume import reference_behind

_PIXELS = 500


def attainment_surface(fronts: Sequence[Points], level: int) -> Points:
    """Returns the corners, from left to right, of the region that at least so many fronts reach."""
    found = [front for front in fronts if len(front)]
    if level > len(found):
        return np.empty((0, 2))
    sets = np.repeat(np.arange(len(found)), [len(front) for front in found])
    corners: Points = moocore.eaf(np.vstack(found), sets, percentiles=[100 * (level - 0.5) / len(found)])[:, :2]
    return corners[np.argsort(corners[:, 0])]


def median_attainment(fronts: Sequence[Points]) -> Points:
    """Returns the corners of the region that at least half of the fronts reach."""
    return attainment_surface(fronts, (len(fronts) + 1) // 2)


def attainment_function(fronts: Sequence[Points], first: Values, second: Values) -> Points:
    """Returns the fraction of the fronts that reach each point of a grid, with a row for each value of `second`."""
    reached = np.zeros((len(second), len(first)))
    for level in range(1, len(fronts) + 1):
        corners = attainment_surface(fronts, level)
        lowest = np.concatenate(([np.inf], corners[:, 1]))[np.searchsorted(corners[:, 0], first, side="right")]
        reached += lowest <= second[:, None]
    return reached / len(fronts)


class Contest(NamedTuple):
    """Each algorithm's minimised fronts on one problem. The pictures show the objectives times `signs`."""

    title: str
    fronts: Mapping[str, Sequence[Points]]
    objectives: Sequence[str]
    signs: Values


def attainment_figure(contests: Sequence[Contest]) -> Figure:
    """Returns a row for each: the attainment surfaces, and for two algorithms the difference of their functions."""
    columns = 2 if any(len(contest.fronts) == 2 for contest in contests) else 1
    figure = Figure(figsize=(6.2 * columns, 4.6 * len(contests)))
    for row, contest in enumerate(contests):
        points = np.vstack([front for fronts in contest.fronts.values() for front in fronts])
        points = points if len(points) else np.zeros((1, 2))
        box = np.array([-reference_behind(-points), reference_behind(points)])
        for column, draw in enumerate((_surfaces, _difference) if len(contest.fronts) == 2 else (_surfaces,)):
            axes = figure.add_subplot(len(contests), columns, row * columns + column + 1)
            title = draw(axes, contest, box)
            xlim, ylim = np.sort(box * contest.signs, axis=0).T
            axes.set(xlabel=contest.objectives[0], ylabel=contest.objectives[1], xlim=xlim, ylim=ylim)
            axes.set_title("\n".join(filter(None, (contest.title, title))))
    return figure


def staircase(axes: Axes, corners: Points, end: Values, signs: Values, **line: Any) -> None:
    """Draws an attainment surface. Both ends run on up to `end`, so that a single point shows too."""
    steps = np.vstack(([corners[0, 0], end[1]], corners, [end[0], corners[-1, 1]])) if len(corners) else corners
    axes.step(*(steps * signs).T, where="post", **line)


def _surfaces(axes: Axes, contest: Contest, box: Points) -> str:
    medians = []
    for place, fronts in enumerate(contest.fronts.values()):
        for corners in (attainment_surface(fronts, 1), attainment_surface(fronts, len(fronts))):
            staircase(axes, corners, box[1], contest.signs, linewidth=0.6, alpha=0.6, **look(place))
        staircase(axes, median_attainment(fronts), box[1], contest.signs, linewidth=1.8, **look(place))
        medians.append(axes.lines[-1])
    axes.legend(medians, list(contest.fronts))
    return "Attainment surfaces: median (thick), best and worst"


def _difference(axes: Axes, contest: Contest, box: Points) -> str:
    first, second = contest.fronts
    grid = np.linspace(box[0], box[1], _PIXELS).T
    difference = attainment_function(contest.fronts[first], *grid) - attainment_function(contest.fronts[second], *grid)
    colors = LinearSegmentedColormap.from_list("difference", [COLORS[1], "white", COLORS[0]])
    (left, bottom), (right, top) = box * contest.signs
    image = axes.imshow(difference, colors, aspect="auto", vmin=-1, vmax=1, origin="lower")
    image.set_extent((left, right, bottom, top))
    axes.figure.colorbar(image, label=f"{first} minus {second}")
    return "Difference in the fraction of runs that reach a point"
