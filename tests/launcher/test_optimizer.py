"""What was really done, and what is said again on a later day."""

import json
import shutil
import warnings
from pathlib import Path

import pandas as pd
import pytest

import arno
from arno_selectors import Nsga2, Spea2
from arno_variators import De
from processes import ROOT, problem_file, record, write

PROBLEM = arno.Problem(
    variables={"heat": arno.Real(100, 200, step=10), "mix": arno.Real(0, 1, size=2), "oil": arno.Choice(["a", "b"])},
    formulas={"energy": "heat * time"},
    objectives=["energy", "waste"],
)
OWN = {"heat": 123, "mix": [0.25, 0.5], "oil": "b"}
ROW = {"heat": 123, "mix[0]": 0.25, "mix[1]": 0.5, "oil": "b", "energy": 246, "waste": 1}
VALUES = {"time": 2, "waste": 1}


@pytest.mark.parametrize("algorithm", ["auto", "nsga2", "mo-cma-es"])
@pytest.mark.parametrize("way", ["among the values", "with its id", "as a row of a data frame"])
def test_the_point_that_was_really_used_is_recorded(algorithm, way):
    with arno.Optimizer(PROBLEM, algorithm=algorithm, population=4, seed=1, out="lab") as optimizer:
        *others, candidate = optimizer.ask(4)
        if way == "among the values":
            optimizer.tell(candidate, VALUES | OWN)
        else:
            point = OWN | {"id": candidate.id}
            optimizer.tell(point if way == "with its id" else pd.Series(point), VALUES)
        assert optimizer.pending == others
        assert len(optimizer.ask(3)) == 3
    assert arno.load("lab").designs == [{"id": candidate.id, **ROW}]


def test_a_point_that_was_never_asked_for_gets_an_id_and_becomes_a_parent():
    optimizer = arno.Optimizer(PROBLEM, algorithm="nsga2", population=2, seed=1)
    first, second = optimizer.ask(2)
    optimizer.tell(OWN, VALUES)
    optimizer.fail(OWN | {"oil": "a"}, "spilt")
    optimizer.fail(dict(first))
    assert optimizer.pending == [second]
    assert [(row["id"], row["failure"]) for row in optimizer.result().history] == [
        (2, None),
        (3, "spilt"),
        (0, "failed"),
    ]
    children = optimizer.ask(10)
    assert [child.id for child in children] == list(range(4, 14))
    assert any(child["mix"][0] == 0.25 for child in children)


def test_a_point_that_the_problem_does_not_have_is_never_taken_without_a_word():
    optimizer = arno.Optimizer(PROBLEM, seed=1)
    (candidate,) = optimizer.ask()
    with pytest.raises(arno.InputError, match="heat: 300 is outside the bounds"):
        optimizer.tell(OWN | {"heat": 300}, VALUES)
    with pytest.raises(arno.InputError, match=r"mix\[0\]: the value is missing"):
        optimizer.tell({"heat": 100}, VALUES)
    with pytest.warns(UserWarning, match="300 is outside the bounds 100 to 200. The values are recorded at the point"):
        optimizer.tell(candidate, VALUES | {"heat": 300})
    assert [row["heat"] for row in optimizer.result().history] == [candidate["heat"]]


def test_a_resume_warns_of_what_differs_and_of_nothing_else():
    setting = {"selector": "NSGA-II", "variator": "de", "seed": 1, "population": 8, "out": "lab"}
    arno.Optimizer(problem_file('command = "echo 1 2"'), **setting).close()
    with warnings.catch_warnings(action="error"):
        arno.Optimizer("problem.toml", resume=True, **setting).close()
    other = {"algorithm": "spea2", "selector": "nsga2:tournament=3", "seed": 7}
    with pytest.warns(UserWarning, match="is not used|has changed") as caught:
        arno.Optimizer(problem_file('command = "echo 3 4"'), resume=True, **setting | other).close()
    starts = [
        "algorithm='spea2' is not",
        "selector='nsga2:tournament=3' is not",
        "seed=7 is not",
        "problem.toml has changed",
    ]
    assert [str(warning.message)[: len(start)] for warning, start in zip(caught, starts, strict=True)] == starts


def test_a_resume_adds_the_starting_points_that_are_new():
    problem, table = problem_file('command = "echo 1 2"'), "a,b,f,g\n0,0,1,2\n0,1,,\n"
    arno.Optimizer(problem, initial=write("earlier.csv", table), out="lab").close()
    write("earlier.csv", table + "1,0,2,1\n1,1,,\n")
    for _ in range(2):
        with arno.Optimizer(problem, initial="earlier.csv", out="lab", resume=True) as optimizer:
            assert optimizer.pending == [{"a": 0, "b": 1}, {"a": 1, "b": 1}]
            assert optimizer.result().objectives.tolist() == [[1, 2], [2, 1]]
    for initial, cause in (([{"a": 0, "b": 0, "f": 0, "g": 0}], "with other values"), ("gone.csv", "is not used")):
        with pytest.warns(UserWarning, match=cause):
            arno.Optimizer(problem, initial=initial, out="lab", resume=True).close()
    assert len(arno.load("lab").history) == 2


def test_a_representation_of_ones_own_takes_real_and_starting_solutions_too():
    problem = arno.CustomProblem(
        None, create=lambda rng: {"n": [rng.random()]}, vary=lambda parents, rng: parents[0], objectives=["f"]
    )
    with arno.Optimizer(problem, population=2, seed=1, out="lab") as optimizer:
        optimizer.tell(optimizer.ask()[0], {"n": [7], "f": 1})
        optimizer.tell({"n": [8]}, [2])
    with arno.Optimizer(problem, initial=[{"n": [8]}, {"n": [9]}], out="lab", resume=True) as optimizer:
        assert optimizer.pending == [{"n": [9]}]
        assert [(row["n"], row["f"]) for row in optimizer.result().history] == [([7], 1), ([8], 2)]


ORDINARY = {"selector": "nsga2", "population": 8, "seed": 1}


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file() and path.name != ".lock"}


def test_looking_at_an_ordinary_run_changes_neither_its_files_nor_how_it_goes_on():
    first = arno.optimize("zdt1", evaluations=20, out="run", **ORDINARY)
    before = contents("run")
    with arno.Optimizer("zdt1", out="run", resume=True, **ORDINARY) as optimizer:
        assert (optimizer.pending, optimizer.result().designs) == ([], first.designs)
    assert contents("run") == before
    assert arno.resume("run", evaluations=60).designs == arno.optimize("zdt1", evaluations=60, **ORDINARY).designs


@pytest.mark.parametrize("folder", ["format-2/deck", "format-2/ask-and-tell", "format-3/deck", "format-3/ask-and-tell"])
def test_looking_at_a_released_run_does_not_upgrade_it(folder):
    shutil.copytree((ROOT / "tests/data" / folder).parent, "all")
    before = contents(run := Path("all", Path(folder).name))
    with arno.Optimizer("all/plate.toml", out=run, resume=True) as optimizer:
        assert optimizer.result().designs == arno.load(run).designs
    assert contents(run) == before


def test_asking_an_ordinary_run_leaves_it_waiting_with_its_own_settings(cli):
    arno.optimize("zdt1", evaluations=20, out="run", **ORDINARY)
    settings = record("run")["settings"]
    with arno.Optimizer("zdt1", out="run", resume=True) as optimizer:
        ids = [candidate.id for candidate in optimizer.ask(3)]
    assert (record("run")["status"], record("run")["settings"]) == ("waiting", settings)
    assert json.loads(cli("status", "run", "--json").stdout)["status"] == "waiting"
    with arno.Optimizer("zdt1", out="run", resume=True) as optimizer:
        assert optimizer.result().status == "waiting"
    result = arno.resume("run", evaluations=23)
    assert (result.status, [row["id"] for row in result.history[20:]]) == ("finished", ids)


def test_ask_and_tell_is_a_setting_of_its_own_until_arno_evaluates():
    arno.Optimizer("zdt1", out="run", **ORDINARY).close()
    way = [record("run")["settings"][name] for name in ("ask_and_tell", "asynchronous", "transport", "evaluations")]
    assert way == [True, False, "zmq", None]
    assert arno.resume("run", evaluations=9).evaluations == 9
    assert not record("run")["settings"]["ask_and_tell"]


def test_a_part_that_a_resume_cannot_use_gets_a_warning():
    arno.optimize("zdt1", evaluations=20, out="run", **ORDINARY)
    with warnings.catch_warnings(action="error"):
        arno.resume("run", selector=Nsga2())
    for name, part in (("selector", Spea2()), ("variator", De())):
        with pytest.warns(UserWarning, match=f"^{name}=.* is not used, as the run goes on as it began"):
            arno.resume("run", quiet=True, **{name: part})


@pytest.mark.filterwarnings("ignore:.* is not used")
@pytest.mark.parametrize("begun", ["by optimize", "by ask and tell", "and never closed"])
@pytest.mark.parametrize(
    "said",
    [{}, {"front": "all"}, {"duplicates": "skip"}, {"initial": []}, {"initial": "gone.csv"}, {"initial": "run"}],
    ids=str,
)
def test_looking_writes_nothing_whatever_is_said(begun, said):
    if begun == "by optimize":
        arno.optimize("zdt1", evaluations=20, out="run", **ORDINARY)
    else:
        with arno.Optimizer("zdt1", out="lab", **ORDINARY) as optimizer:
            optimizer.tell(optimizer.ask(2)[0], [1, 2])
            if begun == "and never closed":
                shutil.copytree("lab", "run")
        if begun == "by ask and tell":
            shutil.copytree("lab", "run")
    before = contents("run")
    with arno.Optimizer("zdt1", out="run", resume=True, **said) as optimizer:
        assert optimizer.ask(0) == []
        assert optimizer.result().designs
    assert contents("run") == before


@pytest.mark.parametrize("said", [{"front": "all"}, {"duplicates": "skip"}], ids=str)
def test_an_ordinary_run_keeps_its_front_and_its_duplicates_with_a_warning(said):
    arno.optimize("zdt1", evaluations=20, out="run", **ORDINARY)
    settings = record("run")["settings"]
    with pytest.warns(UserWarning, match="is not used"), arno.Optimizer("zdt1", out="run", resume=True, **said) as lab:
        lab.ask()
    assert record("run")["settings"] == settings


def test_a_run_of_ask_and_tell_shows_another_front_at_once_and_keeps_it_from_the_next_ask():
    with arno.Optimizer("zdt1", out="run", **ORDINARY) as optimizer:
        for step in range(30):
            optimizer.tell(optimizer.ask()[0], [step, -step])
    assert len(arno.load("run").designs) < 30
    with arno.Optimizer("zdt1", out="run", resume=True, front="all") as optimizer:
        assert len(optimizer.result().designs) == 30
        optimizer.ask()
    assert len(arno.load("run").designs) == 30


@pytest.mark.parametrize("part", [{"selector": Spea2}, {"selector": 3}, {"variator": De}], ids=str)
def test_a_resume_refuses_what_is_no_part_as_a_new_run_does(part):
    arno.optimize("zdt1", evaluations=20, out="run", **ORDINARY)
    with pytest.raises(arno.InputError, match=r"^(selector|variator) must be"):
        arno.resume("run", **part)


def test_a_resume_says_that_pending_candidates_need_a_larger_budget(cli):
    arno.optimize("zdt1", evaluations=20, out="run", **ORDINARY)
    with arno.Optimizer("zdt1", out="run", resume=True) as optimizer:
        optimizer.ask(3)
    assert "pending: 3. They need a larger budget, such as --evaluations 23." in cli("resume", "run").stderr
    assert "pending" not in cli("resume", "run", "--evaluations", "23").stderr
