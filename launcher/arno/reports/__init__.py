"""The report of a run or a study: one HTML file, and its tables beside it."""

import re
from collections.abc import Sequence
from pathlib import Path

from arno.formats.tables import write_table
from arno.formats.text import write_atomically
from arno.results import folder as files
from arno.studies import plan
from arno.studies.results import Results
from arno_assessment.page import Section, as_html
from arno_assessment.plots import style
from arno_assessment.tables import Table, as_latex
from arno_protocol.errors import InputError


def report_on(folder: Path, out: Path | None, figures: str | None) -> Path:
    """Writes the report of whatever a folder holds, finished or not, and returns its path."""
    if (folder / plan.RECORD).is_file():
        from arno.studies.report import StudyReport

        return StudyReport(Results(plan.Plan.load(folder), folder)).write(folder, out, figures)
    if not (folder / files.RECORD).is_file():
        raise InputError(f"{folder} holds no run and no study: there is no {files.RECORD} or {plan.RECORD}")
    from arno.reports.run import run_sections

    with style():
        title, sections = run_sections(folder)
        return write_report(
            folder, title, sections, [table for part in sections for table in part.tables], out, figures
        )


def write_report(
    folder: Path,
    title: str,
    sections: Sequence[Section],
    tables: Sequence[Table],
    out: Path | None,
    figures: str | None,
) -> Path:
    """Writes the page, the tables and perhaps the figures. Call it inside `style`."""
    out = out or folder / "report.html"
    write_atomically(out, as_html(title, sections))
    for table in tables:
        (folder / "tables").mkdir(exist_ok=True)
        write_table(folder / "tables" / f"{table.name}.csv", table.columns, table.rows)
        write_atomically(folder / "tables" / f"{table.name}.tex", as_latex(table))
    for number, picture in enumerate((picture for part in sections for picture in part.pictures if figures), 1):
        (folder / "figures").mkdir(exist_ok=True)
        name = re.sub(r"\W+", "-", f"{number} {picture.name[:60]}").strip("-")
        picture.figure.savefig(folder / "figures" / f"{name}.{figures}")
    return out
