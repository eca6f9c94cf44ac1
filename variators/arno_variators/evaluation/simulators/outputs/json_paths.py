"""Numbers in JSON, by a path such as parts[0].mass."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from arno_protocol.errors import InputError, quote
from arno_variators.evaluation.simulators.outputs.lines import Line, Missing, Reading, Unreadable
from arno_variators.evaluation.simulators.outputs.tokens import whole_number

Step = str | int | None
"""A key, a place in a list, or None for every element."""

_STEP = re.compile(
    r"""\.(?P<key>[^.\[\]]+)|\[(?:(?P<place>-?[0-9]{1,9})|\*|"(?P<double>[^"]*)"|'(?P<single>[^']*)')\]"""
)
_DOCUMENT = re.compile(r'^(?:\{\s*"|\[\s*[-0-9{\["])|\A\s+(?=[{\[])', re.MULTILINE)
_TWICE = object()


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


def json_readings(text: str, path: Sequence[Step], *, many: bool) -> Iterator[Reading]:
    """Yields the number at a path in the last document that has its first step; with `many`, also those of a list."""
    document, line = _last_document(text, path[0])
    for value in _walk(document, path, "", line):
        for item in value if many and isinstance(value, list) and value else [value]:
            try:
                yield Reading(float(item) if isinstance(item, bool | float) else whole_number(item.strip()), line)
            except (ValueError, AttributeError):
                shown = quote(json.dumps(item, default=lambda _: "a key that stands twice"))
                advice = "; a list needs take" * (isinstance(item, list) and not many)
                raise Unreadable(f"{shown} is no number{advice}; the JSON begins in {line}") from None


def _last_document(text: str, first: Step) -> tuple[Any, Line]:
    """Documents may stand among the lines of a log. No earlier one stands in for one that is broken."""
    decoder = json.JSONDecoder(object_pairs_hook=_members, parse_int=float)
    found: tuple[Any, Line] | None = None
    problem, has_first, position, counted, number = "there is no JSON", False, 0, 0, 1
    while match := _DOCUMENT.search(text, position):
        start = match.end() if match[0].isspace() else match.start()
        number, counted = number + text.count("\n", counted, start), start
        line = Line(number, text[start : start + 200].partition("\n")[0])
        try:
            document, position = decoder.raw_decode(text, start)
        except (ValueError, RecursionError):
            position = start + 1
            if not re.match(r"\[ *-?\w", line.text):  # A log has lines such as "[12:00] done".
                found, has_first, problem = None, False, f"the JSON is broken that begins in {line}"
                if len(line.text.strip()) == 1:  # The lines below are its parts.
                    break
            continue
        fits = isinstance(document, dict) and first in document if isinstance(first, str) else type(document) is list
        if (fits or not has_first) and not text[position : position + 200].partition("\n")[0].strip():
            found, has_first = (document, line), fits
    if not found:
        raise (Unreadable if "broken" in problem else Missing)(problem)
    return found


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
