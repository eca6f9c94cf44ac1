"""Chooses where a problem's evaluations run."""

import tempfile
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from arno_protocol.arrays import Values
from arno_protocol.callers import for_caller
from arno_protocol.errors import InputError
from arno_protocol.machine import system
from arno_protocol.notes import note
from arno_variators.evaluation.cluster import dask_executor
from arno_variators.evaluation.evaluators import Evaluator, LocalEvaluator, Tell, WorkerEvaluator
from arno_variators.evaluation.output_mapper import OutputMapper
from arno_variators.evaluation.simulators.simulator import Answer, EvaluationError, Point, Simulator
from arno_variators.evaluation.task import Task
from arno_variators.problem.benchmark import Benchmark
from arno_variators.problem.problem import Problem


@dataclass(frozen=True)
class Workers:
    """Makes evaluators for one problem. `count` tells how many evaluations can run at once."""

    evaluator: Callable[[Tell], Evaluator]
    count: Callable[[], int] = lambda: 1


@contextmanager
def start_workers(
    problem: Problem,
    *,
    count: int | None = None,
    executor: Executor | None = None,
    dask: str | None = None,
    retries: int | None = None,
    workdirs: Path | None = None,
) -> Iterator[Workers]:
    """Yields the workers, having checked that the simulator can start. Afterwards nothing of them is left running."""
    if benchmark := problem.benchmark:
        task = Task(_OnePoint(benchmark), problem.space.values, OutputMapper(problem), 0)
        yield Workers(partial(LocalEvaluator, task=task, vectorized=lambda x: (benchmark.evaluate(x), None)))
        return
    from concurrent.futures import ThreadPoolExecutor

    from arno_variators.evaluation.simulators.function import Function

    own_pool = executor is None and dask is None
    size = count or (1 if own_pool else getattr(executor, "_max_workers", system.cores()))
    with ExitStack() as stack:
        is_apart = not (own_pool or dask or isinstance(executor, ThreadPoolExecutor))
        lease = stack.enter_context(_lease()) if is_apart else None
        is_isolated = problem.timeout is not None or (own_pool and size > 1)
        simulator = _simulator(problem, workdirs, lease, isolated=is_isolated)
        task = Task(
            simulator,
            _naming(problem, simulator),
            OutputMapper(problem),
            problem.retries if retries is None else retries,
        )
        threads: Callable[[], int] = lambda: size  # noqa: E731
        are_missing: Callable[[], bool] = lambda: False  # noqa: E731
        if dask:
            executor, cluster_threads = stack.enter_context(dask_executor(dask, simulator.close))
            threads, are_missing = threads if count else cluster_threads, cluster_threads.are_missing
        elif executor is None:
            executor = stack.enter_context(ThreadPoolExecutor(size))
        stack.callback(simulator.close)
        if own_pool:
            simulator.check()
        for remark in simulator.notes(parallel=bool(dask) or size > 1):
            note(f"Note: {remark}.")
        if own_pool and size == 1 and (problem.vectorized or isinstance(simulator, Function)):
            vectorized = partial(task.batch, problem.space) if problem.vectorized else None
            yield Workers(partial(LocalEvaluator, task=task, vectorized=vectorized))
        else:
            evaluator = partial(WorkerEvaluator, task=task, executor=executor, workers=threads, are_missing=are_missing)
            yield Workers(evaluator, threads)


@contextmanager
def _lease() -> Iterator[Path]:
    """Yields a folder that goes when the run ends, however it ends."""
    from arno_protocol.machine.children import janitor

    with tempfile.TemporaryDirectory(prefix="arno-") as name:
        janitor.note(Path(name), keep=True)
        yield Path(name)


def _simulator(problem: Problem, workdirs: Path | None, lease: Path | None, *, isolated: bool) -> Simulator:
    from arno_variators.evaluation.simulators.command import Command
    from arno_variators.evaluation.simulators.function import Function, Isolated
    from arno_variators.evaluation.simulators.program import Program

    if problem.function is None:
        raise InputError(
            for_caller(
                "the problem has no function, command or server in [evaluate]; for experiments by hand, use 'arno ask'",
                "the problem has no function; give it one, or use ask and tell",
            )
        )
    if isinstance(problem.function, Program):
        program = replace(problem.function, token=uuid.uuid4().hex, timeout=problem.timeout, lease=lease)
        return replace(program, workdirs=workdirs) if isinstance(program, Command) else program
    function = Function(problem.function, problem.vectorized)
    return Isolated(function=function, timeout=problem.timeout, lease=lease) if isolated else function


def _naming(problem: Problem, simulator: Simulator) -> Callable[[Values], Point]:
    """A function gets each array whole, a server the elements, and a command the cheap formulas as well."""
    from arno_variators.evaluation.simulators.command import Command
    from arno_variators.evaluation.simulators.server import Server

    if isinstance(simulator, Command):
        return problem.formulas.fillings
    return problem.space.values if isinstance(simulator, Server) else problem.space.arguments


@dataclass(frozen=True)
class _OnePoint(Simulator):
    """A built-in problem at a single point, which is needed only to say why a batch raised."""

    benchmark: Benchmark

    @contextmanager
    def __call__(self, identity: int, point: Point, names: Sequence[str]) -> Iterator[Answer]:
        try:
            values = self.benchmark.evaluate(np.array([[float(value) for value in point.values()]]))
        except Exception as error:
            raise EvaluationError(f"raised {type(error).__name__}", str(error)) from None
        yield dict(zip(names, values[0].tolist(), strict=True))
