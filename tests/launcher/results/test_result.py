import csv
import io
import pickle
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import arno
from arno.cli import arno as command
from processes import ROOT

QUICK = {"algorithm": "nsga2", "population": 10, "seed": 1, "transport": "inline"}


def simulate(n, steel):
    if n == 3:
        raise ValueError("no mesh")
    return {"cost": n, "gain": 10 * n, "mass": 20 - n}


def ladder(function=simulate):
    """Each n but 3 is on the front, in both steels."""
    variables = {"n": arno.Integer(0, 10), "steel": arno.Choice(["S235", "</td>"])}
    return arno.Problem(function, variables=variables, objectives={"cost": "minimize", "gain": "maximize"})


@pytest.fixture
def result():
    return arno.optimize(ladder(), out="run", **QUICK)


def test_pick_takes_conditions_weights_and_a_count(result):
    def picked(**choice):
        return [design["n"] for design in result.pick(**choice)]

    assert picked() == [5]
    assert picked(count=3) == [5, 0, 10]
    assert picked(weights={"cost": 4}) == [2]  # 4 * 0.2 = 1 - 0.2
    assert picked(weights={"cost": 0}) == [10]
    assert picked(where="mass <= 14") == [8]  # The middle of 6 to 10.
    assert sorted(picked(where=["steel == 'S235'", "cost < 5"], count=99)) == [0, 1, 2, 4]
    assert picked(where="cost < 0") == []
    assert result.pick()[0] in [design | {"mass": 15} for design in result.designs]


def test_the_command_prints_the_same_designs(result):
    words = ["pick", "run", "--where", "mass <= 14", "--weights", "gain=2, cost=1", "--count", "2"]
    printed = csv.DictReader(io.StringIO(CliRunner().invoke(command, words, catch_exceptions=False).stdout))
    designs = result.pick(where="mass <= 14", weights={"gain": 2}, count=2)
    assert list(printed) == [{name: str(value) for name, value in design.items()} for design in designs]
    with pytest.raises(arno.ArnoError, match="none of the 20 designs on the front has cost < 0"):
        CliRunner().invoke(command, ["pick", "run", "--where", "cost < 0"], catch_exceptions=False)


def test_a_wrong_choice_gets_one_line(result, refusal):
    for words, cause in [
        (["--where", "mas < 3"], "did you mean 'mass'"),
        (["--where", "mass"], "not a condition"),
        (["--where", "steel < 3"], "text is no number"),
        (["--weights", "cots=1"], "did you mean 'cost'"),
        (["--weights", "2,1"], "as in cost=2"),
        (["--weights", "cost=-1"], "a number from 0"),
        (["--weights", "cost=0,gain=0"], "all weights are 0"),
        (["--count", "0"], "from 1"),
    ]:
        assert cause in refusal("pick", "run", *words)


@pytest.mark.parametrize("out", [None, "run"])
def test_the_history_is_every_call_in_order_and_stays_as_it_was(out):
    calls, seen = [], []

    def logged(n, steel):
        calls.append((n, steel))
        return simulate(n, steel)

    given = {"n": 0, "steel": "S235", "cost": 0, "gain": 0}
    result = arno.optimize(ladder(logged), initial=[given], out=out, callback=seen.append, **QUICK)
    history = pickle.loads(pickle.dumps(result)).history
    assert [(row["n"], row["steel"]) for row in history] == [(0, "S235"), *calls]
    assert {(row["cost"], row["mass"], row["failure"] is None) for row in history[1:]} == {
        (None, None, False) if n == 3 else (n, 20 - n, True) for n, _ in calls
    }
    assert seen[0].history == history[: 1 + seen[0].evaluations] != history
    assert [path.name for path in Path().iterdir()] == ["run"] * bool(out)


def test_a_result_never_shows_the_history_of_the_run_that_replaced_it(result):
    arno.optimize(ladder(), out="run", force=True, **QUICK | {"seed": 2})
    with pytest.raises(arno.ArnoError, match="overwritten"):
        result.pick()


def test_a_callback_stops_a_run_which_then_goes_on_as_if_it_had_not():
    seen = []
    stopped = arno.optimize(
        "zdt1", evaluations=100, out="run", callback=lambda so_far: so_far.evaluations > 25, **QUICK
    )
    assert (stopped.evaluations, stopped.status, stopped.reason) == (30, "finished", "the callback has asked for it")
    resumed = arno.resume("run", callback=lambda so_far: seen.append(so_far.evaluations))
    assert seen == list(range(40, 100, 10))
    assert resumed.designs == arno.optimize("zdt1", evaluations=100, **QUICK).designs


@pytest.mark.parametrize("problem", [ladder(), "zdt1"], ids=["all", "selector"])
def test_a_folder_loads_as_its_result_also_while_it_runs(problem):
    pairs = []
    result = arno.optimize(
        problem, evaluations=60, out="run", callback=lambda so_far: pairs.append((so_far, arno.load("run"))), **QUICK
    )
    for expected, loaded in [*pairs, (result, arno.load("run"))]:
        for name in ("status", "evaluations", "failures", "seed", "designs", "history"):
            assert getattr(loaded, name) == getattr(expected, name)
    assert pairs[0][1].status == "running"


def test_a_folder_of_the_first_release_loads():
    folder = shutil.copytree(ROOT / "tests/data/format-1/built-in", "old")
    with Path(folder, "front.csv").open() as file:
        saved = [{name: float(cell) for name, cell in row.items()} for row in csv.DictReader(file)]
    assert arno.load(folder).designs == saved


def test_a_result_is_a_table_and_a_figure(result):
    page = result._repr_html_()
    assert (page.count("<tr>"), page.count("<td>&lt;/td&gt;</td>")) == (1 + 20, 10)
    (axes,) = result.plot().axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("cost", "gain")
    assert axes.lines[0].get_xydata().tolist() == result.objectives.tolist()


def test_advice_is_in_pythons_words(result, refusal):
    with pytest.raises(arno.InputError, match=r"go on with arno\.resume\('run', \.\.\.\).* with force=True"):
        arno.optimize(ladder(), out="run")
    with pytest.raises(arno.InputError, match=r"^evaluations is the total budget"):
        arno.resume("run", ladder(), evaluations=5)
    wider = arno.Problem(
        simulate, variables={**ladder().space.variables, "n": arno.Integer(0, 11)}, objectives=["cost"]
    )
    with pytest.raises(arno.InputError, match=r"initial=arno\.load\(folder\)\.history"):
        arno.resume("run", wider)
    assert arno.optimize(wider, initial=arno.load("run").history, **QUICK).evaluations == 2
    assert "'arno resume run', or overwrite it with --force" in refusal(
        "run", "--problem", "zdt1", "--out", "run", "--transport", "inline"
    )
