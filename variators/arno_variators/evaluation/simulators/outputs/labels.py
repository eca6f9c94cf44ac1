"""The value of a label: the token after its `=` or `:`, or else the first number before another field begins."""

import re
from collections.abc import Iterator
from itertools import chain, pairwise
from pathlib import Path
from typing import NamedTuple

from arno_protocol.errors import quote
from arno_variators.evaluation.simulators.outputs.lines import Line, Missing, Reading, Unreadable, blocks
from arno_variators.evaluation.simulators.outputs.tokens import MARKER, PLAIN, UNIT, number_at, with_plus_signs

_REACH = 1000
"""How many characters of a line are looked at, on either side of a label."""

_JOINED_BEFORE = re.compile(r"(?:\w|[\w)][-/*^]|</)\Z")
_JOINED_AFTER = re.compile(rf"\w|-[^\W\d]|[*^]\w|/(?!{UNIT})\w")
_NEXT_LINE = re.compile(r"\n\s*")

_FAILED = re.compile(r"\bfailed\W{0,9}$", re.IGNORECASE)
_END_OF_TAG = re.compile(r"""(?:\s+[\w:-]+=(?:"[^"]*"|'[^']*'))*\s*>(?!\s*$)|>""")
_BRACKET = r"\[[^\[\]]{1,60}\]|\((?:[^()]|\([^()]*\)){1,60}\)"
_SIGN = r"(?:[-=]+>|[=:]+|[≈→~])"
_SEPARATOR = re.compile(rf"{_SIGN}(?:\s*{_SIGN})?")
_QUALIFIER = re.compile(rf"\s*(?:{_BRACKET})(?=\s*(?:{_SIGN}|{_BRACKET}))")
_CONDITION = re.compile(rf"{PLAIN}\s*(?:{UNIT}\s*)?(?={_SIGN}|is\s)")
_FILLER = re.compile(r"""\s+|["'`]|\.{2,}+(?![0-9]++(?!\.[0-9]))|\.(?![\w.])|_{2,}|-{4,}(?=\s|$)|\*\*(?![*0-9])""")
_BOUNDARY = re.compile(r"\s*[,;|]")
_NO_VALUE = re.compile(rf"(?:{MARKER}|(?i:not|no|error))(?![\w/])|[-+<>≤≥{{}}]|\.+[0-9]")
_UNIT = re.compile(UNIT)
_REMARK = re.compile(_BRACKET)
_WORD = re.compile(r"""[^\s=:,;|()\[\]"'<>{}.]+(?:\.(?!\.)[^\s=:,;|()\[\]"'<>{}.]*)*""")
_OPENING = re.compile(r"""\s*(?:["'`]|\*\*(?=[-0-9]))?(?P<bracket>(?:[^\W\d][\w.]*(?=\())?[(\[][(\[\s]*)?""")
_INNER_LABEL = re.compile(rf"\s*(?!{MARKER}\s)[^\W\d][\w()/.-]*\s*=")
_ANOTHER_NUMBER = re.compile(r"[)\]]*(?:\s*[,;]\s*|\s+)[(\[]?[-+]?\.?[0-9]")
_ONLY_A_UNIT = re.compile(rf"\s*(?:{UNIT}|{_BRACKET})?[\s.,;]*(?:</.*)?")


class Place(NamedTuple):
    """Where a label stands. A very long line is cut short between two words."""

    line: Line
    start: int
    end: int
    below: Line | None
    """The next line that is not empty, if this one is whole."""


def places(path: Path, label: str) -> Iterator[Place]:
    """Yields each place of a label that is not a part of a longer name, such as CD in CDp or in CL/CD."""
    label = label.strip()
    pattern = re.compile(r"[ \t]+".join(map(re.escape, label.split())))
    begins_a_word, ends_a_word = re.match(r"\w", label), re.search(r"\w$", label)
    number, is_found, near_miss = 1, False, ""
    for block, following in pairwise(chain(blocks(path), [""])):
        text, counted = block + following[: 2 * _REACH], 0
        for match in pattern.finditer(text, 0, len(block)):
            start, end = match.span()
            number, counted = number + text.count("\n", counted, start), start
            place = _place(text, start, end, number)
            is_joined = begins_a_word and _JOINED_BEFORE.search(text, max(start - 2, 0), start)
            if is_joined or (ends_a_word and _JOINED_AFTER.match(text, end)):
                near_miss = f", except as a part of a longer name in {place.line}"
            else:
                is_found = True
                yield place
        number += block.count("\n", counted)
    if not is_found:
        raise Missing(f"there is no {quote(label)}{near_miss}")


def _place(text: str, start: int, end: int, number: int) -> Place:
    before = text[max(start - _REACH, 0) : start].rpartition("\n")[2]
    rest, below = _rest_of_line(text, end), None
    if (gap := _NEXT_LINE.match(text, end + len(rest))) and len(gap[0]) < _REACH // 2:
        indent = gap[0].rpartition("\n")[2]
        below = Line(number + gap[0].count("\n"), indent + _rest_of_line(text, gap.end()))
    return Place(Line(number, before + text[start:end] + rest), len(before), len(before) + end - start, below)


def _rest_of_line(text: str, position: int) -> str:
    rest = text[position : position + _REACH].partition("\n")[0]
    return rest if len(rest) < _REACH else rest[: max(map(rest.rfind, " \t,;")) + 1]


def value_at(place: Place) -> Reading:
    """Returns a label's value. If its line ends first, the next one that is not empty may hold it."""
    text = with_plus_signs(place.line.text)
    before, label, rest = text[: place.start], text[place.start : place.end], text[place.end :]
    if _FAILED.search(rest[-20:]):  # So ngspice echoes a measurement, with its numbers, in place of the result.
        raise Unreadable(f"a failure is reported in {place.line}")
    line = place.line
    try:
        if before.endswith("<") and (tag := _END_OF_TAG.match(rest)):
            value = _token(rest, tag.end())
        elif label.endswith(("=", ":")):
            value = _after_separator(label[-1] + rest, 0)
        else:
            value = _in_field(rest)
        if value is None and place.below:
            is_alone = not re.search(r"\w", before + _REMARK.sub("", rest))
            if (value := _below(place.below.text, is_alone=is_alone)) is not None:
                line = place.below
    except ValueError:
        raise Unreadable(f"what follows {quote(label)} is not certainly one number, in {line}") from None
    if value is None:
        raise Unreadable(f"no number follows in {line}")
    return Reading(value, line)


def _in_field(rest: str) -> float | None:
    """Walks over the rest of the label, up to its separator or its number. Returns None if the line ends first."""
    position, has_words, boundaries, is_past_gap = 0, False, 0, False
    while position < len(rest):
        if _SEPARATOR.match(rest, position):
            return _after_separator(rest, position)
        if step := _BOUNDARY.match(rest, position):
            boundaries += 1
            if _BOUNDARY.match(rest, step.end()):
                raise ValueError("the field is empty")
        elif step := _QUALIFIER.match(rest, position) or _FILLER.match(rest, position):
            pass
        elif (step := _CONDITION.match(rest, position)) and not boundaries and (has_words or rest[step.end()] == "="):
            has_words = True  # As in "stress at node 12 = 250".
        elif rest[position] not in "$€£¥" and (step := _UNIT.match(rest, position)):
            pass
        elif _has_number(rest, position):
            if is_past_gap or (rest[:position].endswith("-") and position):
                raise ValueError("it belongs to another field")
            return _token(rest, position, is_first=True)
        elif step := _REMARK.match(rest, position):
            pass
        elif boundaries or _NO_VALUE.match(rest, position) or not (step := _WORD.match(rest, position)):
            raise ValueError("the field has no number")
        else:
            has_words = True
            is_past_gap |= rest[:position].endswith(("  ", "\t"))
        position = step.end()
    return None


def _has_number(text: str, position: int) -> bool:
    """Tells whether a number stands here, be it in brackets. Those of a unit such as (1/s) hold none."""
    opening = _OPENING.match(text, position)
    assert opening
    if opening["bracket"] and (opening["bracket"][0] not in "([" or _UNIT.match(text, opening.end())):
        return False
    return bool(number_at(text, opening.end(), commas_part_fields=True))


def _after_separator(rest: str, position: int) -> float | None:
    separator = _SEPARATOR.match(rest, position)
    assert separator
    position = separator.end()
    if separator[0] == ":" and (inner := _INNER_LABEL.match(rest, position)):  # As in "Objective:  cost = 12.5".
        position = inner.end()
    if prelude := re.compile(rf"\s*(?:\.{{2,}}\s|(?:\[{UNIT}\]|\({UNIT}\)|USD|EUR|GBP)\s)").match(rest, position):
        position = prelude.end()
    return _token(rest, position)


def _token(text: str, position: int, *, is_first: bool = False) -> float | None:
    """Returns the number that must stand here, perhaps in quotes or brackets; None if the line ends here."""
    if not text[position:].strip():
        return None
    opening = _OPENING.match(text, position)
    assert opening
    is_listed = is_first and text[:position].rstrip().endswith(",")
    if not (found := number_at(text, opening.end(), commas_part_fields=is_listed)):
        raise ValueError("it is no number")
    value, end = found
    if opening["bracket"] and (_ANOTHER_NUMBER.match(text, end) or "$" in text[position:end]):
        raise ValueError("it is a list, or an accountant's negative")
    if re.compile(rf"\s*:\s*{PLAIN}").match(text, end):
        raise ValueError("it may be a part of the label")
    return value


def _below(text: str, *, is_alone: bool) -> float | None:
    """Several numbers below several words are a table, in which the first need not be the label's."""
    text = with_plus_signs(text).strip()
    if found := number_at(text, 0):
        value, end = found
        if _ONLY_A_UNIT.fullmatch(text, end) or (is_alone and _ANOTHER_NUMBER.match(text, end)):
            return value
    return None
