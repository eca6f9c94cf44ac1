"""Ask and tell, for people who own the loop."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, Self

import numpy as np

from arno.api import AnyProblem, Location, settings_among
from arno.formats.reader import as_cells
from arno.formats.variable_cells import used_point
from arno.results.result import Result
from arno.results.stored import StoredRun
from arno.runs.amending import amended, new_starts
from arno.runs.job import Initial, Job
from arno.runs.preparing import prepare_ask_and_tell
from arno.runs.resume import reopened
from arno.runs.run import Run
from arno.settings.settings import Settings
from arno_protocol.arrays import Values
from arno_protocol.callers import called_from_python
from arno_protocol.errors import InputError, quote
from arno_protocol.notes import warn
from arno_protocol.solutions import SolutionPacker
from arno_selectors import Selector
from arno_variators import Variator
from arno_variators.evaluation.output_mapper import OutputMapper
from arno_variators.evaluation.simulators.answers import read_answer
from arno_variators.evaluation.simulators.simulator import EvaluationError
from arno_variators.journal.records import Evaluated, Failure, Record
from arno_variators.offspring import packed_solution
from arno_variators.problem.custom import CustomProblem
from arno_variators.problem.solutions import as_points


class Candidate(Mapping[str, Any]):
    """A point to evaluate, which `Optimizer.ask` returns. It is a mapping of the variables as a function gets them.

    Attributes:
        id: Its id in the run.

    Examples:
        >>> import arno
        >>> problem = arno.Problem(variables={"n": arno.Integer(7, 7)}, objectives=["cost"])
        >>> with arno.Optimizer(problem) as optimizer:
        ...     (candidate,) = optimizer.ask()
        >>> candidate.id, dict(candidate)
        (0, {'n': 7})
    """

    def __init__(self, identity: int, variables: Mapping[str, Any]) -> None:
        self.id, self._variables = identity, variables

    def __getitem__(self, name: str) -> Any:
        return self._variables[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._variables)

    def __len__(self) -> int:
        return len(self._variables)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Mapping):
            return NotImplemented
        return self.keys() == other.keys() and all(np.array_equal(self[name], other[name]) for name in self)

    def __repr__(self) -> str:
        return f"Candidate({self.id}, {self._variables})"


class Optimizer:
    """Hands out candidates and takes their values back, in any number and any order.

    Use it in a `with` block, or end it with `close`.

    Args:
        problem: As for `optimize`. It needs no function.
        algorithm: As for `optimize`.
        selector: As for `optimize`.
        variator: As for `optimize`.
        population: As for `optimize`.
        offspring: As for `optimize`.
        seed: As for `optimize`.
        initial: As for `optimize`. On a resume, the points that the run does not have yet are added.
        duplicates: As for `optimize`.
        front: As for `optimize`.
        out: The run's folder. Without it, no files are kept.
        force: Whether a run in that folder may be overwritten.
        resume: Whether to go on with the run in that folder, with its settings and its `pending` candidates. An
            argument that differs from the run's gets a warning. The folder is locked until `close`, and stays as it is
            until you ask for a candidate, tell one, or bring new starting points.

    Raises:
        InputError: An argument is wrong, or another run uses the folder.

    Examples:
        >>> import arno
        >>> problem = arno.Problem(variables={"x": arno.Real(0, 1)}, objectives=["f", "g"])
        >>> with arno.Optimizer(problem, seed=1) as optimizer:
        ...     for candidate in optimizer.ask(3):
        ...         optimizer.tell(candidate, [candidate["x"], 1 - candidate["x"]])
        ...     len(optimizer.result().designs)
        3
    """

    @called_from_python()
    def __init__(
        self,
        problem: AnyProblem,
        *,
        algorithm: str | None = None,
        selector: str | Selector | None = None,
        variator: str | Variator | None = None,
        population: int | None = None,
        offspring: int | None = None,
        seed: int | None = None,
        initial: Initial | Result | Location | None = None,
        duplicates: str | None = None,
        front: str | None = None,
        out: Location | None = None,
        force: bool = False,
        resume: bool = False,
    ) -> None:
        stated, given, points = settings_among(locals())
        if resume and out is None:
            raise InputError("resume needs the folder, as out")
        settings, folder = Settings(**stated), None if out is None else os.fspath(out)
        job = Job(settings, folder, force, resume, problem=given, initial=points)
        self._job, self._problem = prepare_ask_and_tell(job)
        self._mapper, self._is_open = OutputMapper(self._problem), True
        self._state: StoredRun | Run
        """A stored run is only read, until something has to be written."""
        with ExitStack() as self._stack:
            if resume:
                self._state = past = self._stack.enter_context(reopened(self._job, self._problem))
                past.file.settings = replace(past.file.settings, front=self._job.settings.front)
                starts, self._job = new_starts(past, self._job, self._problem), replace(self._job, initial=None)
                if starts:
                    self._run(starts)
            else:
                self._state = self._stack.enter_context(Run(self._job, self._problem))
            self._stack = self._stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def pending(self) -> list[Candidate]:
        """The candidates that were asked for and not yet told."""
        return self._candidates(self._state.pending.items())

    def ask(self, count: int = 1) -> list[Candidate]:
        """Makes new candidates.

        Args:
            count: How many.

        Returns:
            The candidates. They are fewer than `count` only if a discrete space has run out.

        Raises:
            InputError: The count is wrong, or the optimizer is closed.
        """
        self._check_open()
        if not isinstance(count, int | np.integer) or count < 0:
            raise InputError(f"count must be a whole number from 0, not {quote(count)}")
        return self._candidates(zip(*self._run().ask(count), strict=True)) if count else []

    @called_from_python()
    def tell(self, candidate: Mapping[str, Any] | int, values: Any) -> None:
        """Records the values of a candidate, or of any other point.

        Args:
            candidate: A candidate or its id. It may also be a dict of variables: a point that was never asked for or,
                with an `id`, what was really used in that candidate's place.
            values: A dict by name, or the objectives and then the constraints. A variable among them says what was
                really used.

        Raises:
            InputError: The candidate is not pending, the point does not fit, or a value is missing or is no number.
        """
        identity, x = self._point(candidate)
        x = self._with_variables_among(values, x)
        try:
            row, extras = self._mapper(x, read_answer(values, self._mapper.outputs))
        except EvaluationError as error:
            reason, detail = error.failure
            raise InputError(
                f"tell: you {reason}{detail and f' ({detail})'}; fail() reports a failed evaluation"
            ) from None
        run = self._run()
        run.tell(Evaluated([run.place(x, identity)], x[None], row, extras=extras))

    def fail(self, candidate: Mapping[str, Any] | int, reason: str = "failed") -> None:
        """Records that a candidate could not be evaluated.

        Args:
            candidate: As for `tell`.
            reason: Why. Failures are counted by their reasons.

        Raises:
            InputError: The candidate is not pending, or the point does not fit.
        """
        identity, x = self._point(candidate)
        run = self._run()
        run.tell(Evaluated([run.place(x, identity)], x[None], None, Failure(str(reason))))

    def result(self) -> Result:
        """Returns the front so far, and brings the folder's files up to date if anything has been written."""
        if isinstance(self._state, Run):
            return self._state.result(saves=True)
        result = self._state.result()
        return replace(result, status="waiting", reason="") if self._state.pending else result

    def close(self) -> None:
        """Writes the last files, and frees the folder."""
        if self._is_open:
            self._is_open = False
            with self._stack:
                if isinstance(self._state, Run):
                    self._state.close()

    def _run(self, starts: Sequence[Record] = ()) -> Run:
        if isinstance(self._state, StoredRun):
            past = amended(self._state, self._job, starts)
            self._state = self._stack.enter_context(Run(self._job, self._problem, past=past))
        return self._state

    def _point(self, candidate: Mapping[str, Any] | int) -> tuple[int | None, Values]:
        """Returns the id of a candidate that waits, or None for a new point, and that point."""
        self._check_open()
        pending = self._state.pending
        if isinstance(candidate, Candidate) or not hasattr(candidate, "items"):
            identity = self._pending_id(candidate.id if isinstance(candidate, Candidate) else candidate)
            return identity, pending[identity]
        variables = dict(candidate.items())
        if (label := variables.pop("id", None)) is not None:  # A row of a data frame may have it as a float.
            identity = self._pending_id(int(label) if isinstance(label, float) and label.is_integer() else label)
            return identity, self._used(variables, pending[identity])
        x = self._used(variables, None)
        return next((at for at, point in pending.items() if np.array_equal(point, x)), None), x

    def _used(self, variables: dict[str, Any], suggested: Values | None) -> Values:
        """Returns the point that has these variables, and the others as they were suggested."""
        space, problem = self._problem.space, self._problem
        if not isinstance(problem, CustomProblem):
            return used_point(space, as_cells(variables, "point"), suggested)
        solution = variables if suggested is None else space.arguments(suggested) | variables
        return as_points([packed_solution(solution, SolutionPacker(problem.goals.names), "the point")])[:, 0]

    def _pending_id(self, identity: object) -> int:
        if not isinstance(identity, int | np.integer) or identity not in self._state.pending:
            raise InputError(f"candidate {quote(identity)} is not pending: it was never asked for, or is told already")
        return int(identity)

    def _with_variables_among(self, values: Any, x: Values) -> Values:
        if not hasattr(values, "items"):
            return x
        names = {*self._problem.space.arguments(x), *self._problem.space.variables}
        variables = {name: value for name, value in values.items() if name in names}
        try:
            return self._used(variables, x) if variables else x
        except InputError as error:
            warn(f"tell: {error}. The values are recorded at the point that was suggested.")
            return x

    def _candidates(self, points: Iterable[tuple[int, Values]]) -> list[Candidate]:
        return [Candidate(identity, self._problem.space.arguments(x)) for identity, x in points]

    def _check_open(self) -> None:
        if not self._is_open:
            raise InputError("the optimizer is closed")
