"""The sets of `arno assess`, taken as runs of algorithms that are compared with each other."""

from collections.abc import Iterator, Sequence
from itertools import permutations
from pathlib import Path
from typing import Any

import numpy as np

from arno.measuring.assess import Assessed
from arno_assessment.comparing import Procedure
from arno_assessment.comparison_tables import Compared, Label, titled
from arno_assessment.indicators import coverage
from arno_assessment.typesetting import Table
from arno_protocol.errors import InputError

_MOST_PICTURES = 40


class Contests:
    """An algorithm is a file, or what a column `algorithm` names. Problems and budgets are never pooled."""

    def __init__(self, assessed: Sequence[Assessed]) -> None:
        self._labels = [
            name for name in ("problem", "evaluations") if len({row.labels.get(name) for row in assessed} - {None}) > 1
        ]
        has_one_file = len({row.file for row in assessed}) == 1
        self._groups: dict[Label, dict[str, list[Assessed]]] = {}
        for row in assessed:
            name = row.file
            if algorithm := row.labels.get("algorithm"):
                name = algorithm if has_one_file else f"{row.file}: {algorithm}"
            self._groups.setdefault(tuple(map(row.labels.get, self._labels)), {}).setdefault(name, []).append(row)

    def tables(self, indicator: str, procedure: Procedure) -> Iterator[Table]:
        """Yields the comparison as people read it."""
        if indicator != "coverage":
            compared = self._compared(indicator, procedure)
            yield compared.table()
            yield from (compared.p_values_table(label) for label, group in self._groups.items() if len(group) > 1)
            return
        note = "The fraction of a set of the column that a set of the row weakly dominates: the mean over all pairs."
        for label, group in self._groups.items():
            covered = _coverages(group)
            rows = [[name, *(covered.get((name, other)) for other in group)] for name in group]
            yield Table("", titled("Coverage", self._labels, label), ["", *group], rows, note, digits=3)

    def pairs(self, indicator: str, procedure: Procedure) -> Iterator[dict[str, Any]]:
        """Yields the comparison as programs read it: an entry for each ordered pair of algorithms."""
        tests = {} if indicator == "coverage" else self._compared(indicator, procedure).tests
        for label, group in self._groups.items():
            results: dict[tuple[str, str], dict[str, Any]]
            if indicator == "coverage":
                results = {pair: {"value": value} for pair, value in _coverages(group).items()}
            else:
                overall, duels = tests[label]
                results = {
                    pair: {"p": duel.p_value, "better": duel.wins, "effect": duel.effect, "kruskal_wallis_p": overall}
                    for pair, duel in duels.items()
                }
            shared = dict(zip(self._labels, label, strict=True)) | {"indicator": indicator}
            yield from (shared | {"algorithm": a, "against": b} | result for (a, b), result in results.items())

    def plot(self, path: Path) -> None:
        """Saves the attainment surfaces."""
        from arno_assessment.attainment import Contest, attainment_figure
        from arno_assessment.plots import style

        if len(self._groups) > _MOST_PICTURES:
            raise InputError(f"--plot draws up to {_MOST_PICTURES} problems and budgets, not {len(self._groups)}")
        contests = []
        for label, group in self._groups.items():
            first = next(iter(group.values()))[0]
            if len(first.signs) != 2:
                raise InputError(f"--plot needs two objectives, not {len(first.signs)}; pick two with --objectives")
            fronts = {name: [row.front for row in rows] for name, rows in group.items()}
            contests.append(Contest(titled("", self._labels, label), fronts, first.objectives, first.signs))
        with style():
            attainment_figure(contests).savefig(path)

    def _compared(self, indicator: str, procedure: Procedure) -> Compared:
        groups = {}
        for label, group in self._groups.items():
            runs = _in_pairs(group) if procedure.is_paired else group
            groups[label] = {name: [row.values[indicator] for row in rows] for name, rows in runs.items()}
        return Compared(indicator, groups, self._labels, procedure)


def _coverages(group: dict[str, list[Assessed]]) -> dict[tuple[str, str], float]:
    return {
        (a, b): float(np.mean([coverage(ours.front, theirs.front) for ours in group[a] for theirs in group[b]]))
        for a, b in permutations(group, 2)
    }


def _in_pairs(group: dict[str, list[Assessed]]) -> dict[str, list[Assessed]]:
    """Puts runs with the same `seed` or `run` in the same place. Runs without these keep their order."""

    def seed(row: Assessed) -> str:
        return row.labels.get("seed") or row.labels.get("run") or ""

    ordered = {name: sorted(rows, key=seed) for name, rows in group.items()}
    (first, ours), *others = ordered.items()
    for name, theirs in others:
        if len(ours) != len(theirs):
            raise InputError(f"wilcoxon pairs the runs, but {first} has {len(ours)} and {name} has {len(theirs)}")
        if list(map(seed, ours)) != list(map(seed, theirs)):
            raise InputError(f"wilcoxon pairs the runs, but {first} and {name} have different seeds or run numbers")
    return ordered
