"""Numbers in JSON, by a path such as parts[0].mass."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from arno_protocol.errors import InputError, quote
from arno_variators.evaluation.simulators.outputs.lines import Line, Missing, Reading, Unreadable
from arno_variators.evaluation.simulators.outputs.tokens import whole_number

Step = str | int | None
"""A key, a place in a list, or None for every element."""

_STEP = re.compile(
    r"""\.(?P<key>[^.\[\]]+)|\[(?:(?P<place>-?[0-9]{1,9})|\*|"(?P<double>[^"]*)"|'(?P<single>[^']*)')\]"""
)
_DOCUMENT = re.compile(r'\{\s*+"|(?:^[ \t]*+)(?P<list>\[)\s*+[-0-9{\["]', re.MULTILINE)
_TWICE, _BROKEN = object(), object()


def read_path(text: str) -> tuple[Step, ...]:
    """Returns the steps of a path."""
    path = re.sub(r"^\$(?=[.\[])", "", text.strip())
    path = path if path.startswith(("[", ".")) else f".{path}"
    matches = list(_STEP.finditer(path))
    if "".join(match[0] for match in matches) != path:
        raise InputError(f'json must be a path such as "parts[0].mass", not {quote(text)}')
    return tuple(
        int(match["place"]) if match["place"] else match.lastgroup and match[match.lastgroup] for match in matches
    )


class Document(NamedTuple):
    """A JSON value among the lines of a log, and the line in which it begins."""

    content: Any
    line: Line

    def readings(self, path: Sequence[Step], *, many: bool) -> Iterator[Reading]:
        """Yields the number at a path; with `many`, also those of a list."""
        if self.content is _BROKEN:
            raise Unreadable(f"the JSON is broken that begins in {self.line}")
        for value in _walk(self.content, path, "", self.line):
            for item in value if many and isinstance(value, list) and value else [value]:
                try:
                    number = float(item) if isinstance(item, bool | float) else whole_number(item.strip())
                except (ValueError, AttributeError):
                    shown = quote(json.dumps(item, default=lambda _: "a key that stands twice"))
                    advice = "; a list needs take" * (isinstance(item, list) and not many)
                    raise Unreadable(f"{shown} is no number{advice}; the JSON begins in {self.line}") from None
                yield Reading(number, self.line)


def documents(text: str, first: Step) -> Iterator[Document]:
    """Yields those that have a path's first step, and at least one. A broken one is not passed over."""
    decoder = json.JSONDecoder(object_pairs_hook=_members, parse_int=float)
    is_found, position, counted, number = False, 0, 0, 1
    while match := _DOCUMENT.search(text, position):
        start = match.start("list" if match["list"] else 0)
        number, counted = number + text.count("\n", counted, start), start
        line = Line(number, text[start : start + 200].partition("\n")[0])
        try:
            content, position = decoder.raw_decode(text, start)
            is_list = isinstance(content, list) and not text[position : position + 200].partition("\n")[0].strip()
            fits = isinstance(content, dict) and first in content if isinstance(first, str) else is_list
            position = position if is_list or isinstance(content, dict) else start + 1
        except (ValueError, RecursionError) as error:
            if re.match(r"\[ *-?\w", line.text):  # A log has lines such as "[12:00] done".
                position = start + 1
                continue
            content, fits = _BROKEN, text[start - 1 : start] in "\n" or f'"{first}"' in line.text
            is_open = len(line.text.strip()) == 1 and fits  # All lines below may be its parts.
            position = len(text) if is_open else text.find("\n", getattr(error, "pos", start)) % (len(text) + 1)
        if fits:
            is_found = True
            yield Document(content, line)
    if not is_found:
        raise Missing("there is no JSON" + f" with the key {quote(first)}" * isinstance(first, str))


def _members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        members[key] = value if members.get(key, value) is value else _TWICE
    return members


def _walk(value: Any, path: Sequence[Step], passed: str, line: Line) -> Iterator[Any]:
    if not path:
        yield value
        return
    step = path[0]
    passed += f".{step}" if isinstance(step, str) else f"[{'*' if step is None else step}]"
    if isinstance(step, str):
        inner = [value[step]] if isinstance(value, dict) and step in value else []
    elif isinstance(value, list):
        inner = value if step is None else [value[step]] if -len(value) <= step < len(value) else []
    else:
        inner = list(value.values()) if step is None and isinstance(value, dict) else []
    if not inner:
        raise Missing(f"there is no {passed.removeprefix('.')} in the JSON that begins in {line}")
    for element in inner:
        yield from _walk(element, path[1:], passed, line)
