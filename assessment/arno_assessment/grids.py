"""A comparison of selectors by variators: a matrix for each problem, and the ranks of each kind on its own."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from arno_assessment.comparison_tables import Compared, Label, file_name, ranks_table
from arno_assessment.indicators import INDICATORS
from arno_assessment.typesetting import Table

_KINDS = ("selector", "variator")


class Grid:
    """The algorithms of a comparison that are pairs. A group's label is a problem and a number of evaluations."""

    def __init__(self, compared: Compared, pairs: Mapping[str, Sequence[str]]) -> None:
        """`pairs` has the selector and the variator of each algorithm that is a pair."""
        self.compared, self._names = compared, {tuple(parts): name for name, parts in pairs.items()}
        self._selectors, self._variators = (list(dict.fromkeys(kind)) for kind in zip(*self._names, strict=True))
        self.labels = [label for label, group in compared.groups.items() if group.keys() & pairs.keys()]
        self.legend = (
            f"*: the best {compared.average}. =: not significantly worse than that pair\n({compared.procedure})."
        )
        if not any(duel.wins for _, duels in compared.tests.values() for duel in duels.values()):
            self.legend += "\nNo difference is significant. More runs may show one."

    def matrix(self, label: Label) -> Table:
        """Returns a row for each selector and a column for each variator."""
        compared, (problem, evaluations) = self.compared, label
        averages, duels = compared.averages(label), compared.tests[label].duels
        best = min(
            (name for name in self._names.values() if name in averages), key=lambda n: compared.sign * averages[n]
        )
        rows, marks = [], {}
        for row, selector in enumerate(self._selectors):
            names = [self._names.get((selector, variator), "") for variator in self._variators]
            rows.append([selector, *map(averages.get, names)])
            for column, name in enumerate(names, 1):
                if averages.get(name) == averages[best]:
                    marks[row, column] = "*"
                elif name in averages and not duels[best, name].wins:
                    marks[row, column] = "="
        title = f"{problem}, {evaluations:,} evaluations: {INDICATORS[compared.indicator].heading}"
        return Table("", title, ["", *self._variators], rows, bold=marks.keys(), digits=4, marks=marks)

    def matrices(self) -> Table:
        """Returns all matrices as one table, for files."""
        rows, bold = list[list[object]](), set[tuple[int, int]]()
        for label in self.labels:
            matrix = self.matrix(label)
            bold.update((len(rows) + row, len(label) + column) for row, column in matrix.bold)
            rows += ([*label, *row] for row in matrix.rows)
        indicator, columns = self.compared.indicator, [*self.compared.labels, "selector", *self._variators]
        note = f"Bold: the best {self.compared.average}, and those not significantly worse ({self.compared.procedure})."
        return Table(f"{file_name(indicator)}-matrix", INDICATORS[indicator].heading, columns, rows, note, bold)

    def ranks(self) -> list[Table]:
        """Ranks the selectors with each variator on each problem, at its whole budget; the variators likewise."""
        indicator, tables = self.compared.indicator, []
        last = {label[0]: self.compared.groups[label] for label in self.labels}
        for own, other in ((0, 1), (1, 0)):
            blocks: dict[Label, dict[str, Sequence[float]]] = defaultdict(dict)
            for problem, group in last.items():
                for parts, name in self._names.items():
                    if name in group:
                        blocks[problem, parts[other]][parts[own]] = group[name]
            if table := ranks_table(indicator, blocks, _KINDS[own], f"combinations of problem and {_KINDS[other]}"):
                title = f"{_KINDS[own].capitalize()}s by {INDICATORS[indicator].title}"
                tables.append(replace(table, name=f"{file_name(indicator)}-{_KINDS[own]}s", title=title))
        return tables
