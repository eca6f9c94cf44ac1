"""Writes the `line` entries that read a number of an output, and tries each."""

import json
import re
from collections import Counter, deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice, pairwise
from pathlib import Path
from typing import NamedTuple

from arno_variators.evaluation.simulators.outputs.by_example import Example
from arno_variators.evaluation.simulators.outputs.lines import Line, Unreadable, lines
from arno_variators.evaluation.simulators.outputs.output import MEASURES, Output
from arno_variators.evaluation.simulators.outputs.tokens import WITH_THOUSANDS
from arno_variators.numerals import NUMBER, parse_number

_NUMBER = re.compile(
    rf"(?:(?<![\w.])|(?<=[0-9][hm])|(?<=\.\.)(?!\.)|(?<=[0-9.])(?=-[0-9]*\.))(?:{NUMBER.pattern})", re.VERBOSE
)
_GROUPED = re.compile(rf"(?<![\w.,])[-+]?{WITH_THOUSANDS}(?![0-9]|,[0-9])")
_VARYING = re.compile(
    rf"""(?<![\w.])[0-9]++([.:/-])[0-9]++\1[0-9][\w.:]*+ | (?<=\s){_GROUPED.pattern}(?=\s) | \b0x\w++
      | (?<!\S)(?=[^\s/]*+/[^\s/]++/)\S++ | [{{}}] | \.{{3,}} | \*{{2,}}""",
    re.VERBOSE,
)
"""Dates, addresses and paths, and all that has a meaning in `line`."""
_UNIT = r"\s*(?:[^\W\d][\w/]*+|[(\[][^\W\d][\w/^]*+[)\]]|[,;|%/)\]])?"
_WORD = re.compile(r"(?<![0-9.])[^\W\d]")
_PHRASE = re.compile(r"(?<![\w.])[^\W\d]\w*+(?:[^\w\t]{1,3}[^\W\d]\w*+){0,15}")
_HEADINGS = 200
"""So many lines with words are looked at, above a number."""


def numbers_in(text: str) -> Iterator[tuple[float, re.Match[str]]]:
    """Yields each number of a line, and where it stands. 1,234 is there as one number, and as two."""
    for match in chain(_NUMBER.finditer(text), _GROUPED.finditer(text)):
        yield parse_number(match[0].replace(",", "")), match


def as_toml(entry: Output) -> str:
    """Returns an entry with `line` as it stands in a problem file."""
    assert entry.line
    keys = dict(file=entry.file, after=entry.after, before=entry.before, line=entry.line.text, take=entry.take)  # noqa: C408
    pairs = (f"{key} = {json.dumps(text, ensure_ascii=False)}" for key, text in keys.items() if text is not None)
    return f"{{ {', '.join(pairs)} }}"


def entries_for(path: Path, line: Line, number: re.Match[str]) -> Iterator[tuple[Output, int]]:
    """Yields entries that read a number in a line, the plainest first, each with the count of the lines that fit."""
    value = parse_number(number[0].replace(",", ""))
    for draft in drafts_for(path, line, number):
        takes, count = _takes(draft, path, line, value)
        if count == 1:  # The less an entry states, the more outputs it fits.
            plainer = (replace(draft, line=_own_field(draft), before=None), replace(draft, before=None))
            draft = next((entry for entry in plainer if _takes(entry, path, line, value)[1] == 1), draft)
        for take in takes:
            entry = replace(draft, take=take)
            if entry.find(path).value == (abs(value) if take == "max-abs" else value):
                yield entry, count


def _own_field(draft: Output) -> Example:
    """Leaves out the earlier fields of a line, if the value's own has a label."""
    assert draft.line
    field = re.search(r"(?:#|\.{3})[^#{]*?(?<!\S)(?P<own>[^\W\d][^#{]*[=:] ?\{.*)", draft.line.text)
    return Example(f"... {field['own']}") if field else draft.line


def drafts_for(path: Path, line: Line, number: re.Match[str], *, has_keys: bool = True) -> Iterator[Output]:
    """Yields entries without `take`: the line alone, then below a heading; and the same with a number as a key."""
    headings: list[tuple[str, str]] = []
    for example in islice(_examples(line.text, number), None if has_keys else 1):
        if _WORD.search(example.text):
            yield Output(line=example)
        headings = headings or _headings(path, line, example)
        for after, before in headings:
            yield Output(after=after or None, line=example, before=before if after else before or None)


def _examples(text: str, number: re.Match[str]) -> Iterator[Example]:
    """A labelled value needs only its unit behind it. A key is an id, or else a round number, as inputs are."""
    left, right = text[: number.start()], text[number.end() :]
    is_labelled = _WORD.search(left) and not _general(left).rstrip().endswith("...")
    kept = re.match(_UNIT if is_labelled else ".*", right)
    assert kept
    end = number.end() + kept.end()
    numbers = _NUMBER.finditer(_VARYING.sub(lambda found: " " * len(found[0]), text[:end]))
    others = (key for key in numbers if key.end() <= number.start() or key.start() >= number.end())
    keys = list(islice((key for key in others if "." not in key[0] or not is_labelled), 3))
    keys.sort(key=lambda key: len(re.sub(r"[-+.]|[eEdD].*", "", key[0]).strip("0")) + 1 if "." in key[0] else 0)
    for chosen in ([], *([key] for key in keys), *(keys[:count] for count in range(2, len(keys) + 1))):
        written, position = "", 0
        for spot in sorted([number, *chosen], key=re.Match.start):
            mark = spot[0] if spot is not number else "{,}" if "," in spot[0] else "{}"
            written, position = written + _general(text[position : spot.start()]) + mark, spot.end()
        yield Example(" ".join((written + _general(text[position:end]) + " ..." * bool(text[end:].strip())).split()))


def _general(text: str) -> str:
    return _NUMBER.sub("#", _VARYING.sub(" ... ", text))


def _headings(path: Path, line: Line, example: Example) -> list[tuple[str, str]]:
    """Returns pairs of `after` and `before`. One line between two rows may be a warning, so it is tried last."""
    above: deque[_Heading] = deque(maxlen=_HEADINGS)
    befores: list[str] = []
    for heading in _headings_in(path, example):
        if heading.line < line:
            above.append(heading)
            continue
        befores = [_phrase(heading.line), *befores[-2:]]
        if not heading.is_between:
            break
    else:
        befores.insert(0, "")
    phrases = [_phrase(other) for other, is_between in reversed(above) if not is_between]
    counts = Counter(filter(set(phrases).__contains__, map(_phrase, lines(path))))
    rarest = min(phrases[:4], key=counts.__getitem__, default="")
    unique = [phrase for phrase in phrases if counts[phrase] == 1][:1]
    nearest = [_phrase(other) for other, _ in list(above)[-1:]]
    numbered = [
        " ".join(other.text.split()) for other, _ in above if re.fullmatch(r"[^.=0-9]*+[0-9][^.=]*", other.text)
    ]
    pairs = [(after, before) for before in befores for after in (rarest, *unique)]
    return list(dict.fromkeys(pairs + [(after, befores[-1]) for after in (*nearest, *numbered[:-3:-1])]))


class _Heading(NamedTuple):
    line: Line
    is_between: bool
    """Whether lines that fit stand right above and below it."""


def _headings_in(path: Path, example: Example) -> Iterator[_Heading]:
    """Yields the lines that do not fit, and have more words than numbers."""

    def fits(line: Line) -> bool:
        with suppress(Unreadable):
            return bool(example.reading(line))
        return True

    follows_a_row = False
    for (line, is_row), (_, precedes_a_row) in pairwise((one, fits(one)) for one in chain(lines(path), [Line(0, "")])):
        if not is_row and len(re.findall(r"(?<![\w.])[^\W\d]", line.text)) > len(_NUMBER.findall(line.text)):
            yield _Heading(line, follows_a_row and precedes_a_row)
        follows_a_row = is_row


def _phrase(line: Line) -> str:
    """Returns the longest run of words in a line."""
    return " ".join(max(_PHRASE.findall(line.text), key=len, default="").split())


def _takes(draft: Output, path: Path, line: Line, value: float) -> tuple[list[str | None], int]:
    """Returns the values of `take` that pick a line among those that fit, or None if it is alone; and their count."""
    takes, count, is_among, differ = ["last", "first", *MEASURES], 0, False, False
    try:
        for other in draft.readings(path):
            count, is_among, differ = count + 1, is_among or other == (value, line), differ or other.value != value
            beaten = {take: measure(other.value) > measure(value) for take, measure in MEASURES.items()}
            beaten |= {"last": other.line.number > line.number, "first": other.line.number < line.number}
            if not (takes := [take for take in takes if not beaten[take]]):
                return [], 0
    except Unreadable:
        return [], 0
    if not is_among or count == 1:
        return [None] * is_among, int(is_among)
    return [take for take in takes if take not in MEASURES or (differ and count > 2)], count
