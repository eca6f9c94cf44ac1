"""Messages as lines of JSON. They are read as Octave, MATLAB and R write them, which know no list of one."""

import json
import re
from typing import Any

from arno_protocol.errors import ProtocolError, quote
from arno_protocol.wire import MAX_BYTES, TOO_DEEP, Message, received

_INTEGERS = ("protocol", "objectives", "population", "offspring", "seed", "round", "parents")
_LISTS = {
    "hello": ("names", "maximized"),
    "select": ("ids", "objectives", "violations", "solutions", "failed"),
    "bye": ("solutions",),
    "selection": ("parents", "dropped", "ranking", "weights"),
    "result": ("ids", "objectives"),
}
_ID_LISTS = ("ids", "parents", "dropped", "ranking")
_LONG_NUMBER = re.compile(rb"\d{19}")
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"


def encode(message: Message) -> bytes:
    """Returns the line of a message, without its end. It is ASCII, so that no program needs to know an encoding."""
    return json.dumps(message, separators=(",", ":")).encode()


def decode(line: bytes) -> Message | None:
    """Returns the message on a line, or None if that is a line of a log: no JSON object with a `type`."""
    text = line.removeprefix(_BYTE_ORDER_MARK).strip()
    if text.startswith(b"{") and len(line) > MAX_BYTES:
        raise ProtocolError("limit", f"the line is longer than the limit of {MAX_BYTES:,} bytes")
    if not (text.startswith(b"{") and b'"type"' in text):
        return None
    try:
        message = json.loads(text.decode(), parse_int=_integer if _LONG_NUMBER.search(text) else None)
    except RecursionError:
        raise ProtocolError("limit", TOO_DEEP) from None
    except UnicodeError:
        raise ProtocolError("malformed", "the line is not in UTF-8") from None
    except json.JSONDecodeError as error:
        place = quote(error.doc[max(error.pos - 25, 0) : error.pos + 25])
        raise ProtocolError(
            "malformed", f"the line is not one JSON object: {error.msg.lower()}, near {place}"
        ) from None
    return _strict(received(message)) if "type" in message else None


def _strict(message: Message) -> Message:
    """Returns a message as the protocol has it, where the meaning of a looser form is certain."""
    for key in message.keys() & _INTEGERS:
        message[key] = _whole(message[key])
    for key in _LISTS.get(str(message.get("type")), ()):
        if (value := message.get(key)) is not None:
            listed = value if type(value) is list else [value]
            message[key] = list(map(_whole, listed)) if key in _ID_LISTS else listed
            for entry in listed if key in ("solutions", "failed") else ():
                if type(entry) is dict and "id" in entry:
                    entry["id"] = _whole(entry["id"])
    ids, flat = message.get("ids"), message.get("objectives")
    if type(ids) is list and type(flat) is list and flat and list not in map(type, flat):
        message["objectives"] = [flat] if len(ids) == 1 else [[value] for value in flat]
    return message


def _integer(digits: str) -> int | float:
    """JavaScript writes 1e20 with all its zeros. No integer of msgpack's is that large."""
    return int(digits) if len(digits) <= 20 and -(2**63) <= int(digits) < 2**64 else float(digits)


def _whole(value: Any) -> Any:
    """JSON has one kind of number, and some programs write 100000 as 1e+05."""
    return int(value) if type(value) is float and value.is_integer() and abs(value) <= 2**53 else value
