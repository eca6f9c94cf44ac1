"""All that Linux, other POSIX systems and Windows do differently, side by side."""

import math
import os
import shutil
import signal
import stat
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from arno_protocol.machine.quota import quota

if sys.platform == "win32":
    import msvcrt

    from arno_protocol.machine import windows

    HAS_IPC = False
    STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGBREAK)
    OWN_GROUP: dict[str, Any] = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}

    def _kill_group(leader: int) -> None:
        """Windows cannot signal a group; there `kill_tree` relies on the tree alone."""

    def _lock(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

    def split_command(command: str) -> list[str]:
        """Returns the words of a command line, in which a backslash is part of a path."""
        return windows.split_command(command)

    def program_in(folder: Path, name: str) -> Path | None:
        """Returns the program in a folder that a command's first word means. As in cmd.exe, it needs no suffix."""
        suffixes = [""] if name.lower().endswith(windows.PROGRAM_SUFFIXES) else windows.PROGRAM_SUFFIXES
        paths = ((folder / f"{name}{suffix}").absolute() for suffix in suffixes)
        return next(filter(os.path.isfile, paths), None)

    def start_form(words: Sequence[str]) -> str | list[str]:
        """Returns a command as `Popen` needs it."""
        on_path = (program_in(Path(folder.strip('"')), words[0]) for folder in os.get_exec_path() if folder)
        words = [str(next(filter(None, on_path), words[0])), *words[1:]]
        if not words[0].lower().endswith(windows.BATCH_SUFFIXES):
            return words
        return windows.batch_line(os.environ.get("COMSPEC", "cmd.exe"), words)

else:
    import fcntl
    import shlex

    HAS_IPC = True
    STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    OWN_GROUP: dict[str, Any] = {"start_new_session": True}

    def _kill_group(leader: int) -> None:
        os.killpg(leader, signal.SIGKILL)

    def _lock(descriptor: int) -> None:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise
        except OSError:  # Some network file systems have only POSIX's own locks.
            fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def split_command(command: str) -> list[str]:
        """Returns the words of a command line, quoted as in a shell."""
        return shlex.split(command)

    def program_in(folder: Path, name: str) -> Path | None:
        """Returns the file in a folder that a command's first word means. Without a slash, it means none."""
        return (folder / name).absolute() if "/" in name and os.path.exists(folder / name) else None  # noqa: PTH110

    def start_form(words: Sequence[str]) -> str | list[str]:
        """Returns a command as `Popen` needs it."""
        return list(words)


def allowed_cores() -> set[int]:
    """Returns the cores that the calling thread may use."""
    return os.sched_getaffinity(0) if sys.platform == "linux" else set(range(os.cpu_count() or 1))


def try_lock(descriptor: int) -> bool:
    """Locks an open file until it is closed or this process ends. Returns False if another holds the lock.

    Raises OSError on a file system that has no locks.
    """
    try:
        _lock(descriptor)
    except (BlockingIOError, PermissionError):
        return False
    return True


def replace_file(draft: Path, path: Path) -> None:
    """Puts one file in the place of another. Windows refuses while anyone reads that, so this tries for a second."""
    for _ in range(100):
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(0.01)
    draft.replace(path)


def remove_folder(folder: Path) -> None:
    """Removes a folder as far as it can. POSIX keeps what is in a read-only folder, and Windows a read-only file."""
    shutil.rmtree(folder, ignore_errors=True)
    if os.path.lexists(folder):
        _make_removable(folder)
        shutil.rmtree(folder, ignore_errors=True)


def _make_removable(path: Path) -> None:
    """What a link leads to is not ours to change."""
    with suppress(OSError):
        if not path.is_symlink() and (path.is_dir() or sys.platform == "win32"):
            path.chmod(stat.S_IRWXU)
            for inner in path.iterdir():
                _make_removable(inner)


def sync_file(descriptor: int) -> None:
    """Returns once an open file is on the disk itself. On macOS, fsync leaves it in the drive's cache."""
    if sys.platform == "darwin":
        with suppress(OSError):  # Not every file system can.
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)


def sync_folder(folder: Path) -> None:
    """Makes the names in a folder survive a power cut, where a folder can be opened and synced. On Windows none can."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            sync_file(descriptor)
        finally:
            os.close(descriptor)


def kill_tree(leader: int, *, running: bool = True) -> None:
    """Ends a process that was started with OWN_GROUP, and all that it started, even in groups of their own."""
    if running:
        import psutil

        with suppress(psutil.Error):
            root = psutil.Process(leader)
            for process in [root, *root.children(recursive=True)]:
                with suppress(psutil.Error):
                    process.kill()
    with suppress(ProcessLookupError, PermissionError):
        _kill_group(leader)


def describe_exit(status: int) -> str:
    """Says how a process ended, from its return code."""
    if status >= 0:
        return f"exited with status {status}"
    names = {int(known): known.name for known in signal.Signals}
    return f"was killed by {names.get(-status, f'signal {-status}')}"


def cores() -> int:
    """Returns how many cores this process can keep busy."""
    return math.ceil(min(len(allowed_cores()), quota()))
