"""The ways to split a line into cells: at one delimiter, as in CSV, or at blanks."""

import csv
import re
from typing import NamedTuple

from arno_variators.evaluation.simulators.outputs.tokens import WITH_COMMA, is_numeric, with_plus_signs

_NUMBER_WITH_COMMA = re.compile(rf"(?<!\S)[-+]?[$€£]?{WITH_COMMA}(?!\S)")
_TOUCHING = r"[-+]?(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eEdD][-+]?[0-9]++)?(?=-[0-9]*\.[0-9]|-[0-9]+\.|(?<=\.)-[0-9])"
_CELL = re.compile(
    rf""" "(?P<quoted>[^"]*)"(?![^\s,;|])
      | {_NUMBER_WITH_COMMA.pattern}
      | {_TOUCHING}                        # A negative number may fill its column, and touch the one before.
      | (?<=[,;|])(?=\s*[,;|])             # An empty cell.
      | [^\s,;|()\[\]{{}}](?:[^\s,;|()\[\]{{}}]|\([^\s()]*\)|\[[^\s\[\]]*\])*""",
    re.VERBOSE,
)


class Cell(NamedTuple):
    """A cell between blanks, and where it stands in its line."""

    text: str
    start: int
    end: int

    def distance(self, other: "Cell") -> int:
        """Returns how many blanks lie between the two. It is negative if one stands above the other."""
        return max(self.start - other.end, other.start - self.end)


def at_blanks(text: str) -> list[Cell]:
    """Splits at blanks, brackets and stray delimiters. Quotes hold a cell together, and so do the commas of 1,234.5."""
    matches = _CELL.finditer(with_plus_signs(text.expandtabs()))
    return [Cell(match[0] if match["quoted"] is None else match["quoted"], *match.span()) for match in matches]


def split(text: str, delimiter: str | None) -> list[str]:
    """Splits as CSV, or else at blanks. The bars around a row and the brackets around a list belong to no cell."""
    if not delimiter:
        return [cell.text for cell in at_blanks(text)]
    if delimiter == "|" and text.lstrip().startswith("|"):
        text = text.strip().removeprefix("|").removesuffix("|")
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True)) if '"' in text else None
    except csv.Error:
        cells = None
    stripped = (cell.strip() for cell in cells or text.split(delimiter))
    return [bare if is_numeric(bare := cell.strip("()[]{} ").rstrip(",;")) else cell for cell in stripped]


def delimiter_of(row: str, header: str) -> str | None:
    """Returns the first delimiter that leaves a number in some cell, and several in none. None stands for blanks."""
    for delimiter in "\t;|,":
        cells = split(row, delimiter) if delimiter in row.strip() or (delimiter in row and delimiter in header) else []
        has_a_row = '"' not in row and any(_is_several_numbers(cell) for cell in cells if not is_numeric(cell))
        is_within_numbers = delimiter == "," not in header and " " in row and "," not in _NUMBER_WITH_COMMA.sub("", row)
        if any(map(is_numeric, cells)) and not (has_a_row or is_within_numbers):
            return delimiter
    return None


def _is_several_numbers(cell: str) -> bool:
    words = split(cell, None)
    return len(words) > 1 and all(map(is_numeric, words))
