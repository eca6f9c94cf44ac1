"""What a run has found."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from arno.results import summary
from arno.results.designs import Designs
from arno.results.export import extras_of, history_rows
from arno_protocol.arrays import Points
from arno_variators.journal.records import Evaluated, Remark
from arno_variators.problem.benchmark import Benchmark
from arno_variators.problem.goals import Goals
from arno_variators.problem.space import Space
from arno_variators.problem.units import labelled

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Result:
    """The feasible, non-dominated designs of a run, with your names and signs. Printing it gives a summary.

    `optimize`, `resume`, `load` and `Optimizer.result` return one. In a notebook it shows as a table.

    Attributes:
        status: One of "running", "finished", "interrupted", "failed" and, for ask and tell, "waiting".
        reason: Why the run ended.
        evaluations: How many evaluations were made, the failed ones included.
        failures: How many of them failed, by reason.
        seed: The seed that repeats the run.
        seconds: How long the run has taken.
        folder: The run's folder, if it has one. `history` and `pick` read its journal, so it must still be there.
        units: The labels that the problem gives to its names.

    Examples:
        >>> import arno
        >>> problem = arno.Problem(
        ...     lambda n: {"cost": n, "gain": n * n},
        ...     variables={"n": arno.Integer(1, 3)},
        ...     objectives={"cost": "minimize", "gain": "maximize"},
        ... )
        >>> result = arno.optimize(problem, algorithm="nsga2")
        >>> result.objectives.tolist()
        [[1.0, 1.0], [2.0, 4.0], [3.0, 9.0]]
        >>> [design["n"] for design in result.pick(where="cost <= 2", weights={"gain": 3})]
        [2]
    """

    status: str
    reason: str
    evaluations: int
    failures: dict[str, int]
    seed: int
    seconds: float
    folder: Path | None
    units: dict[str, str]
    # The other fields are internal.
    front: Designs
    nearest: Designs
    space: Space
    goals: Goals
    title: str
    evaluated: Iterable[Evaluated]
    benchmark: Benchmark | None = None
    is_thinned: bool = False
    is_estimated: bool = False
    choices: str = ""
    remarks: Sequence[Remark] = ()
    has_older_readings: bool = False

    def __repr__(self) -> str:
        return summary.as_text(self.head(), self.lines())

    def _repr_html_(self) -> str:
        from arno.results.notebook import as_html

        return as_html(repr(self), self.front if self.front.rows else self.nearest)

    def head(self) -> str:
        """Internal: the summary's first line."""
        return f"{self.title}: {self.status}" + (f"; {self.reason}" if self.reason else "")

    def lines(self) -> summary.Lines:
        """Internal: its others, beginning with the count of evaluations."""
        lines = [("evaluations", f"{self.evaluations:,} in {self.seconds:.1f} s"), *summary.of_failures(self.failures)]
        if self.front.rows:
            lines += summary.of_front(self.front, self.goals, self.units, self.benchmark)
        else:
            lines += summary.of_least_violating(self.nearest, self.goals, is_saved=bool(self.folder))
        if unknown := self.front.unknown + self.nearest.unknown:
            lines.append(("lost", summary.of_unknown(unknown)))
        if self.is_thinned:
            lines.append(("thinned", summary.THINNED))
        if self.is_estimated:
            lines.append(("noisy", summary.ESTIMATED))
        lines += [(remark.kind, summary.of_remark(remark)) for remark in self.remarks]
        if self.has_older_readings:
            lines.append(("outputs", summary.OLDER_READINGS))
        if self.choices:
            lines.append(("method", self.choices))
        lines.append(("seed", str(self.seed)))
        if self.folder:
            lines.append(("folder", str(self.folder)))
        return lines

    @property
    def designs(self) -> list[dict[str, Any]]:
        """The front as the rows of front.csv, by name."""
        return self.front.by_name()

    @property
    def least_violating(self) -> list[dict[str, Any]]:
        """If no design is feasible, those that come nearest."""
        return self.nearest.by_name()

    @property
    def variables(self) -> NDArray[Any]:
        """The variables, with a row for each design. The array holds floats, or objects if a value is no number."""
        count = self.front.variables
        variables = np.empty((len(self.front.rows), count), dtype=object)
        for place, row in enumerate(self.front.rows):
            for column in range(count):
                variables[place, column] = row[1 + column]
        return variables.astype(float) if all(isinstance(value, int | float) for value in variables.flat) else variables

    @property
    def objectives(self) -> Points:
        """The objectives, with a row for each design."""
        return self.front.values()[:, : len(self.goals.objectives)]

    @property
    def constraints(self) -> Points:
        """The constrained quantities, with a row for each design."""
        values = self.front.values()
        return values[:, self.goals.constrained[self.goals.constrained < values.shape[1]]]

    @cached_property
    def history(self) -> list[dict[str, Any]]:
        """Every evaluation, in the order in which they came back: the rows of `arno export`, by name."""
        return history_rows(self.evaluated, self.space, self.goals)

    def pick(
        self, *, where: str | Iterable[str] = (), weights: Mapping[str, float] | None = None, count: int = 1
    ) -> list[dict[str, Any]]:
        """Chooses the best compromise and, up to `count`, further designs that stand for the whole front.

        Args:
            where: A condition such as "mass <= 3", or several. Only designs that meet all of them count.
            weights: How much each objective counts, by name. The default is 1.
            count: How many designs to return at most.

        Returns:
            Rows of `designs`, with any other outputs and formulas. The list is empty if no design meets `where`.

        Raises:
            InputError: A condition or a weight is wrong.
        """
        from arno.results.picking import pick

        designs = self.designs
        extras = extras_of(self.evaluated, [design["id"] for design in designs])
        whole = [design | others | design for design, others in zip(designs, extras, strict=True)]
        return pick(whole, self.goals, where, {} if weights is None else weights, count)

    def plot(self) -> "Figure":
        """Returns a picture of the front. A notebook shows it, and `savefig` saves it."""
        from arno_assessment.plots import front_figure, style

        true_front = self.benchmark.front(1000) if self.benchmark else None
        names = [labelled(name, self.units) for name in self.goals.objectives]
        with style():
            return front_figure(self.objectives, names, self.title, true_front)
