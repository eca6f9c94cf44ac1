"""What the system can tell of a pipe to a child process. Where it cannot tell, the answer is that all is well."""

import os
import re
import sys
from contextlib import suppress
from pathlib import Path


def unread_bytes(descriptor: int) -> int:
    """Returns how much has been written into a pipe, and not been read."""
    if sys.platform != "win32":
        import fcntl
        import termios

        with suppress(OSError):
            return int.from_bytes(fcntl.ioctl(descriptor, termios.FIONREAD, bytes(4)), sys.byteorder)
    return 0


def only_waits_for(descriptor: int, leader: int) -> bool:
    """Tells whether a process and all that it has started can do nothing until a pipe is written to.

    Only Linux tells. A process that sleeps or polls may wake by itself, so it does not count as waiting.
    """
    import psutil

    with suppress(OSError, ValueError, IndexError, psutil.Error):
        family = [leader, *(child.pid for child in psutil.Process(leader).children(recursive=True))]
        return all(map(_is_blocked, family)) and any(_reads(process, descriptor) for process in family)
    return False


def _is_blocked(process: int) -> bool:
    """Its main thread waits for a pipe or a child. Its other threads may wait for the main one."""
    threads = {int(path.parent.name): path.read_text() for path in Path(f"/proc/{process}/task").glob("*/wchan")}
    others_wait = all(re.search("pipe_read|do_wait|futex", place) for place in threads.values())
    return others_wait and bool(re.search("pipe_read|do_wait", threads.get(process, "")))


def _reads(process: int, descriptor: int) -> bool:
    if "pipe_read" not in Path(f"/proc/{process}/wchan").read_text():
        return False
    theirs = int(Path(f"/proc/{process}/syscall").read_text().split()[1], 16)
    return os.path.samestat(Path(f"/proc/{process}/fd/{theirs}").stat(), os.fstat(descriptor))
