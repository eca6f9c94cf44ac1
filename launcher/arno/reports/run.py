"""The report of one run."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from arno.formats.replacing import write_atomically
from arno.reports.convergence import convergence
from arno.reports.evaluations import Evaluations, Kind, read_evaluations
from arno.reports.explorer.page import Page
from arno.reports.front import with_front
from arno.reports.writing import write_figures, write_tables
from arno.results.folder import WORKDIRS
from arno.results.stored import StoredRun
from arno.results.summary import title
from arno.settings.problem_names import is_problem_file
from arno_assessment.tables import Table
from arno_variators import PROBLEMS


def write_run_report(folder: Path, out: Path | None = None, figures: str | None = None) -> Path:
    """Writes the report of a run, finished or not, and returns its path."""
    page, out = _page(StoredRun(folder)), out or folder / "report.html"
    write_atomically(out, page.html(out))
    write_tables(folder, [table for table in (page.front, page.failures) if table.rows])
    if figures:
        _write_figures(folder, page, figures)
    return out


def _page(stored: StoredRun) -> Page:
    settings, history = stored.settings, stored.history
    is_built_in = settings.problem and not is_problem_file(settings.problem)
    benchmark = PROBLEMS.create(str(settings.problem)) if is_built_in else None
    true_front = benchmark.front(1000) if benchmark else None
    run, front = with_front(stored, read_evaluations(history, stored.space, stored.goals))
    return Page(
        title=_title(stored),
        status=_status(stored),
        notes=list(_notes(stored, run)),
        settings=_settings(stored),
        run=run,
        front=front,
        failures=_failures(run),
        curve=convergence(run, true_front, None if stored.has_front_of_all else history),
        true_front=true_front,
        is_bounded=benchmark is None or benchmark.bounded,
        workdirs=stored.folder / WORKDIRS,
    )


def _title(stored: StoredRun) -> str:
    """A problem that was given in Python has no name, so its folder lends one."""
    method = title(stored.settings, (stored.settings.selector or "").partition(":")[0])
    return method if stored.settings.problem else ": ".join(filter(None, (stored.folder.resolve().name, method)))


def _status(stored: StoredRun) -> str:
    record = stored.record
    status = "; ".join(filter(None, (record["status"].capitalize(), record.get("reason"))))
    return f"{status}. {record['evaluations']:,} evaluations in {record['seconds']:,.1f} s."


def _notes(stored: StoredRun, run: Evaluations) -> Iterator[str]:
    if stored.history.damage_note:
        yield stored.history.damage_note
    if len(run.failures) == len(run):
        yield "No evaluation has given values."
    elif not run.is_feasible.any():
        yield "No feasible design has been found. The least violating one is picked."
    elif stored.has_front_of_all and stored.is_noisy:
        yield "The problem is noisy. A design of the front shows its means, under the id of its first evaluation."


def _settings(stored: StoredRun) -> dict[str, object]:
    record, goals = stored.record, stored.goals
    given = {key.replace("_", " "): value for key, value in record["settings"].items() if value not in (None, False)}
    return {
        "objectives": ", ".join(f"{sense} {objective}" for objective, sense in goals.objectives.items()),
        "constraints": "; ".join(f"{quantity} {rule}" for quantity, rule in goals.constraints.items()) or "none",
        **given,
        "seed": stored.settings.seed,
        "versions": ", ".join(f"{package} {version}" for package, version in record.get("versions", {}).items()),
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
            figures.append(("front", front_figure(front, list(run.goals.objectives), "", page.true_front)))
        if curve:
            figures.append(("convergence", progress_figure(curve.evaluations, curve.values, curve.name)))
        write_figures(folder, figures, suffix)
