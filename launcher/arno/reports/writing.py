"""A report's files."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from arno.formats.replacing import write_atomically
from arno.formats.writer import write_table
from arno_assessment.typesetting import Table, as_latex

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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
