"""Arrays, formulas, cheap constraints and extras, from a problem to a run's files."""

import io
import math
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import arno
from arno.cli.evaluate import try_points
from arno.formats.points import starts_from_maps
from arno.results.stored import journal_table
from arno_variators import VARIATORS

QUICK = {"population": 6, "seed": 1, "transport": "inline"}


def exported(folder):
    columns, rows = journal_table(Path(folder))
    return [dict(zip(columns, row, strict=True)) for row in rows]


def in_a_needle(simulated, formula="max(abs(s - 0.3)) < 0.05"):
    """One random point in 10,000 passes, and no slope leads there."""

    def simulate(s):
        simulated.append(s)
        return s[0], s[1:].sum() - s[0]

    variables = {"s": arno.Real(0, 1, size=4)}
    return arno.Problem(
        simulate, variables=variables, objectives=["a", "b"], formulas={"fits": formula}, constraints={"fits": "== 1"}
    )


@pytest.mark.parametrize("variator", list(VARIATORS))
def test_the_whole_budget_goes_to_points_that_pass_and_the_run_replays(variator, capsys):
    simulated, method = [], {"selector": "nsga2", "variator": variator, **QUICK}
    whole = arno.optimize(in_a_needle(simulated), evaluations=16, **method)
    assert len(np.unique(simulated, axis=0)) == len(simulated) == whole.evaluations == 16
    assert np.abs(np.array(simulated) - 0.3).max() < 0.05
    arno.optimize(in_a_needle([]), evaluations=13, out="run", **method)
    assert arno.resume("run", in_a_needle([]), evaluations=16).designs == whole.designs
    assert "diverged" not in "".join(capsys.readouterr())


def test_ask_and_tell_hands_out_arrays_that_pass_and_keeps_what_else_it_is_told():
    with arno.Optimizer(in_a_needle([], lambda s: s.sum() < 0.2), population=4, seed=1, out="lab") as optimizer:
        for _ in range(3):
            candidates = optimizer.ask(4)
            assert optimizer.pending == candidates
            for candidate in candidates:
                assert candidate["s"].sum() < 0.2
                optimizer.tell(candidate, {"a": candidate["s"][0], "b": 1, "humidity": 40 + candidate.id})
    assert [row["humidity"] for row in exported("lab")] == list(range(40, 52))


def test_a_run_in_which_no_point_passes_says_so_and_leaves_nothing():
    simulated = []
    with pytest.raises(arno.InputError, match=r"^no point with fits == 1\.0 was found[^\n]*$"):
        arno.optimize(in_a_needle(simulated, "sum(s) > 4"), out="run", **QUICK)
    assert not simulated
    assert not Path("run").exists()


def test_a_discrete_run_ends_when_all_points_that_pass_are_evaluated():
    problem = arno.Problem(
        lambda s: (s[0], s[1]),
        variables={"s": arno.Real(0, 1, step=0.1, size=3)},
        objectives=["a", "b"],
        formulas={"rest": "0.3 - sum(s)"},
        constraints={"rest": ">= 0"},
    )
    result = arno.optimize(problem, algorithm="nsga2", evaluations=100, **QUICK)
    assert (result.evaluations, result.reason) == (math.comb(6, 3), "no new point with rest >= 0.0 is to be found")


@pytest.mark.parametrize("way", ["function", "vectorized", "processes"])
def test_formulas_make_goals_and_the_other_numbers_are_exported(way):
    problem = arno.Problem(
        lambda w, n: {"gain": w[..., 0] * n, "supply": -w[..., 1], "phase": 2 * n, "n": n, "note": "text"},
        variables={"w": arno.Real([0, 1], [1, 2]), "n": arno.Integer(1, 64, log=True)},
        formulas={"area": lambda w: w.prod(), "power": "-12 * supply", "decibels": "20 * log10(gain)"},
        objectives={"gain": "max", "power": "min"},
        vectorized=way == "vectorized",
    )
    with ProcessPoolExecutor(1) as executor:
        where = {"executor": executor} if way == "processes" else {}
        result = arno.optimize(problem, algorithm="nsga2", evaluations=12, out="run", **QUICK, **where)
    assert list(result.designs[0]) == ["id", "w[0]", "w[1]", "n", "gain", "power"]
    rows = exported("run")
    assert list(rows[0])[6:] == ["supply", "phase", "area", "decibels", "seconds", "failure", "detail"]
    for row in rows:
        first, second, n = row["w[0]"], row["w[1]"], row["n"]
        expected = [12 * second, -second, 2 * n, first * second, 20 * math.log10(first * n)]
        assert [row[name] for name in ("power", "supply", "phase", "area", "decibels")] == pytest.approx(expected)


@pytest.mark.parametrize("vectorized", [False, True])
def test_only_a_goal_that_is_undefined_fails_an_evaluation(vectorized):
    problem = arno.Problem(
        lambda x: {"y": np.where(x < 0.9, x - 0.3, math.nan)},
        variables={"x": arno.Real(0, 1)},
        formulas={"root": "sqrt(y)", "aside": "sqrt(y - 0.3)"},
        objectives=["root"],
        vectorized=vectorized,
    )
    arno.optimize(problem, algorithm="nsga2", evaluations=40, out="run", **QUICK | {"population": 40})
    outcomes = {
        (int(np.digitize(row["x"], [0.3, 0.6, 0.9])), row["failure"], not row["aside"]) for row in exported("run")
    }
    assert outcomes == {
        (0, "gave NaN in the formula 'root'", True),
        (1, None, True),
        (2, None, False),
        (3, "answered NaN", True),
    }


def test_a_formula_that_raises_after_the_simulation_fails_only_its_evaluation():
    problem = arno.Problem(
        lambda n: {"y": 7.5},
        variables={"n": arno.Integer(0, 19)},
        formulas={"price": lambda n: list(range(19))[n]},
        objectives=["y", "price"],
    )
    result = arno.optimize(problem, algorithm="nsga2", out="run", **QUICK)
    assert (result.evaluations, result.failures) == (20, {"raised an error in a formula": 1})
    assert any("IndexError" in str(row["detail"]) and "7.5" in row["detail"] for row in exported("run"))


FILE = f"""
[variables]
share = {{ type = "real", low = 0, high = 1, size = 3 }}
steel = {{ type = "choice", values = ["S235", "S355"] }}
[formulas]
rest = "1 - sum(share)"
strength = "235 if steel == 'S235' else 355"
[objectives]
a = "minimize"
b = "maximize"
[constraints]
rest = ">= 0"
[evaluate]
command = ['{sys.executable}', "-Sc", "print({{share[2]}}, {{strength}} * {{rest}})"]
"""


def test_a_command_gets_elements_and_formulas():
    Path("p.toml").write_text(FILE)
    arno.optimize("p.toml", algorithm="nsga2", evaluations=8, out="run", **QUICK)
    for row in exported("run"):
        rest = 1 - row["share[0]"] - row["share[1]"] - row["share[2]"]
        assert [row["a"], row["b"]] == pytest.approx([row["share[2]"], int(row["steel"][1:]) * rest])


@pytest.mark.parametrize("formula", ["9**9**9", "__import__('os')", "(" * 10_000], ids=["power", "import", "brackets"])
def test_a_harmful_formula_gets_one_line(refusal, formula):
    Path("p.toml").write_text(FILE.replace("1 - sum(share)", formula))
    assert "p.toml: formula 'rest'" in refusal("evaluate", "--problem", "p.toml")


def test_starting_points_get_their_formulas_anew_and_those_that_break_one_are_left_out():
    problem = arno.Problem(
        variables={"s": arno.Real(0, 1, size=2)},
        formulas={"rest": "1 - sum(s)", "power": "12 * supply"},
        objectives=["power", "mass"],
        constraints={"rest": ">= 0"},
    )
    rows = [
        {"s": [0.25, 0.25], "mass": 1, "supply": 2, "power": 10, "rest": 7},
        {"s": [0.25, 0.5], "mass": 2, "power": 10},
        {"s": [1, 1], "mass": 3, "supply": 1},
        {"s": [0.5, 0.25]},
        {"s": [0.5, 0.75]},
        {"s": [0.75, 0.75], "failure": "crashed", "detail": ""},
    ]
    starts = starts_from_maps(rows, problem)
    assert starts.values.tolist() == [[24, 1, 0.5], [10, 2, 0.25], [12, 3, -1]]
    np.testing.assert_equal(starts.extras, {"supply": [2, math.nan, 1]})
    assert (starts.unknown.tolist(), starts.failed) == ([[0.5, 0.25]], [])
    assert "not simulated: 2, such as one with rest = -0.25 (must be >= 0.0; 0.25 too low)" in starts.notes[0]


def test_a_trial_of_the_wiring_simulates_only_points_that_pass(capsys):
    Path("p.toml").write_text(FILE.replace("{strength} * {rest})", "1); open('calls', 'a').write('.')"))
    Path("points.csv").write_text("share[0],share[1],share[2],steel\n1,1,1,S235\n0,0,0.5,S355\n")
    assert try_points("p.toml", Path("points.csv"), None, output := io.StringIO())
    assert output.getvalue().splitlines() == [
        "share[0],share[1],share[2],steel,a,b,rest,strength",
        "1.0,1.0,1.0,S235,,,-2.0,235.0",
        "0.0,0.0,0.5,S355,0.5,1.0,0.5,355.0",
    ]
    assert "Point 1 is not simulated: rest = -2 (must be >= 0.0" in capsys.readouterr().err
    assert try_points("p.toml", None, None, io.StringIO())
    assert Path("calls").read_text() == "." * 4


def test_a_changed_formula_is_a_changed_problem():
    Path("p.toml").write_text(FILE)
    arno.optimize("p.toml", algorithm="nsga2", evaluations=2, out="run", **QUICK)
    Path("p.toml").write_text(FILE.replace("1 - sum", "1-sum"))
    assert arno.resume("run", evaluations=3).evaluations == 3
    Path("p.toml").write_text(FILE.replace("1 - sum", "2 - sum"))
    with pytest.raises(arno.InputError, match=r"in its formulas \(rest\)"):
        arno.resume("run", evaluations=4)
