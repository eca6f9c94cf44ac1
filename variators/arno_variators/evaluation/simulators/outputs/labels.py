"""The value of a label: the number after its `=` or `:`, or else the first number that follows it."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, pairwise
from pathlib import Path
from typing import NamedTuple

from arno_protocol.errors import quote
from arno_variators.evaluation.simulators.outputs import tokens
from arno_variators.evaluation.simulators.outputs.lines import Line, Missing, Reading, Unreadable, blocks, lines
from arno_variators.evaluation.simulators.outputs.tokens import MARKER, PLAIN, UNIT

_REACH = 1000
"""How many characters of a line are looked at, on either side of a label."""

_NEXT_LINE = re.compile(r"\n\s*")

_FAILED = re.compile(r"\bfailed\W{0,9}$", re.IGNORECASE)
_END_OF_TAG = re.compile(r"""(?:\s+[\w:-]+=(?:"[^"]*"|'[^']*'))*\s*>(?!\s*$)|>""")
BRACKET = r"\[[^\[\]]{1,60}\]|\((?:[^()]|\([^()]*\)){1,60}\)"
_SIGN = r"""(?:[-=]+>|<-(?=\s)|(?<=["'])>|[=:：]+|[≈→~])"""  # noqa: RUF001
_WORD = r"""[^\s=:：,;|()\[\]"'<>{}.≤≥+-](?:[^\s=:：,;|()\[\]"'<>{}.]|\.(?!\.))*"""  # noqa: RUF001
_NAME = rf"(?!(?:{MARKER}|(?i:not?|error|nan|inf|infinity|true|false))(?![\w/]))[^\W\d]"
_MARKER = re.compile(rf"{MARKER}(?![\w/]|\s*{_SIGN})")
_DENIAL = re.compile(rf"(?:{MARKER}|(?i:not?))(?![\w/]|\s*{_SIGN})")
_SEPARATOR = re.compile(
    rf"""{_SIGN} (?:\s*{_SIGN})?
    (?: \s*(?:\.{{2,}}|\[{UNIT}\]|\({UNIT}\))\s
      | (?<=:) \s*+(?!{MARKER}\s)[^\W\d][\w()/.-]*+\s*[=:]  # Objective: cost = 5
      | \s*+{_NAME}\w*+(?=\s+[-+.$0-9]|[$€£¥])                # cost = CHF 5
    )?""",
    re.VERBOSE,
)
_PASSED = re.compile(
    rf"""\s*(?:{BRACKET})(?=\s*(?:{_SIGN}|{BRACKET}))  # A unit or an index, as in f(1) = 3.
      | \s+ | ["'`] | \.{{2,}}+(?![0-9]++(?!\.[0-9])) | \.(?![\w.]) | _{{2,}} | \*\*(?![*0-9])
      | -{{4,}}(?=\s|$) | -{{1,3}}(?=\s+[-+]?\.?[0-9]) | [,;|](?!\s*[,;|]) | 1/{UNIT}""",
    re.VERBOSE,
)
_CONDITION = re.compile(rf"{PLAIN}\s*(?:(?!\w=)(?P<unit>{UNIT})\s*)?(?=(?P<sign>{_SIGN}|is\s))")
_OPENING = re.compile(r"""\s*(?:["'`]|\*\*(?=[-0-9]))?(?P<bracket>(?:[^\W\d][\w.]*(?=\())?[(\[][(\[\s]*)?""")
_ANOTHER_NUMBER = re.compile(r"[)\]]*(?:\s*[,;]\s*|\s+)[(\[]?[-+]?\.?[0-9]")
_ONLY_A_UNIT = re.compile(rf"\s*(?:{UNIT}|{BRACKET})?[\s.,;]*(?:</.*)?")


class Place(NamedTuple):
    """Where a label stands. A very long line is cut short between two words."""

    line: Line
    start: int
    end: int
    below: Line | None
    """The next line that is not empty, if this one is whole."""


def places(path: Path, label: str) -> Iterator[Place]:
    """Yields each place of a label, and at least one."""
    pattern, number, is_found = tokens.name_pattern(label), 1, False
    for block, following in pairwise(chain(blocks(path), [""])):
        text, counted = block + following[: 2 * _REACH], 0
        for match in pattern.finditer(text, 0, len(block)):
            number, counted, is_found = number + text.count("\n", counted, match.start()), match.start(), True
            yield _place(text, *match.span(), number)
        number += block.count("\n", counted)
    if not is_found:
        near = (f", except as a part of a longer name in {line}" for line in lines(path) if label.strip() in line.text)
        raise Missing(f"there is no {quote(label.strip())}{next(near, '')}")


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
    text, line = tokens.with_plus_signs(place.line.text), place.line
    before, label = text[: place.start], text[place.start : place.end]
    if _FAILED.search(text[place.end :][-20:]):  # So ngspice echoes a measurement, in place of its result.
        raise Unreadable(f"a failure is reported in {line}")
    try:
        tag = _END_OF_TAG.match(text, place.end) if before.endswith("<") else None
        start = tag.end() if tag else _start_of_value(text, place.end - label.endswith(("=", ":")))
        if text[start:].strip():
            return _reading(text, start, line)
    except ValueError:
        raise Unreadable(f"what follows {quote(label)} is not certainly one number, in {line}") from None
    is_alone = not re.search(r"\w", re.sub(BRACKET, "", before + text[place.end :])) or text.rstrip()[-1] in ":="
    if place.below and (found := _below(place.below, is_alone=is_alone)):
        return found
    raise Unreadable(f"no number follows in {line}")


def _start_of_value(text: str, position: int) -> int:
    """Walks over the rest of the label, up to its separator or its number."""
    words: list[str] = []
    while position < len(text):
        if separator := _SEPARATOR.match(text, position):
            return separator.end()
        if not (step := _PASSED.match(text, position) or _condition(text, position, words)):
            if _has_number(text, position):
                break
            if (_MARKER if words else _DENIAL).match(text, position):
                raise ValueError("a word says that there is none")
            if not (step := re.compile(f"{BRACKET}|{_WORD}").match(text, position)):
                raise ValueError("a mark may change its meaning")
            words += [step[0]] * step[0][0].isalpha()
        position = step.end()
    return position


def _condition(text: str, position: int, words: list[str]) -> re.Match[str] | None:
    """Finds a number that is a part of the label, as in "stress at node 12 = 250"."""
    found = _CONDITION.match(text, position)
    if found and not words:  # In "energy -1.25 T = 300", T is no unit.
        return found if found["sign"] == "=" and len(found["unit"] or "") != 1 else None
    return None if words[-1:] == ["is"] or re.search("[,;|]", text[position - 2 : position]) else found


def _has_number(text: str, position: int) -> bool:
    """Tells whether a number stands here, be it in brackets. Those of a unit such as (1/s) hold none."""
    opening = _OPENING.match(text, position)
    assert opening
    if opening["bracket"] and (opening["bracket"][0] not in "([" or re.match(UNIT, text[opening.end() :])):
        return False
    return bool(tokens.number_at(text, opening.end(), commas_part_fields=True))


def _reading(text: str, position: int, line: Line) -> Reading:
    """Returns the number that must stand here, perhaps in quotes or brackets."""
    opening = _OPENING.match(text, position)
    assert opening
    if not (found := tokens.number_at(text, opening.end(), commas_part_fields=text[:position].rstrip().endswith(","))):
        raise ValueError("it is no number")
    value, end = found
    if opening["bracket"] and (_ANOTHER_NUMBER.match(text, end) or "$" in text[position:end]):
        raise ValueError("it is a list, or an accountant's negative")
    if re.compile(rf":\s*{PLAIN}").match(text, end):
        raise ValueError("it may be a part of the label")
    return Reading(value, line)


def _below(line: Line, *, is_alone: bool) -> Reading | None:
    """Several numbers below several words are a table, in which the first need not be the label's."""
    text = tokens.with_plus_signs(line.text).strip()
    with suppress(ValueError):
        value, end = tokens.number_at(text, 0) or (0, 0)
        if end and (_ONLY_A_UNIT.fullmatch(text, end) or (is_alone and _ANOTHER_NUMBER.match(text, end))):
            return Reading(value, line)
    return None
