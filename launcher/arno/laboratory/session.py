"""One call of `arno ask` or `arno tell`. The journal gets everything first, and the table last."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

from arno.formats.experiments_table import ExperimentsTable
from arno.laboratory.logbook import Logbook
from arno.results.folder import RUN_FILE
from arno.runs.amending import amended, new_starts
from arno.runs.job import Job
from arno.runs.preparing import prepare_ask_and_tell
from arno.runs.resume import reopened
from arno.runs.run import Run
from arno.settings.settings import Settings
from arno_protocol.errors import ArnoError, InputError
from arno_protocol.notes import note
from arno_variators.problem.variables import Value

TABLE = "experiments.csv"


class Session:
    """Takes what was typed when it is made. Then comes one call of `ask` or `finish`."""

    def __init__(self, folder: Path, settings: Settings, file: Path | None = None) -> None:
        """Begins a run if the folder has none and the settings name a problem. `file` is a second table to take."""
        self._folder = folder
        begins = bool(settings.problem) and not (folder / RUN_FILE).exists()
        job, self._problem = prepare_ask_and_tell(Job(settings, str(folder), resume=not begins))
        if not self._problem.outputs:
            raise InputError("there is nothing to measure, as formulas give every objective and constraint")
        if begins:
            with Run(job, self._problem) as run:
                run.close()
        self._take(replace(job, resume=True), file, begins)
        self.waiting: list[dict[str, Value]] = []
        """The id and the variables of each experiment without results, once the session has ended."""

    def _take(self, job: Job, file: Path | None, begins: bool) -> None:
        names = list(self._problem.space.variables), self._problem.outputs
        with reopened(job, self._problem) as stored:
            past = amended(stored, job, new_starts(stored, job, self._problem))
            self._starting = len(past.pending) if begins else 0
            """How many starting points a new run brings to the table."""
            self.table = ExperimentsTable(self._folder / TABLE, *names, is_own=True)
            is_another = file and file.resolve() != self.table.path.resolve()
            other = ExperimentsTable(file, *names, is_own=False) if file and is_another else None
            logbook = Logbook(self._problem, past)
            self._listed = logbook.take(self.table, TABLE)
            if other:
                logbook.take(other, str(other.path.absolute()))
        self.recorded: Counter[str] = logbook.counts
        self._refusals, self._job = logbook.refusals, replace(job, initial=None)

    def ask(self, count: int) -> None:
        """Adds new experiments to the table, but only if they can rest on all that was typed."""
        if self._refusals or self.table.is_open:
            self._go_on(0)
            self._refuse("before anything new is suggested,")
            left = f" If it is closed already, delete {self.table.lock_file}" * self.table.lock_file.exists()
            raise ArnoError(f"{self.table.path} is open in another program; save and close it, then ask again.{left}")
        if not self._go_on(max(count - self._starting, 0)):
            raise ArnoError(
                f"{self.table.path} is in use, so the new experiments are not in it yet; "
                f"close it, and 'arno tell {self._folder}' adds them"
            )

    def finish(self) -> None:
        """Brings the run's files and the table up to date."""
        if not self._go_on(0):
            note(f"Note: {self.table.path} is open; once it is closed, the next command adds the ids or rows it lacks.")
        self._refuse("all other rows are recorded, but")

    def _go_on(self, count: int) -> bool:
        """Returns whether the table could be saved."""
        with Run(self._job, self._problem) as run:
            new, _ = run.ask(count)
            run.close()
            if len(new) < count:
                note(f"Note: only {len(new):,} of {count:,} experiments are new: {run.exhausted}.")
            self.waiting = [{"id": identity, **self._problem.space.values(x)} for identity, x in run.pending.items()]
            for experiment in self.waiting:
                if experiment["id"] not in self._listed:
                    self.table.append(experiment)
            return self.table.save()
        raise KeyboardInterrupt  # The run has saved its files, and has swallowed it.

    def _refuse(self, consequence: str) -> None:
        if self._refusals:
            rows, parting = ("these rows", "\n  ") if len(self._refusals) > 1 else ("this row", " ")
            raise InputError(f"{consequence} {rows} must be corrected:{parting}{parting.join(self._refusals)}")
