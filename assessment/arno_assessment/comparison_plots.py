"""Pictures of runs over time, and of algorithms side by side."""

import textwrap
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from arno_assessment.arrays import Points, Values
from arno_assessment.attainment import median_attainment, staircase
from arno_assessment.plots import COLORS, look
from arno_assessment.typesetting import Table
from arno_assessment.volume import reference_behind

_MARKERS = "os^D"


def _scale(values: Values) -> str:
    values = values[np.isfinite(values)]
    return "log" if len(values) and 0 < 50 * values.min() < values.max() else "linear"


def progress_figure(evaluations: Sequence[int], values: Sequence[float], name: str) -> Figure:
    """Returns one run's indicator over its evaluations."""
    figure = Figure(figsize=(6.4, 3))
    figure.add_subplot(xlabel="evaluations", ylabel=name).plot(evaluations, values, color=COLORS[0])
    return figure


def comparison_figure(
    name: str,
    evaluations: Sequence[int],
    curves: Mapping[str, Points],
    fronts: Mapping[str, Sequence[Points]],
    objectives: Sequence[str],
    signs: Values,
) -> Figure:
    """Returns box plots, convergence and, for two objectives, attainment surfaces. The boxes are the legend.

    For each algorithm, `curves` has a row of indicator values a run, and `fronts` the minimised last fronts.
    """
    figure = Figure(figsize=(11.5, max(3.3, 0.9 + 0.22 * len(curves))))
    boxes, convergence, *attainment = figure.subplots(1, 3 if len(objectives) == 2 else 2)
    _boxes(boxes, {algorithm: rows[:, -1] for algorithm, rows in curves.items()})
    boxes.set_xlabel(name)
    medians = []
    for place, rows in enumerate(curves.values()):
        with np.errstate(invalid="ignore"):  # A run with an empty front is infinitely far away.
            low, median, high = np.percentile(rows, (25, 50, 75), axis=0)
        convergence.plot(evaluations, median, **look(place), marker="o" * (len(evaluations) == 1))
        convergence.fill_between(evaluations, low, high, color=look(place)["color"], alpha=0.15, linewidth=0)
        medians.append(median)
    convergence.set(xlabel="evaluations", ylabel=name, yscale=_scale(np.concatenate(medians)))
    convergence.locator_params(axis="x", nbins=5)
    for axes in attainment:
        surfaces = list(map(median_attainment, fronts.values()))
        for place, corners in enumerate(surfaces):
            if len(corners):
                staircase(axes, corners, reference_behind(np.vstack(surfaces)), signs, linewidth=1.1, **look(place))
        axes.set(xlabel=objectives[0], ylabel=objectives[1])
    return figure


def heat_map(matrix: Table, sign: int) -> Figure:
    """Returns a matrix with its first column as the rows' names. The better a cell ranks, the darker it is."""
    values = sign * np.array([row[1:] for row in matrix.rows], dtype=float)
    distinct = np.unique(values[~np.isnan(values)])
    shades = np.where(np.isnan(values), np.nan, 1 - np.searchsorted(distinct, values) / max(len(distinct) - 1, 1))
    names = [_wrapped(row[0]) for row in matrix.rows]
    figure = Figure(figsize=(1.9 + 1.1 * values.shape[1], 0.8 + 0.45 * len(values)))
    axes = figure.add_subplot(frame_on=False)
    axes.pcolormesh(shades, cmap="Blues", vmin=0, vmax=1.1, edgecolors="white")
    for (row, column), shade in np.ndenumerate(shades):
        mark = matrix.marks.get((row, column + 1), "")
        text = f"{matrix.text(matrix.rows[row][column + 1])} {mark}".strip()
        font = {"color": "white" if shade > 0.65 else "black", "weight": "bold" if mark else "normal"}
        axes.text(column + 0.5, row + 0.5, text, font, ha="center", va="center")
    axes.set_xticks(np.arange(values.shape[1]) + 0.5, [_wrapped(name, 13) for name in matrix.columns[1:]])
    axes.set_yticks(np.arange(len(values)) + 0.5, names)
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.invert_yaxis()
    return figure


def _wrapped(name: str, width: int = 20) -> str:
    return textwrap.fill(name, width, max_lines=2, placeholder="…")


def published_figure(name: str, values: Mapping[str, Points]) -> Figure:
    """Plots our values against a paper's. Each algorithm has rows of the published value, its deviation and ours."""
    figure = Figure(figsize=(7.2, 5))
    axes = figure.add_subplot(xlabel=f"published {name}", ylabel=f"our {name}")
    both = np.vstack(list(values.values()))[:, ::2]
    scale, handles = _scale(both), []
    for place, rows in enumerate(values.values()):
        published, deviation, ours = rows.T
        dots = {"color": look(place)["color"], "marker": _MARKERS[place // len(COLORS) % len(_MARKERS)], "ms": 4}
        axes.hlines(ours, published - deviation, published + deviation, dots["color"], linewidth=0.6)
        handles += axes.plot(published, ours, linestyle="", **dots)
    finite = both[np.isfinite(both)]
    axes.plot(*[[finite.min(), finite.max()]] * 2, color="0.6", linewidth=0.8, zorder=0)
    axes.set(xscale=scale, yscale=scale)
    axes.set_xlim(axes.get_ylim())
    figure.legend(handles, list(values), loc="outside right upper")
    return figure


def _boxes(axes: Axes, samples: Mapping[str, Values]) -> None:
    for place, sample in enumerate(samples.values()):
        line = look(place) | {"linewidth": 1.3}
        axes.boxplot(
            sample[np.isfinite(sample)],
            positions=[place],
            orientation="horizontal",
            widths=0.55,
            showcaps=False,
            boxprops=line,
            whiskerprops=line,
            medianprops=line | {"linewidth": 2.2, "linestyle": "-"},
            flierprops={"markeredgecolor": line["color"], "markersize": 3},
        )
    axes.set_yticks(range(len(samples)), list(samples))
    for place, label in enumerate(axes.get_yticklabels()):
        label.set_color(look(place)["color"])
    axes.set(ylim=(len(samples) - 0.5, -0.5), xscale=_scale(np.concatenate(list(samples.values()))))
    if axes.get_xscale() == "linear":
        axes.locator_params(axis="x", nbins=4)
