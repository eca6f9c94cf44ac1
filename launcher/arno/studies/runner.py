"""Runs those trials that a study's folder does not hold yet."""

import uuid
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Self

from arno.progress import Progress
from arno.results.folder import RUN_FILE, locked
from arno.studies.earlier_runs import adopt, earlier_keys
from arno.studies.outcome import KeyList, Outcome, discard, run_trial
from arno.studies.plan import PLAN, Plan, Trial
from arno.studies.results import RESULTS, Results
from arno.studies.workers import TrialProcesses, interrupt, run_in_thread
from arno_protocol.errors import InputError
from arno_protocol.machine import system
from arno_protocol.machine.paths import lasting_path
from arno_protocol.notes import note, quietly
from arno_variators.evaluation.cluster import dask_executor


@dataclass
class Runner:
    """Holds the folder's lock, the workers and the progress bar."""

    folder: Path
    title: str
    workers: int | None = None
    dask: str | None = None
    quiet: bool = False
    force: bool = False

    def __enter__(self) -> Self:
        if self.folder.is_file() or (self.folder / RUN_FILE).exists():
            raise InputError(f"{self.folder} is a file or holds a single run; a study needs a folder of its own")
        if (self.folder / PLAN).exists() and not self.force and (held := Plan.load(self.folder).title) != self.title:
            raise InputError(f"{self.folder} holds the study {held!r}; choose another folder, or give --force")
        with ExitStack() as stack:
            self._executor: Executor = stack.enter_context(TrialProcesses())
            self._threads: Callable[[], int] = system.cores
            self._run: Callable[[Trial, Path], Outcome] = run_trial
            if self.dask:
                token = uuid.uuid4().hex
                self._run = partial(run_in_thread, token)
                self._executor, self._threads = stack.enter_context(dask_executor(self.dask, partial(interrupt, token)))
            stack.enter_context(quietly(self.quiet))
            stack.enter_context(locked(self.folder))
            self.repeats = KeyList(self.folder / "repeats.txt")
            """The keys whose earlier results an unfinished `--force` has discarded. What they hold now is new."""
            self._earlier = earlier_keys(self.folder)
            self.progress = stack.enter_context(closing(Progress(self.quiet, "runs")))
            self._stack = stack.pop_all()
        self._seen: set[str] = set()
        self._failed = 0
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._stack.close()
        if kind is KeyboardInterrupt and not self.quiet:
            note("Interrupted. The finished runs are kept, and the same command goes on.")

    def run(self, trials: Sequence[Trial], more: int = 0) -> None:
        """Returns once each trial has an outcome in the folder. `more` will follow, for the estimate of the time."""
        new = {trial.key: trial for trial in trials if trial.key not in self._seen}
        self._seen.update(new)
        notes = adopt(self.folder, self._earlier, new.values())
        is_resumed_force = self.force and not self.repeats.keys.isdisjoint(new)
        if self.force:  # All go at once, so that old and new results never share a table.
            for key in new.keys() - self.repeats.keys:
                discard(self.folder, new[key])
            self._earlier.update(remove=new)
            self.repeats.update(add=new)
        elif notes and len(new) == len(self._seen):  # Once is enough for the rounds of a tuning.
            note("\n".join(notes))
        # Seed by seed, so that a study which is stopped has run everything equally often.
        waiting = sorted((trial for trial in new.values() if not self._is_done(trial)), key=lambda trial: -trial.seed)
        if len(waiting) < len(new) == len(self._seen):
            remark = " by the --force that was stopped" if is_resumed_force else "; --force repeats them"
            note(f"{len(new) - len(waiting):,} of {len(new):,} runs are done already{remark}.")
        running: dict[Future[Outcome], Trial] = {}
        while waiting or running:
            while waiting and len(running) < (self.workers or self._threads()):
                trial = waiting.pop()
                running[self._executor.submit(self._run, trial, lasting_path(self.folder))] = trial
            done, failed = len(self._seen) - len(waiting) - len(running), f"{self._failed:,} failed"
            self.progress.update(self.title, done, len(self._seen) + more, failed if self._failed else "")
            for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
                self._keep(running.pop(future), future)

    def conduct(self, plan: Plan) -> Results:
        """Runs a whole plan, writes its report, and prints its tables."""
        plan.save(self.folder)
        self.run(plan.trials)
        self.repeats.update(remove=self._seen)
        from arno.studies.report import StudyReport

        self.progress.update("Measuring and drawing", len(self._seen), len(self._seen))
        results = Results(plan, self.folder)
        report = StudyReport(results)
        page = report.write(self.folder)
        self.progress.close()
        print(f"{report.text()}\n\nThe report is {page}, and all values are in {self.folder / RESULTS}.".lstrip())
        return results

    def _is_done(self, trial: Trial) -> bool:
        outcome = Outcome.load(self.folder, trial)
        return outcome is not None and not outcome.error

    def _keep(self, trial: Trial, future: Future[Outcome]) -> None:
        try:
            outcome = future.result()
        except Exception as error:
            outcome = Outcome({}, {}, f"its worker was lost ({type(error).__name__})")
        outcome.save(self.folder, trial)
        if outcome.error:
            self._failed += 1
            note(f"Failed: {trial.algorithm} on {trial.problem}, seed {trial.seed}: {outcome.error}")
