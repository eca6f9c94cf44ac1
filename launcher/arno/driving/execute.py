"""A job from its settings to its result. The command line, the Python API and studies all come through here."""

from contextlib import ExitStack, closing

from arno.driving.advice import advise
from arno.driving.driver import Driver
from arno.driving.monitor import Monitor
from arno.progress import Progress
from arno.results.folder import WORKDIRS
from arno.results.result import Result
from arno.runs.job import Job
from arno.runs.preparing import prepare
from arno.runs.run import Run
from arno_protocol.callers import setting
from arno_protocol.errors import Stopped
from arno_protocol.machine.paths import lasting_path
from arno_protocol.notes import note, quietly
from arno_variators.evaluation.workers import start_workers
from arno_variators.problem.problem import Problem


def execute(job: Job) -> Result:
    """Returns the result of a run that finished or was interrupted. One that fails saves its files, and raises."""
    with quietly(job.quiet), closing(Progress(job.quiet)) as progress:
        if job.settings.has_external_variator:
            from arno.driving.external_variator import run_external

            return run_external(job, progress)
        return _drive(*prepare(job), progress)


def _drive(job: Job, problem: Problem, progress: Progress) -> Result:
    settings, workdirs = job.settings, lasting_path(job.out) / WORKDIRS if job.out else None
    # The workers start first, as they may show that no run can work. They end first, so their last values are kept.
    with (
        ExitStack() as outer,
        start_workers(
            problem,
            count=settings.workers,
            executor=job.executor,
            dask=settings.dask,
            retries=settings.retries,
            workdirs=workdirs,
        ) as workers,
    ):
        run = outer.enter_context(Run(job, problem))
        advise(run, workers.count())
        with closing(workers.evaluator(run.tell)) as evaluator:
            try:
                reason = Driver(run, evaluator).drive(Monitor(run, progress).observe)
            except Stopped as stop:
                reason = str(stop)
        run.close(reason)
        if run.waiting and run.evaluations >= (settings.evaluations or 0):
            budget = setting("evaluations", run.evaluations + run.waiting)
            note(f"Note: candidates are still pending: {run.waiting:,}. They need a larger budget, such as {budget}.")
    return run.result()
