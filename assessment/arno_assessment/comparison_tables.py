"""Tables that set algorithms side by side, with significance."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from arno_assessment.comparing import Procedure
from arno_assessment.indicators import INDICATORS
from arno_assessment.statistics import friedman
from arno_assessment.typesetting import Table

Label = tuple[Any, ...]
Groups = Mapping[Label, Mapping[str, Sequence[float]]]
"""For each problem, or whatever else labels a comparison, each algorithm's values."""


class Compared:
    """The algorithms of each group, tested against each other by one indicator."""

    def __init__(
        self, indicator: str, groups: Groups, labels: Sequence[str], procedure: Procedure, average: str = "median"
    ) -> None:
        """`labels` names the parts of a group's label."""
        self.indicator, self.groups, self.labels, self.procedure = indicator, groups, labels, procedure
        self.average, self.sign = average, INDICATORS[indicator].sign
        self.tests = {
            label: procedure.compare({name: self.sign * np.array(values) for name, values in group.items()})
            for label, group in groups.items()
        }

    def averages(self, label: Label) -> dict[str, float]:
        """Returns each algorithm's median or mean."""
        middle = np.mean if self.average == "mean" else np.median
        return {name: float(middle(values)) + 0.0 for name, values in self.groups[label].items()}

    def table(self, published: Mapping[Label, tuple[float, float | None]] | None = None) -> Table:
        """Returns a row for each algorithm of each group.

        `published` has a paper's value and its deviation, by a group's label and the algorithm.
        """
        rows: list[list[Any]] = []
        figures, bold = published or {}, set()
        paper_columns = ["published"] * bool(figures) + ["its sd"] * any(sd is not None for _, sd in figures.values())
        for label, group in self.groups.items():
            averages, duels = self.averages(label), self.tests[label].duels
            best = min(averages, key=lambda name: self.sign * averages[name])
            beaten = {loser for (_, loser), duel in duels.items() if duel.wins}
            for name, values in group.items():
                if beaten and name not in beaten:
                    bold.add((len(rows), len(label) + 2))
                deviation = float(np.std(values, ddof=1)) if len(values) > 1 and np.isfinite(values).all() else None
                paper = figures.get((*label, name), (None, None))[: len(paper_columns)]
                wins = sum(duels[name, other].wins for other in group if other != name)
                against_best = (None, None) if name == best else (duels[name, best].effect, duels[best, name].p_value)
                ours = (len(values), averages[name], _rounded(deviation))
                rows.append([*label, name, *ours, *paper, wins, *map(_rounded, against_best)])
        columns = [*self.labels, "algorithm", "runs", self.average, "sd", *paper_columns, "beats", "A", "p"]
        note = (
            f"Bold: unbeaten where others are beaten ({self.procedure}).\n"
            "beats: how many are significantly worse. A: the chance that a run beats one of the best; p: of that pair."
        )
        return Table(file_name(self.indicator), INDICATORS[self.indicator].heading, columns, rows, note, bold)

    def pairs_table(self) -> Table:
        """Returns every test, each in a row."""
        rows = [
            [*label, *pair, duel.effect, duel.p_value, overall, "yes" if duel.wins else "no"]
            for label, (overall, duels) in self.tests.items()
            for pair, duel in duels.items()
        ]
        columns = [*self.labels, "algorithm", "against", "A", "p", "Kruskal-Wallis p", "better"]
        title = f"All pairs by {INDICATORS[self.indicator].title}"
        return Table(f"{file_name(self.indicator)}-pairs", title, columns, rows, f"{self.procedure}.")

    def p_values_table(self, label: Label) -> Table:
        """Returns the tests of one group as a matrix."""
        names, (overall, duels) = list(self.groups[label]), self.tests[label]
        rows = [[a, *(duels[a, b].p_value if a != b else None for b in names)] for a in names]
        bold = {(names.index(a), names.index(b) + 1) for (a, b), duel in duels.items() if duel.wins}
        note = f"Bold: the row is significantly better than the column. Kruskal-Wallis on all: p = {overall:.3g}."
        return Table("", titled("p-values", self.labels, label), ["", *names], rows, note, bold, digits=3)


def ranks_table(indicator: str, groups: Groups, kind: str = "algorithm", blocks: str = "problems") -> Table | None:
    """Returns Friedman's mean ranks of the algorithms that ran in every group, if there is anything to rank."""
    title, _, sign = INDICATORS[indicator]
    names = [name for name in next(iter(groups.values()), ()) if all(name in group for group in groups.values())]
    if len(groups) < 2 or len(names) < 2:
        return None
    ranks, p_value = friedman(
        sign * np.array([[np.median(group[name]) for name in names] for group in groups.values()])
    )
    rows = [[names[place], _rounded(ranks[place])] for place in np.argsort(ranks, kind="stable")]
    note = f"Ranks of the medians on {len(groups)} {blocks}; 1 is best. Friedman's test: p = {p_value:.2g}."
    return Table(f"{file_name(indicator)}-ranks", f"Mean ranks by {title}", [kind, "mean rank"], rows, note)


def titled(title: str, labels: Sequence[str], label: Label) -> str:
    """Returns a title that also says which group is meant."""
    return ", ".join(filter(None, [title, *(f"{name} {part}" for name, part in zip(labels, label, strict=True))]))


def file_name(indicator: str) -> str:
    """Returns an indicator's name without the characters that a file's name should not have."""
    return re.sub(r"[^\w-]", "-", indicator.replace("+", "-plus").replace("*", "-times"))


def _rounded(value: float | None) -> float | None:
    return None if value is None else float(f"{value:.3g}")
