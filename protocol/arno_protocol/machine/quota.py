"""The processor time that Linux's control groups allow a container or a batch job."""

import math
from contextlib import suppress
from pathlib import Path

ROOT = Path("/")


def quota() -> float:
    """Returns how many cores' worth this process may use: the least of its groups and of all above them."""
    limits = [math.inf]
    with suppress(OSError):
        for line in (ROOT / "proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                # A container may see its own group at the top, under the path that the host knows it by.
                top, own = ROOT / "sys/fs/cgroup" / controllers, Path(group.lstrip("/"))
                limits += [_limit(top / place) for place in (own, *own.parents)]
    return min(limits)


def _limit(group: Path) -> float:
    """Version 2 has both numbers in one file, and "max" for no limit. Version 1 has two files, and -1."""
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            time, period = (int(word) for name in names for word in (group / name).read_text().split())
            if time > 0:
                return time / period
    return math.inf
