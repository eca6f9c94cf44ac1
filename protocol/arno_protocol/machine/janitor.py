"""A small process that cleans up after its parent, however the parent ends.

Each line of its input is `[keep, target]` in JSON, where a target is a process id or a folder. The input ends when
the parent does, even by SIGKILL; the janitor then ends and removes what is still listed.
"""

import json
import sys
from pathlib import Path

from arno_protocol.machine import system

if __name__ == "__main__":
    listed: set[int | str] = set()
    for line in sys.stdin:
        keep, target = json.loads(line)
        (listed.add if keep else listed.discard)(target)
    for target in listed:
        if isinstance(target, int):
            system.kill_tree(target)
    for target in listed:
        if isinstance(target, str):
            system.remove_folder(Path(target))
