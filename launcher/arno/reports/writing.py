"""A report's files."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from arno.formats.replacing import write_atomically
from arno.formats.writer import write_table
from arno_assessment.page import Section, as_html
from arno_assessment.typesetting import Table, as_latex

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def write_report(
    folder: Path,
    title: str,
    sections: Sequence[Section],
    tables: Sequence[Table],
    out: Path | None,
    figures: str | None,
) -> Path:
    """Writes a page of sections, the tables and perhaps the figures. Call it inside `style`."""
    out = out or folder / "report.html"
    write_atomically(out, as_html(title, sections))
    write_tables(folder, tables)
    if figures:
        pictures = [picture for section in sections for picture in section.pictures]
        write_figures(folder, [(picture.name, picture.figure) for picture in pictures], figures)
    return out


def write_tables(folder: Path, tables: Iterable[Table]) -> None:
    """Writes each as CSV and as LaTeX."""
    for table in tables:
        (folder / "tables").mkdir(exist_ok=True)
        write_table(folder / "tables" / f"{table.name}.csv", table.columns, table.rows)
        write_atomically(folder / "tables" / f"{table.name}.tex", as_latex(table))


def write_figures(folder: Path, figures: Iterable[tuple[str, "Figure"]], suffix: str) -> None:
    """Saves each under its number and its name. Call it inside `style`."""
    for number, (name, figure) in enumerate(figures, 1):
        (folder / "figures").mkdir(exist_ok=True)
        stem = re.sub(r"\W+", "-", f"{number} {name[:60]}").strip("-")
        figure.savefig(folder / "figures" / f"{stem}.{suffix}")
