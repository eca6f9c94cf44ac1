"""What a user sees while waiting. It all goes to standard error."""

import sys
from typing import Self


class Progress:
    """Notes, and on a terminal a bar."""

    def __init__(self, quiet: bool) -> None:
        self._quiet = quiet
        self._bar = None
        if not quiet and sys.stderr and sys.stderr.isatty():
            from rich import progress
            from rich.console import Console

            self._bar = progress.Progress(
                progress.TextColumn("{task.description}", markup=False),
                progress.BarColumn(),
                progress.MofNCompleteColumn(),
                progress.TimeElapsedColumn(),
                progress.TextColumn("left"),
                progress.TimeRemainingColumn(),
                progress.TextColumn("{task.fields[remark]}", markup=False),
                console=Console(stderr=True),
                transient=True,
                redirect_stdout=False,
                speed_estimate_period=24 * 3600,
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Takes the bar away."""
        if self._bar:
            self._bar.stop()

    @property
    def visible(self) -> bool:
        """Whether anyone sees `update`."""
        return self._bar is not None

    def note(self, text: str) -> None:
        """Says something that the user should know now."""
        if not self._quiet:
            print(text, file=sys.stderr, flush=True)

    def update(self, title: str, done: int, total: int, remark: str = "") -> None:
        """Moves the bar."""
        if self._bar:
            if not self._bar.tasks:
                self._bar.add_task(title, total=total, completed=done, remark=remark)
                self._bar.start()
            self._bar.update(self._bar.task_ids[0], description=title, total=total, completed=done, remark=remark)
