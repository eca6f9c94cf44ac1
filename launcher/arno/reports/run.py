"""The report of one run."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from arno.formats.tables import looks_numeric, read_rows
from arno.formats.text import read_text
from arno.reports.writing import write_report
from arno.results.designs import front_of
from arno.results.folder import FRONT, JOURNAL, LEAST_VIOLATING
from arno.results.record import read_record, read_settings
from arno.results.summary import title
from arno.settings.problem_names import is_problem_file
from arno_assessment.comparison_plots import progress_figure
from arno_assessment.page import Picture, Section
from arno_assessment.plots import front_figure, style
from arno_assessment.tables import Table
from arno_assessment.volume import quick_hypervolume, reference_behind
from arno_protocol.arrays import Points
from arno_protocol.errors import InputError
from arno_variators import PROBLEMS
from arno_variators.journal.history import History, Snapshot
from arno_variators.problem.goals import Goals
from arno_variators.problem.problem import read_description
from arno_variators.problem.space import Space

_STEPS = 60


def write_run_report(folder: Path, out: Path | None = None, figures: str | None = None) -> Path:
    """Writes the report of a run, finished or not, and returns its path."""
    with style():
        name, sections = _sections(folder)
        tables = [table for section in sections for table in section.tables]
        return write_report(folder, name, sections, tables, out, figures)


def _sections(folder: Path) -> tuple[str, list[Section]]:
    """Returns the title and the parts of the report."""
    record = read_record(folder)
    settings, (space, goals) = read_settings(record), read_description(record["problem"])
    name = title(settings, (settings.selector or "").partition(":")[0]) or folder.resolve().name
    is_built_in = settings.problem and not is_problem_file(settings.problem)
    true_front = PROBLEMS.create(str(settings.problem)).front(1000) if is_built_in else None
    history = History(folder / JOURNAL)
    facts = {
        "status": "; ".join(filter(None, (record["status"], record.get("reason")))),
        "evaluations": f"{history.now.evaluations:,} in {record['seconds']:.1f} s",
        "objectives": ", ".join(f"{sense} {objective}" for objective, sense in goals.objectives.items()),
        "constraints": ", ".join(f"{quantity} {rule}" for quantity, rule in goals.constraints.items()) or "none",
    }
    given = {key.replace("_", " "): value for key, value in record["settings"].items() if value not in (None, False)}
    versions = ", ".join(f"{package} {version}" for package, version in record.get("versions", {}).items())
    return name, [
        Section("Summary", facts=facts),
        _front(folder, goals, true_front),
        _convergence(history, space, goals, true_front),
        _failures(history),
        Section("Settings", facts=given | {"seed": settings.seed, "versions": versions}),
    ]


def _designs(path: Path, heading: str) -> Table:
    header, *rows = (row.cells for row in read_rows(read_text(path), ",")) if path.exists() else [[]]
    cells = [[_value(cell) for cell in row] for row in rows]
    return Table(path.stem, heading, header, cells, "A click on a header sorts by that column.", digits=6)


def _value(cell: str) -> str | float:
    """Text that only looks like a number, such as the choice 007, stays as it is."""
    for kind in (int, float):
        if looks_numeric(cell) and "," not in cell and (kind is float or cell.lstrip("-").isdecimal()):
            return kind(cell) if repr(kind(cell)) == cell else cell
    return cell


def _front(folder: Path, goals: Goals, true_front: Points | None) -> Section:
    table = _designs(folder / FRONT, "Front")
    if not table.rows:
        nearest = _designs(folder / LEAST_VIOLATING, "The least violating candidates")
        return Section("Front", "No feasible design has been found.", tables=[nearest] if nearest.rows else [])
    try:
        columns = [table.columns.index(name) for name in goals.objectives]
        points = np.array([[row[column] for column in columns] for row in table.rows], dtype=np.float64)
    except (ValueError, IndexError):
        raise InputError(f"{folder / FRONT} has been changed; 'arno resume {folder}' writes it anew") from None
    order = [0, *columns, *(column for column in range(1, len(table.columns)) if column not in columns)]
    header, *rows = ([row[column] for column in order] for row in (table.columns, *table.rows))
    table = replace(table, columns=header, rows=rows)
    figure = front_figure(points, list(goals.objectives), "", true_front)
    caption = f"{len(points):,} feasible designs, of which none is better than another in every objective."
    return Section("Front", pictures=[Picture("front", figure, caption, interactive=True)], tables=[table])


def _convergence(history: History, space: Space, goals: Goals, true_front: Points | None) -> Section:
    state, fronts, due = Snapshot(), {}, 0.0
    for record in history.records():
        state.apply(record)
        if record["type"] == "round" and state.evaluations >= due:
            fronts[state.evaluations] = front_of(state.candidates(space, goals), goals)
            due = state.evaluations + history.now.evaluations / _STEPS
    last = fronts[state.evaluations] = front_of(state.candidates(space, goals), goals)
    if not len(last):
        return Section("Convergence", "There is no front to measure.")
    with np.errstate(all="ignore"):
        reference = reference_behind(last if true_front is None else true_front)
        volumes = [quick_hypervolume(front, reference) for front in fronts.values()]
    place = ", ".join(f"{value:.5g}" for value in reference * goals.signs)
    caption = (
        f"The hypervolume of the selector's candidates at ({place}). A curve that still rises asks for more budget."
    )
    picture = Picture("convergence", progress_figure(list(fronts), volumes, "hypervolume"), caption)
    return Section("Convergence", pictures=[picture])


def _failures(history: History) -> Section:
    counts: Counter[str] = history.now.failures
    if not counts:
        return Section("Failures", "No evaluation has failed.")
    last = {
        found.failure.reason: [found.ids[-1], found.failure.detail] for found in history.evaluations() if found.failure
    }
    rows = [[reason, count, *last[reason]] for reason, count in counts.most_common()]
    columns, note = ["reason", "evaluations", "last id", "its detail"], "'arno export' lists each with its variables."
    return Section("Failures", tables=[Table("failures", "Failures", columns, rows, note)])
