import gc
import tracemalloc
from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import arno
from arno.results.stored import StoredRun
from processes import rows, write
from talk import ALL_SELECTORS

QUICK = {"selector": "nsga2", "population": 8, "seed": 1, "transport": "inline"}


def evaluate(order, **_):
    if order[0] == 3:
        raise ValueError("no such road")
    return {"near": order.index(0), "far": order.index(0) - order.index(1), "last": order[-1], "second": order[1]}


def create(rng):
    return {"order": rng.permutation(5), "_age": 0}


def vary(parents, rng):
    child, (first, second) = parents[0], rng.integers(5, size=2)
    child["order"][first], child["order"][second] = child["order"][second], child["order"][first]
    return child


def problem(**changes):
    usual = {"create": create, "vary": vary, "objectives": {"near": "minimize", "far": "maximize"}}
    return arno.CustomProblem(changes.pop("evaluate", evaluate), **usual | {"constraints": {"last": "<= 2"}} | changes)


def test_a_small_space_is_searched_whole_and_gives_the_front_of_brute_force(cli):
    result = arno.optimize(problem(), evaluations=500, out="run", **QUICK)
    everything = [list(order) for order in permutations(range(5))]
    assert sorted(row["order"] for row in result.history) == everything
    assert (result.reason, result.failures) == ("create and vary give no new solution", {"raised ValueError": 24})
    points = {tuple(o): (o.index(0), o.index(1) - o.index(0)) for o in everything if o[0] != 3 and o[-1] <= 2}
    best = [o for o, p in points.items() if not any(q[0] <= p[0] and q[1] <= p[1] and q != p for q in points.values())]
    assert sorted(tuple(design["order"]) for design in result.designs) == best
    assert list(rows("run/front.csv")[0]) == ["id", "order", "near", "far", "last"]
    assert result.pick(where="second == 0")[0]["order"][1] == 0
    cli("report", "run")
    assert len(rows("run/tables/front.csv")) == len(best)


@pytest.mark.parametrize("selector", ALL_SELECTORS)
def test_any_selector_runs_and_resumes_as_in_one_go(selector, capsys):
    setting = QUICK | {"selector": selector}
    whole = arno.optimize(problem(), evaluations=60, **setting)
    arno.optimize(problem(), evaluations=27, out="run", **setting)
    resumed = arno.resume("run", problem(), evaluations=60)
    assert [row["order"] for row in resumed.history] == [row["order"] for row in whole.history]
    assert (resumed.designs, capsys.readouterr().err) == (whole.designs, "")


def test_workers_give_the_same_front_and_failures_can_be_tried_again():
    flaky = problem(evaluate=lambda order, **_: (order[0], order[1], 0 / (order[0] - 3)))
    alone = arno.optimize(flaky, evaluations=40, **QUICK)
    assert arno.optimize(flaky, evaluations=40, workers=2, out="run", **QUICK).designs == alone.designs
    assert alone.failures
    mended = problem(evaluate=lambda order, **_: (order[0], order[1], 0))
    result = arno.resume("run", mended, retry_failed=True, workers=1, quiet=True)
    assert (result.failures, len(result.history)) == ({}, 40)
    assert all(row["near"] == 3 for row in result.history if row["order"][0] == 3)


def test_vary_gets_as_many_parents_as_asked_for_with_their_hidden_names():
    seen = []

    def counting(parents, rng):
        seen.append([parent["_age"] for parent in parents])
        return create(rng) | {"_age": 1 + max(seen[-1])}

    arno.optimize(problem(vary=counting, parents=3), evaluations=60, **QUICK)
    assert {len(ages) for ages in seen} == {3}
    assert max(map(max, seen)) > 0


def test_starting_solutions_come_first_and_ask_and_tell_works():
    given = {"order": [4, 3, 2, 1, 0]}
    assert arno.optimize(problem(), initial=[given], evaluations=5, **QUICK).history[0]["order"] == given["order"]
    with arno.Optimizer(problem(evaluate=None), seed=1) as optimizer:
        (candidate,) = optimizer.ask()
        optimizer.tell(candidate, [1, 2, 0])
        assert optimizer.result().designs == [{"id": 0, "order": candidate["order"], "near": 1, "far": 2, "last": 0}]


@pytest.mark.parametrize("known", [[[0, 1, 2, 3, 4]], [[0, 1, 2, 3, 4], [4, 3, 2, 1, 0]], [[3, 0, 1, 2, 4]]])
def test_a_create_that_knows_few_solutions_is_enough_to_reach_all(known):
    """The last one fails, so at first there is no parent."""
    few = problem(create=lambda rng: {"order": known[rng.integers(len(known))]})
    result = arno.optimize(few, evaluations=500, **QUICK)
    assert result.history[0]["order"] in known
    assert sorted(tuple(row["order"]) for row in result.history) == list(permutations(range(5)))
    with arno.Optimizer(few, seed=1) as optimizer:
        assert len({tuple(candidate["order"]) for candidate in optimizer.ask(30)}) == 30


@pytest.mark.parametrize(("noisy", "duplicates"), [(True, None), (False, "evaluate")])
def test_a_first_population_is_bred_from_a_single_solution_also_where_repeats_are_evaluated(noisy, duplicates):
    single = problem(create=lambda _: {"order": [0, 1, 2, 3, 4]}, noisy=noisy)
    result = arno.optimize(single, evaluations=200, duplicates=duplicates, **QUICK)
    assert len({tuple(row["order"]) for row in result.history[:8]}) == 8
    assert result.evaluations == 200


def whole(rows):
    return [{name: row[name] for name in ("order", "near", "far", "last", "failure")} for row in rows]


@pytest.fixture
def earlier():
    return arno.optimize(problem(), evaluations=40, out="earlier", **QUICK)


@pytest.mark.parametrize("way", ["result", "folder", "history", "export", "data frame"])
def test_all_evaluations_of_an_earlier_run_are_taken_over_without_being_repeated(earlier, way, cli, capsys):
    cli("export", "earlier", "--out", "all.csv")
    sources = {"result": earlier, "folder": "earlier", "history": earlier.history, "export": "all.csv"}
    result = arno.optimize(problem(), initial=sources.get(way, pd.read_csv("all.csv")), evaluations=80, **QUICK)
    assert sorted(map(str, whole(result.history[:40]))) == sorted(map(str, whole(earlier.history)))
    assert sorted(tuple(row["order"]) for row in result.history) == list(permutations(range(5)))
    assert ("'_age' is missing, and is 0" in capsys.readouterr().err) == (way not in ("result", "folder"))


@pytest.mark.parametrize("file", [None, "earlier/front.csv", "earlier/tables/front.csv"])
def test_the_front_of_an_earlier_run_is_taken_over(earlier, file, cli):
    cli("report", "earlier")
    with arno.Optimizer(problem(), initial=file or earlier.designs) as optimizer:
        taken = optimizer.result().designs
    assert [design | {"id": 0} for design in taken] == [design | {"id": 0} for design in earlier.designs]


def test_a_file_gives_each_entry_the_type_that_create_gives_it():
    solution = {"code": "007", "sign": "-x", "on": True, "rate": 2.0, "n": 3, "tree": ["+", {"a": None}], "no": None}
    typed = arno.CustomProblem(lambda **_: [1], create=lambda _: solution, vary=lambda *_: solution, objectives=["f"])
    arno.optimize(typed, out="run", **QUICK)
    (design,) = arno.Optimizer(typed, initial="run/front.csv").result().designs
    assert repr(design) == repr({"id": 0, **solution, "f": 1.0})


def taken_over(values, created, way):
    """Returns what a run's front has in `v`, and what a run that starts from that front has."""
    entries = arno.CustomProblem(
        lambda n, v: [n, -n],
        create=lambda rng: {"n": rng.random(), "v": created[rng.integers(len(created))]},
        vary=lambda _, rng: {"n": rng.random(), "v": values[rng.integers(len(values))]},
        objectives=["f", "g"],
    )
    first = arno.optimize(entries, evaluations=30, out="run", **QUICK)
    ways = {"folder": "run", "designs": first.designs, "frame": pd.DataFrame(first.designs), "file": "run/front.csv"}
    with arno.Optimizer(entries, initial=ways[way], out="next") as optimizer:
        taken = StoredRun.read(Path("next"))
        solutions = [taken.space.arguments(x) for batch in taken.history.evaluations() for x in batch.x]
        assert not optimizer.pending
    return [{row["n"]: repr(row.get("v", "lost")) for row in table} for table in (first.designs, solutions)]


@pytest.mark.parametrize("way", ["folder", "designs", "frame"])
@pytest.mark.parametrize("created", [1, 2])
@pytest.mark.parametrize("values", [[1, None], [None, 1], ["a", None], ["auto", 1], [1, "1"], ["", "a"]], ids=str)
def test_rows_from_python_keep_none_and_the_type_of_each_entry(values, created, way, caplog):
    before, after = taken_over(values, values[:created], way)
    assert (after, caplog.messages) == (before, [])


@pytest.mark.parametrize("values", [[1, None], [None, 1], ["101", "011", "abc"], ["a", "b"], [True, None]], ids=str)
def test_a_file_that_can_tell_the_types_gets_no_note(values, caplog):
    before, after = taken_over(values, values, "file")
    assert (after, caplog.messages) == (before, [])


@pytest.mark.parametrize("created", [1, 2])
@pytest.mark.parametrize("values", [["auto", 1], [1, "auto"], ["a", None]], ids=str)
def test_a_file_that_cannot_tell_the_types_gets_one_note(values, created, caplog):
    taken_over(values, values[:created], "file")
    (note,) = caplog.messages
    assert "texts of 'v'" in note
    assert "the run's folder" in note


def test_an_entry_that_create_may_leave_out_is_not_made_up():
    optional = problem(create=lambda rng: create(rng) | ({"toll": 1} if rng.random() < 0.5 else {}))
    with arno.Optimizer(optional, initial=[{"id": 7, "order": [0, 1, 2, 3, 4], "toll": None}]) as optimizer:
        assert optimizer.ask() == [{"order": [0, 1, 2, 3, 4], "_age": 0}]


def test_a_misspelt_entry_gets_a_note(caplog):
    arno.Optimizer(problem(), initial=[{"ordr": [0, 1, 2, 3, 4], "_age": 0}]).close()
    assert caplog.messages == ["Note: initial: solutions are used without 'order', which create gives."]


def test_the_folder_of_another_problem_is_refused():
    arno.optimize("zdt1", evaluations=8, out="other", **QUICK)
    with pytest.raises(arno.InputError, match="no entry 'order'"):
        arno.Optimizer(problem(), initial="other")


def test_a_hidden_entry_that_depends_on_the_solution_is_never_made_up(capsys):
    seeded = problem(create=lambda rng: create(rng) | {"_seed": rng.random()})
    with arno.Optimizer(seeded, initial=[{"id": 7, "order": [0, 1, 2, 3, 4]}]) as optimizer:
        assert optimizer.ask() == [{"order": [0, 1, 2, 3, 4], "_age": 0}]
    assert "solutions are used without '_seed'" in capsys.readouterr().err


def test_a_file_without_the_solutions_is_refused():
    with pytest.raises(arno.InputError, match=r"values\.csv: the header has no column 'order'"):
        arno.optimize(problem(), initial=write("values.csv", "id,near,far\n0,1,2\n"), **QUICK)


def test_it_has_units_formulas_and_constants():
    more = {"formulas": {"toll": "rate * second"}, "constants": {"rate": 3}, "units": {"toll": "EUR", "order": "stops"}}
    tolls = problem(objectives=["near", "toll"], **more)
    arno.optimize(tolls, evaluations=20, out="run", **QUICK)
    result = arno.resume("run", tolls, evaluations=30)
    assert all(row["toll"] == 3 * row["order"][1] for row in result.history if not row["failure"])
    assert "toll [EUR]" in str(result)


def test_a_unit_for_a_name_that_nothing_has_gets_one_note(caplog):
    arno.optimize(problem(units={"ordr": "m", "order": "stops", "near": "km"}), evaluations=30, **QUICK)
    (note,) = caplog.messages
    assert "unknown name 'ordr'; did you mean 'order'?" in note


def test_a_noisy_front_has_the_mean_of_each_solution():
    draws = iter(range(100))
    one = {"create": lambda _: {"word": "a"}, "vary": lambda parents, _: parents[0], "objectives": ["f"]}
    result = arno.optimize(arno.CustomProblem(lambda word: [next(draws)], noisy=True, **one), evaluations=21, **QUICK)
    assert result.designs == [{"id": 0, "word": "a", "f": 10}]


def nested(levels):
    return [nested(levels - 1)] if levels else 0


@pytest.mark.parametrize(
    ("solution", "line"),
    [
        ([1, 2], "create must give a dict of JSON values, not [1, 2]"),
        ({"s": {1, 2}}, "create: 's' of a solution holds {1, 2}, which is no JSON value"),
        ({"s": np.array([np.inf])}, "create: 's' of a solution holds inf, which is no JSON value"),
        ({"s": {(1, 2): 3}}, "create: 's' of a solution has the key (1, 2), which is no text"),
        ({"s": 2**64}, "create: a solution holds an integer beyond 64 bits; send it as text"),
        ({"s": nested(64)}, "create: 's' of a solution is nested deeper than 64 levels"),
        ({"s": "x" * 2**20}, "create: a solution has 1,048,584 bytes, above the limit of 1,048,576"),
        ({"last": 1}, "create: the name 'last' is taken by the ids, an objective or a constraint"),
        ({"id": 1}, "create: the name 'id' is taken by the ids, an objective or a constraint"),
        ({"a\nb": 1}, r"create: a name must be printable text, not 'a\nb'"),
        (dict.fromkeys(map(str, range(10_001))), "create: the solutions have more names than the limit of 10,000"),
    ],
    ids=range(11),
)
def test_a_wrong_solution_gets_one_line(solution, line):
    with pytest.raises(arno.InputError) as refusal:
        arno.optimize(problem(create=lambda rng: solution), **QUICK)
    assert str(refusal.value) == line


def test_a_fault_in_vary_is_named_and_keeps_the_evaluations():
    with pytest.raises(arno.ArnoError, match=r"^vary raised KeyError: 'tour' \(.*test_custom_problem\.py, line \d+\)$"):
        arno.optimize(problem(vary=lambda parents, rng: parents[0]["tour"]), out="run", **QUICK)
    assert arno.load("run").evaluations == 8
    with pytest.raises(arno.InputError, match="only a selector can be named"):
        arno.optimize(problem(), variator="de")


def test_memory_stays_flat():
    def draw(*arguments):
        return {"tree": ["leaf", arguments[-1].random()]}

    def peak(evaluations):
        gc.collect()
        tracemalloc.start()
        trees = arno.CustomProblem(lambda tree: (tree[1], tree[1]), create=draw, vary=draw, objectives=["f", "g"])
        arno.optimize(trees, evaluations=evaluations, out=f"run{evaluations}", **QUICK | {"population": 100})
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    peak(100)
    limit = 1.2 * peak(2_500)
    # Now and then Python enlarges its own table of strings. That cannot spoil two measurements in a row.
    assert any(peak(evaluations) < limit for evaluations in (6_000, 6_001))


def test_a_file_from_a_spreadsheet_has_no_entry_for_its_ids_and_a_note_for_its_decimal_commas(caplog):
    Path("start.csv").write_text("ID ;w\n7;0,5\n")
    weights = arno.CustomProblem(None, create=lambda rng: {"w": rng.random()}, vary=min, objectives=["f", "g"])
    with arno.Optimizer(weights, initial="start.csv") as optimizer:
        assert optimizer.ask() == [{"w": "0,5"}]
    assert "'w' is taken as the text '0,5'" in caplog.text
