"""One run, from its settings to its result. The command line, the Python API and studies all come through here."""

from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from pathlib import Path

from arno.results.folder import WORKDIRS
from arno.results.result import Result
from arno.runs.monitor import Monitor
from arno.runs.origins import Initial
from arno.runs.progress import Progress
from arno.runs.recorder import Interrupted, Searcher
from arno.runs.selector_process import SelectorProcess
from arno.runs.start import prepare, start
from arno.settings.settings import Job, Settings
from arno_protocol.errors import Stopped
from arno_protocol.wire import MAX_BYTES, Message
from arno_variators.driver import Driver
from arno_variators.evaluation.workers import start_workers
from arno_variators.journal.records import Members
from arno_variators.problem.problem import Problem
from arno_variators.search import Search


def run(
    job: Job,
    problem: Problem | None = None,
    *,
    initial: Initial | None = None,
    executor: Executor | None = None,
    selector: SelectorProcess | None = None,
    on_round: Callable[[Searcher], None] = lambda _: None,
) -> Result:
    """Returns the result of a run that finished or was interrupted. One that fails saves its files, and raises."""
    try:
        with Progress(job.quiet) as progress:
            if job.settings.has_foreign_variator:
                from arno.runs.relay import run_foreign

                return run_foreign(job, progress, selector, on_round)
            return _run_own(*prepare(job, problem), progress, initial, executor, selector, on_round)
    except Interrupted as interruption:
        return interruption.result


def _run_own(
    job: Job,
    problem: Problem,
    progress: Progress,
    initial: Initial | None,
    executor: Executor | None,
    selector: SelectorProcess | None,
    on_round: Callable[[Searcher], None],
) -> Result:
    settings, note = job.settings, progress.note
    workdirs = Path(job.out).resolve() / WORKDIRS if job.out else None
    # The workers start first, as they may show that no run can work. They end first, so their last values are kept.
    with (
        ExitStack() as books,
        start_workers(
            problem,
            count=settings.workers,
            executor=executor,
            dask=settings.dask,
            retries=settings.retries,
            workdirs=workdirs,
        ) as workers,
    ):
        search, waiting, _, recorder = books.enter_context(
            start(job, problem, note, initial=initial, selector=selector, on_round=on_round)
        )
        _advise(settings, problem, search, workers.count(), note)
        with closing(workers.evaluator(recorder.journal)) as evaluator:
            budget = settings.evaluations or 0
            driver = Driver(search, evaluator, recorder.journal, budget=budget, asynchronous=settings.asynchronous)
            try:
                reason = driver.run(waiting, Monitor(recorder, progress, on_round).observe)
            except Stopped as stop:  # The selector answers no more.
                return recorder.save("finished", str(stop))
        result = recorder.save("finished", reason, is_asking=True)
        search.link.ask({"type": "bye", **(_solutions(search.found(), problem) if settings.connect else {})})
        return result


def _advise(settings: Settings, problem: Problem, search: Search, workers: int, note: Callable[[str], None]) -> None:
    if problem.benchmark and (settings.dask or (settings.workers or 1) > 1):
        note("Note: a built-in problem is evaluated in the variator's own process, which is faster than any workers.")
    elif workers > search.offspring and not settings.asynchronous:
        note(
            f"Note: {search.selector_name} makes {search.offspring} offspring a round, "
            f"so {workers - search.offspring} of {workers} workers will be idle. "
            f"--async keeps all busy; --offspring {workers} does so repeatably."
        )
    if search.selector_name == "sms-emoa" and len(problem.goals.objectives) > 7:
        note("Note: with this many objectives an exact sms-emoa step is slow; hype and ibea are not.")


def _solutions(found: Members, problem: Problem) -> Message:
    """A launcher at the other end writes front.csv from these. They are left out if a message cannot hold them."""
    if len(found.ids) * sum(len(name.encode()) + 12 for name in problem.space.variables) > MAX_BYTES // 2:
        return {}
    pairs = zip(found.ids, found.x, strict=True)
    return {"solutions": [{"id": identity, **problem.space.values(x)} for identity, x in pairs]}
