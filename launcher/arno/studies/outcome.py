"""One run of a study, from its trial to the file that keeps its fronts."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import msgpack
import numpy as np

from arno.formats.text import write_atomically
from arno.results.designs import front_of
from arno.results.folder import RECORD
from arno.runs.recorder import Searcher
from arno.runs.run import run
from arno.settings.settings import Job, Settings
from arno.studies.plan import FORMAT, Trial
from arno_protocol.arrays import Points
from arno_protocol.errors import ArnoError


class Outcome(NamedTuple):
    """The minimised fronts of a finished run at its marks, or why it failed."""

    fronts: dict[int, Points]
    objectives: dict[str, str]
    error: str = ""

    def save(self, folder: Path, trial: Trial) -> None:
        """Stores it in a study's folder."""
        fronts = [[mark, front.astype("<f8").tobytes()] for mark, front in self.fronts.items()]
        _path(folder, trial).parent.mkdir(exist_ok=True)
        write_atomically(_path(folder, trial), msgpack.packb({"format": FORMAT, **self._asdict(), "fronts": fronts}))

    @classmethod
    def load(cls, folder: Path, trial: Trial) -> "Outcome | None":
        """Returns what is stored of a trial. A damaged file counts as none, so its run is made again."""
        try:
            record = msgpack.unpackb(_path(folder, trial).read_bytes())
            count = len(record["objectives"])
            fronts = {mark: np.frombuffer(data, "<f8").reshape(-1, count) for mark, data in record["fronts"]}
            return cls(fronts, record["objectives"], record["error"])
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            return None


def _path(folder: Path, trial: Trial) -> Path:
    return folder / "fronts" / f"{trial.key}.msgpack"


def run_trial(trial: Trial, folder: Path, force: bool) -> Outcome:
    """Runs in a worker. A front is taken after the first round that reaches its mark."""
    fronts: dict[int, Points] = {}
    waiting = trial.marks[:-1]

    def on_round(searcher: Searcher) -> None:
        while waiting and searcher.evaluations >= waiting[0]:
            fronts[waiting.pop(0)] = front_of(searcher.found(), searcher.goals)

    try:
        result = run(_job(trial, folder, force), on_round=on_round)
    except Exception as error:  # Also a plug-in's own faults: the other runs go on.
        return Outcome({}, {}, str(error) if isinstance(error, ArnoError) else f"{type(error).__name__}: {error}")
    last = result.objectives * result.goals.signs
    return Outcome({mark: fronts.get(mark, last) for mark in trial.marks}, result.goals.objectives)


def _job(trial: Trial, folder: Path, force: bool) -> Job:
    """Evaluations that cost anything get a run's folder, with its journal."""
    settings: dict[str, Any] = trial.settings | {"seed": trial.seed, "transport": "inline"}
    job = Job(Settings(**settings), quiet=True)
    if trial.benchmark and not job.settings.has_foreign_variator:
        return job
    name = re.sub(r"\W+", "-", f"{trial.problem[:40]} {trial.algorithm[:40]} {trial.seed} {trial.key[:8]}")
    out = folder / "runs" / name.strip("-")
    resume = (out / RECORD).exists() and not force and not job.settings.has_foreign_variator
    return replace(job, out=str(out), resume=resume, force=not resume)
