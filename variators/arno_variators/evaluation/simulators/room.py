"""A full disk is no design's fault. It stops the run, and a resume repeats the evaluations that it may have spoiled."""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from arno_protocol.callers import resuming
from arno_protocol.errors import ArnoError
from arno_variators.journal.records import Failure

_CODES = (errno.ENOSPC, errno.EDQUOT)
_MESSAGES = ("No space left on device", "Disk quota exceeded", "Disc quota exceeded", "not enough space on the disk")
_PROBE = os.urandom(2**16)
"""A file system may compress anything else."""


class NoRoom(ArnoError):
    """A disk or a quota is full."""


def _no_room(cause: str) -> NoRoom:
    return NoRoom(f"{cause}; make room, then {resuming()}")


@contextmanager
def needing_room(folder: Path) -> Iterator[None]:
    """Turns the error of a write in this folder into NoRoom, if that is its cause."""
    try:
        yield
    except OSError as error:
        if error.errno not in _CODES:
            raise
        raise _no_room(f"cannot write in {folder}: {error.strerror}") from None


def check_room(*folders: Path) -> None:
    """Raises NoRoom if one of these folders takes no more. Only a write tells, as a quota shows nowhere else."""
    for folder in folders:
        with suppress(OSError), needing_room(folder), tempfile.TemporaryFile(dir=folder) as probe:
            probe.write(_PROBE)


def glance_at_room(*folders: Path) -> None:
    """The same, but cheap enough to be repeated while a program runs. It misses a quota."""
    with suppress(OSError):
        check_room(*(folder for folder in folders if shutil.disk_usage(folder).free < len(_PROBE)))


def check_complaint(failure: Failure) -> None:
    """Raises NoRoom if a simulator itself says that a disk is full, which may be one that only it knows."""
    for line in failure.detail.splitlines():
        if any(message in line for message in _MESSAGES):
            raise _no_room(f"the simulator says: {line.strip()[:300]}")
