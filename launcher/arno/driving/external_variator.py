"""A run whose variator is another program, or an original PISA module: starting that, and ending with it."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from arno.driving.relay import Relay, announced_problem, program_files
from arno.external.pisa.original_variator import VariatorModule
from arno.external.program import ExternalProgram
from arno.processes.interrupts import patiently
from arno.progress import Progress
from arno.results.folder import check_unused
from arno.results.result import Result
from arno.results.run_file import RunFile
from arno.results.stored import StoredRun
from arno.runs.amending import amended
from arno.runs.job import Job
from arno.runs.resume import reopened
from arno.settings.defaults import resolve
from arno.settings.settings import Settings
from arno_protocol.callers import setting
from arno_protocol.errors import ArnoError, InputError, Stopped
from arno_protocol.intermediary import Announcement


def run_external(job: Job, progress: Progress) -> Result:
    """Returns the result of a run that finished or was interrupted."""
    if job.out and not job.resume:
        check_unused(Path(job.out), job.force)
    if job.retry_failed:
        raise InputError(f"{setting('retry_failed')} needs a problem that Arno evaluates, not an external variator")
    module = None if job.settings.variator_command else VariatorModule(job.settings)
    job = replace(job, settings=module.settings if module else resolve(job.settings, None))
    with ExitStack() as stack:
        past = None
        if job.resume:
            before = Announcement(RunFile.read(Path(str(job.out))).problem["objectives"], resumable=True)
            problem = announced_problem(before, job.settings, program_files(job.settings))
            past = amended(stack.enter_context(reopened(job, problem)), job)
        relay = Relay(job, past, stack, progress)
        if module:
            _conduct(relay, partial(module.run, relay.answer, relay.watch))
        else:
            program = stack.enter_context(_started(job.settings, past))
            _conduct(relay, partial(program.serve, relay, partial(_watch, relay, program)))
            program.await_end(10 if relay.finished else 0)
    assert relay.run
    return relay.run.result()


def _started(settings: Settings, past: StoredRun | None) -> ExternalProgram:
    """A variator that goes on gets a new seed, so that it does not repeat itself."""
    if past:
        rng = np.random.default_rng([settings.seed or 0, past.state.next_id])
        settings = replace(settings, seed=int(rng.integers(2**31)))
    return ExternalProgram("variator", str(settings.variator_command), settings, past.state.evaluations if past else 0)


def _conduct(relay: Relay, serve: Callable[[], None]) -> None:
    """Once there is a reason to stop, it is no failure that the variator ends or falls silent without `bye`."""
    with patiently(relay.interrupt):
        try:
            serve()
        except ArnoError as error:
            if not (relay.run and (relay.stop or isinstance(error, Stopped))):
                raise
            relay.stop = relay.stop or str(error)
    relay.close()


def _watch(relay: Relay, program: ExternalProgram) -> None:
    relay.watch()
    try:
        program.watch()
    except ArnoError:
        if relay.refusal:
            raise ArnoError(relay.refusal) from None
        raise
