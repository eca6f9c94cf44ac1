"""A report's files."""

import re
from collections.abc import Sequence
from pathlib import Path

from arno.formats.tables import write_table
from arno.formats.text import write_atomically
from arno_assessment.page import Section, as_html
from arno_assessment.tables import Table, as_latex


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
