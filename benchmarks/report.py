"""What the report of 300,000 evaluations costs: `python report.py [FOLDER]`. Runs that FOLDER holds are used again."""

import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import arno
from measure import ARNO, print_table

EVALUATIONS = 300_000


def sphere(objectives: int, variables: int) -> arno.Problem:
    """DTLZ2 as a user's function, with a constraint and failures. Each evaluation is a record of the journal."""

    def simulate(**point: float) -> list[float]:
        x = np.array(list(point.values()))
        if x[0] > 0.9 and x[1] > 0.8:
            raise ValueError("no mesh")
        angles, radius = x[: objectives - 1] * np.pi / 2, 1 + np.square(x[objectives - 1 :] - 0.5).sum()
        return [*radius * np.append(1, np.cos(angles).cumprod()) * np.append(np.sin(angles), 1), x[0] + x[1]]

    return arno.Problem(
        simulate,
        variables={f"x{number}": arno.Real(0, 1) for number in range(variables)},
        objectives=[f"f{number}" for number in range(objectives)],
        constraints={"sum": ">= 0.1"},
    )


def processor_seconds(*words: object) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(list(map(str, words)), check=True, stdout=subprocess.DEVNULL)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def rows(scratch: Path) -> Iterator[list[str]]:
    problems = {
        "dtlz2": "dtlz2",
        "a function, 2 objectives, 30 variables": sphere(2, 30),
        "a function, 3 objectives, 12 variables": sphere(3, 12),
        "a function, 6 objectives, 15 variables": sphere(6, 15),
    }
    for number, (name, problem) in enumerate(problems.items()):
        folder = scratch / f"run-{number}"
        if not folder.exists():
            arno.optimize(problem, selector="nsga2", evaluations=EVALUATIONS, seed=1, out=folder, transport="inline")
        seconds = processor_seconds(ARNO, "report", folder)
        yield [name, f"{seconds:.1f} s", f"{(folder / 'report.html').stat().st_size / 1e6:.1f} MB"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        print_table(["problem", "processor time", "size"], rows(Path(sys.argv[1] if sys.argv[1:] else temporary)))
