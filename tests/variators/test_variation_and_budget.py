import gc
import pickle
import tracemalloc
from collections import Counter

import moocore
import numpy as np
import pytest

import arno
import oracles
from arno.driving.execute import execute
from arno.runs.job import Job
from arno.settings.algorithms import ALGORITHMS
from arno.settings.settings import Settings
from arno_variators import PROBLEMS, VARIATORS
from arno_variators.problem.space import Space
from talk import ALL_SELECTORS, CLASSICS

QUICK = {"seed": 1, "transport": "inline", "quiet": True}
EVERY_VARIATOR = [name + ":until=16" * (name == "kriging") for name in VARIATORS]


def recording(function, **description):
    calls = []
    return arno.Problem(lambda **x: calls.append(x) or function(**x), **description), calls


@pytest.mark.parametrize("variator", EVERY_VARIATOR)
def test_a_variable_with_equal_bounds_keeps_its_value(variator):
    variables = {
        "a": arno.Real(0, 1),
        "b": arno.Real(2.5, 2.5),
        "c": arno.Integer(7, 7),
        "d": arno.Real(3, 3, log=True),
    }
    problem, calls = recording(lambda a, b, c, d: (a, b - a), variables=variables, objectives=["f", "g"])
    arno.optimize(problem, selector="nsga2", variator=variator, population=10, evaluations=200, **QUICK)
    assert {(call["b"], call["c"], call["d"]) for call in calls} == {(2.5, 7, 3)}
    assert len({call["a"] for call in calls}) == 200


def test_integers_are_sampled_evenly_and_a_log_scale_by_decades():
    x = Space({"n": arno.Integer(0, 3), "r": arno.Real(1e-3, 10, log=True)}).decode(
        np.random.default_rng(0).random((40_000, 2))
    )
    for counts in (Counter(x[:, 0]), Counter(np.floor(np.log10(x[:, 1])))):
        assert list(counts.values()) == pytest.approx([10_000] * 4, abs=300)


@pytest.mark.parametrize("selector", ["nsga2", "sms-emoa"])
@pytest.mark.parametrize(("population", "budget"), [(10, 137), (7, 50), (1, 20), (50, 3)])
@pytest.mark.parametrize("variator", ["sbx", "de", "cma"])
def test_exactly_the_budget_is_spent_at_any_population_size(selector, variator, population, budget):
    problem, calls = recording(lambda a: (a, 1 - a), variables={"a": arno.Real(0, 1)}, objectives=["f", "g"])
    result = arno.optimize(
        problem,
        selector=selector,
        variator=variator,
        population=population,
        evaluations=budget,
        front="selector",
        **QUICK,
    )
    assert len(calls) == result.evaluations == budget
    assert min(population, budget) - 2 <= len(result.objectives) <= population


@pytest.mark.parametrize("variator", ["sbx", "cma", "cmaes"])
@pytest.mark.parametrize("asynchronous", [False, True])
def test_a_small_discrete_space_is_evaluated_once_and_the_run_says_so(variator, asynchronous):
    variables = {"n": arno.Integer(1, 5), "steel": arno.Choice(["S235", "S355", 7]), "rib": arno.Binary()}
    problem, calls = recording(lambda n, steel, rib: (n, rib - n), variables=variables, objectives=["f", "g"])
    result = arno.optimize(
        problem, variator=variator, population=8, evaluations=1000, asynchronous=asynchronous, **QUICK
    )
    assert len(calls) == len({tuple(call.values()) for call in calls}) == result.evaluations == 30
    assert {(type(call["n"]), type(call["rib"])) for call in calls} == {(int, bool)}
    assert result.reason == "every point of the search space has been evaluated"


def test_a_noisy_problem_may_be_evaluated_at_a_point_again():
    problem, calls = recording(lambda rib: rib, variables={"rib": arno.Binary()}, objectives=["f"], noisy=True)
    arno.optimize(problem, population=4, evaluations=30, **QUICK)
    assert len(calls) == 30


@pytest.mark.parametrize("variator", ["cma", "cmaes", "derandomized"])
def test_gaussian_operators_stay_within_bounds_and_report_no_penalty(variator):
    variables = {"a": arno.Real(0.1, 0.7), "b": arno.Real(2, 3)}
    problem, calls = recording(lambda a, b: (a + b, b - a), variables=variables, objectives=["f", "g"])
    result = arno.optimize(problem, variator=variator, population=10, evaluations=600, **QUICK)
    assert all(0.1 <= call["a"] <= 0.7 and 2 <= call["b"] <= 3 for call in calls)
    assert result.objectives.tolist() == [[a + b, b - a] for a, b in result.variables]
    assert np.median(result.variables[:, 1]) == 2


@pytest.mark.parametrize("has_folder", [True, False])
def test_memory_stays_flat(has_folder, monkeypatch):
    monkeypatch.setattr("arno_variators.journal.stores._IN_MEMORY_BYTES", 10_000)

    def peak(evaluations):
        gc.collect()
        tracemalloc.start()
        variables = {"a": arno.Real(0, 1), "b": arno.Real(0, 1)}
        problem = arno.Problem(lambda a, b: (a, 1 - a + b), variables=variables, objectives=["f", "g"], vectorized=True)
        out = f"run{evaluations}" if has_folder else None
        result = arno.optimize(problem, selector="nsga2", front="selector", evaluations=evaluations, out=out, **QUICK)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert [row["id"] for row in pickle.loads(pickle.dumps(result)).history] == list(range(evaluations))
        return peak

    peak(200)
    limit = 1.3 * peak(2_000)
    # Now and then Python enlarges its own table of strings. That cannot spoil two measurements in a row.
    assert any(peak(evaluations) < limit for evaluations in (20_000, 20_001))


@pytest.mark.parametrize("variator", EVERY_VARIATOR)
@pytest.mark.parametrize("selector", ALL_SELECTORS)
def test_every_selector_runs_with_every_variator_and_improves_on_random_search(selector, variator):
    spec = "hype:samples=1000" if selector == "hype" else selector
    result = arno.optimize(
        "zdt1:variables=10", selector=spec, variator=variator, population=20, evaluations=1200, **QUICK
    )
    random = PROBLEMS.create("zdt1:variables=10").evaluate(np.random.default_rng(1).random((1200, 10)))
    assert result.evaluations == 1200
    assert moocore.hypervolume(result.objectives, ref=[1.1, 6]) > moocore.hypervolume(random, ref=[1.1, 6])


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_copes_with_mixed_variables_constraints_and_failures(algorithm):
    def simulate(a, n, rib):
        if 0.4 < a < 0.5:
            raise ValueError("no mesh")
        return a + n, (1 - a) * (2 - rib), a

    variables = {"a": arno.Real(0, 1), "n": arno.Integer(0, 9), "rib": arno.Binary()}
    problem = arno.Problem(simulate, variables=variables, objectives=["f", "g"], constraints={"c": ">= 0.2"})
    spec = algorithm + ":switch=100" * (algorithm == "sms-emoa-gradient") + ":until=20" * (algorithm == "auto")
    result = arno.optimize(problem, algorithm=spec, population=12, evaluations=450, **QUICK)
    assert result.evaluations == 450
    assert result.constraints.min() >= 0.2
    assert result.objectives[:, 0].min() < 1.5


@pytest.mark.long
@pytest.mark.parametrize("variator", ["sbx", "de", "cma"])
@pytest.mark.parametrize("selector", CLASSICS)
def test_the_fifteen_classic_pairs_solve_zdt1_and_dtlz2(selector, variator):
    pair = {"selector": selector, "variator": variator, "transport": "inline"}
    for seed in range(1, 11):
        result = arno.optimize("zdt1:variables=5", population=40, evaluations=5000, seed=seed, **pair)
        assert result.evaluations == 5000
        assert moocore.hypervolume(result.objectives, ref=[1.1, 1.1]) > 0.84
    volume = oracles.relative_dtlz2_volume(arno.optimize("dtlz2", evaluations=30_000, seed=1, **pair).objectives)
    print(selector, variator, volume)
    assert volume > (0.93 if selector == "sms-emoa" else 0.6)


@pytest.mark.long
@pytest.mark.parametrize(
    ("selector", "published", "below", "above"),
    [  # Medians and deviations from Tables 3.3 and 3.7 of Beume 2011.
        ("nsga2", 0.86918, 2 * 0.00803, 2 * 0.00803),
        ("spea2:k=1", 0.90782, 2 * 0.0035, 2 * 0.0035),
        ("ibea", 0.93002, 2 * 0.00075, 2 * 0.00075),
        ("sms-emoa", 0.93873, 0.0003, 0.0003),
        ("eps-moea:epsilon=0.058", 0.92836, 2 * 0.00118, 1),
    ],
)
def test_the_thesis_figures_for_dtlz2_come_back(selector, published, below, above):
    runs = [
        arno.optimize("dtlz2", selector=selector, evaluations=30_000, seed=seed, transport="inline")
        for seed in range(1, 6)
    ]
    median = np.median([oracles.relative_dtlz2_volume(run.objectives) for run in runs])
    print(selector, median)
    assert published - below <= median <= published + above


@pytest.mark.parametrize(("duplicates", "is_repeated"), [(None, True), ("evaluate", True), ("skip", False)])
def test_duplicates_decides_whether_a_point_of_a_built_in_problem_comes_again(duplicates, is_repeated):
    job = Job(
        Settings(
            "schaffer",
            "nsga2",
            variator="sbx:mutation=0",
            evaluations=500,
            duplicates=duplicates,
            seed=1,
            transport="inline",
        ),
    )
    assert (len({row["x1"] for row in execute(job).history}) < 500) == is_repeated
