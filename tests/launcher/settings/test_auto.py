import re
import statistics
import tracemalloc

import numpy as np
import pytest

import arno
from arno.driving.execute import prepare
from arno.runs.job import Job
from arno.settings.settings import Settings
from arno_variators.operators.kriging.proposer import Proposer

QUICK = {"seed": 1, "transport": "inline", "quiet": True}


def problem(function=lambda a, b: (a + b, 1 - a + b**2), objectives="fg"):
    return arno.Problem(function, variables=dict.fromkeys("ab", arno.Real(0, 1)), objectives=list(objectives))


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"evaluations": 100}, ("auto", "sms-emoa", "kriging:payoff=1e-05", 30, 1)),
        ({"evaluations": 100, "population": 9, "offspring": 8}, ("auto", "sms-emoa", "kriging:payoff=1e-05", 9, 8)),
        ({"evaluations": 1000}, ("auto", "sms-emoa", "kriging:payoff=0.0001", 30, 1)),
        ({"evaluations": 10_000}, ("auto", "sms-emoa", "kriging:since=5000,payoff=0.001", 40, 10)),
        ({"evaluations": 10_000, "time_limit": 60}, ("auto", "sms-emoa", "kriging:payoff=0.001", 40, 10)),
        ({"time_limit": 3600}, ("auto", "sms-emoa", "kriging:payoff=2e-05", 30, 1)),
        ({}, ("auto", "sms-emoa", "kriging:since=12500,payoff=0.0025", 100, 10)),
        ({"asynchronous": True}, ("auto", "sms-emoa", "kriging:since=12500,payoff=0.0025", 100, 1)),
        ({"algorithm": "auto:until=999"}, ("auto:until=999", "sms-emoa", "kriging:until=999", 100, 1)),
        ({"selector": "nsga2"}, (None, "nsga2", "sbx", 100, None)),
        ({"variator": "de"}, (None, "sms-emoa", "de", 100, None)),
    ],
)
def test_auto_chooses_by_the_budget_and_only_where_no_method_is_named(given, expected):
    chosen = prepare(Job(Settings(**given), problem=problem()))[0].settings
    variator = re.sub(r"since=0,|,payoff=0(\.0)?$|(?<=sbx):.*|(?<=de):.*", "", chosen.variator)
    selector = chosen.selector.partition(":")[0]
    assert (chosen.algorithm, selector, variator, chosen.population, chosen.offspring) == expected


def test_models_that_begin_late_leave_the_mix_alone_until_then_and_improve_on_it():
    def distances(algorithm):
        """From the optimum, for each evaluation."""
        found = []

        def simulate(a, b):
            found.append(abs(b - 0.3))
            return a + (b - 0.3) ** 2, 1 - a + (b - 0.3) ** 2

        arno.optimize(problem(simulate), algorithm=algorithm, evaluations=70, **QUICK)
        return found

    late, never = distances("auto:since=40"), distances("auto:since=1000")
    assert late[:40] == never[:40]
    assert statistics.median(late[50:]) < statistics.median(never[50:]) / 3


def test_built_in_problems_keep_their_default_and_many_objectives_get_ibea():
    assert prepare(Job(Settings("zdt1", evaluations=100)))[0].settings.variator.startswith("sbx")
    assert prepare(Job(Settings(), problem=problem(objectives="fghijkl")))[0].settings.selector.startswith("ibea")


def test_a_run_that_is_interrupted_and_resumed_to_larger_budgets_ends_with_the_same_front(capsys):
    calls = []

    def simulate(a, b):
        calls.append(a)
        if len(calls) == 13:
            raise KeyboardInterrupt
        return (a + b, 1 - a + b**2) if a < 0.8 else 1 / 0

    flaky, method = problem(simulate), {"algorithm": "auto:until=18", **QUICK}
    assert arno.optimize(flaky, evaluations=15, out="run", **method).status == "interrupted"
    arno.resume("run", flaky, evaluations=25)
    resumed = arno.resume("run", flaky, evaluations=60)
    assert resumed.designs == arno.optimize(flaky, evaluations=60, **method).designs
    assert "diverged" not in capsys.readouterr().err
    assert "sms-emoa + kriging for 18 evaluations, then mix; population 30, offspring 1" in str(resumed)


def test_the_models_pause_when_they_bring_nothing_and_are_tried_again_later(monkeypatch):
    calls, proposed_at = [], []
    monkeypatch.setattr(
        Proposer, "propose", lambda *_: proposed_at.append(len(calls)) or np.random.default_rng(len(calls)).random(2)
    )
    arno.optimize(problem(lambda a, b: calls.append(a) or (1, 1)), evaluations=400, **QUICK)
    assert proposed_at == [*range(8, 100), *range(300, 320)]


def test_the_models_go_on_while_they_pay_whatever_the_budget(monkeypatch):
    calls, proposed_at = [], []
    monkeypatch.setattr(
        Proposer, "propose", lambda *_: proposed_at.append(len(calls)) or np.random.default_rng(len(calls)).random(2)
    )
    ever_better = problem(lambda a, b: calls.append(a) or (a - len(calls), b - len(calls)))
    arno.optimize(
        ever_better, algorithm="auto:since=0", evaluations=10_000, callback=lambda _: len(calls) >= 300, **QUICK
    )
    assert sorted(set(proposed_at)) == list(range(10, 301, 10))


def test_a_reference_point_focuses_the_search():
    calls = []
    line = problem(lambda a, b: calls.append((10 * a + b, 10 - 10 * a + b)) or calls[-1])
    arno.optimize(line, algorithm="auto:reference=[8,5]", evaluations=25, **QUICK)
    assert (np.array(calls[10:]) < [8, 5]).all(axis=1).mean() >= 0.8


@pytest.mark.parametrize("variator", [None, "kriging:until=22"])
def test_memory_grows_only_linearly_with_the_variables(variator):
    wide = arno.Problem(lambda x: (x[0], x.sum()), variables={"x": arno.Real(0, 1, size=3000)}, objectives=["f", "g"])
    tracemalloc.start()
    try:
        arno.optimize(wide, algorithm="auto", variator=variator, evaluations=40, **QUICK)
        assert tracemalloc.get_traced_memory()[1] < (140e6 if variator else 50e6)  # One square matrix has 72 MB.
    finally:
        tracemalloc.stop()
