"""Messages as bytes, and the limits that keep a wrong frame cheap."""

from collections.abc import Sized
from typing import Any, TypeVar

import msgpack

from arno_protocol.errors import ProtocolError, quote
from arno_protocol.limits import MAX_SOLUTION_NESTING

Message = dict[str, Any]
Container = TypeVar("Container", bound=Sized)

MAX_BYTES = 32 * 2**20
MAX_VALUES = 4_000_000
MAX_NESTING = 16
TOO_DEEP = f"the message is nested deeper than {MAX_NESTING} levels, or a solution deeper than {MAX_SOLUTION_NESTING}"

_SMALL = 2**14
"""A frame of up to this many bytes cannot take much memory, whatever it holds."""

_CONTAINERS = frozenset({list, dict})
_CHECKED_LATER = frozenset({"ids", "objectives", "violations", "parents", "dropped", "ranking", "weights"})
_MAY_BE_EMPTY = {
    "select": ("ids", "objectives"),
    "selection": ("parents", "dropped", "ranking"),
    "result": ("ids", "objectives"),
}


def encode(message: Message) -> bytes:
    """Returns the frame of a message."""
    frame: bytes = msgpack.packb(message, buf_size=1024)
    return frame


def decode(frame: bytes) -> Message:
    """Returns the map that a frame holds."""
    try:
        message = msgpack.unpackb(frame, strict_map_key=False) if len(frame) <= _SMALL else _decode_large(frame)
    except msgpack.StackError:
        raise ProtocolError("limit", TOO_DEEP) from None
    except (ValueError, TypeError, msgpack.UnpackException):
        raise ProtocolError(
            "malformed", f"the frame is not one msgpack map with text keys: {quote(frame[:60])}"
        ) from None
    if type(message) is not dict:
        raise ProtocolError("malformed", f"a message must be a msgpack map, not {type(message).__name__}")
    return received(message)


def is_nothing(value: object) -> bool:
    """Go writes an empty list as nil, R writes NULL as an empty map, and Octave has only the empty list for both."""
    return value in (None, [], {})


def received(message: dict[Any, Any]) -> Message:
    """Returns a map from either wire, in which nothing is an empty list where one is due, and elsewhere left out.

    Refuses a map whose keys are no texts, or that is nested too deeply.
    """
    for key, value in list(message.items()):
        if type(key) is not str:
            raise ProtocolError("malformed", f"a message's keys must be text, not {quote(key)}")
        if not value and is_nothing(value):
            if key in _MAY_BE_EMPTY.get(str(message.get("type")), ()):
                message[key] = []
            else:
                del message[key]
        elif type(value) in _CONTAINERS and key not in _CHECKED_LATER:
            _check_nesting(value, MAX_SOLUTION_NESTING + 1 if key == "solutions" else MAX_NESTING - 1)
    return message


def _decode_large(frame: bytes) -> Any:
    # Skipping first proves that the lengths which the frame declares are real, before anything is allocated for them.
    unpacker = msgpack.Unpacker(max_buffer_size=len(frame))
    unpacker.feed(frame)
    unpacker.skip()
    too_many = ProtocolError("limit", f"the message holds more than {MAX_VALUES:,} values")
    values = 0

    def count(container: Container) -> Container:
        nonlocal values
        values += len(container) + 1
        if values > MAX_VALUES:
            raise too_many
        return container

    def extension(code: int, data: bytes) -> bytes:
        return count(data)

    try:
        return msgpack.unpackb(
            frame,
            strict_map_key=False,
            list_hook=count,
            object_hook=count,
            ext_hook=extension,
            max_array_len=MAX_VALUES,
            max_map_len=MAX_VALUES,
        )
    except ValueError as error:
        if "exceeds max_" in str(error):
            raise too_many from None
        raise


def _check_nesting(value: Any, levels: int) -> None:
    level = [value]
    for _ in range(levels):
        children = (item.values() if type(item) is dict else item for item in level)
        level = [item for child in children for item in child if type(item) in _CONTAINERS]
        if not level:
            return
    raise ProtocolError("limit", TOO_DEEP)
