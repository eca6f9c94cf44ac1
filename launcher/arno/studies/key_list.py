"""Some of a study's keys in a file, which outlasts a stop."""

from collections.abc import Iterable
from pathlib import Path

from arno.formats.replacing import write_atomically


class KeyList:
    """The file has a key a line, and exists only while there are some."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.keys = set(path.read_text(errors="replace").split()) if path.exists() else set()

    def update(self, add: Iterable[str] = (), remove: Iterable[str] = ()) -> None:
        """Changes the keys and their file."""
        self.keys = self.keys.union(add).difference(remove)
        if self.keys:
            write_atomically(self._path, "\n".join(sorted(self.keys)) + "\n")
        else:
            self._path.unlink(missing_ok=True)
