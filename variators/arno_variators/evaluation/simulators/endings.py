"""What a failure says of a program that ended badly: how it ended, its message, and the end of its output."""

import re

from arno_protocol.machine import system
from arno_variators.evaluation.simulators.simulator import EvaluationError, Signalled

_COMPLAINT = re.compile(r"error\b|exception\b|\b(fatal|failed|abort|cannot\b)", re.IGNORECASE)
_NO_COMPLAINT = re.compile(r"backtrace|\b(0|no) errors?\b", re.IGNORECASE)
_PARTICULARS = re.compile(r"(?<!\S)\S*[/\\]\S*|(?<![\w.])[-+]?\.?\d[\w.+-]*")
_FRAME = re.compile(r"#\d+ +0x|\tat ")
_LINES = 10


def bad_ending(status: int, errors: str, output: str = "") -> EvaluationError:
    """Returns the failure of a program that has ended with this status, after printing this."""
    reason = system.describe_exit(status)
    if message := _message(errors, output):
        reason += f": {message}"
    # A shell reports the signal that ended its child as 128 and its number.
    is_stopped = -status in system.STOP_SIGNALS or status - 128 in system.STOP_SIGNALS
    return Signalled(reason) if is_stopped else EvaluationError(reason)


def _message(errors: str, output: str) -> str:
    """Returns the line that most likely says why. Its numbers and paths are struck out, so that like failures group."""
    lines = _lines(output) + _lines(errors)
    complaints = [line for line in lines if _COMPLAINT.search(line) and not _NO_COMPLAINT.search(line)]
    line = next(reversed(complaints or _lines(errors)), "")
    return " ".join(_PARTICULARS.sub("#", line).split())[:100]


def last_lines(stream: str, text: str) -> str:
    """Returns the end of a stream under its name, or nothing if it is empty."""
    lines = _lines(text)[-_LINES:]
    return "\n  ".join([f"{stream}:", *lines]) if lines else ""


def _lines(text: str) -> list[str]:
    """Leaves out what a terminal would act on, and the frames of a backtrace, which would crowd out its cause."""
    plain = re.sub(r"\x1b\[[0-9;]*[A-Za-z]|[\x00-\x08\x0e-\x1f\x7f]", "", text)
    return [line.rstrip() for line in plain.splitlines() if line.strip() and not _FRAME.match(line)]
