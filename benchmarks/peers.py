"""The peers on DTLZ2, as whole commands: `python peers.py NAME SEED POPULATION EVALUATIONS FILE`.

Each has 3 objectives, 12 variables and the operator settings of Arno's defaults, and otherwise its own defaults.
The front goes to FILE.
"""

import random
import sys
from pathlib import Path
from typing import Any


def pymoo(method: str, seed: int, population: int, evaluations: int) -> Any:
    from importlib import import_module

    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.optimize import minimize
    from pymoo.problems.many.dtlz import DTLZ2

    algorithm = getattr(
        import_module(f"pymoo.algorithms.moo.{method}"), "SMSEMOA" if method == "sms" else method.upper()
    )
    settings = {"crossover": SBX(prob=1, eta=15), "mutation": PM(prob=1, eta=20)} | (
        {"n_offsprings": 1} if method == "sms" else {}
    )
    return minimize(
        DTLZ2(n_var=12, n_obj=3), algorithm(pop_size=population, **settings), ("n_eval", evaluations), seed=seed
    ).F


def pygmo(method: str, seed: int, population: int, evaluations: int) -> Any:
    import pygmo

    generations = evaluations // population - 1
    algorithm = pygmo.algorithm(pygmo.nsga2(gen=generations, cr=0.999, eta_c=15, m=1 / 12, eta_m=20, seed=seed))
    return algorithm.evolve(pygmo.population(pygmo.dtlz(2, 12, 3), population, seed=seed)).get_f()


def platypus(method: str, seed: int, population: int, evaluations: int) -> Any:
    import platypus

    random.seed(seed)
    problem = platypus.DTLZ2(3, 12)
    algorithm = (
        platypus.IBEA(problem, population) if method == "ibea" else platypus.EpsMOEA(problem, [0.058], population)
    )
    algorithm.run(evaluations)
    return [solution.objectives[:] for solution in algorithm.result]


def deap(method: str, seed: int, population: int, evaluations: int) -> Any:
    import numpy as np
    from deap import base, benchmarks, cma, creator

    np.random.seed(seed)  # noqa: NPY002  DEAP draws from the global generator.
    creator.create("Fitness", base.Fitness, weights=(-1.0,) * 3)
    creator.create("Individual", list, fitness=creator.Fitness)

    def evaluated(individuals: list[Any]) -> list[Any]:
        for individual in individuals:
            inside = np.clip(individual, 0, 1)
            individual.fitness.values = np.add(benchmarks.dtlz2(inside, 3), 1e-6 * np.square(inside - individual).sum())
        return individuals

    first = [creator.Individual(x) for x in np.random.default_rng(seed).random((population, 12))]
    strategy = cma.StrategyMultiObjective(evaluated(first), sigma=0.6, mu=population, lambda_=population)
    for _ in range(evaluations // population - 1):
        strategy.update(evaluated(strategy.generate(creator.Individual)))
    return [benchmarks.dtlz2(np.clip(parent, 0, 1), 3) for parent in strategy.parents]


if __name__ == "__main__":
    peer, _, method = sys.argv[1].partition(":")
    front = globals()[peer](method, *map(int, sys.argv[2:5]))
    Path(sys.argv[5]).write_text("".join(" ".join(map(str, point)) + "\n" for point in front))
