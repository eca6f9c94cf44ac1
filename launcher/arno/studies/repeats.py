"""`--force`, which can be stopped and started again like any study."""

from collections.abc import Collection, Iterable
from pathlib import Path

from arno.formats.replacing import write_atomically
from arno.studies.outcome import discard
from arno.studies.plan import Trial


class Repeats:
    """The keys whose earlier results an unfinished `--force` has discarded. What they hold now is new."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._path = folder, folder / "repeats.txt"
        self.keys = set(self._path.read_text(errors="replace").split()) if self._path.exists() else set()

    def begin(self, trials: Collection[Trial]) -> None:
        """Discards all at once, so that old and new results never share a table."""
        for trial in trials:
            if trial.key not in self.keys:
                discard(self._folder, trial)
        self.keys.update(trial.key for trial in trials)
        self._save()

    def end(self, keys: Iterable[str]) -> None:
        """From now on, `--force` repeats these again."""
        self.keys.difference_update(keys)
        self._save()

    def _save(self) -> None:
        if self.keys:
            write_atomically(self._path, "\n".join(sorted(self.keys)) + "\n")
        else:
            self._path.unlink(missing_ok=True)
