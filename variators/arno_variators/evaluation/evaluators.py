"""Where evaluations run: in this process, or on workers. Either way, each is told as soon as it returns."""

import queue
import sys
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import suppress
from functools import partial

import numpy as np

from arno_protocol.arrays import Points
from arno_protocol.errors import ArnoError
from arno_protocol.notes import note
from arno_variators.evaluation.output_mapper import Mapped
from arno_variators.evaluation.task import Attempt, Task
from arno_variators.journal.records import Evaluated, Extras, Failure

Vectorized = Callable[[Points], tuple[Points, Extras | None]]
Tell = Callable[[Evaluated], None]
"""Keeps evaluations safe. It is called in any thread."""


class Evaluator(ABC):
    """Takes up to `free` candidates at a time; `busy` ones have not been collected yet."""

    busy = 0

    @property
    @abstractmethod
    def free(self) -> int:
        """How many candidates could start now."""

    @abstractmethod
    def submit(self, ids: list[int], x: Points) -> int:
        """Starts evaluations. Returns how many further ones that has cost, which gave no results."""

    @abstractmethod
    def collect(self, watch: Callable[[], None]) -> list[Evaluated]:
        """Returns what has come back, after a short wait at most. It calls `watch` now and then."""

    @property
    def is_stranded(self) -> bool:
        """Whether no worker is there for what is under way."""
        return False

    def close(self) -> None:  # noqa: B027
        """Gives up what is under way."""


def _evaluated(identity: int, x: Points, attempt: Attempt) -> Evaluated:
    values, extras = attempt.mapped or (None, None)
    return Evaluated([identity], x, values, attempt.failure, attempt.seconds, extras=extras, remarks=attempt.remarks)


class LocalEvaluator(Evaluator):
    """Evaluates in this process: whole batches with `vectorized`, and single points with `task`."""

    def __init__(self, tell: Tell, task: Task, vectorized: Vectorized | None) -> None:
        self._tell, self._task, self._vectorized = tell, task, vectorized
        self._done: list[Evaluated] = []
        self._watched = time.monotonic()

    @property
    def free(self) -> int:
        return 0 if self.busy else sys.maxsize if self._vectorized else 1

    def submit(self, ids: list[int], x: Points) -> int:
        self.busy, vectorized = len(ids), self._vectorized
        if vectorized and self._evaluate_batch(vectorized, ids, x):
            return 0
        self._vectorized = None  # Or else every batch might be paid for twice.
        for row in range(len(ids)):
            self._keep(_evaluated(ids[row], x[row : row + 1], self._task(ids[row], x[row])))
        if not vectorized or all(evaluated.failure for evaluated in self._done):  # An outage costs no budget.
            return 0
        note(
            f"Note: a vectorised call failed as a whole. Its {len(ids):,} points were repeated, and count twice; "
            "from now on each call gets one point. Answer NaN for a point that fails, and batches stay whole."
        )
        return len(ids)

    def _evaluate_batch(self, vectorized: Vectorized, ids: list[int], x: Points) -> bool:
        """Returns False if the call raised. Evaluated alone, each point then shows whether it is to blame."""
        began = time.perf_counter()
        try:
            values, extras = vectorized(x)
        except Exception:
            return False
        seconds, finite = time.perf_counter() - began, np.isfinite(values)
        evaluated = Evaluated(ids, x, values, None, seconds, False, extras)
        if np.count_nonzero(finite) == finite.size:
            self._keep(evaluated)
            return True
        good = finite.all(axis=1)
        if good.any():
            self._keep(evaluated.take(np.flatnonzero(good).tolist()))
        for row in np.flatnonzero(~good).tolist():
            attempt = self._task.settle(Mapped(values[[row]], evaluated.take([row]).extras), ids[row], x[row])
            self._keep(_evaluated(ids[row], x[row : row + 1], attempt))
        return True

    def _keep(self, evaluated: Evaluated) -> None:
        self._tell(evaluated)
        self._done.append(evaluated)

    def collect(self, watch: Callable[[], None]) -> list[Evaluated]:
        if time.monotonic() > self._watched + 0.5:
            self._watched = time.monotonic()
            watch()
        done, self._done, self.busy = self._done, [], 0
        return done


class WorkerEvaluator(Evaluator):
    """Evaluates on an executor, with at most `workers()` candidates under way."""

    def __init__(
        self,
        tell: Tell,
        task: Task,
        executor: Executor,
        workers: Callable[[], int],
        are_missing: Callable[[], bool],
    ) -> None:
        self._tell, self._task = tell, task
        self._executor, self._workers, self._are_missing = executor, workers, are_missing
        self._under_way: set[Future[Attempt]] = set()
        self._done: queue.SimpleQueue[Evaluated | Exception] = queue.SimpleQueue()
        self._closed = False

    @property
    def free(self) -> int:
        return max(self._workers() - self.busy, 0)

    @property
    def is_stranded(self) -> bool:
        return self._done.empty() and self._are_missing()

    def submit(self, ids: list[int], x: Points) -> int:
        for row, identity in enumerate(ids):
            try:
                future = self._executor.submit(self._task, identity, x[row])
            except Exception as error:
                raise ArnoError(f"the executor takes no more work: {error}") from error
            self.busy += 1
            self._under_way.add(future)
            future.add_done_callback(partial(self._returned, identity, x[row : row + 1]))
        return 0

    def _returned(self, identity: int, x: Points, future: Future[Attempt]) -> None:
        """Runs in a worker's thread, so no slow selector and no Ctrl-C comes between a result and the journal."""
        try:
            evaluated = _evaluated(identity, x, _outcome(future))
            if not (self._closed and evaluated.failure):  # That failure is our own doing.
                self._tell(evaluated)
            self._done.put(evaluated)
        except Exception as error:
            self._done.put(error)
        self._under_way.discard(future)

    def collect(self, watch: Callable[[], None]) -> list[Evaluated]:
        watch()
        self._are_missing()  # It says so, if they are.
        with suppress(queue.Empty):
            outcome = self._done.get(timeout=0.1)
            self.busy -= 1
            if isinstance(outcome, Exception):
                raise outcome
            return [outcome]
        return []

    def close(self) -> None:
        self._closed = True
        for future in list(self._under_way):
            future.cancel()


def _outcome(future: Future[Attempt]) -> Attempt:
    try:
        return future.result()
    except (ArnoError, OSError):
        raise
    except (Exception, CancelledError) as error:
        if type(error).__name__ == "KilledWorker":  # Dask has tried several workers, and each one died of it.
            return Attempt(None, Failure("killed its workers", str(error)), 0.0)
        cause = "a worker died and broke it" if isinstance(error, BrokenExecutor) else repr(error)
        raise ArnoError(f"the executor failed: {cause}") from error
