"""Writing a file so that a reader, or a crash, meets the old one or the new one."""

import glob
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from arno_protocol.machine import system
from arno_protocol.notes import say_once


@contextmanager
def replacing(path: Path, *, has_spares: bool = True) -> Iterator[TextIO]:
    """Yields a file that takes the place of `path` only once it is whole.

    A table that people type in has no spares, since those are deleted later.
    """
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with draft.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
            yield file
            file.flush()
            system.sync_file(file.fileno())
        if path.suffix == ".csv" and has_spares:
            _replace_table(draft, path)
        else:
            system.replace_file(draft, path)
        system.sync_folder(path.parent)
    except OSError as error:
        error.filename = str(path)
        raise
    finally:
        draft.unlink(missing_ok=True)


def _replace_table(draft: Path, path: Path) -> None:
    """Excel locks a table for as long as it is open. Meanwhile the newest one stands beside it, as NAME.newer-1.csv."""
    spares = list(path.parent.glob(f"{glob.escape(path.stem)}.newer-*.csv"))
    for target in (path, *(path.with_suffix(f".newer-{number}.csv") for number in range(1, len(spares) + 2))):
        with suppress(PermissionError):
            draft.replace(target)
            break
    else:
        system.replace_file(draft, target := path)
    if target != path:
        say_once(f"Note: {path} is open in another program, and out of date; the newest is {target.name} beside it.")
    for spare in set(spares) - {target}:
        with suppress(PermissionError):
            spare.unlink(missing_ok=True)


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replaces a file, so that a reader sees the old one or the new one."""
    with replacing(path) as file:
        file.write(content) if isinstance(content, str) else file.buffer.write(content)
