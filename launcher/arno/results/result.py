"""What a run has found."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arno.results import summary
from arno.results.designs import Designs
from arno_protocol.arrays import Points
from arno_variators.problem.benchmark import Benchmark
from arno_variators.problem.goals import Goals


@dataclass(frozen=True, repr=False)
class Result:
    """The feasible, non-dominated designs of a run, with the user's names and signs. Printing it gives a summary."""

    status: str
    """One of running, finished, interrupted and failed."""
    reason: str
    """Why the run ended."""
    evaluations: int
    failures: dict[str, int]
    """How many evaluations failed, by reason."""
    seed: int
    seconds: float
    folder: Path | None
    # The other fields are internal.
    front: Designs
    nearest: Designs
    goals: Goals
    title: str
    benchmark: Benchmark | None = None
    is_thinned: bool = False
    choices: str = ""

    def __repr__(self) -> str:
        lines = [("evaluations", f"{self.evaluations:,} in {self.seconds:.1f} s"), *summary.of_failures(self.failures)]
        if self.front.rows:
            lines += summary.of_front(self.front, self.goals, self.benchmark)
        else:
            lines += summary.of_least_violating(self.nearest, self.goals, is_saved=bool(self.folder))
        if self.is_thinned:
            lines.append(("thinned", summary.THINNED))
        if self.choices:
            lines.append(("method", self.choices))
        lines.append(("seed", str(self.seed)))
        if self.folder:
            lines.append(("folder", str(self.folder)))
        return summary.as_text(f"{self.title}: {self.status}" + (f"; {self.reason}" if self.reason else ""), lines)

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
        """A row a design. The array holds floats, or objects if a value is no number."""
        count = self.front.variables
        variables = np.empty((len(self.front.rows), count), dtype=object)
        for place, row in enumerate(self.front.rows):
            for column in range(count):
                variables[place, column] = row[1 + column]
        return variables.astype(float) if all(isinstance(value, int | float) for value in variables.flat) else variables

    @property
    def objectives(self) -> Points:
        """A row a design."""
        return self.front.values()[:, : len(self.goals.objectives)]

    @property
    def constraints(self) -> Points:
        """The constrained quantities, a row a design."""
        return self.front.values()[:, self.goals.constrained]
