"""run.json: what a run was asked to do, and how it stands."""

import json
import os
import sys
import time
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from arno.formats.replacing import write_atomically
from arno.formats.text import reading_stored
from arno.results.folder import RUN_FILE
from arno.results.legacy import translated
from arno.settings.problems import describe
from arno.settings.settings import Settings
from arno.version import __version__
from arno_protocol.errors import InputError
from arno_variators.journal.state import State
from arno_variators.problem.problem import Problem

FORMAT = 4


def _versions() -> dict[str, str]:
    import moocore
    import numpy

    python = ".".join(map(str, sys.version_info[:3]))
    return {"arno": __version__, "python": python, "numpy": numpy.__version__, "moocore": moocore.__version__}


@dataclass(kw_only=True)
class RunFile:
    """All that the journal does not say of a run."""

    format: int = FORMAT
    status: str = "running"
    reason: str = ""
    seconds: float = 0.0
    process: int | None = field(default_factory=os.getpid)
    folder: str | None = None
    """Where it was written, so that files which move along with it are found again."""
    deadline: int | None = None
    """When the time limit ends the run, in Unix time."""
    selector: str
    """The name that the selector gave itself."""
    settings: Settings
    versions: dict[str, str] = field(default_factory=_versions)
    """Those on which the course of a run depends."""
    noisy: bool
    estimates: bool
    """Whether models estimate the objectives of a noisy front. If not, it has the mean of each design."""
    all_columns: bool = False
    """Whether a solution's names that start with an underscore are columns too."""
    has_older_readings: bool = False
    """Whether a release with other rules for labels, tables and JSON has read some of its outputs."""
    problem: dict[str, Any]

    @classmethod
    def begun(cls, settings: Settings, selector: str, problem: Problem, past: "RunFile | None") -> "RunFile":
        """Returns that of a run that starts now, or goes on. Ask and tell does not change how another run is driven."""
        time_limit = None if settings.ask_and_tell else settings.time_limit
        if past and not past.settings.ask_and_tell:
            settings = replace(settings, ask_and_tell=False)
        return cls(
            settings=settings,
            selector=selector,
            noisy=problem.noisy,
            estimates=problem.noisy and bool(problem.space.variables),
            has_older_readings=bool(past and past.has_older_readings),
            problem=past.problem if past else describe(problem),
            seconds=past.seconds if past else 0.0,
            deadline=round(time.time() + time_limit) if time_limit else None,
        )

    @classmethod
    def read(cls, folder: Path) -> "RunFile":
        """Returns that of a run's folder, in today's terms."""
        path = folder / RUN_FILE
        if not path.is_file():
            raise InputError(f"{folder} holds no run: there is no {RUN_FILE}")
        with reading_stored(path, FORMAT) as stored:
            content = translated(stored)
            content["settings"] = Settings(**_known_to(Settings, content["settings"]))
            return cls(**_known_to(cls, content))

    @property
    def is_resumable(self) -> bool:
        """An external variator must have said that it can go on."""
        return not self.settings.has_external_variator or "resumable" in self.problem["evaluate"]

    def write(self, folder: Path, state: State) -> None:
        """Replaces the file. For other readers, it repeats the journal's counts."""
        content = asdict(self) | {"seconds": round(self.seconds, 3), "folder": str(folder.resolve())}
        if self.status != "running" or self.deadline is None:
            del content["deadline"]
        failures = dict(state.failures)
        counts = {"evaluations": state.evaluations, "failures": sum(failures.values()), "failure_reasons": failures}
        head = {name: content.pop(name) for name in ("format", "status", "reason")}
        text = json.dumps(head | counts | {"seed": self.settings.seed} | content, indent=2, ensure_ascii=False)
        write_atomically(folder / RUN_FILE, text + "\n")


def _known_to(kind: Any, content: dict[str, Any]) -> dict[str, Any]:
    return {entry.name: content[entry.name] for entry in fields(kind) if entry.name in content}
