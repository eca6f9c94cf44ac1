import tracemalloc
from collections import defaultdict
from pathlib import Path
from tempfile import mkdtemp

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

import arno
from arno.results.archive import Archive
from arno.results.stored import front_table, journal_table
from arno_assessment.choosing import evenly_spread
from arno_variators.journal.records import Evaluated
from processes import record, rows
from talk import ALL_SELECTORS

QUICK = {"seed": 1, "transport": "inline", "quiet": True, "population": 6}
SQUARE = {"a": arno.Real(0, 1), "b": arno.Real(0, 1)}


def line(**more):
    """Every design is on the front."""
    return arno.Problem(lambda a, b: (a, 1 - a), variables=SQUARE, objectives=["f", "g"], **more)


def unbeaten(points):
    return [not any((other <= point).all() and (other < point).any() for other in points) for point in points]


@settings(max_examples=40)
@given(
    selector=st.sampled_from(ALL_SELECTORS),
    senses=st.lists(st.sampled_from(["minimize", "maximize"]), min_size=1, max_size=3),
    limit=st.sampled_from([2, 0.5, 0.02]),
    failing=st.sampled_from([0, 0.3]),
    budgets=st.sets(st.integers(15, 70), min_size=1, max_size=3).map(sorted),
    asynchronous=st.booleans(),
    seed=st.integers(0, 99),
)
def test_the_front_is_that_of_brute_force_over_the_export(
    selector, senses, limit, failing, budgets, asynchronous, seed
):
    def simulate(a, b):
        if (1000 * a) % 1 < failing:
            raise ValueError
        return [*[round(a, 1), np.cos(3 * a) + b, np.sin(9 * a * b)][: len(senses)], b]

    objectives, out = {f"f{number}": sense for number, sense in enumerate(senses)}, Path(mkdtemp(dir="."))
    problem = arno.Problem(simulate, variables=SQUARE, objectives=objectives, constraints={"c": f"<= {limit}"})
    setting = QUICK | {"selector": selector, "variator": "sbx", "seed": seed, "asynchronous": asynchronous}
    result = arno.optimize(problem, evaluations=budgets[0], out=out, **setting)
    for budget in budgets[1:]:
        result = arno.resume(out, problem, evaluations=budget, quiet=True)
    columns, exported = journal_table(out)
    designs = [dict(zip(columns, row, strict=True)) for row in exported]
    feasible = [design for design in designs if not design["failure"] and design["c"] <= limit]
    signs = [1 if sense == "minimize" else -1 for sense in senses]
    points = [np.multiply(signs, [design[name] for name in objectives]) for design in feasible]
    best = {design["id"]: design for design, stays in zip(feasible, unbeaten(points), strict=True) if stays}
    saved = [{name: float(cell) for name, cell in design.items()} for design in rows(out / "front.csv")]
    assert len(designs) == budgets[-1]
    assert sorted(design["id"] for design in saved) == sorted(best)
    assert all(design.items() <= best[design["id"]].items() for design in saved)
    assert result.designs == saved


@pytest.mark.parametrize(
    ("problem", "setting", "size"),
    [
        (line(), {"selector": "nsga2"}, 60),
        (line(), {"selector": "nsga2", "front": "selector"}, 6),
        (line(), {"selector": "eps-moea:epsilon=2"}, 1),
        ("schaffer", {"selector": "nsga2", "initial": [{"x1": x / 30} for x in range(60)]}, 6),
        ("schaffer", {"selector": "nsga2", "initial": [{"x1": x / 30} for x in range(60)], "front": "all"}, 60),
    ],
)
def test_only_built_in_problems_and_a_given_epsilon_keep_the_selectors_result(problem, setting, size):
    assert len(arno.optimize(problem, evaluations=60, **QUICK | setting).designs) == size


@pytest.mark.parametrize("front", ["all", "selector"])
def test_ask_and_tell_has_the_same_front_before_and_after_closing(front):
    with arno.Optimizer(line(), selector="nsga2", population=10, front=front) as optimizer:
        for candidate in optimizer.ask(30):
            optimizer.tell(candidate, [candidate["a"], 1 - candidate["a"]])
        before = optimizer.result().designs
    assert len(before) == 30
    assert optimizer.result().designs == before


def test_a_noisy_design_has_one_row_with_the_mean_of_its_evaluations():
    rng, draws = np.random.default_rng(0), defaultdict(list)

    def simulate(i):
        draws[i].append(rng.normal([i, 4 - i], 0.5))
        return draws[i][-1]

    problem = arno.Problem(simulate, variables={"i": arno.Integer(0, 4)}, objectives=["f", "g"], noisy=True)
    arno.optimize(problem, selector="nsga2", evaluations=200, out="run", **QUICK | {"population": 20})
    result = arno.resume("run", problem, evaluations=400)
    assert result.variables.ravel().tolist() == [0, 1, 2, 3, 4]
    assert result.objectives == pytest.approx(np.array([np.mean(draws[i], axis=0) for i in range(5)]))
    assert list(front_table(Path("run"))[1]) == result.front.rows


def test_a_stall_looks_at_the_front_of_all_evaluations():
    """Two survivors are at the ends at once, and all later gain lies between them."""
    ends = [{"a": 0, "b": 0}, {"a": 1, "b": 0}]
    setting = QUICK | {"selector": "nsga2", "variator": "sbx:eta_c=0", "population": 2, "initial": ends, "stall": 10}
    assert arno.optimize(line(), front="selector", **setting).evaluations < 16
    assert 20 < arno.optimize(line(), **setting).evaluations < 2000


def test_past_ten_thousand_designs_the_front_is_thinned_and_the_export_has_all(cli):
    setting = QUICK | {"selector": "nsga2", "variator": "sbx", "population": 3000, "evaluations": 12_000}
    result = arno.optimize(line(vectorized=True), out="run", **setting)
    assert len(rows("run/front.csv")) == len(result.designs) == 10_000
    assert "thinned evenly" in str(result)
    assert len(cli("export", "run", "--front").stdout.splitlines()) == 1 + record("run")["evaluations"]


def test_a_thinned_archive_shows_no_design_that_a_forgotten_one_dominates():
    problem, rng = line(), np.random.default_rng(0)
    first = rng.random(3000)
    best = np.column_stack((first, 1 - first))
    archive = Archive(problem.space, problem.goals, limit=50)
    for number, values in enumerate([*np.split(best, 3), best[:40] + 1e-9]):
        archive.add(Evaluated(range(1000 * number, 1000 * number + len(values)), values, values))
    members, is_thinned = archive.front()
    assert is_thinned
    assert len(members.ids) == 50
    assert max(members.ids) < 3000


def test_a_thinned_archive_stays_small():
    problem, rng = line(), np.random.default_rng(0)
    archive = Archive(problem.space, problem.goals, limit=50)
    tracemalloc.start()
    for number in range(30):
        values = np.column_stack((first := rng.random(1000), 1 - first))
        archive.add(Evaluated(range(1000 * number, 1000 * number + 1000), values, values))
        if number == 4:
            after_five = tracemalloc.get_traced_memory()[0]
    growth = tracemalloc.get_traced_memory()[0] - after_five
    tracemalloc.stop()
    assert growth < 25_000 * values[0].nbytes / 10


@pytest.mark.parametrize("objectives", [2, 3])
def test_thinning_covers_a_lopsided_front_evenly_in_any_units(objectives):
    points = np.random.default_rng(0).dirichlet([8, *[1] * (objectives - 1)], 4000)
    chosen = evenly_spread(points, 100)
    greedy = [0]  # Always the farthest point next: within twice the best possible radius (Gonzalez 1985).
    while len(greedy) < 100:
        greedy.append(cdist(points, points[greedy]).min(axis=1).argmax())
    assert len(set(chosen)) == 100
    assert set(points.argmin(axis=0)) <= set(chosen)
    assert cdist(points, points[chosen]).min(axis=1).max() < 4 * cdist(points, points[greedy]).min(axis=1).max()
    assert evenly_spread(points * 2.0 ** (30 * np.arange(objectives)), 100).tolist() == chosen.tolist()
