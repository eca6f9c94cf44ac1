"""A simulator that is a Python function, called here or in a process of its own."""

import base64
import json
import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from arno_protocol.arrays import Points
from arno_protocol.errors import InputError
from arno_protocol.support.children import python_module
from arno_variators.evaluation.simulators.program import LineProcess, Program
from arno_variators.evaluation.simulators.simulator import EvaluationError, Point, Simulator, read_answer
from arno_variators.problem.space import Space
from arno_variators.problem.variables import Choice, Integer


@dataclass(frozen=True)
class Function(Simulator):
    """Calls a function in this process."""

    function: Callable[..., Any]
    vectorized: bool = False

    def __call__(self, identity: int, point: Point, names: list[str]) -> list[float]:
        try:
            if self.vectorized:
                answer = _rows(self.function(**{name: np.array([value]) for name, value in point.items()}), names, 1)[0]
            else:
                answer = self.function(**point)
            return read_answer(answer, names)
        except EvaluationError:
            raise
        except (Exception, SystemExit) as error:
            raise EvaluationError(f"raised {type(error).__name__}", explain(error)) from None

    def batch(self, space: Space, names: list[str], x: Points) -> Points:
        """Calls a vectorised function once for many points."""
        columns = {}
        for (name, kind), column in zip(space.variables.items(), x.T, strict=True):
            codes = column.astype(np.int64) if isinstance(kind, Integer | Choice) else column.copy()
            if isinstance(kind, Choice):
                codes = np.array(kind.values, dtype=object if len(set(map(type, kind.values))) > 1 else None)[codes]
            columns[name] = codes
        return _rows(self.function(**columns), names, len(x))

    def __reduce__(self) -> tuple[Any, ...]:
        """Lets closures and a notebook's functions reach any executor's processes."""
        import cloudpickle

        try:
            return _restore, (cloudpickle.dumps(self.function), self.vectorized)
        except Exception as error:
            raise InputError(f"the function cannot be sent to a worker ({error}); use a ThreadPoolExecutor") from error


def _restore(function: bytes, vectorized: bool) -> Function:
    import cloudpickle

    return Function(cloudpickle.loads(function), vectorized)


def _rows(answer: Any, names: list[str], count: int) -> Points:
    """Reads a dict or a sequence of columns, or an array with one row a candidate."""
    if hasattr(answer, "keys"):
        if missing := [name for name in names if name not in answer]:
            raise EvaluationError(f"answered without {missing[0]!r}")
        answer = [answer[name] for name in names]
    values = np.column_stack(answer) if isinstance(answer, list | tuple) else np.asarray(answer)
    values = values[:, None] if values.ndim == 1 else values
    if values.shape != (count, len(names)):
        raise EvaluationError(
            "answered an array of the wrong shape", f"expected {(count, len(names))}, got {values.shape}"
        )
    return values.astype(np.float64)


def explain(error: BaseException) -> str:
    """Returns an exception of the user's code in a line: what it says, and where it was raised."""
    text = "".join(traceback.format_exception_only(error)).strip().splitlines()[-1][:1000]
    if isinstance(error, SyntaxError):
        return f"{text} ({error.filename}, line {error.lineno})"
    frames = [
        frame for frame in traceback.extract_tb(error.__traceback__)[1:] if not frame.filename.startswith("<frozen")
    ]
    return f"{text} ({frames[-1].filename}, line {frames[-1].lineno})" if frames else text


@dataclass(frozen=True, kw_only=True)
class Isolated(Program):
    """Calls a function in a worker process, where it can crash or be ended without harm to the run."""

    function: Function | str
    """The function itself, or `file.py:name`."""
    vectorized: bool = False

    def check(self) -> None:
        try:
            with self.processes.lent(self._start):
                pass
        except EvaluationError as error:
            raise InputError(f"the process that loads the function {error.failure}") from None

    def _start(self) -> LineProcess:
        import pickle

        if isinstance(self.function, str):
            order = {"file": self.function, "vectorized": self.vectorized}
        else:
            order = {"pickled": base64.b64encode(pickle.dumps(self.function)).decode(), "path": sys.path}
        worker = LineProcess(python_module("arno_variators.evaluation.simulators.worker"), self.folder)
        try:
            with self.processes.working(worker):
                worker.send(json.dumps(order))
                # Loading may be slow, and does not count towards the timeout.
                if complaint := self._reply(worker, float("inf")):
                    raise InputError(complaint)
        except BaseException:
            worker.close()
            raise
        return worker

    def __call__(self, identity: int, point: Point, names: list[str]) -> list[float]:
        with self.processes.lent(self._start) as worker:
            worker.send(json.dumps([identity, point, names]))
            reply = self._reply(worker, self.deadline())
        if isinstance(reply, dict):
            raise EvaluationError(**reply)
        return list(reply)

    def _reply(self, worker: LineProcess, deadline: float) -> Any:
        try:
            line = worker.receive(deadline)
        except EOFError:
            raise worker.death() from None
        if line is None:
            raise self.too_late()
        return json.loads(line)
