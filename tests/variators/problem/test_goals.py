import numpy as np
import pytest

import arno
from arno_variators.problem.goals import Goals


def violation(rule, value):
    return Goals({"f": "min"}, {"g": rule}).violation(np.array([[0.0, value]]))[0]


@pytest.mark.parametrize(
    ("rule", "inside", "outside"),
    [
        ("<= 250", [250, -1e300], {300: 0.2}),
        ("≥ −2", [-2, 5], {-3: 0.5}),
        (">= 0", [0], {-1e-20: 1e-20}),
        (">= 4, <= 8", [4, 8], {3: 0.25, 12: 0.5}),
        ("<=8 and >=4", [4, 8], {3: 0.25, 12: 0.5}),
        ("== 0.7 +- 0.1", [0.6, 0.8], {0.3: 0.5, 1.0: 0.25}),
        ("== 0 ± 2", [-2, 2], {-3: 0.5}),
        ("== 1", [0.7 + 0.2 + 0.1], {1.25: 0.25, 1 - 2**-30: 2**-30}),
        ("== 0", [0.1 + 0.2 - 0.3], {1e-9: 1e-9}),
        ("== 1 +- 0", [1], {1 - 2**-53: 2**-53}),
    ],
)
def test_the_violation_is_the_excess_relative_to_the_limit(rule, inside, outside):
    assert [violation(rule, value) for value in inside] == [0] * len(inside)
    assert {value: violation(rule, value) for value in outside} == pytest.approx(outside, rel=1e-12, abs=0)
    text = Goals({"f": "min"}, {"g": rule}).constraints["g"]
    assert Goals({"f": "min"}, {"g": text}).rules == Goals({"f": "min"}, {"g": rule}).rules


@pytest.mark.parametrize(
    "rule", ["< 3", "<= 1,5", ">= 1, >= 2", "<= 3 +- 1", "== 1, <= 2", "<= 1e999", ">= 8, <= 4", 3]
)
def test_an_unclear_constraint_is_refused(rule):
    with pytest.raises(arno.InputError, match="constraint 'g'"):
        Goals({"f": "min"}, {"g": rule})


def test_each_limit_has_a_signed_margin():
    goals = Goals({"power": "min", "gain": "max"}, {"stress": ">= 4, <= 8", "gain": ">= 20"})
    assert goals.names == ["power", "gain", "stress"]
    assert goals.limits == [("stress", ">=", 4), ("stress", "<=", 8), ("gain", ">=", 20)]
    assert goals.margins(np.array([[1.0, 15.0, 6.0]])).tolist() == [[0.5, 0.25, -0.25]]


def optimize(function, constraints):
    problem = arno.Problem(function, variables={"x": arno.Real(0, 1)}, objectives=["a", "b"], constraints=constraints)
    return arno.optimize(problem, algorithm="nsga2", population=10, evaluations=60, seed=1, transport="inline")


def test_a_limit_on_an_objective_cuts_the_front():
    result = optimize(lambda x: (x, 1 - x), {"b": "<= 0.4"})
    assert list(result.designs[0]) == ["id", "x", "a", "b"]
    assert result.variables.min() >= 0.6
    assert result.constraints.tolist() == result.objectives[:, 1:].tolist()


def test_a_sum_that_is_equal_but_for_rounding_is_feasible():
    assert optimize(lambda x: (x, 1 - x, 0.7 + 0.2 + 0.1), {"total": "== 1"}).designs


def test_a_gap_that_is_too_small_to_show_in_the_value_is_named():
    result = optimize(lambda x: (x, 1 - x, 1 - 3e-8), {"total": "== 1"})
    assert "total = 1 (must be == 1.0; 3e-08 too low)" in repr(result)
