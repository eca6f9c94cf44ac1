"""Notes for the user. They go to standard error, and to the logger `arno`."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache

from arno_protocol.callers import is_python

_NOT_THE_CALLER = ("arno", "arno_protocol", "arno_variators", "contextlib")
_is_quiet = ContextVar("is_quiet", default=False)


@contextmanager
def quietly(is_quiet: bool) -> Iterator[None]:
    """Keeps this thread's notes off standard error, or lets them through."""
    token = _is_quiet.set(is_quiet)
    try:
        yield
    finally:
        _is_quiet.reset(token)


def note(text: str) -> None:
    """Says something that the user should know now."""
    import logging

    logger = logging.getLogger("arno")
    if logger.hasHandlers():  # Or else `logging` would print it too.
        logger.warning("%s", text)
    if not _is_quiet.get():
        print(text, file=sys.stderr, flush=True)


@cache
def say_once(text: str) -> None:
    """Makes a note about the machine, also in a quiet run, unless this process has done so already."""
    with quietly(False):
        note(text)


def warn(text: str) -> None:
    """Says that something which the user gave is not used: as a Python warning, or as a note even in a quiet run."""
    with quietly(is_python()):
        note(text)
    if is_python():
        import warnings

        level, frame = 1, sys._getframe()
        while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _NOT_THE_CALLER:
            level, frame = level + 1, frame.f_back
        warnings.warn(text.removeprefix("Note: "), stacklevel=level)
