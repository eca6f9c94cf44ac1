"""The key `line`: a line of the output as the user has copied it, in which `{}` marks the value."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from arno_protocol.errors import InputError, quote
from arno_variators.evaluation.simulators.outputs.lines import Line, Missing, Reading, Unreadable, lines, name_pattern
from arno_variators.evaluation.simulators.outputs.tokens import NO_NUMBER, WITH_COMMA, WITH_THOUSANDS
from arno_variators.numerals import NUMBER, parse_number

_VALUES = ("{}", "{,}")
_NUMBER = f"(?x:{NUMBER.pattern})"
_PIECE = re.compile(r"\{,?\}|\.{3,}|[0-9]+(?:\.[0-9]+)?(?:[eEdD][-+]?[0-9]+)?|\w+|\S")
_ANYTHING = rf"(?>\s++|\.{{2,}}+|\*++|{_NUMBER}|\w++|.)*?"
"""What `...` stands for. It never ends within a word or a number."""
_NUMERAL = re.compile(r"[0-9.,:]*[0-9]")
_COMPOUND = re.compile(rf"{WITH_COMMA}|[0-9]+(?::[0-9.]+)+|[0-9]+(?:\.[0-9]+){{2,}}")
"""One numeral that looks like several numbers: 1,234.5 or 1:23.4 or 1.2.3."""


class Example:
    """Tells which lines fit, in a time that is linear in their length.

    The parts between the `...` are looked for from left to right, and each stays where it first fits.
    """

    def __init__(self, text: str) -> None:
        self.text = text
        spots = list(_PIECE.finditer(text))
        self._pieces = pieces = ["..." if spot[0].startswith("...") else spot[0] for spot in spots]
        places = [place for place, piece in enumerate(pieces) if piece in _VALUES]
        if len(places) != 1 or len(text.strip().splitlines()) != 1:
            raise InputError(f"line must be one line with one {{}} in the place of the value, not {quote(text)}")
        self._word = max(("", *(piece for piece in pieces if re.match(r"[^\W\d]", piece))), key=len)
        parts = [""]
        for place, (spot, following) in enumerate(pairwise([*spots, None])):
            assert spot
            if pieces[place] == "...":
                parts.append("")
            else:
                touches_next = bool(following and following.start() == spot.end())
                parts[-1] += r"\s*+" + self._pattern(place, touches_next=touches_next)
        parts[-1] += r"\s*+\Z"
        own = pieces[: places[0]].count("...")
        parts[own] = f"(?P<part>{parts[own]})"
        searches = [parts[0], *(f"(?>{_ANYTHING}{part})" for part in parts[1:])]
        self._whole = re.compile("".join(searches))
        self._again = re.compile("".join(searches[own:])) if 0 < own < len(parts) - 1 else None
        self._is_open = "..." in pieces[max(places[0] - 1, 0) : places[0] + 2]

    def _pattern(self, place: int, *, touches_next: bool) -> str:
        """A number's pattern also takes what stands in for one, in a group without a name."""
        piece, previous = self._pieces[place], self._pieces[place - 1] if place else ""
        if piece == "#":
            number = _NUMBER + "|#" * bool(self._word)
        elif piece in _VALUES:
            digits = _NUMBER if piece == "{}" else rf"(?<![0-9],)(?:[-+]?{WITH_THOUSANDS}(?![0-9])|{_NUMBER})"
            number = rf"(?P<value>{digits}|(?i:true|false)\b)"
        elif piece[0].isdigit():
            return re.escape(piece) + ("(?![0-9])" if touches_next else r"(?!\w|\.[0-9])")
        else:
            return re.escape(piece) + r"\b" * (piece[-1].isalnum() and not touches_next)
        overflow = r"\*{2,}+|(?<=[0-9])\.[0-9]++|[-+]?1\.#\w++"
        dashes = r"|[-–—]{1,3}(?![^\s,;|])" * bool(place)
        nothing = r"(?<=\*\*)" + r"|(?![^,;|])" * (previous in (",", ";", "|"))
        return rf"(?>({overflow}|{NO_NUMBER}{dashes})|{number}|({nothing}))"

    def reading(self, line: Line) -> Reading | None:
        """Returns the value in a line that fits."""
        text = line.text
        if self._word not in text or not (fit := self._whole.match(text)):
            return None
        if len(fit.groups()) - fit.groups().count(None) > 1 + bool(fit["value"]):
            if self._is_drawn(text):
                return None
            raise Unreadable(f"a number is due where there is none, in {line}")
        if self._again and self._again.match(text, _after_first_piece(text, fit.start("part"))):
            raise Unreadable(f"{{}} fits in several places of {line}\nwrite more of that line in the place of ...")
        if self._is_open and (numeral := _numeral_around(text, *fit.span("value"))):
            way_out = "write what stands next to {}, or {,} for a number with commas between its thousands"
            raise Unreadable(f"{fit['value']} may be only a part of {numeral}, in {line}\n{way_out}")
        value = fit["value"].replace(",", "").lower()
        return Reading(float(value == "true") if value.isalpha() else parse_number(value), line)

    def _is_drawn(self, text: str) -> bool:
        """Tells a rule or a banner from a row that has stars in the place of each number."""
        is_a_row = "..." not in self._pieces and text.count(" *") + text.startswith("*") == len(self._pieces)
        return not (self._word or is_a_row or re.search(rf"[0-9]|\b{NO_NUMBER}", text))

    def readings(self, path: Path, after: str | None, before: str | None) -> Iterator[Reading]:
        """Yields the value of each line that fits, and at least one."""
        found = filter(None, map(self.reading, stretches(path, after, before)))
        if not (first := next(found, None)):
            raise Missing(f"no line fits {quote(self.text, 160)}" + f" after {quote(after)}" * bool(after))
        yield first
        yield from found


def _after_first_piece(text: str, start: int) -> int:
    piece = re.compile(rf"\s*+(?:\*++|{_NUMBER}|\w++|.|)").match(text, start)
    assert piece
    return piece.end()


def _numeral_around(text: str, start: int, end: int) -> str:
    left = text[max(start - 40, 0) : start]
    numeral = _NUMERAL.match(text, start - len(left) + len(left.rstrip("0123456789.,:")) + (text[start] in "+-"))
    whole = numeral[0].lstrip(",:") if numeral else ""
    return whole if _COMPOUND.fullmatch(whole) and whole not in text[start:end] else ""


def stretches(path: Path, after: str | None, before: str | None) -> Iterator[Line]:
    """Yields the lines from each `after`, or from the start, to the next `before`."""
    if not (after or before):
        yield from lines(path)
        return
    opens, closes = (name_pattern(name).search if name else lambda _: None for name in (after, before))
    is_inside, has_opened, has_closed = not after, not after, not before
    for line in lines(path):
        if is_inside and closes(line.text):
            is_inside, has_closed = False, True
        if opens(line.text):
            is_inside = has_opened = True
        elif is_inside:
            yield line
    if not has_opened:
        raise Missing(f"there is no {quote(after)}")
    if not has_closed:
        raise Unreadable(f'no {quote(before)} follows; to read to the end, write before = ""')
