"""Scaling by a power of two is exact, so a method that is free of units makes the very same designs."""

import json
from pathlib import Path

import numpy as np
import pytest

import arno
from arno.settings.algorithms import ALGORITHMS
from arno_variators import VARIATORS
from processes import record
from talk import ALL_SELECTORS

QUICK = {"population": 8, "evaluations": 120, "seed": 1, "transport": "inline"}
UNITS = np.array([2.0**20, 2.0**-10, 2.0**7, 2.0**-30, 2.0**12])


def designs(units, *, objectives=3, constrained=False, **setting):
    calls = []

    def simulate(a, b, c):
        calls.append((a, b, c))
        values = np.array([a + c**2, 1 - a * b + c**2, 1 - a * (1 - b) + c, 0.7 - a - c**2, b - 0.3]) * units
        return [*values[:objectives], *values[3:][: 2 * constrained]]

    variables, constraints = dict.fromkeys("abc", arno.Real(0, 1)), dict.fromkeys("uv"[: 2 * constrained], "<= 0")
    problem = arno.Problem(simulate, variables=variables, objectives=list("fgh"[:objectives]), constraints=constraints)
    arno.optimize(problem, **QUICK | setting)
    return calls


@pytest.mark.parametrize("selector", [*ALL_SELECTORS, "twf:indicator=crowding", "twf:indicator=hypervolume"])
@pytest.mark.parametrize("variator", ["sbx", "cmaes"])
def test_no_selector_depends_on_units(selector, variator):
    assert designs(UNITS, selector=selector, variator=variator) == designs(1, selector=selector, variator=variator)


@pytest.mark.parametrize("variator", [*VARIATORS, "gradient:switch=16"])
@pytest.mark.parametrize("constrained", [False, True])
def test_no_variator_depends_on_units(variator, constrained):
    setting = {
        "selector": "nsga2",
        "variator": variator,
        "constrained": constrained,
        "objectives": 2,
        "evaluations": 40,
    }
    assert designs(UNITS, **setting) == designs(1, **setting)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_no_algorithm_depends_on_units(algorithm):
    setting = {"algorithm": algorithm, "objectives": 2, "offspring": 6, "evaluations": 40}
    assert designs(UNITS, **setting) == designs(1, **setting)


@pytest.mark.parametrize("selector", ["sms-emoa:reference=9", "eps-moea:epsilon=0.1", "spea2:normalize=false"])
def test_an_option_in_the_users_units_is_left_alone(selector):
    designs(1, selector=selector, out="run", evaluations=9)
    assert "normalize=false" in record("run")["settings"]["selector"]


def test_a_stored_run_goes_on_as_it_began(capsys):
    square = dict.fromkeys("ab", arno.Real(0, 1))
    problem = arno.Problem(lambda a, b: (1e6 * a, 1 - a + b), variables=square, objectives=["f", "g"])
    arno.optimize(problem, selector="spea2:normalize=false", out="run", **QUICK)
    stored = record("run")
    stored["settings"]["selector"] = "spea2:tournament=2"  # As a release without that option has it.
    Path("run/run.json").write_text(json.dumps(stored))
    arno.resume("run", problem, evaluations=130)
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(("sense", "penalty"), [("minimize", 1e12), ("maximize", -1e308)])
def test_a_penalty_is_pointed_out_once(capsys, sense, penalty):
    problem = arno.Problem(
        lambda a, b: (a, penalty if b > 0.8 else 1 - a + b),
        variables=dict.fromkeys("ab", arno.Real(0, 1)),
        objectives={"f": "minimize", "g": sense},
    )
    arno.optimize(problem, selector="ibea", **QUICK | {"population": 40})
    (line,) = capsys.readouterr().err.splitlines()
    assert f"g = {penalty:g} looks like a penalty" in line
    assert "answer NaN" in line
