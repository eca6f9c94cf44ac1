"""Chooses where a problem's evaluations run."""

import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from arno_protocol.errors import InputError
from arno_protocol.support import system
from arno_variators.evaluation.cluster import dask_executor
from arno_variators.evaluation.evaluators import Evaluator, LocalEvaluator, WorkerEvaluator
from arno_variators.evaluation.simulators.simulator import EvaluationError, Point, Simulator, Task, read_answer
from arno_variators.journal.journal import Journal
from arno_variators.problem.benchmark import Benchmark
from arno_variators.problem.problem import Problem


@dataclass(frozen=True)
class Workers:
    """Makes evaluators for one problem. `count` tells how many evaluations can run at once."""

    evaluator: Callable[[Journal], Evaluator]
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
    space, names = problem.space, problem.goals.names
    retries = problem.retries if retries is None else retries
    if problem.benchmark:
        task = Task(_OnePoint(problem.benchmark), names, 0)
        yield Workers(partial(LocalEvaluator, space=space, task=task, vectorized=problem.benchmark.evaluate))
        return
    from concurrent.futures import ThreadPoolExecutor

    from arno_variators.evaluation.simulators.function import Function

    own_pool = executor is None and dask is None
    simulator = _simulator(problem, workdirs, isolated=problem.timeout is not None or (own_pool and (count or 1) > 1))
    task = Task(simulator, names, retries)
    if own_pool and isinstance(simulator, Function):
        vectorized = partial(simulator.batch, space, names) if problem.vectorized else None
        yield Workers(partial(LocalEvaluator, space=space, task=task, vectorized=vectorized))
        return
    with ExitStack() as stack:
        size = count or (1 if own_pool else getattr(executor, "_max_workers", system.cores()))
        threads: Callable[[], int] = lambda: size  # noqa: E731
        if dask:
            executor, cluster_threads = stack.enter_context(dask_executor(dask, simulator.close))
            threads = threads if count else cluster_threads
        elif executor is None:
            executor = stack.enter_context(ThreadPoolExecutor(size))
        stack.callback(simulator.close)
        if own_pool:
            simulator.check()
        yield Workers(partial(WorkerEvaluator, space=space, task=task, executor=executor, workers=threads), threads)


def _simulator(problem: Problem, workdirs: Path | None, *, isolated: bool) -> Simulator:
    from arno_variators.evaluation.simulators.command import Command
    from arno_variators.evaluation.simulators.function import Function, Isolated
    from arno_variators.evaluation.simulators.program import Program

    if problem.function is None:
        raise InputError("the problem has no function; give it one, or use ask and tell")
    if isinstance(problem.function, Program):
        program = replace(problem.function, token=uuid.uuid4().hex, timeout=problem.timeout)
        return replace(program, workdirs=workdirs) if isinstance(program, Command) else program
    function = Function(problem.function, problem.vectorized)
    return Isolated(function=function, timeout=problem.timeout) if isolated else function


@dataclass(frozen=True)
class _OnePoint(Simulator):
    """A built-in problem at a single point, which is needed only to say why a batch raised."""

    benchmark: Benchmark

    def __call__(self, identity: int, point: Point, names: list[str]) -> list[float]:
        try:
            values = self.benchmark.evaluate(np.array([[float(value) for value in point.values()]]))
        except Exception as error:
            raise EvaluationError(f"raised {type(error).__name__}", str(error)) from None
        return read_answer(values[0], names)
