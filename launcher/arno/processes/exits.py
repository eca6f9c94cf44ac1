"""How Arno's processes stop: one line for an error, and a meaningful exit status."""

import os
import sys
from collections.abc import Callable
from typing import NoReturn

from arno_protocol.errors import ArnoError

INTERRUPTED = 130


def exit_with(work: Callable[[], int]) -> NoReturn:
    """Does the work, and exits with its status or that of its error."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # Windows would write files and pipes in a code page that lacks most letters.
            is_data = stream is sys.stdout and not stream.isatty() and "PYTHONIOENCODING" not in os.environ
            stream.reconfigure(encoding="utf-8" if is_data else None, errors="backslashreplace")
    try:
        status = work()
        sys.stdout.flush()
    except KeyboardInterrupt:
        status = INTERRUPTED
    except BrokenPipeError:  # The reader of our output has all that it wants.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 1
    except ArnoError as error:
        status = _complain(str(error), error.exit_status)
    except OSError as error:
        status = _complain(f"{error.filename}: {error.strerror}" if error.filename else str(error), 1)
    except MemoryError:
        status = _complain("out of memory", 1)
    sys.exit(status)


def _complain(message: str, status: int) -> int:
    print(f"Error: {message}", file=sys.stderr)
    return status
