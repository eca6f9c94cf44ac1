"""The folder of a run: its lock, and run.json."""

import json
import os
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from arno.formats.text import write_atomically
from arno.settings.settings import Settings
from arno_protocol.errors import InputError
from arno_protocol.support import system

FORMAT = 1
RECORD, JOURNAL, FRONT, LEAST_VIOLATING = "run.json", "journal.msgpack", "front.csv", "least-violating.csv"
WORKDIRS = "work"


def is_problem_file(problem: str) -> bool:
    """Tells a file from the name of a built-in problem."""
    head = problem.partition(":")[0]
    return problem.lower().endswith(".toml") or Path(head).name != head or "." in head


def short_name(problem: str) -> str:
    """Returns a problem's name without options, folders and ending."""
    return Path(problem).stem if is_problem_file(problem) else problem.partition(":")[0].strip().lower()


def default_folder(problem: str | None) -> str:
    """Returns a new name under ./runs."""
    stem = short_name(problem or "run")
    return str(Path("runs", f"{stem}-{time.strftime('%Y%m%d-%H%M%S')}-{os.urandom(2).hex()}"))


def check_unused(folder: Path, force: bool) -> None:
    """Refuses a folder in which a new run would overwrite anything."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder")
    if not force and any((folder / name).exists() for name in (RECORD, JOURNAL, FRONT)):
        raise InputError(
            f"{folder} already holds a run; go on with 'arno resume {folder}', or overwrite it with --force"
        )


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keeps other runs out of a folder. The system frees the lock however this process ends."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = (folder / ".lock").open("ab")
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    with lock:
        deadline = time.monotonic() + 3  # A run whose launcher was just killed is still writing its last files.
        while not system.try_lock(lock.fileno()):
            if time.monotonic() > deadline:
                raise InputError(f"{folder} is in use by another run")
            time.sleep(0.05)
        yield


def clear(folder: Path) -> None:
    """Removes an earlier run's files, and nothing else."""
    for name in (RECORD, JOURNAL, FRONT, LEAST_VIOLATING):
        (folder / name).unlink(missing_ok=True)
    for workdir in (folder / WORKDIRS).glob("evaluation-*"):
        shutil.rmtree(workdir, ignore_errors=True)


def write_record(folder: Path, record: dict[str, Any]) -> None:
    """Replaces run.json."""
    write_atomically(folder / RECORD, json.dumps({"format": FORMAT, **record}, indent=2, ensure_ascii=False) + "\n")


def read_record(folder: Path) -> dict[str, Any]:
    """Returns run.json."""
    path = folder / RECORD
    if not path.is_file():
        raise InputError(f"{folder} holds no run: there is no {RECORD}")
    try:
        record = json.loads(path.read_bytes())
        if record["format"] != FORMAT:
            raise InputError(f"{path} has format {record['format']!r}; this Arno reads {FORMAT}. Upgrade Arno")
        read_settings(record)
        return {key: record[key] for key in ("status", "evaluations", "seconds", "problem")} | dict(record)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is damaged: {type(error).__name__} {error}") from None


def read_settings(record: dict[str, Any]) -> Settings:
    """Returns the settings in run.json."""
    known = {entry.name for entry in fields(Settings)}
    return Settings(**{name: value for name, value in record["settings"].items() if name in known})


def resumed_settings(folder: Path, changes: dict[str, Any], *, has_problem: bool = False) -> Settings:
    """Returns the settings of the run in a folder, with those changes that are not None."""
    settings = read_settings(read_record(folder))
    if settings.has_foreign_variator:
        raise InputError(f"{folder} cannot be resumed: only its variator, another program, knew the candidates")
    if settings.problem is None and not has_problem:
        raise InputError(f"the problem of {folder} was given in Python; go on with arno.resume(folder, problem)")
    # A cluster's address seldom outlasts its run.
    return replace(
        replace(settings, dask=None), **{name: value for name, value in changes.items() if value is not None}
    )


def versions() -> dict[str, str]:
    """Returns the versions on which the course of a run depends."""
    import moocore
    import numpy

    from arno import __version__

    python = ".".join(map(str, sys.version_info[:3]))
    return {"arno": __version__, "python": python, "numpy": numpy.__version__, "moocore": moocore.__version__}
