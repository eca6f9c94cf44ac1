"""Notes on a run that will work, but not as well as it could."""

import numpy as np

from arno.runs.run import Run
from arno.settings.pymoo_problems import runs_in_parallel
from arno_protocol.arrays import Values
from arno_protocol.callers import setting
from arno_protocol.notes import note
from arno_variators.journal.records import Evaluated
from arno_variators.problem.goals import Goals

_SAMPLE = 256
_FAR = 10_000
"""A penalty lies this many times farther from all other values than they reach."""


def advise(run: Run, workers: int) -> None:
    """Says what can be seen before the first evaluation."""
    settings, problem = run.job.settings, run.problem
    if problem.benchmark and (settings.dask or run.job.executor or (settings.workers or 1) > 1):
        note("Note: a built-in problem is evaluated in the variator's own process, which is faster than any workers.")
    elif workers > run.offspring and not settings.asynchronous:
        note(
            f"Note: {run.selector_name} makes {run.offspring} offspring a round, "
            f"so {workers - run.offspring} of {workers} workers will be idle. "
            f"{setting('asynchronous', True)} keeps all busy; {setting('offspring', workers)} does so repeatably."
        )
    elif workers == run.offspring == 1 and runs_in_parallel(problem):
        note(
            "Note: a round has one offspring, so the elementwise_runner is idle; set offspring to the size of its pool."
        )
    if run.selector_name == "sms-emoa" and len(problem.goals.objectives) > 7:
        note("Note: with this many objectives an exact sms-emoa step is slow; hype and ibea are not.")


class PenaltyWatch:
    """Looks among the first answers for one huge value that stands for a failure, as other tools ask for."""

    def __init__(self, goals: Goals) -> None:
        self._goals = goals
        self._seen: list[Values] = []
        self._is_done = False

    def add(self, evaluated: Evaluated) -> None:
        """Takes evaluations in, and says so once if it finds a penalty."""
        if self._is_done or evaluated.values is None:
            return
        self._seen += list(self._goals.minimized(evaluated.values[:_SAMPLE]))
        self._is_done = len(self._seen) >= _SAMPLE
        for name, sign, column in zip(self._goals.objectives, self._goals.signs, np.array(self._seen).T, strict=True):
            if _ends_in_a_penalty(column[np.isfinite(column)]):
                self._is_done = True
                note(
                    f"Note: {name} = {sign * np.nanmax(column):g} looks like a penalty, and drowns all differences "
                    "between the other designs. Where the simulation fails, answer NaN instead."
                )
                return


def _ends_in_a_penalty(column: Values) -> bool:
    values, counts = np.unique(column, return_counts=True)
    if len(values) < 6 or counts[-1] < 2:
        return False
    lowest, highest, worst = values[[0, -2, -1]].tolist()
    return bool(worst - highest > _FAR * (highest - lowest))
