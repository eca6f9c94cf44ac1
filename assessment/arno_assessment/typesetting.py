"""A table of results, as text for a terminal and as LaTeX. `page` makes HTML of it."""

import math
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

_TEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r'\texttt{"}',
    "[": "{[}",  # After the end of a row, these two would be its options.
    "*": "{*}",
    "-": "-{}",
    "`": r"\`{}",
    "−": "$-$",
    "±": r"$\pm$",
    "×": r"$\times$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "≺": r"$\prec$",
    "∞": r"$\infty$",
    "µ": r"$\mu$",
}
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"


@dataclass(frozen=True)
class Table:
    """Cells are text, numbers, or None where there is nothing to say."""

    name: str
    """For its files."""
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    note: str = ""
    bold: Collection[tuple[int, int]] = ()
    """Rows and columns of the cells that stand out."""
    digits: int = 5
    marks: Mapping[tuple[int, int], str] = field(default_factory=dict)
    """What a terminal shows behind a bold cell instead of a star."""

    def text(self, cell: object) -> str:
        """Returns a cell as people read it."""
        if isinstance(cell, float):
            return f"{cell:.{self.digits}g}" if math.isfinite(cell) else str(cell).replace("inf", "∞")
        return "" if cell is None else str(cell)

    def is_numeric(self, column: int) -> bool:
        """Tells whether a column holds only numbers."""
        return all(isinstance(row[column], int | float | None) for row in self.rows)


def as_text(table: Table) -> str:
    """Returns aligned columns below the title. A bold cell has a star."""
    columns, marks = [], {**dict.fromkeys(table.bold, "*"), **table.marks}
    for column, name in enumerate(table.columns):
        cells = [name, *(table.text(row[column]) for row in table.rows)]
        if any(at == column for _, at in marks):
            cells = [cell + marks.get((row, column), " ") for row, cell in enumerate(cells, -1)]
        align = str.rjust if table.is_numeric(column) else str.ljust
        columns.append([align(cell, max(map(len, cells))) for cell in cells])
    lines = ["  " + "  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]
    return "\n".join([table.title, *lines, *filter(None, [table.note.replace("Bold:", "*:")])])


def as_latex(table: Table) -> str:
    """Returns a `longtable`, in which all text stays text."""

    def cell(row: int, column: int) -> str:
        value = table.rows[row][column]
        text = table.text(value)
        text = text.replace("-", "$-$").replace("∞", _TEX["∞"]) if isinstance(value, int | float) else _escaped(text)
        return rf"\textbf{{{text}}}" if (row, column) in table.bold else text

    def alignment(column: int) -> str:
        if table.is_numeric(column):
            return "r"
        is_long = any(len(table.text(row[column])) > 40 for row in table.rows)
        return r"p{0.3\linewidth}" if is_long else "l"

    columns = range(len(table.columns))
    lines = [
        r"% Needs \usepackage{longtable}.",
        r"{\footnotesize\setlength{\tabcolsep}{3pt}",
        rf"\begin{{longtable}}{{{''.join(map(alignment, columns))}}}",
        rf"\caption{{{_escaped(f'{table.title}. {table.note}'.strip())}}}\\",
        r"\hline",
        " & ".join(map(_escaped, table.columns)) + r" \\",
        r"\hline\endhead",
        *(" & ".join(cell(row, column) for column in columns) + r" \\" for row in range(len(table.rows))),
        r"\hline",
        r"\end{longtable}}",
    ]
    return "\n".join(lines) + "\n"


def _escaped(text: str) -> str:
    def escape(character: str) -> str:
        if character not in _GREEK:
            return _TEX.get(character, character if character.isprintable() else " ")
        name = unicodedata.name(character).split()[-1].lower().replace("lamda", "lambda").replace("eps", "vareps")
        return f"$\\{name.capitalize() if character.isupper() else name}$"

    return "".join(map(escape, text))
