"""The key `line`: a line of the output as the user has copied it, in which `{}` marks the value."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from arno_protocol.errors import InputError, quote
from arno_variators.evaluation.simulators.outputs import tokens
from arno_variators.evaluation.simulators.outputs.lines import Line, Missing, Reading, Unreadable, lines
from arno_variators.numerals import NUMBER, parse_number

_VALUES = ("{}", "{,}")
_WAY_OUT = "write what stands next to {}, or {,} for a number with commas between its thousands"
_NUMBER = f"(?x:{NUMBER.pattern})"
_PIECE = re.compile(r"\{,?\}|\.{3,}|[0-9]+(?:\.[0-9]+)?(?:[eEdD][-+]?[0-9]+)?|\w+|\S")
_ANYTHING = rf"(?>\s++|\.{{2,}}+|\*++|\?++|{_NUMBER}|\w++|.)*?"
"""What `...` stands for. It never ends within a word or a number."""
_APART = r"(?:(?<![0-9])|(?=[-+][0-9]*+\.))"
"""In a fixed format, a number with a sign and a point may touch the one before. The parts of a date do not count."""
_NUMERAL = re.compile(r"[0-9.,:]*[0-9]")
_COMPOUND = re.compile(rf"{tokens.WITH_COMMA}|[0-9]+(?::[0-9.]+)+")
"""One numeral that looks like several numbers: 1,234.5 or 1:23.4."""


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
        touches = [spot.end() == following.start() for spot, following in pairwise(spots)] + [False]
        patterns = [self._pattern(place, touches_next=touches[place]) for place in range(len(pieces))]
        (own,) = places
        searches, part = self._searches(patterns), pieces[:own].count("...")
        self._whole = re.compile("".join(searches))
        self._again = re.compile("".join(searches[part:])) if 0 < part < len(searches) - 1 else None
        self._is_open = ["..." in pieces[:own][-1:], "..." in pieces[own + 1 :][:1]]
        sign = rf"[^\s{re.escape(''.join({',', ';', '|'} & {*pieces}))}]"
        patterns[own] = rf"(?<![0-9])(?:(?:(?!\w){sign}){{0,3}}(?:[0-9∞?]|\#\#){sign}{{0,40}}?|(?i:error))"
        self._nearly = re.compile("".join(self._searches(patterns))) if len(pieces) > 1 + sum(self._is_open) else None
        """It fits a line whose value is spelt otherwise, as 1,099 or 99* is."""

    def _searches(self, patterns: list[str]) -> list[str]:
        """Returns a pattern for each part between the `...`. The group `part` marks where the value's begins."""
        parts = [""]
        for piece, pattern in zip(self._pieces, patterns, strict=True):
            if piece == "...":
                parts.append("")
            else:
                parts[-1] = "(?P<part>)" * (piece in _VALUES) + parts[-1] + r"\s*+" + pattern
        parts[-1] += r"\s*+\Z"
        return [parts[0], *(f"(?>{_ANYTHING}{part})" for part in parts[1:])]

    def _pattern(self, place: int, *, touches_next: bool) -> str:
        """A number's pattern also takes what stands in for one, in a group without a name."""
        piece, previous = self._pieces[place], self._pieces[place - 1] if place else ""
        if piece == "#":
            number = _NUMBER + "|#" * bool(self._word)
        elif piece in _VALUES:
            digits = _NUMBER if piece == "{}" else rf"(?<![0-9],)(?:[-+]?{tokens.WITH_THOUSANDS}(?![0-9])|{_NUMBER})"
            number = rf"(?P<value>{digits}|(?i:true|false)\b)"
        elif piece[0].isdigit():
            return re.escape(piece) + ("(?![0-9])" if touches_next else r"(?!\w|\.[0-9])")
        else:
            return re.escape(piece) + r"\b" * (piece[-1].isalnum() and not touches_next)
        overflow = r"\*{2,}+|(?<=[0-9])\.[0-9]++|[-+]?1\.#[\w+-]++|∞"
        dashes = r"|[-–—]{1,3}(?![^\s,;|])" * bool(place)
        nothing = r"(?<=\*\*)" + r"|(?![^,;|])" * (previous in (",", ";", "|"))
        return rf"(?>({overflow}|{tokens.NO_NUMBER}{dashes})|{_APART}(?:{number})|({nothing}))"

    def reading(self, line: Line) -> Reading | None:
        """Returns the value in a line that fits."""
        if self._word not in (text := line.text):
            return None
        if not (fit := self._whole.match(text)):
            if self._nearly and self._nearly.match(text):
                raise Unreadable(f"the value is no plain number in {line}\n{_WAY_OUT}")
            return None
        if len(fit.groups()) - fit.groups().count(None) > 1 + bool(fit["value"]):
            if self._is_drawn(text):
                return None
            raise Unreadable(f"a number is due where there is none, in {line}")
        if self._again and self._again.match(text, _after_first_piece(text, fit.start("part"))):
            raise Unreadable(f"{{}} fits in several places of {line}\nwrite more of that line in the place of ...")
        goes_on = self._is_open[1] and tokens.GOES_ON.match(text, fit.end("value"))
        if goes_on or (any(self._is_open) and _is_part_of_a_numeral(text, *fit.span("value"))):
            raise Unreadable(f"{fit['value']} may be only a part of a number, in {line}\n{_WAY_OUT}")
        value = fit["value"].replace(",", "").lower()
        return Reading(float(value == "true") if value.isalpha() else parse_number(value), line)

    def _is_drawn(self, text: str) -> bool:
        """Tells a rule or a banner from a row that has stars in the place of each number."""
        is_a_row = "..." not in self._pieces and text.count(" *") + text.startswith("*") == len(self._pieces)
        return not (self._word or is_a_row or re.search(rf"[0-9]|\b{tokens.NO_NUMBER}", text))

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


def _is_part_of_a_numeral(text: str, start: int, end: int) -> bool:
    left = text[max(start - 40, 0) : start]
    numeral = _NUMERAL.match(text, start - len(left) + len(left.rstrip("0123456789.,:")) + (text[start] in "+-"))
    whole = numeral[0].lstrip(",:") if numeral else ""
    return bool(_COMPOUND.fullmatch(whole)) and whole not in text[start:end]


def stretches(path: Path, after: str | None, before: str | None) -> Iterator[Line]:
    """Yields the lines from each `after`, or from the start, to the next `before`."""
    if not (after or before):
        yield from lines(path)
        return
    opens, closes = (tokens.name_pattern(name).search if name else lambda _: None for name in (after, before))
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
