"""Ask and tell, for people who own the loop."""

import os
from collections.abc import Iterator, Mapping
from typing import Any, Self

import numpy as np

from arno.api import AnyProblem, Location, split_initial, split_problem
from arno.driving.ask_and_tell import hand_out, handed_out, prepared, put_aside
from arno.formats.python_tables import as_cells
from arno.formats.variable_cells import used_point
from arno.results.result import Result
from arno.runs.job import Initial, Job
from arno.runs.run import Run
from arno.settings.settings import Settings
from arno_protocol.arrays import Values
from arno_protocol.callers import called_from_python
from arno_protocol.errors import InputError, quote
from arno_protocol.notes import warn
from arno_protocol.solutions import SolutionPacker
from arno_selectors import SELECTORS, Selector
from arno_variators import VARIATORS, Variator
from arno_variators.evaluation.output_mapper import OutputMapper
from arno_variators.evaluation.simulators.answers import read_answer
from arno_variators.evaluation.simulators.simulator import EvaluationError
from arno_variators.journal.records import Evaluated, Failure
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
            argument that differs from the run's gets a warning.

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
        (given, name), (points, file) = split_problem(problem), split_initial(initial)
        method = (algorithm, SELECTORS.spec_of(selector), VARIATORS.spec_of(variator), population, offspring)
        if resume and out is None:
            raise InputError("resume needs the folder, as out")
        settings = Settings(name, *method, seed=seed, initial=file, duplicates=duplicates, front=front)
        folder = None if out is None else os.fspath(out)
        job, given = prepared(Job(settings, folder, force, resume, problem=given, initial=points))
        self._run = Run(job, given)
        self._search, self._mapper, self._is_open = self._run.search, OutputMapper(given), True
        self._pending = dict.fromkeys(handed_out(self._run) if resume else ())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def pending(self) -> list[Candidate]:
        """The candidates that were asked for and not yet told."""
        return self._candidates(list(self._pending))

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
        ids = hand_out(self._run, count)
        self._pending |= dict.fromkeys(ids)
        return self._candidates(ids)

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
        self._run.tell(Evaluated([self._take(identity, x)], x[None], row, extras=extras), sync=True)

    def fail(self, candidate: Mapping[str, Any] | int, reason: str = "failed") -> None:
        """Records that a candidate could not be evaluated.

        Args:
            candidate: As for `tell`.
            reason: Why. Failures are counted by their reasons.

        Raises:
            InputError: The candidate is not pending, or the point does not fit.
        """
        identity, x = self._point(candidate)
        self._run.tell(Evaluated([self._take(identity, x)], x[None], None, Failure(str(reason))), sync=True)

    def result(self) -> Result:
        """Returns the front so far, and brings the folder's files up to date."""
        if self._is_open and not self._run.stored.has_front_of_all:
            self._run.journal.state.result = self._search.found()  # The journal gets only the last one.
        return self._run.result(saves=True)

    def close(self) -> None:
        """Writes the last files, and frees the folder."""
        if self._is_open:
            self._is_open = False
            put_aside(self._run)

    def _point(self, candidate: Mapping[str, Any] | int) -> tuple[int | None, Values]:
        """Returns the id of a candidate that waits, or None for a new point, and that point."""
        self._check_open()
        if isinstance(candidate, Candidate) or not hasattr(candidate, "items"):
            identity = self._pending_id(candidate.id if isinstance(candidate, Candidate) else candidate)
            return identity, self._search.x([identity])[0]
        variables = dict(candidate.items())
        if (label := variables.pop("id", None)) is not None:  # A row of a data frame may have it as a float.
            identity = self._pending_id(int(label) if isinstance(label, float) and label.is_integer() else label)
            return identity, self._used(variables, self._search.x([identity])[0])
        x, ids = self._used(variables, None), [*self._pending, *self._run.waiting]
        return next((at for at, bred in zip(ids, self._search.x(ids), strict=True) if (bred == x).all()), None), x

    def _used(self, variables: dict[str, Any], suggested: Values | None) -> Values:
        """Returns the point that has these variables, and the others as they were suggested."""
        space, problem = self._search.space, self._run.problem
        if not isinstance(problem, CustomProblem):
            return used_point(space, as_cells(variables, "point"), suggested)
        solution = variables if suggested is None else space.arguments(suggested) | variables
        return as_points([packed_solution(solution, SolutionPacker(problem.goals.names), "the point")])[:, 0]

    def _pending_id(self, identity: object) -> int:
        if not isinstance(identity, int | np.integer) or identity not in self._pending:
            raise InputError(f"candidate {quote(identity)} is not pending: it was never asked for, or is told already")
        return int(identity)

    def _with_variables_among(self, values: Any, x: Values) -> Values:
        if not hasattr(values, "items"):
            return x
        names = {*self._search.space.arguments(x), *self._search.space.variables}
        variables = {name: value for name, value in values.items() if name in names}
        try:
            return self._used(variables, x) if variables else x
        except InputError as error:
            warn(f"tell: {error}. The values are recorded at the point that was suggested.")
            return x

    def _take(self, identity: int | None, x: Values) -> int:
        """Returns the id under which the search holds a point. It waits no longer."""
        if identity is None or not np.array_equal(x, self._search.x([identity])[0]):
            identity = self._search.place(x, identity)
        self._pending.pop(identity, None)
        if identity in self._run.waiting:
            self._run.waiting.remove(identity)
        return identity

    def _candidates(self, ids: list[int]) -> list[Candidate]:
        return [
            Candidate(identity, self._search.space.arguments(x))
            for identity, x in zip(ids, self._search.x(ids), strict=True)
        ]

    def _check_open(self) -> None:
        if not self._is_open:
            raise InputError("the optimizer is closed")
