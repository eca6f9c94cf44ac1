"""Which cell of a row is in which column. Between blanks, an empty cell or a blank in a name shifts all that follow."""

import re
from collections.abc import Sequence
from itertools import groupby, pairwise, zip_longest
from operator import eq
from typing import NamedTuple

from arno_protocol.errors import quote
from arno_variators.evaluation.simulators.outputs.cells import Cell, at_blanks, split
from arno_variators.evaluation.simulators.outputs.lines import Line, Unreadable
from arno_variators.evaluation.simulators.outputs.tokens import PLAIN, WITH_THOUSANDS, is_value

Column = int | str
"""Counted from 1, or from the end if negative; or a title."""

_FUSED = re.compile(r"[-+]?[0-9.][-+0-9.eED]*+\*\*|\*{2,}+[-+0-9.]|[-+]?[0-9]*+\.[0-9]{3}[-+0-9eED]*+\.[0-9]")
"""Cells of a fixed format that have run into each other: 12.5********, 1.500200.000."""


class _Title(NamedTuple):
    column: int
    """It is 0 if the titles cannot be counted."""
    cell: Cell
    phrases: list[Cell]


class Columns:
    """They are found from a table's first rows, and from the lines above them."""

    def __init__(self, delimiter: str | None, rows: Sequence[str], heading: Sequence[Line]) -> None:
        self.delimiter, self._heading = delimiter, heading
        self._titles: dict[str, _Title | None] = {}
        titles = split(heading[-1].text, delimiter) if heading else []
        self._is_indented = delimiter == "\t" and all(row[0] == "\t" for row in rows) and not any(titles[:1])
        first = self._split(rows[0])
        has_thousands = len(titles) < len(first) and delimiter == "," and re.search(WITH_THOUSANDS, rows[0])
        longest = max((_trimmed(self._split(row)) for row in rows), key=len) if delimiter else []
        self._model = [] if delimiter else _model(list(map(at_blanks, rows)))
        self._has_header = any(titles[1:][-1:]) and (len(titles) == len(self._model or first) or bool(has_thousands))
        self.width = len(self._model or (titles[self._is_indented :] if self._has_header else longest))
        gap = f" *+{re.escape(delimiter)} *+" if delimiter else r"\s++"
        self.is_plain = re.compile(rf" *+{PLAIN}(?:{gap}{PLAIN}){{{max(self.width - 1, 0)}}} *+").fullmatch
        """Tells the rows that have a plain number in each column, and need no closer look."""

    def _split(self, text: str) -> list[str]:
        return split(text, self.delimiter)[self._is_indented :]

    def cell(self, line: Line, column: Column) -> str:
        """Returns a row's cell. It is empty if the row has a gap there."""
        is_plain = self.is_plain(line.text)
        cells = line.text.split(self.delimiter) if is_plain else self._cells(line)
        if isinstance(column, str):
            if not (title := self._title(column)):
                raise Unreadable("\n".join([f"a table has no column {quote(column)}", *map(str, self._heading)]))
            if not (self.delimiter or (title.column and len(cells) == self.width)):
                return _below(title.cell, title.phrases, line)
            column = title.column
        if abs(column) > len(cells):
            raise Unreadable(f"there are only {len(cells)} columns in {line}")
        counted = cells[:column] if column > 0 else cells[column:]
        if not (is_plain or self.delimiter) and any(map(_FUSED.match, counted)):
            raise Unreadable(f"numbers have run into each other in {line}")
        return cells[column - (column > 0)].strip()

    def _cells(self, line: Line) -> list[str]:
        if self.delimiter:
            cells = self._split(line.text)
            if self._has_header and not len(_trimmed(cells)) <= self.width <= len(cells):
                raise Unreadable(f"the cells do not fit the table's {self.width} columns in {line}")
            return cells[: max(self.width, len(_trimmed(cells)))]
        spaced = at_blanks(line.text)
        texts = [cell.text for cell in spaced]
        if any(text.endswith((":", "=")) for text in texts):  # Its fields are its own, as in "mass = 5".
            return texts
        placed = _by_kind(spaced, self._model) or _by_position(spaced, self._model) or texts
        return placed if self._has_header else _trimmed(placed)

    def has(self, column: Column) -> bool:
        """Tells whether a title is one of the table's."""
        return isinstance(column, int) or self._title(column) is not None

    def _title(self, title: str) -> _Title | None:
        """Finds it in the nearest line of the heading that has it."""
        if title not in self._titles:
            self._titles[title] = next(filter(None, (self._in(line, title) for line in reversed(self._heading))), None)
        return self._titles[title]

    def _in(self, line: Line, title: str) -> _Title | None:
        header = re.sub(r"^(\s*)[#%]", r"\1 ", line.text if self.delimiter else line.text.expandtabs())
        phrases = [Cell(match[0].strip('"'), *match.span()) for match in re.finditer(r"[^\s|]+(?: [^\s|]+)*", header)]
        words = [word.strip('",') for word in re.findall(r'"[^"]*"|[^\s|]+(?: [(\[][^()\[\]]*[)\]])?', header)]
        ways = [self._split(header.lstrip(" "))] if self.delimiter else [[cell.text for cell in phrases], words]
        titles = next((way for way in ways if len(_trimmed(way)) <= self.width <= len(way)), [])
        places = _named(title, titles)
        spots = [] if self.delimiter else list(re.finditer(rf'(?<![^\s"|]){re.escape(title)}(?![^\s"|(\[,])', header))
        spots = [spot for spot in spots if (title, *spot.span()) in phrases] or spots
        if len(places or spots) > 1:
            raise Unreadable(f"{quote(title)} is the title of several columns, in {line}")
        if not places and self.delimiter and title in ways[0]:  # No later table may stand in for this one.
            raise Unreadable(f"no column is certainly below {quote(title)}, in {line}")
        if places or (spots and "  " in header):
            return _Title(places[0] if places else 0, Cell(title, *(spots[0].span() if spots else (0, 0))), phrases)
        return None


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((place for place, cell in enumerate(cells, 1) if cell), default=0)]


def _named(title: str, titles: Sequence[str]) -> list[int]:
    """A title may be given without its unit."""
    whole = [place for place, text in enumerate(titles, 1) if text.split() == title.split()]
    return whole or [place for place, text in enumerate(titles, 1) if re.sub(r"\s*[(\[].*[)\]]$", "", text) == title]


def _below(title: Cell, phrases: Sequence[Cell], line: Line) -> str:
    """Returns what stands below a title; or else next to it, and nearer to it than to any other."""
    others = [phrase for phrase in phrases if phrase.distance(title) >= 0]
    cells = at_blanks(line.text)
    own = [cell for cell in cells if cell.distance(title) < 0] or [cell for cell in cells if cell.distance(title) < 4]
    own = [cell for cell in own if all(cell.distance(other) > max(cell.distance(title), -1) for other in others)]
    return " ".join(cell.text for cell in own)


def _model(rows: list[list[Cell]]) -> list[Cell]:
    """Returns a row with one cell in each column: the fullest, with its shortest name and the cells that it lacks."""
    fullest = max(rows, key=lambda cells: (sum(is_value(cell.text) for cell in cells), len(_runs(cells))))
    model = min((cells for cells in rows if _by_kind(fullest, cells)), key=len, default=fullest)
    for cells in rows:
        taken = {place for cell in model for place in range(cell.start - 2, cell.end + 2)}
        apart = [cell for cell in cells if taken.isdisjoint(range(cell.start, cell.end)) and is_value(cell.text)]
        if apart and _by_position([cell for cell in cells if cell not in apart], model):
            model = sorted(model + apart, key=lambda cell: cell.start)
    return model


def _runs(cells: Sequence[Cell]) -> list[tuple[bool, list[str]]]:
    return [(kind, list(run)) for kind, run in groupby((cell.text for cell in cells), is_value)]


def _by_kind(cells: Sequence[Cell], model: Sequence[Cell]) -> list[str] | None:
    """Matches a row that has the model's numbers, but more words in a name, or a remark at its end."""
    columns: list[str] = []
    for (kind, run), (model_kind, model_run) in zip_longest(_runs(cells), _runs(model), fillvalue=(False, [])):
        surplus = len(run) - len(model_run)
        if kind != model_kind or surplus < 0 or (surplus and kind):
            return None
        columns += [" ".join(run[: surplus + 1]), *run[surplus + 1 :]] if model_run else []
    return columns


def _by_position(cells: Sequence[Cell], model: Sequence[Cell]) -> list[str] | None:
    """Matches a row of a fixed format, in which each number lines up with one of the model's."""
    if not any(cell.distance(other) > 1 for row in (cells, model) for cell, other in pairwise([Cell("", 0, 0), *row])):
        return None
    columns: list[list[str]] = [[] for _ in model]
    for cell in cells:
        above = [place for place, other in enumerate(model) if cell.distance(other) < 0]
        lines_up = len(above) == 1 and any(map(eq, _edges(cell), _edges(model[above[0]])))
        if len(above) > 1 or (is_value(cell.text) and (not lines_up or columns[above[0]])):
            return None
        for place in above:
            columns[place].append(cell.text)
    return [" ".join(texts) for texts in columns]


def _edges(cell: Cell) -> tuple[int, int, int]:
    """Returns where it starts, where its decimal point stands, and where it ends."""
    return cell.start, cell.start + len(cell.text.partition(".")[0]), cell.end
