"""Constants, tables and formulas that give text, from a problem file to a run."""

import io
import pickle
import sys
from pathlib import Path

import numpy as np
import pytest

import arno
from arno.cli.evaluate import try_points
from arno.formats.problem_file import read_problem
from arno.studies.study_file import read_study
from processes import write

QUICK = {"algorithm": "nsga2", "population": 4, "seed": 1, "transport": "inline"}
PIPES = """
[constants]
sizes = [100, 25.4, 50]
prices = [11, 2, 5]
length = 1000
pressure = 7
spare = "never used"
[variables]
d = { type = "choice", values = "sizes", size = 2 }
k = { type = "integer", low = 0, high = 2 }
[formulas]
cost = "length * sum(lookup(d, sizes, prices)) + prices[k]"
[objectives]
cost = "minimize"
echoed = "maximize"
[evaluate]
command = "echo {k}{pressure}{prices[0]}"
"""


def pipes(old="", new=""):
    assert old in PIPES
    return str(write("pipes.toml", PIPES.replace(old, new)))


def test_constants_reach_formulas_and_placeholders_and_are_no_columns():
    history = arno.optimize(pipes(), evaluations=8, **QUICK).history
    price = {100: 11, 25.4: 2, 50: 5}
    for row in history:
        assert row["cost"] == 1000 * (price[row["d[0]"]] + price[row["d[1]"]]) + [11, 2, 5][row["k"]]
        assert row["echoed"] == 1000 * row["k"] + 711
    assert list(history[0])[:7] == ["id", "d[0]", "d[1]", "k", "cost", "echoed", "seconds"]


def test_a_resume_notices_a_changed_constant_only_if_it_is_used():
    arno.optimize(pipes(), evaluations=4, out="run", **QUICK)
    pipes("11, 2, 5", "11, 2, 6")
    with pytest.raises(arno.InputError, match=r"in its constants \(prices\)"):
        arno.resume("run", evaluations=5)
    pipes("pressure = 7", "pressure = 8")
    with pytest.raises(arno.InputError, match=r"in how it evaluates \(constants\)"):
        arno.resume("run", evaluations=5)
    pipes("never used", "edited")
    assert arno.resume("run", evaluations=5).evaluations == 5


@pytest.mark.parametrize(
    ("old", "new", "runs_differ"),
    [
        ("length = 1000", "length = 999", True),
        ("pressure = 7", "pressure = 8", True),
        ("size = 2", "size = 2, ordered = false", True),
        ("size = 2", "size = 2, ordered = true", False),
        ('values = "sizes"', "values = [100, 25.4, 50]", False),
        ("never used", "edited", False),
        ("[evaluate]", '[units]\ncost = "EUR"\n[evaluate]', False),
        ("high = 2", 'high = 2, when = "d[0] > 30"', True),
    ],
)
def test_the_key_of_a_study_changes_just_when_its_runs_would(old, new, runs_differ):
    study, keys = write("study.toml", 'runs = 1\nalgorithms = ["nsga2"]\nproblems = ["pipes.toml"]'), set()
    for edit in ((), (old, new)):
        pipes(*edit)
        keys.add(read_study(study, None, (), ()).trials[0].key)
    assert len(keys) == 1 + runs_differ


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('values = "sizes"', 'values = "size"', "unknown constant 'size'; did you mean 'sizes'?"),
        ('values = "sizes"', 'values = "length"', "values = 1000, which is not a list"),
        ('values = "sizes"', "values = [25.4, 50.8]", "d can be 50.8, which the table lacks"),
        ("low = 0, high = 2", "low = 1, high = 3", "k can be 3, which the table lacks; places count from 0"),
        ("11, 2, 5", "11, 2, 5, 8", "arrays of 3 and of 4 elements"),
        ("11, 2, 5", "", "constant 'prices' has an empty list"),
        ("11, 2, 5", "[11], 2, 5", "constant 'prices' has the value [11]"),
        ("length = 1000", "length = nan", "neither text nor a finite number"),
        ("length = 1000", "length = 2026-01-01", "neither text nor a finite number"),
        ("spare =", "k =", "'k' among the constants is taken by one of the variables"),
        ("spare =", "cost =", "'cost' among the objectives is taken by one of the constants"),
        ("[evaluate]", '[outputs]\nlength = { after = "x" }\n[evaluate]', "'length' cannot name an output"),
    ],
)
def test_a_mistake_with_a_constant_is_refused_before_any_evaluation(old, new, cause):
    with pytest.raises(arno.InputError) as refusal:
        read_problem(Path(pipes(old, new)))
    assert cause in str(refusal.value)


def test_a_condition_may_guard_a_table_that_lacks_a_value():
    problem = read_problem(Path(pipes("+ prices[k]", "+ (prices[1:][k] if k < 2 else 0)")))
    assert problem.formulas.before(np.array([[1.0, 1, 1], [1, 1, 2]]))["cost"].tolist() == [4005, 4000]


def test_only_an_argument_that_is_an_empty_formula_is_left_out():
    write("count.py", "import sys; print(len(sys.argv) - 1, len(''.join(sys.argv[1:])))")
    write(
        "p.toml",
        f"""
        [variables]
        long = {{ type = "binary" }}
        blank = {{ type = "choice", values = [""] }}
        [formulas]
        flag = "'--long mode' if long else ''"
        [objectives]
        arguments = "minimize"
        characters = "minimize"
        [evaluate]
        command = ['{sys.executable}', "count.py", "{{flag}}", "{{blank}}", "{{flag}}{{blank}}"]
        """,
    )
    assert try_points("p.toml", write("points.csv", "long,blank\n0,\n1,"), 1, output := io.StringIO())
    assert output.getvalue().split() == ["long,blank,arguments,characters", "0,,2.0,0.0", "1,,3.0,22.0"]


def test_python_takes_constants_also_in_functions_and_sends_them_to_workers():
    problem = arno.Problem(
        variables={"k": arno.Integer(0, 2)},
        constants={"prices": np.array([11, 2, 5]), "names": ("a", "b", "c"), "pi": 3},
        formulas={
            "by_text": "prices[k] * pi",
            "name": lambda names, k: names[k],
            "by_function": lambda prices, name: prices.sum() * (name == "b"),
            "is_c": "name == 'c'",
        },
        objectives=["by_text", "by_function"],
    )
    columns = pickle.loads(pickle.dumps(problem.formulas)).after(np.array([[0.0], [1], [2]]), {})
    expected = {"by_text": [33, 6, 15], "by_function": [0, 18, 0], "is_c": [0, 0, 1]}
    assert {name: column.tolist() for name, column in columns.items()} == expected


def test_the_new_words_remain_free_as_names():
    variables = {"lookup": arno.Real(0, 1), "when": arno.Real(0, 1)}
    formulas = {"constants": "lookup + 2 * when", "units": "interp * constants"}
    problem = arno.Problem(variables=variables, formulas=formulas, objectives=["units"])
    assert problem.outputs == ["interp"]
    assert problem.formulas.after(np.array([[0.5, 1]]), {"interp": np.array([4.0])})["units"].tolist() == [10]
