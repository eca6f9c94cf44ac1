"""Advice in the words of whoever has called: flags for the command line, arguments for Python."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_is_python = ContextVar("is_python", default=False)


@contextmanager
def called_from_python() -> Iterator[None]:
    """Marks a function of the Python API."""
    token = _is_python.set(True)
    try:
        yield
    finally:
        _is_python.reset(token)


def is_python() -> bool:
    """Tells whether the caller is a Python program."""
    return _is_python.get()


def for_caller(command_line: str, python: str) -> str:
    """Returns the wording that the caller can use."""
    return python if _is_python.get() else command_line


def setting(name: str, value: object = None) -> str:
    """Returns a setting as the caller writes it, such as --time-limit 60 or time_limit=60. A switch's value is True."""
    if _is_python.get():
        return name if value is None else f"{name}={value!r}"
    flag = "--async" if name == "asynchronous" else f"--{name.replace('_', '-')}"
    return flag if value is None or value is True else f"{flag} {value}"


def resuming(folder: object = None) -> str:
    """Returns what goes on with a run."""
    if folder is None:
        return for_caller("'arno resume'", "arno.resume")
    return for_caller(f"'arno resume {folder}'", f"arno.resume({str(folder)!r}, ...)")
