"""One run, from its settings to its result. The command line, the Python API and studies all come through here."""

from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from dataclasses import replace

from arno.results import folder as files
from arno.results.result import Result
from arno.runs.pairing import selector_link
from arno.runs.recorder import Recorder, Searcher
from arno.runs.resume import check_unchanged
from arno.runs.selector_process import SelectorProcess
from arno.runs.start import Initial, opening
from arno.settings.algorithms import resolve
from arno.settings.problems import describe, load_problem
from arno.settings.settings import Job, Settings
from arno_protocol.errors import InputError
from arno_protocol.wire import MAX_BYTES, Message
from arno_variators.driver import Driver
from arno_variators.evaluation.workers import start_workers
from arno_variators.journal.history import History
from arno_variators.journal.records import Members
from arno_variators.problem.problem import Problem
from arno_variators.replay import Diverged
from arno_variators.search import Search


def run(
    job: Job,
    problem: Problem | None = None,
    *,
    initial: Initial | None = None,
    executor: Executor | None = None,
    selector: SelectorProcess | None = None,
    on_round: Callable[[Searcher], None] | None = None,
) -> Result:
    """Returns the result of a run that finished or was interrupted. One that fails saves its files, and raises."""
    with Recorder(job, on_round) as recorder:
        try:
            if job.settings.has_foreign_variator:
                from arno.runs.relay import run_foreign

                return run_foreign(job.settings, recorder, selector)
            return _run_own(job, problem, recorder, initial, executor, selector)
        except KeyboardInterrupt:
            if recorder.half is None:
                raise
            resumable = recorder.folder and not job.settings.has_foreign_variator
            return recorder.save("interrupted", f"'arno resume {recorder.folder}' goes on" if resumable else "")


def _run_own(
    job: Job,
    problem: Problem | None,
    recorder: Recorder,
    initial: Initial | None,
    executor: Executor | None,
    selector: SelectorProcess | None,
) -> Result:
    problem, name = (problem, job.settings.problem) if problem else load_problem(job.settings.problem)
    settings = resolve(replace(job.settings, problem=name), problem)
    history, note = None, recorder.progress.note
    if job.resume and recorder.folder:
        history = History(recorder.folder / files.JOURNAL)
        check_unchanged(recorder.previous, problem, accept_changes=job.accept_changes)
        if (settings.evaluations or 0) < history.now.evaluations:
            raise InputError(f"--evaluations is the total budget, and {history.now.evaluations:,} are spent already")
    start = opening(problem, settings, history, initial)
    workdirs = recorder.folder.resolve() / files.WORKDIRS if recorder.folder else None
    recorder.benchmark, recorder.is_behind = problem.benchmark, lambda: start.replay.active
    with ExitStack() as stack:
        workers = stack.enter_context(
            start_workers(
                problem,
                count=settings.workers,
                executor=executor,
                dask=settings.dask,
                retries=settings.retries,
                workdirs=workdirs,
            )
        )
        evaluator = stack.enter_context(closing(workers.evaluator(recorder.journal)))
        while True:
            try:
                with selector_link(settings, note, selector) as link:
                    search = start.search(problem, settings, link)
                    settings = replace(settings, offspring=search.offspring)
                    if recorder.half is None:
                        _advise(settings, problem, search, workers.count(), note)
                    recorder.begin(search, settings, describe(problem), start.records, history)
                    driver = Driver(
                        search,
                        evaluator,
                        recorder.journal,
                        start.replay,
                        budget=settings.evaluations or 0,
                        asynchronous=settings.asynchronous,
                    )
                    reason = driver.run(recorder.observe)
                    found = search.found()
                    result = recorder.save("finished", reason, found)
                    link.ask({"type": "bye", **(_solutions(found, problem) if settings.connect else {})})
                    return result
            except Diverged as divergence:
                note(f"The replay diverged: {divergence}. The run goes on from the journal's last population.")
                start, selector = opening(problem, settings, history, initial, replay=False), None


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
    return {
        "solutions": [
            {"id": identity, **problem.space.values(x)} for identity, x in zip(found.ids, found.x, strict=True)
        ]
    }
