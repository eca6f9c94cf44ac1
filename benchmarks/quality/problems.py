"""The problems on which quality is measured. All minimise, and a constraint holds at or below 0."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions

from arno import Binary, Choice, Integer, Real

TEN = ["welded_beam", "osy", "truss2d", "bnh", "tnk", "mw2", "kursawe", "zdt2", "zdt3", "dtlz2"]
AWKWARD = ["mixed", "flaky", "noisy", "wide", "many"]
MULTIMODAL = ["zdt4", "dtlz1"]

SET_ASIDE = ["tnk", "kursawe", "mixed", "noisy", "many"]
"""Arno's methods were not run on these while they were tuned. Keep it so.

`many` is not wholly unseen: the weight of the models' doubt was tuned for its sake, also on DTLZ2 with five objectives.
"""

COCO = [f"bbob-biobj-{number}" for number in range(1, 56, 3)]
COCO_SET_ASIDE = [f"bbob-biobj-{number}" for number in range(2, 56, 3)]


@dataclass(frozen=True)
class Task:
    variables: list[Real | Integer | Choice]
    objectives: int
    constraints: int
    function: Callable[[np.ndarray], np.ndarray]
    """From rows of variables to rows of objectives and constraints. A row of NaN is a failure."""
    front: Callable[[], np.ndarray] | None = None
    """Points of the true front, where that is known."""
    noise: float = 0.0
    """The standard deviation of what is added to the values that a method sees."""


@cache
def load(name: str) -> Task:
    match name:
        case "mw2":
            return _from_pymoo(name, n_var=6)
        case "zdt2" | "zdt3" | "zdt4":
            return _zdt(name, variables=10)
        case "dtlz1":
            return _dtlz(name, variables=7, objectives=3, partitions=99)
        case "dtlz2":
            return _dtlz(name, variables=8, objectives=3, partitions=99)
        case "mixed":
            variables = [Real(0.02, 0.3, log=True), Real(0.02, 0.3), Integer(1, 8), Choice(range(4)), Binary()]
            return Task(variables, 3, 3, _tubes)
        case "cheap":
            return Task([Real(0, 1)] * 10, 2, 0, lambda x: np.square(x[:, :, None] - [0.2, 0.8]).sum(axis=1))
        case "flaky":
            return _flaky()
        case "noisy":
            return replace(_dtlz("dtlz2", variables=6, objectives=2, partitions=999), noise=0.05)
        case "wide":
            return _zdt("zdt1", variables=30)
        case "many":
            return _dtlz("dtlz2", variables=10, objectives=6, partitions=7)
    if name.startswith("bbob-biobj"):
        function = coco_function(name)
        return Task([Real(-5, 5)] * 5, 2, 0, lambda x: np.array([function(row) for row in x]))
    return _from_pymoo(name)


def coco_function(name: str):
    import cocoex

    number = name.rpartition("-")[2]
    return cocoex.Suite("bbob-biobj", "instances: 1", f"dimensions: 5 function_indices: {number}").get_problem(0)


def _from_pymoo(name: str, **sizes: int) -> Task:
    problem = get_problem(name, **sizes)

    def function(x: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            return np.hstack(problem.evaluate(x, return_values_of=["F", "G"]))

    variables = [Real(low, high) for low, high in zip(problem.xl, problem.xu, strict=True)]
    return Task(variables, problem.n_obj, problem.n_ieq_constr, function)


def _zdt(name: str, variables: int) -> Task:
    return replace(_from_pymoo(name, n_var=variables), front=lambda: get_problem(name).pareto_front(5000))


def _dtlz(name: str, variables: int, objectives: int, partitions: int) -> Task:
    def front() -> np.ndarray:
        directions = get_reference_directions("das-dennis", objectives, n_partitions=partitions)
        return get_problem(name, n_var=variables, n_obj=objectives).pareto_front(directions)

    return replace(_from_pymoo(name, n_var=variables, n_obj=objectives), front=front)


def _flaky() -> Task:
    """DTLZ2 that fails on half of the space. Half of the front that is left runs along the edge of that half."""
    task = _from_pymoo("dtlz2", n_var=5, n_obj=2)
    return replace(task, function=lambda x: np.where(x[:, :1] + x[:, 1:2] > 1, np.nan, task.function(x)))


def _tubes(x: np.ndarray) -> np.ndarray:
    """The cost, mass and deflection of a cantilever of parallel tubes, 2 m long, under 5 kN."""
    diameter, wall, tubes, material, braced = x.T
    # Mild steel, aluminium, titanium, high-strength steel.
    materials = [[7850, 210e9, 235e6, 1], [2700, 70e9, 240e6, 4], [4430, 114e9, 880e6, 30], [7850, 210e9, 690e6, 2]]
    density, modulus, strength, price = np.array(materials)[material.astype(int)].T
    bore = diameter * (1 - 2 * wall)
    inertia = tubes * np.pi / 64 * (diameter**4 - bore**4)
    mass = density * tubes * np.pi / 4 * (diameter**2 - bore**2) * 2 * (1 + 0.15 * braced)
    cost = price * mass + tubes * (8 + 20 * braced) + 4000 * diameter**2
    deflection = 1e3 * 5e3 * 2**3 / (3 * modulus * inertia) * (1 - 0.4 * braced)
    stress = 5e3 * 2 * diameter / 2 / inertia
    return np.column_stack([cost, mass, deflection, stress / strength - 1, mass / 80 - 1, deflection / 20 - 1])
