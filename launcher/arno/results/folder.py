"""The folder of a run: the names of its files, and its lock."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from arno.settings.problem_names import short_name
from arno_protocol.callers import for_caller, resuming, setting
from arno_protocol.errors import InputError
from arno_protocol.machine import system
from arno_protocol.notes import say_once

RUN_FILE, JOURNAL, FRONT, LEAST_VIOLATING = "run.json", "journal.msgpack", "front.csv", "least-violating.csv"
WORKDIRS = "work"
_LOCK = ".lock"


def default_folder(problem: str | None) -> str:
    """Returns a new name under ./runs."""
    stem = short_name(problem or "run")
    return str(Path("runs", f"{stem}-{time.strftime('%Y%m%d-%H%M%S')}-{os.urandom(2).hex()}"))


def check_unused(folder: Path, force: bool) -> None:
    """Refuses a folder in which a new run would overwrite anything."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder")
    if not force and any((folder / name).exists() for name in (RUN_FILE, JOURNAL, FRONT)):
        way_on = resuming(folder) + for_caller("", " or an Optimizer's resume=True")
        raise InputError(
            f"{folder} already holds a run; go on with {way_on}, or overwrite it with {setting('force', True)}"
        )


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keeps other runs out of a folder. The system frees the lock however this process ends."""
    try:
        _make(folder)
        lock = (folder / _LOCK).open("ab")
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    with lock:
        try:
            _wait_for_lock(lock.fileno(), folder)
        except OSError:
            say_once(f"Note: the file system of {folder} has no locks, so nothing keeps a second run out of it.")
        yield


def is_in_use(folder: Path) -> bool | None:
    """Tells whether another process holds a folder's lock, if that can be told."""
    try:
        with (folder / _LOCK).open("rb+") as lock:
            return not system.try_lock(lock.fileno())
    except FileNotFoundError:
        return False
    except OSError:
        return None


def _wait_for_lock(descriptor: int, folder: Path) -> None:
    deadline = time.monotonic() + 3  # A run whose launcher was just killed is still writing its last files.
    while not system.try_lock(descriptor):
        if time.monotonic() > deadline:
            raise InputError(f"{folder} is in use by another run")
        time.sleep(0.05)


def _make(folder: Path) -> None:
    """Makes a folder, and those above it, so that they survive a power cut."""
    missing = [path for path in (folder, *folder.parents) if not path.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    for path in missing:
        system.sync_folder(path.parent)


@contextmanager
def created(folder: Path, *, force: bool) -> Iterator[None]:
    """Locks a folder for a new run. With `force`, an earlier run's files are removed, and nothing else."""
    with locked(folder):
        check_unused(folder, force)
        for name in (RUN_FILE, JOURNAL, FRONT, LEAST_VIOLATING):
            (folder / name).unlink(missing_ok=True)
        for workdir in (folder / WORKDIRS).glob("evaluation-*"):
            system.remove_folder(workdir)
        yield
