"""Durations as people type them."""

import re

from arno_protocol.errors import InputError, quote

_SECONDS = {"": 1, "s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}


def read_duration(text: str) -> float:
    """Returns the seconds of a duration such as 90, 30m or 8h."""
    number, unit = re.findall(r"(?s)^(.*?)(sec|min|[smhd]|)$", text.strip().lower())[0]
    try:
        return float(number) * _SECONDS[unit]
    except ValueError:
        raise InputError(f"{quote(text)} is no duration; write seconds, or as in 30m, 8h or 2d") from None
