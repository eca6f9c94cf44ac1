"""One run of a study, from its trial to the files that keep its fronts and its key."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import msgpack
import numpy as np

from arno.driving.execute import execute
from arno.formats.replacing import write_atomically
from arno.results.designs import front_of
from arno.results.folder import RUN_FILE
from arno.results.run_file import RunFile
from arno.results.stored import StoredRun
from arno.runs.job import Job
from arno.settings.settings import Settings
from arno.studies.plan import FORMAT, Trial
from arno_protocol.arrays import Points
from arno_protocol.errors import ArnoError, InputError
from arno_variators.journal.records import Members
from arno_variators.problem.goals import Goals


class Outcome(NamedTuple):
    """The minimised fronts of a finished run at its marks, or why it failed."""

    fronts: dict[int, Points]
    objectives: dict[str, str]
    error: str = ""
    evaluations: int | None = None
    """How many it made, the failed ones included. None stands for its whole budget."""
    failures: int = 0

    def save(self, folder: Path, trial: Trial) -> None:
        """Stores it in a study's folder."""
        fronts = [[mark, front.astype("<f8").tobytes()] for mark, front in self.fronts.items()]
        outcome_path(folder, trial).parent.mkdir(exist_ok=True)
        write_atomically(
            outcome_path(folder, trial), msgpack.packb({"format": FORMAT, **self._asdict(), "fronts": fronts})
        )

    @classmethod
    def load(cls, folder: Path, trial: Trial) -> "Outcome | None":
        """Returns what is stored of a trial. A damaged file counts as none, so its run is made again."""
        try:
            record = msgpack.unpackb(outcome_path(folder, trial).read_bytes())
            count = len(record["objectives"])
            fronts = {mark: np.frombuffer(data, "<f8").reshape(-1, count) for mark, data in record["fronts"]}
            counts = record if "failures" in record else _counts_of_run(run_folder(folder, trial))
            return cls(fronts, record["objectives"], record["error"], counts["evaluations"], counts["failures"])
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            return None


def _counts_of_run(folder: Path) -> dict[str, Any]:
    """The first release kept these only in the run's own folder."""
    try:
        state = StoredRun.read(folder).state
        return {"evaluations": state.evaluations, "failures": state.failures.total()}
    except InputError:
        return {"evaluations": None, "failures": 0}


def outcome_path(folder: Path, trial: Trial) -> Path:
    """Returns where a study keeps the fronts of a trial."""
    return folder / "fronts" / f"{trial.key}.msgpack"


def run_folder(folder: Path, trial: Trial) -> Path:
    """Returns where a study keeps the run of a trial, if that has files."""
    name = re.sub(r"\W+", "-", f"{trial.problem[:40]} {trial.algorithm[:40]} {trial.seed} {trial.key[:8]}")
    return folder / "runs" / name.strip("-")


def discard(folder: Path, trial: Trial) -> None:
    """Makes a trial start from nothing. Its run's other files stay until it does."""
    (run_folder(folder, trial) / RUN_FILE).unlink(missing_ok=True)
    outcome_path(run_folder(folder, trial), trial).unlink(missing_ok=True)
    outcome_path(folder, trial).unlink(missing_ok=True)


class _Marks:
    """Takes a run's front after the first round that reaches each mark.

    A resumed run cannot always replay its earlier rounds, so a run with a folder keeps there the fronts so far.
    """

    def __init__(self, trial: Trial, job: Job) -> None:
        self._trial, self._marks = trial, trial.marks[:-1]
        self._folder = Path(job.out) if job.out else None
        earlier = Outcome.load(self._folder, trial) if self._folder and job.resume else None
        self.fronts = earlier.fronts if earlier else {}

    def on_round(self, evaluations: int, goals: Goals, found: Callable[[], Members]) -> None:
        reached = self._marks[: bisect_right(self._marks, evaluations)]
        if len(reached) != len(self.fronts):  # They are fewer once a replay has begun.
            front = front_of(found(), goals)
            self.fronts = {mark: self.fronts.get(mark, front) for mark in reached}
            if self._folder:
                Outcome(self.fronts, goals.objectives).save(self._folder, self._trial)


def run_trial(trial: Trial, folder: Path) -> Outcome:
    """Runs in a worker."""
    try:
        job = _job(trial, folder)
        marks = _Marks(trial, job)
        result = execute(replace(job, on_round=marks.on_round))
    except Exception as error:  # Also a plug-in's own faults: the other runs go on.
        # Marks passed in an outage do not count.
        outcome_path(run_folder(folder, trial), trial).unlink(missing_ok=True)
        return Outcome({}, {}, str(error) if isinstance(error, ArnoError) else f"{type(error).__name__}: {error}")
    if result.status != "finished":
        return Outcome({}, {}, f"it was {result.status}")
    last = result.objectives * result.goals.signs
    fronts = {mark: marks.fronts.get(mark, last) for mark in trial.marks}
    return Outcome(fronts, result.goals.objectives, "", result.evaluations, sum(result.failures.values()))


def _job(trial: Trial, folder: Path) -> Job:
    """Evaluations that cost anything get a run's folder, with its journal."""
    settings: dict[str, Any] = trial.settings | {"seed": trial.seed, "transport": "inline", "front": "selector"}
    if settings.keys().isdisjoint(("algorithm", "variator", "variator_command")):
        settings["variator"] = "sbx"  # A study compares fixed methods, so it runs `auto` only where that is named.
    job = Job(Settings(**settings), quiet=True, keeps_history=False)
    if trial.benchmark and not job.settings.has_external_variator:
        return job
    out = run_folder(folder, trial)
    resume = _is_resumable(out) if job.settings.has_external_variator else (out / RUN_FILE).exists()
    return replace(job, out=str(out), resume=resume, force=not resume)


def _is_resumable(run: Path) -> bool:
    with suppress(InputError):
        return RunFile.read(run).is_resumable
    return False


class KeyList:
    """Some of a study's keys in a file that outlasts a stop. It has a key a line, and exists only while it has any."""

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
