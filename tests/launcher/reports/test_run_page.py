"""What the page of a run holds, read without a browser."""

import base64
import json
import math
import re
from collections import Counter
from pathlib import Path

import moocore
import numpy as np
import pytest

import arno
from arno.reports.explorer import sample
from arno.reports.run import write_run_report
from arno.results.stored import journal_table
from processes import rows

SQUARE = {"a": arno.Real(0, 1), "b": arno.Real(0, 1)}


def optimize(problem, **settings):
    settings = {"selector": "nsga2", "population": 8, "evaluations": 400, "seed": 1, **settings}
    return arno.optimize(problem, out="run", transport="inline", **settings)


def simulate(a, b):
    if 0.5 < a < 0.55:
        raise ValueError("no mesh")
    return [a + b, a**0.5 - b, a]


def problem(function=simulate, **options):
    options = {"objectives": {"cost": "minimize", "gain": "maximize"}, "constraints": {"stress": "<= 0.9"}, **options}
    return arno.Problem(function, **{"variables": SQUARE, **options})


def report():
    """Returns the page's text, its data, and its evaluations by name."""
    page = write_run_report(Path("run")).read_text(encoding="utf-8")
    body, _, scripts = page.partition("</style>")[2].partition('<script type="application/json" id="data">')
    data = json.loads(scripts.partition("</script>")[0])
    columns = {entry["name"]: np.frombuffer(base64.b64decode(entry["values"])) for entry in data["quantities"]}
    columns["kind"] = [data["kindNames"][kind] for kind in data["kinds"]]
    held = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    return " ".join(re.sub("<[^>]*>", " ", body).split()), data, held


def exported():
    columns, lines = journal_table(Path("run"))
    return [dict(zip(columns, line, strict=True)) for line in lines]


def kind_by_brute_force(row, evaluations):
    if row["failure"] or row["stress"] > 0.9:
        return "failed" if row["failure"] else "infeasible"
    rivals = [
        (other["cost"], other["gain"]) for other in evaluations if not other["failure"] and other["stress"] <= 0.9
    ]
    own = row["cost"], row["gain"]
    return (
        "dominated"
        if any(cost <= own[0] and gain >= own[1] and (cost, gain) != own for cost, gain in rivals)
        else "front"
    )


def test_the_front_and_the_curve_are_those_of_all_evaluations():
    optimize(problem())
    (text, data, held), evaluations = report(), exported()
    kinds = [kind_by_brute_force(row, evaluations) for row in evaluations]
    assert [(row["id"], row["a"], row["kind"]) for row in held] == [
        (row["id"], row["a"], kind) for row, kind in zip(evaluations, kinds, strict=True)
    ]
    assert len(set(kinds)) == 4
    assert all(f"{count} {kind}" in text for kind, count in Counter(kinds).items())
    assert len(rows("run/tables/front.csv")) == kinds.count("front") > 8

    points = np.array([[row["cost"], -(row["gain"] or 0)] for row in evaluations], dtype=float)
    front, is_feasible = points[np.equal(kinds, "front")], np.isin(kinds, ["front", "dominated"])
    reference = front.max(axis=0) + 0.1 * np.ptp(front, axis=0)
    spent, volumes = data["curve"]["evaluations"][1:], data["curve"]["values"][1:]
    assert spent[-1] == 400
    assert volumes == pytest.approx([moocore.hypervolume(points[:n][is_feasible[:n]], ref=reference) for n in spent])


def test_what_the_selectors_front_does_without_is_not_called_dominated():
    optimize(problem(), front="selector")
    (text, _, held), evaluations = report(), exported()
    front = {int(row["id"]) for row in rows("run/front.csv")}
    kinds = [kind_by_brute_force(row, evaluations).replace("front", "non-dominated") for row in evaluations]
    expected = ["front" if row["id"] in front else kind for row, kind in zip(evaluations, kinds, strict=True)]
    assert [row["kind"] for row in held] == expected
    assert "selector&#39;s candidates" in text


def test_a_page_that_cannot_hold_all_keeps_each_kind_and_the_best_and_says_so(monkeypatch):
    monkeypatch.setattr(sample, "_MOST_ROWS", 40)
    best = optimize(problem()).objectives
    text, _, held = report()
    front = [row for row in held if row["kind"] == "front"]
    assert (len(held), len(front), len({row["kind"] for row in held})) == (40, 20, 4)
    assert min(row["cost"] for row in front) == best[:, 0].min()
    assert max(row["gain"] for row in front) == best[:, 1].max()
    assert "arno pick may find a better compromise" in text
    assert f"hold 40 of the 400 evaluations, drawn at random: 20 of {len(best)} front" in text


def test_the_front_of_a_noisy_problem_shows_means():
    noise = np.random.default_rng(0)
    optimize(
        problem(lambda n: [n, n + noise.normal(0, 0.1), 0], variables={"n": arno.Integer(1, 3)}, noisy=True),
        evaluations=60,
    )
    means = {n: np.mean([row["gain"] for row in exported() if row["n"] == n]) for n in (1, 2, 3)}
    assert {row["n"]: row["gain"] for row in report()[2] if row["kind"] == "front"} == pytest.approx(means)


def test_one_objective_has_its_best_value_as_the_curve_and_a_variable_on_its_bound_is_named():
    optimize(problem(lambda a, b: a - (b - 0.5) ** 2, objectives={"gain": "maximize"}, constraints={}))
    (text, data, _), gains = report(), [row["gain"] for row in exported()]
    assert data["curve"]["values"] == [max(gains[:spent]) for spent in data["curve"]["evaluations"]]
    assert "a 0 1 100% on the upper b 0 1 On a bound" in text


def test_infeasible_designs_without_objectives_are_there():
    optimize(problem(lambda a, b: [math.nan, math.nan, 1 + a]), evaluations=40)
    text, data, held = report()
    assert "No feasible design" in text
    assert {row["kind"] for row in held} == {"infeasible"}
    assert data["nearest"] == [min(exported(), key=lambda row: row["a"])["id"]]


def test_a_run_in_which_everything_failed_says_why():
    with pytest.raises(arno.ArnoError):
        optimize(problem(lambda a, b: 1 / 0))
    assert "No evaluation has given values" in write_run_report(Path("run")).read_text(encoding="utf-8")


def test_forty_objectives_and_hundreds_of_variables():
    variables = {f"x{n}": arno.Real(0, 1) for n in range(200)}
    objectives = [f"f{n}" for n in range(40)]
    optimize(
        arno.Problem(lambda **x: list(x.values())[:40], variables=variables, objectives=objectives), evaluations=48
    )
    _, data, held = report()
    assert len(held) == 48
    assert 0 < data["curve"]["values"][0] < data["curve"]["values"][-1]


def test_other_outputs_are_quantities_also_where_only_some_evaluations_give_them():
    optimize(
        problem(lambda a, b: {"cost": a, "gain": b, "stress": 0} | ({"sum": a + b} if a > 0.5 else {})), evaluations=24
    )
    held = report()[2]
    expected = [row["a"] + row["b"] if row["a"] > 0.5 else math.nan for row in held]
    assert [row["sum"] for row in held] == pytest.approx(expected, nan_ok=True)


def test_a_discarded_evaluation_is_failed_and_damage_is_told():
    best = optimize(problem(), evaluations=40).designs[0]["id"]
    arno.resume("run", problem=problem(), discard=[best])
    with Path("run/journal.msgpack").open("ab") as journal:
        journal.write(bytes(9))
    text, _, held = report()
    assert [row["kind"] for row in held if row["id"] == best] == ["failed"]
    assert "9 bytes are skipped" in text


def test_a_catalogue_is_shown_and_judged_in_the_order_of_its_sizes():
    def pipe(d, a):
        if d >= 200:
            raise ValueError("too wide")
        return [d + a, a, 0]

    variables = {"d": arno.Choice([100, 300, 25, 200, 50, 75]), "a": arno.Real(0, 1)}
    optimize(problem(pipe, variables=variables), population=120, evaluations=120)
    text, data, held = report()
    labels = next(entry["labels"] for entry in data["quantities"] if entry["name"] == "d")
    assert labels == ["25", "50", "75", "100", "200", "300"]
    assert [labels[int(row["d"])] for row in held] == [str(row["d"]) for row in exported()]
    assert " d 100% ↗" in text
    assert "d ≥ 200" in text


def test_an_unused_variable_gets_neither_the_credit_nor_the_blame_of_its_switch():
    def cooled(cooler, fan, a):
        if cooler and a > 0.5:
            raise ValueError("too hot")
        return [10 * cooler + a, 10 * cooler + 0.01 * a, 0]

    variables = {"cooler": arno.Binary(), "fan": arno.Real(1, 2, when="cooler"), "a": arno.Real(0, 1)}
    optimize(problem(cooled, variables=variables), population=300, evaluations=300)
    text, _, held = report()
    assert all(math.isnan(row["fan"]) != row["cooler"] for row in held)
    drivers, _, rest = text.partition("What drives the objectives")[2].partition("Where the front lies")
    assert "cooler" in drivers
    assert "fan" not in drivers
    assert not re.search(r"fan 1 2 \d+% on the lower|fan [≤≥]", rest)
    assert "cooler = True" in rest


def test_the_title_is_the_problem_or_else_the_folder():
    optimize(problem(), evaluations=8)
    assert report()[0].startswith("run maximize gain; minimize cost nsga2 + sbx: finished")
    arno.optimize("zdt1:variables=3", algorithm="nsga2", evaluations=100, out="other", transport="inline")
    assert "<title>zdt1</title>" in write_run_report(Path("other")).read_text(encoding="utf-8")
