"""A simulator that is a Python function, called here or in a process of its own."""

import base64
import json
import pickle
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np

from arno_protocol.arrays import Values
from arno_protocol.errors import InputError
from arno_protocol.machine.children import python_module
from arno_variators.evaluation.simulators.answers import read_answer, read_batch
from arno_variators.evaluation.simulators.program import LineProcess, Program
from arno_variators.evaluation.simulators.simulator import Answer, EvaluationError, Point, Simulator


@dataclass(frozen=True)
class Function(Simulator):
    """Calls a function in this process."""

    function: Callable[..., Any]
    vectorized: bool = False

    def __call__(self, identity: int, point: Point, names: Sequence[str]) -> AbstractContextManager[Answer]:
        return nullcontext(self.answer(point, names))

    def answer(self, point: Point, names: Sequence[str]) -> Answer:
        """Calls the function for one point."""
        if not self.vectorized:
            return dict(self._read(read_answer, point, names))
        columns = self.batch({name: np.array([value]) for name, value in point.items()}, names, 1)
        return {name: float(column[0]) for name, column in columns.items()}

    def batch(self, columns: Mapping[str, Any], names: Sequence[str], count: int) -> dict[str, Values]:
        return dict(self._read(read_batch, columns, names, count))

    def _read(self, reader: Callable[..., Any], arguments: Mapping[str, Any], *expected: Any) -> Any:
        try:
            return reader(self.function(**arguments), *expected)
        except EvaluationError:
            raise
        except (Exception, SystemExit) as error:
            raise EvaluationError(f"raised {type(error).__name__}", explain(error)) from None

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
        if isinstance(self.function, str):
            order = {"file": self.function, "vectorized": self.vectorized}
        else:
            order = {"pickled": _pickled(self.function), "path": sys.path}
        worker = LineProcess(python_module("arno_variators.evaluation.simulators.worker"), self.folder, longest_line=-1)
        try:
            with self.processes.working(worker):
                # Loading may be slow, and does not count towards the timeout.
                if complaint := self._ask(worker, json.dumps(order), float("inf")):
                    raise InputError(complaint)
        except BaseException:
            worker.close()
            raise
        return worker

    def __call__(self, identity: int, point: Point, names: Sequence[str]) -> AbstractContextManager[Answer]:
        return self._calling("answer", (point, names), 1)

    def batch(self, columns: Mapping[str, Any], names: Sequence[str], count: int) -> dict[str, Values]:
        with self._calling("batch", (columns, names, count), count) as answer:
            return {name: np.array(column) for name, column in answer.items()}

    @contextmanager
    def _calling(self, method: str, arguments: tuple[Any, ...], count: int) -> Iterator[dict[str, Any]]:
        """Yields what a method of `Function` returns in a worker, which stays unless it has crashed or hangs."""
        with self.processes.lent(self._start) as worker:
            reply = self._ask(worker, _pickled((method, arguments)), self.deadline(count))
        if "reason" in reply:
            raise EvaluationError(**reply)
        yield reply["answer"]

    def _ask(self, worker: LineProcess, question: str, deadline: float) -> Any:
        worker.send(question)
        try:
            line = worker.receive(deadline)
        except EOFError:
            raise worker.death() from None
        if line is None:
            raise self.too_late()
        return json.loads(line)


def _pickled(value: object) -> str:
    return base64.b64encode(pickle.dumps(value)).decode()
