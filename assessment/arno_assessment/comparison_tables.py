"""Tables that set algorithms side by side, with significance."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from arno_assessment.arrays import Values
from arno_assessment.indicators import INDICATORS
from arno_assessment.statistics import Comparison, compare, friedman
from arno_assessment.tables import Table

Label = tuple[Any, ...]
Groups = Mapping[Label, Mapping[str, Sequence[float]]]
"""For each problem, or whatever else labels a comparison, each algorithm's values."""


class Published(NamedTuple):
    """A figure from a paper."""

    value: float
    deviation: float | None


def _compared(indicator: str, groups: Groups) -> Iterator[tuple[Label, dict[str, Values], Comparison]]:
    for label, group in groups.items():
        samples = {name: INDICATORS[indicator].sign * np.array(values) for name, values in group.items()}
        yield label, samples, compare(samples)


def comparison_table(
    indicator: str,
    groups: Groups,
    labels: Sequence[str] = (),
    published: Mapping[Label, Published] | None = None,
    average: str = "median",
) -> Table:
    """Returns a row for each algorithm of each group. `published` is keyed by a group's label and the algorithm."""
    title, _, sign = INDICATORS[indicator]
    rows: list[list[Any]] = []
    figures = published or {}
    paper_columns = ["published"] * bool(figures) + ["its sd"] * any(sd is not None for _, sd in figures.values())
    bold, middle = set(), np.mean if average == "mean" else np.median
    for label, samples, (_, duels) in _compared(indicator, groups):
        best = min(samples, key=lambda name: float(middle(samples[name])))
        beaten = {loser for (_, loser), duel in duels.items() if duel.wins}
        for name, sample in samples.items():
            if beaten and name not in beaten:
                bold.add((len(rows), len(label) + 2))
            deviation = float(sample.std(ddof=1)) if len(sample) > 1 and np.isfinite(sample).all() else None
            paper = figures.get((*label, name), (None, None))[: len(paper_columns)]
            wins = sum(duels[name, other].wins for other in samples if other != name)
            against_best = (None, None) if name == best else duels[name, best][:2]
            ours = (len(sample), sign * float(middle(sample)) + 0.0, _rounded(deviation))
            rows.append([*label, name, *ours, *paper, wins, *map(_rounded, against_best)])
    columns = [*labels, "algorithm", "runs", average, "sd", *paper_columns, "beats", "A", "p"]
    note = (
        "Bold: unbeaten where others are beaten (Kruskal-Wallis, then Mann-Whitney with Holm's correction, at 5%).\n"
        "beats: how many are significantly worse. A: the chance that a run beats a run of the best; p: of that pair."
    )
    heading = f"{title[0].upper()}{title[1:]}, {'larger' if sign < 0 else 'smaller'} is better"
    return Table(_file_name(indicator), heading, columns, rows, note, bold)


def pairs_table(indicator: str, groups: Groups, labels: Sequence[str]) -> Table:
    """Returns every test behind `comparison_table`."""
    rows = [
        [*label, *pair, *duel[:2], overall, "yes" if duel.wins else "no"]
        for label, _, (overall, duels) in _compared(indicator, groups)
        for pair, duel in duels.items()
    ]
    columns = [*labels, "algorithm", "against", "A", "p", "Kruskal-Wallis p", "better"]
    return Table(f"{_file_name(indicator)}-pairs", f"All pairs by {INDICATORS[indicator].title}", columns, rows)


def ranks_table(indicator: str, groups: Groups) -> Table | None:
    """Returns Friedman's mean ranks of the algorithms that ran in every group, if there is anything to rank."""
    title, _, sign = INDICATORS[indicator]
    names = [name for name in next(iter(groups.values()), ()) if all(name in group for group in groups.values())]
    if len(groups) < 2 or len(names) < 2:
        return None
    ranks, p_value = friedman(
        sign * np.array([[np.median(group[name]) for name in names] for group in groups.values()])
    )
    rows = [[names[place], _rounded(ranks[place])] for place in np.argsort(ranks, kind="stable")]
    note = f"Ranks of the medians on {len(groups)} problems; 1 is best. Friedman's test: p = {p_value:.2g}."
    return Table(f"{_file_name(indicator)}-ranks", f"Mean ranks by {title}", ["algorithm", "mean rank"], rows, note)


def _rounded(value: float | None) -> float | None:
    return None if value is None else float(f"{value:.3g}")


def _file_name(indicator: str) -> str:
    return indicator.replace("+", "-plus")
