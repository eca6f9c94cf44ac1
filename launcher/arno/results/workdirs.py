"""`keep = "front"`: an evaluation's folder goes as soon as its design is dominated."""

import threading

from arno.results.folder import WORKDIRS
from arno.results.stored import StoredRun
from arno_protocol.machine.system import remove_folder
from arno_variators.evaluation.simulators.workdirs import workdir_of
from arno_variators.journal.history import History
from arno_variators.journal.records import Evaluated
from arno_variators.problem.problem import Problem


def keeps_front(problem: Problem) -> bool:
    """Tells whether a problem has a command that asks for this."""
    return "command" in problem.source and getattr(problem.function, "keep", None) == "front"


class FrontWorkdirs:
    """Judges by the front of all evaluations, or by the least violating designs. Failures are not its business."""

    def __init__(self, run: StoredRun) -> None:
        """Starts from what the run's journal holds so far."""
        assert run.folder
        self._workdirs, self._lock = run.folder / WORKDIRS, threading.Lock()
        self._archive = run.empty_archive(limit=None)
        self._kept: set[int] = set()
        for evaluated in History(run.store).evaluations():
            self._take(evaluated)

    def add(self, evaluated: Evaluated) -> None:
        """Takes evaluations in, and removes the folders that are no longer wanted. Any thread may call this."""
        with self._lock:
            self._take(evaluated)
            unwanted = self._kept.difference(self._archive.contenders())
            self._kept -= unwanted
        for identity in unwanted:
            remove_folder(workdir_of(identity, self._workdirs))

    def _take(self, evaluated: Evaluated) -> None:
        self._archive.add(evaluated)
        if not evaluated.failure:
            self._kept.update(evaluated.ids)
