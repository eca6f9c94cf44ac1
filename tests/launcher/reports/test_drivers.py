"""The drivers of a report, against variances that are known."""

import math
from pathlib import Path

import numpy as np
import pytest

import arno
from arno.reports.evaluations import read_evaluations
from arno.reports.explorer.drivers import drivers
from arno.reports.run import write_run_report
from arno.results.stored import StoredRun

UNIT = arno.Real(0, 1)


def run(function, variables, evaluations=200, population=None):
    """Minimises the function as f, against the first variable as g. Without a population, the points are random."""
    first = next(iter(variables))
    problem = arno.Problem(lambda **x: [function(**x), -x[first]], variables=variables, objectives=["f", "g"])
    sizes = {"population": population or evaluations, "evaluations": evaluations}
    arno.optimize(problem, selector="nsga2", seed=1, out="run", transport="inline", **sizes)
    return drivers(read_evaluations(StoredRun.read(Path("run"))))


def shares(found):
    return dict(zip(found.strongest, found.columns["f"].shares, strict=True))


def page():
    return " ".join(write_run_report(Path("run")).read_text(encoding="utf-8").split())


@pytest.mark.parametrize(("evaluations", "population"), [(16, 8), (5000, 20)])
def test_a_sum_is_divided_by_its_variances_however_far_the_search_has_converged(evaluations, population):
    found = run(lambda a, b: a + 10 * b, {"a": UNIT, "b": UNIT}, evaluations, population)
    assert shares(found) == pytest.approx({"a": 1 / 101, "b": 100 / 101}, abs=0.01)
    assert found.columns["f"].directions[found.strongest.index("b")] == 1
    assert found.columns["g"].directions[found.strongest.index("a")] == -1


def test_ishigamis_function_has_its_analytic_indices():
    def ishigami(a, b, c):
        return math.sin(a) + 7 * math.sin(b) ** 2 + 0.1 * c**4 * math.sin(a)

    found = run(ishigami, dict.fromkeys("abc", arno.Real(-math.pi, math.pi)))
    assert shares(found) == pytest.approx({"a": 0.314, "b": 0.442}, abs=0.03)
    assert found.columns["f"].interactions == pytest.approx(0.244, abs=0.04)
    assert found.columns["f"].directions[found.strongest.index("b")] == 0


def test_choices_integers_and_conditional_variables_have_their_shares():
    def cost(n, kind, cooler, fan):
        return n / 2 + 2 * (kind == "c") + (1 + 6 * (fan - 0.5) if cooler else 0)

    variables = {"n": arno.Integer(1, 5), "kind": arno.Choice(["a", "b", "c"]), "cooler": arno.Binary()}
    found = run(cost, variables | {"fan": arno.Real(0, 1, when="cooler")})
    variances = {"n": 2 / 4, "kind": 4 * 2 / 9, "cooler": 1 / 4, "fan": 36 / 12 / 2}
    total = sum(variances.values())
    assert shares(found) == pytest.approx({name: part / total for name, part in variances.items()}, abs=0.03)
    assert found.columns["f"].directions[found.strongest.index("kind")] == 0


def test_two_drivers_are_found_among_a_hundred_variables():
    found = run(lambda **x: x["x7"] + 2 * x["x60"], {f"x{at}": UNIT for at in range(100)}, 300)
    assert shares(found) == pytest.approx({"x0": 0, "x7": 0.2, "x60": 0.8}, abs=0.02)
    assert found.columns["f"].others < 0.01


def test_failures_are_left_out_and_noise_is_unexplained():
    rng = np.random.default_rng(0)
    found = run(lambda a, b: math.nan if a + b > 1.6 else b + rng.normal(0, 1 / 6), {"a": UNIT, "b": UNIT}, 400)
    assert shares(found) == pytest.approx({"a": 0, "b": 0.75}, abs=0.06)
    assert found.columns["f"].unexplained == pytest.approx(0.25, abs=0.06)


def test_a_heavy_tail_is_judged_by_its_logarithm_and_marked():
    found = run(lambda a, b: math.exp(6 * a + 12 * b), {"a": UNIT, "b": UNIT})
    assert shares(found) == pytest.approx({"a": 0.2, "b": 0.8}, abs=0.08)
    assert "<th>f (log)</th><th>g</th>" in page()


@pytest.mark.parametrize("deviation", [0, 1])
def test_a_constant_or_pure_noise_gets_no_drivers(deviation):
    rng = np.random.default_rng(0)
    assert list(run(lambda **_: rng.normal(0.1, deviation), dict.fromkeys("abcde", UNIT), 40).columns) == ["g"]
    assert "No drivers are shown for f, because the model is poor" in page()


def test_values_from_a_corner_of_the_space_say_nothing_of_the_rest():
    found = run(lambda a, b: math.sin(40 * a) + b if a < 0.2 else math.nan, {"a": UNIT, "b": UNIT}, 400)
    assert "f" not in found.columns


def test_designs_beyond_the_bounds_are_left_out():
    problem = "elli1:variables=3"
    arno.optimize(problem, variator="cma", evaluations=2000, seed=1, out="run", transport="inline")
    evaluations = read_evaluations(StoredRun.read(Path("run")))
    assert abs(evaluations.x).max() > 20
    assert drivers(evaluations).columns["f1"].unexplained < 0.02


def test_a_few_evaluations_tell_nothing():
    run(lambda a, b: a + b, {"a": UNIT, "b": UNIT}, 12)
    assert "This needs 14 evaluations with values, and the run has 12." in page()


def test_a_run_without_values_has_none_for_its_drivers():
    with pytest.raises(arno.ArnoError):
        run(lambda a: math.nan, {"a": UNIT}, 4)
    assert drivers(read_evaluations(StoredRun.read(Path("run")))) == (12, 0)
