"""Reading one field of a message, or saying what is wrong with it."""

import json
import math
from itertools import chain
from typing import Any

import numpy as np

from arno_protocol.arrays import Points, Values
from arno_protocol.errors import ProtocolError, quote
from arno_protocol.wire import Message, is_nothing

MAX_INTEGER = 2**63 - 1

_NUMBERS = frozenset({int, float})
_INTEGERS = frozenset({int})
_LISTS = frozenset({list})
_WORDS = {int: "an integer", bool: "true or false", str: "text", list: "a list"}


def field(message: Message, key: str, kind: type) -> Any:
    """Returns a field that must be there, with exactly this type: true is no integer, and neither is 1.0."""
    value = message.get(key)
    if type(value) is kind:
        return value
    if key not in message:
        raise ProtocolError("missing-field", f"the message has no {key!r}")
    raise ProtocolError("wrong-type", f"{key!r} must be {_WORDS[kind]}, not {_shown(value)}")


def integer(message: Message, key: str, low: int, limit: int = MAX_INTEGER) -> int:
    """Returns an integer field."""
    value: int = field(message, key, int)
    if value < low:
        raise ProtocolError("wrong-value", f"{key!r} must be at least {low}, not {value}")
    if value > limit:
        raise ProtocolError("limit", f"{key!r} is {value:,}, above the limit of {limit:,}")
    return value


def id_list(message: Message, key: str) -> list[int]:
    """Returns a list of ids."""
    ids: list[int] = field(message, key, list)
    _check_types(ids, _INTEGERS, key, "integers")
    if ids and (min(ids) < 0 or max(ids) > MAX_INTEGER):
        wrong = min(ids) if min(ids) < 0 else max(ids)
        raise ProtocolError("wrong-value", f"{key!r} holds {wrong}; an id is from 0 to 2^63 - 1")
    return ids


def maps(message: Message, key: str) -> list[Message]:
    """Returns an optional list of maps. An entry that is nothing, as R's `lapply` leaves one, is skipped."""
    entries = [entry for entry in field(message, key, list) if not is_nothing(entry)] if key in message else []
    for entry in entries:
        if type(entry) is not dict or any(type(name) is not str for name in entry):
            raise ProtocolError("wrong-type", f"{key!r} must hold maps with text keys, not {quote(entry)}")
    return entries


def numbers(message: Message, key: str, count: int) -> Values:
    """Returns a list of `count` finite numbers."""
    return _finite(_sized(message, key, count), key)


def rows(message: Message, key: str, count: int, width: int) -> Points:
    """Returns `count` lists of `width` finite numbers."""
    listed = _sized(message, key, count)
    _check_types(listed, _LISTS, key, "lists of numbers")
    if listed and set(map(len, listed)) != {width}:
        wrong = next(row for row in listed if len(row) != width)
        raise ProtocolError("wrong-length", f"a row of {key!r} has length {len(wrong)}, but hello announced {width}")
    return _finite(list(chain.from_iterable(listed)), key).reshape(count, width)


def _shown(value: object) -> str:
    """Returns a wrong value in words that fit any language."""
    if value is None or type(value) is bool:
        return json.dumps(value)
    return f"the text {quote(value)}" if type(value) is str else quote(value)


def _sized(message: Message, key: str, count: int) -> list[Any]:
    listed: list[Any] = field(message, key, list)
    if len(listed) != count:
        raise ProtocolError("wrong-length", f"{key!r} has length {len(listed)}, but there are {count} ids")
    return listed


def _finite(listed: list[Any], key: str) -> Values:
    _check_types(listed, _NUMBERS, key, "numbers")
    if not math.isfinite(sum(listed)):  # The sum is quick, but it can overflow where no term does.
        for value in listed:
            if not math.isfinite(value):
                raise ProtocolError("not-finite", f"{key!r} holds {value}; NaN and infinity are not allowed")
    return np.array(listed, dtype=np.float64)


def _check_types(listed: list[Any], allowed: frozenset[type], key: str, wanted: str) -> None:
    if not allowed.issuperset(map(type, listed)):
        wrong = next(item for item in listed if type(item) not in allowed)
        raise ProtocolError("wrong-type", f"{key!r} must hold {wanted}, not {_shown(wrong)}")
