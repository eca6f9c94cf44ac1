"""The report of a study, as text and as files."""

import textwrap
from collections import defaultdict
from pathlib import Path

import numpy as np

from arno.formats.replacing import write_atomically
from arno.formats.writer import write_table
from arno.reports.writing import write_figures, write_tables
from arno.studies.claims import Beside, agreement, beside_published, claims_table, counted, judge
from arno.studies.results import RESULTS, ProblemResults, Results
from arno_assessment.comparison_plots import comparison_figure, heat_map, published_figure
from arno_assessment.comparison_tables import Compared, ranks_table
from arno_assessment.grids import Grid
from arno_assessment.indicators import INDICATORS
from arno_assessment.page import Picture, Section, as_html
from arno_assessment.plots import style
from arno_assessment.typesetting import Table, as_text

_LABELS = ("problem", "evaluations")


class StudyReport:
    """Measures the runs once, for every form of the report."""

    def __init__(self, results: Results) -> None:
        self._results, plan = results, results.plan
        self._plan, self._claims, self._figures = plan, judge(results), beside_published(results)
        self._agreement = agreement(self._claims, self._figures, len(plan.published))
        self._compared = [
            Compared(name, results.groups(name), _LABELS, plan.procedure, plan.average) for name in results.indicators
        ]
        self._grids = [Grid(compared, plan.pairs) for compared in self._compared if plan.pairs]

    def _comparison(self, compared: Compared) -> Table:
        figures = (figure for figure in self._plan.published if figure.indicator == compared.indicator)
        return compared.table({figure[1:4]: figure[4:] for figure in figures})

    def text(self) -> str:
        """Returns the tables and the verdicts, for a terminal."""
        parts: list[str] = []
        if self._plan.published or any(trial.algorithm not in self._plan.pairs for trial in self._plan.trials):
            parts += (as_text(self._comparison(compared)) for compared in self._compared)
        for grid in (grid for grid in self._grids if grid.labels):
            parts += [*(as_text(grid.matrix(label)) for label in grid.labels), grid.legend, *map(as_text, grid.ranks())]
        for text, verdict, counts, remarks in self._claims:
            parts.append(f"{textwrap.fill(text, 118)}\n  {verdict}: {'; '.join([counted(counts), *remarks])}")
        if self._agreement:
            parts.append("\n".join(f"{name.capitalize()}: {line}." for name, line in self._agreement.items()))
        if short := self._results.short:
            trial, values, _ = min(short, key=lambda entry: entry[1] / entry[0].checkpoints[-1])
            parts.append(
                f"{len(short):,} of the runs are short, and {sum(failures for *_, failures in short):,} evaluations "
                f"failed. The shortest has {values:,} values of {trial.checkpoints[-1]:,}: "
                f"{trial.algorithm} on {trial.problem}, seed {trial.seed}."
            )
        return "\n\n".join(parts)

    def write(self, folder: Path, out: Path | None = None, figures: str | None = None) -> Path:
        """Writes results.csv and the report, and returns the report's path."""
        results, plan = self._results, self._plan
        write_table(folder / RESULTS, *results.tidy())
        counts = f"{results.finished:,} of {len(plan.trials):,} finished, {len(results.failed):,} failed"
        counts += f"; {len(results.short):,} of the finished are short" * bool(results.short)
        ranks = (ranks_table(name, results.groups(name, last_only=True)) for name in results.indicators)
        with style():
            sections = [Section("Summary", plan.description, {"runs": counts, **self._agreement})]
            sections += map(_grid_section, self._grids)
            if plan.claims:
                sections.append(Section("Claims", tables=[claims_table(self._claims)]))
            if self._figures:
                sections.append(_published_section(self._figures, plan.average))
            sections += (Section(table.title, tables=[table]) for table in _mishaps(results) if table.rows)
            sections.append(Section("Tables", tables=[*map(self._comparison, self._compared), *filter(None, ranks)]))
            sections += map(_problem_section, results.problems.values())
            tables = [table for section in sections for table in section.tables]
            tables += [*map(Compared.pairs_table, self._compared), *map(Grid.matrices, self._grids)]
            for stale in ("failures", "short", "*-matrix", "*-selectors", "*-variators"):
                for path in [*folder.glob(f"tables/{stale}.csv"), *folder.glob(f"tables/{stale}.tex")]:
                    path.unlink()
            out = out or folder / "report.html"
            write_atomically(out, as_html(plan.title, sections))
            write_tables(folder, tables)
            if figures:
                pictures = [(name, figure) for section in sections for name, figure, _ in section.pictures]
                write_figures(folder, pictures, figures)
        return out


def _grid_section(grid: Grid) -> Section:
    matrices = [grid.matrix(label) for label in grid.labels]
    pictures = [Picture(matrix.title, heat_map(matrix, grid.compared.sign), matrix.title) for matrix in matrices]
    title = f"Pairs by {INDICATORS[grid.compared.indicator].title}"
    return Section(title, f"A darker cell ranks better. {grid.legend}", pictures=pictures, tables=grid.ranks())


def _published_section(figures: list[Beside], average: str) -> Section:
    rows: dict[str, dict[str, list[list[float]]]] = defaultdict(lambda: defaultdict(list))
    for published, _, ours in figures:
        rows[published.indicator][published.algorithm].append([published.value, published.deviation or 0, ours])
    pictures = []
    for indicator, algorithms in rows.items():
        name = INDICATORS[indicator].title
        figure = published_figure(name, {algorithm: np.array(values) for algorithm, values in algorithms.items()})
        pictures.append(Picture(f"published {indicator}", figure, f"Our {average} {name} against the published one."))
    text = "A point on the diagonal agrees with the paper. A bar is the paper's standard deviation, if it gives one."
    return Section("Published values", text, pictures=pictures)


def _mishaps(results: Results) -> list[Table]:
    run = ["problem", "algorithm", "seed"]
    failed = [[*trial[:3], error] for trial, error in results.failed]
    short = [[*trial[:3], trial.checkpoints[-1], values, failures] for trial, values, failures in results.short]
    note = "They count in the tables, with fewer values than their budget: evaluations failed, or the run ended early."
    return [
        Table("failures", "Failed runs", [*run, "error"], failed),
        Table("short", "Short runs", [*run, "budget", "values", "failed evaluations"], short, note),
    ]


def _problem_section(problem: ProblemResults) -> Section:
    indicator, goals = problem.measuring.indicators[0], problem.goals
    name, objectives = INDICATORS[indicator].title, list(goals.objectives)
    figure = comparison_figure(
        name, problem.marks, problem.curves(indicator), problem.last_fronts(), objectives, goals.signs
    )
    caption = f"From the left: {name} after {problem.marks[-1]:,} evaluations; its median and quartiles on the way"
    caption += "; the median attainment surfaces, which half of the runs reach." if len(objectives) == 2 else "."
    reference = problem.reference(*problem.runs[0])
    is_scaled = reference.is_scaled
    source = (
        "given" if problem.measuring.reference_front else "true" if reference.given_front is not None else "best found"
    )
    point = ", ".join(f"{value:.5g}" for value in reference.point * (1 if is_scaled else goals.signs))
    caption += f" Measured against the {source} front and the point ({point}){', on scaled objectives' * is_scaled}."
    if len({trial.instance for trial, _ in problem.runs} - {None}) > 1:
        caption += " Each seed has its own instance of the problem."
        caption += " They are pooled." if problem.measuring.pooled else " Each has a front and a point of its own."
    return Section(problem.name, pictures=[Picture(problem.name, figure, caption)])
