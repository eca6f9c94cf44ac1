"""What 100 evaluations of each real simulator buy: the default against NSGA-II with a population of 10.

    xvfb-run -a -s -noreset python benchmarks/examples.py runs/examples

The measure is the hypervolume of the feasible front. Each objective is scaled from 0 to 1 over the non-dominated
designs of all runs on that example, and the reference point is 1.1. Runs that the folder holds are not made again.
"""

import sys
from pathlib import Path

import moocore
import numpy as np

import arno
from arno.settings.problems import load_problem

EXAMPLES = Path(__file__).parent.parent / "variators" / "examples"
PROBLEMS = ("amplifier/amp.toml", "cantilever/beam.toml", "airfoil/airfoil.toml")
METHODS = {"nsga2": {"algorithm": "nsga2", "population": 10}, "default": {}}
SEEDS = range(1, 6)


def front(problem, method, seed, folder):
    """Returns the minimised front of one run."""
    out = folder / f"{problem.parent.name}-{method}-{seed}"
    if out.exists():
        result = arno.resume(out, quiet=True)
    else:
        result = arno.optimize(problem, evaluations=100, seed=seed, out=out, quiet=True, **METHODS[method])
    return result.objectives * load_problem(str(problem))[0].goals.signs


def main(folder):
    print("example     method   median  hypervolume of each seed")
    for problem in (EXAMPLES / name for name in PROBLEMS):
        fronts = {method: [front(problem, method, seed, folder) for seed in SEEDS] for method in METHODS}
        best = moocore.filter_dominated(np.vstack([points for runs in fronts.values() for points in runs]))
        low, extent = best.min(axis=0), np.ptp(best, axis=0)
        for method, runs in fronts.items():
            volumes = [moocore.hypervolume((points - low) / extent, ref=1.1) if len(points) else 0 for points in runs]
            each = " ".join(f"{volume:.3f}" for volume in volumes)
            print(f"{problem.parent.name:11} {method:8} {np.median(volumes):.3f}   {each}", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
