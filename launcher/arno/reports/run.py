"""The report of one run."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from arno.formats.replacing import write_atomically
from arno.reports.convergence import convergence
from arno.reports.evaluations import Evaluations, Kind, read_evaluations
from arno.reports.explorer.page import Page
from arno.reports.solutions import cell_of
from arno.reports.writing import write_figures, write_tables
from arno.results.folder import WORKDIRS
from arno.results.result import Result
from arno.results.stored import StoredRun
from arno.settings.problem_names import short_name
from arno_assessment.typesetting import Table
from arno_variators.problem.units import labelled


def write_run_report(folder: Path, out: Path | None = None, figures: str | None = None) -> Path:
    """Writes the report of a run, finished or not, and returns its path."""
    page, out = _page(folder), out or folder / "report.html"
    write_atomically(out, page.html(out))
    write_tables(folder, [table for table in (page.front, page.failures) if table.rows])
    if figures:
        _write_figures(folder, page, figures)
    return out


def _page(folder: Path) -> Page:
    stored = StoredRun.read(folder)
    benchmark, result = stored.benchmark, stored.result()
    true_front = benchmark.front(1000) if benchmark else None
    run = read_evaluations(stored)
    return Page(
        # A problem that was given in Python has no name, so its folder lends one.
        title=short_name(stored.file.settings.problem or "") or folder.resolve().name,
        status=f"{result.head()}. {result.evaluations:,} evaluations in {result.seconds:,.1f} s.",
        notes=list(_notes(stored, run)),
        settings=_settings(stored),
        run=run,
        front=_front(result),
        failures=_failures(run),
        curve=convergence(run, true_front, None if stored.has_front_of_all else stored),
        true_front=true_front,
        is_bounded=benchmark.bounded if benchmark else bool(stored.space.variables),
        workdirs=folder / WORKDIRS,
    )


def _front(result: Result) -> Table:
    """Returns the front with its objectives first or, without one, the least violating candidates."""
    if not result.front.rows:
        name, title, columns = "least-violating", "The least violating candidates", result.nearest.columns
    else:
        name, title, columns = (
            "front",
            "Front",
            list(dict.fromkeys(["id", *result.goals.objectives, *result.front.columns])),
        )
    rows = [[cell_of(design[column]) for column in columns] for design in result.designs or result.least_violating]
    return Table(name, title, columns, rows, digits=6)


def _notes(stored: StoredRun, run: Evaluations) -> Iterator[str]:
    if stored.history.damage_note:
        yield stored.history.damage_note
    if len(run.failures) == len(run):
        yield "No evaluation has given values."
    elif not run.is_feasible.any():
        yield "No feasible design has been found. The least violating one is picked."
    elif stored.has_front_of_all and stored.file.noisy:
        values = "estimates, by models or as means" if stored.file.estimates else "its means"
        yield f"The problem is noisy. A design of the front shows {values}, under the id of its first evaluation."


def _settings(stored: StoredRun) -> dict[str, object]:
    file, goals = stored.file, stored.goals
    given = {key.replace("_", " "): value for key, value in vars(file.settings).items() if value not in (None, False)}
    return {
        "objectives": ", ".join(f"{sense} {objective}" for objective, sense in goals.objectives.items()),
        "constraints": "; ".join(f"{quantity} {rule}" for quantity, rule in goals.constraints.items()) or "none",
        **given,
        "seed": file.settings.seed,
        "versions": ", ".join(f"{package} {version}" for package, version in file.versions.items()),
    }


def _failures(run: Evaluations) -> Table:
    counts = Counter(failure.reason for failure in run.failures.values())
    last = {failure.reason: (row, failure.detail) for row, failure in run.failures.items()}
    rows = [[reason, count, int(run.ids[last[reason][0]]), last[reason][1]] for reason, count in counts.most_common()]
    columns, note = ["reason", "evaluations", "last id", "its detail"], "'arno export' lists each with its variables."
    return Table("failures", "Failures", columns, rows, note)


def _write_figures(folder: Path, page: Page, suffix: str) -> None:
    from arno_assessment.comparison_plots import progress_figure
    from arno_assessment.plots import front_figure, style

    run, curve, figures = page.run, page.curve, []
    with style():
        if len(front := run.objectives[run.kinds == Kind.FRONT]):
            names = [labelled(name, run.units) for name in run.goals.objectives]
            figures.append(("front", front_figure(front, names, "", page.true_front)))
        if curve:
            figures.append(("convergence", progress_figure(curve.evaluations, curve.values, curve.name)))
        write_figures(folder, figures, suffix)
