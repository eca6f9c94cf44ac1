"""Runs with stand-ins that have the quirks of the original modules."""

import signal
import sys
from pathlib import Path

import pytest

import arno
from arno.driving.execute import execute
from arno.runs.job import Job
from arno.settings.settings import Settings
from processes import lines, record, rows, wait_for, write

QUIRKY = Path(__file__).with_name("quirky.py")
OUTPUT = "maxgen 20 outputfile out.txt"


def module(name, parameters=""):
    write(name, f'#!/bin/sh\nexec "{sys.executable}" -S "{QUIRKY}" {name} "$@"\n').chmod(0o755)
    write(f"{name}_param.txt", f"seed 1 {parameters}")
    return f"pisa:program=./{name},parameters={name}_param.txt"


def variator(name, parameters=OUTPUT):
    """Its evaluations are counted in a file that does not exist yet, and so is not copied."""
    return module(name, f"tally {Path('tally').resolve()} {parameters}")


def outcome(**settings):
    return execute(Job(Settings(**{"transport": "inline", "seed": 1, **settings}), out="run", quiet=True))


def genes_fit_objectives():
    front = rows("run/front.csv")
    assert list(front[0]) == ["id", "x1", "f1", "f2"]
    return all(
        (row["x1"][:4].count("1"), row["x1"].count("0")) == (float(row["f1"]), float(row["f2"])) for row in front
    )


@pytest.mark.parametrize("name", ["epsmoea", "semo"])
def test_a_selector_module_gets_the_sizes_and_the_digits_that_it_needs(name):
    result = outcome(problem="zdt1", selector=module(name), evaluations=130)
    assert (result.status, result.evaluations) == ("finished", 130)


def test_a_population_of_one_has_one_parent_whatever_the_module_is_called():
    module("semo")
    Path("semo").rename("mine")
    selector = f"pisa:program=./mine,parameters={write('mine.txt', 'seed 1')}"
    assert outcome(problem="zdt1", selector=selector, population=1, evaluations=10).evaluations == 10


def test_msops_finds_the_smallest_shipped_weights_that_are_enough():
    for size in (50, 100, 200):
        Path(f"msops_weights/{size}").mkdir(parents=True)
        write(f"msops_weights/{size}/space-filling-2dim.des", "0.5 0.5\n" * size * (size < 200))
    assert outcome(problem="zdt1", selector=module("msops", "targets 80"), evaluations=200).evaluations == 200


def test_ecea_gets_a_new_start_and_keeps_what_it_has_set_aside():
    result = outcome(problem="zdt1", selector=module("ecea", "max_iterations 3"), population=5, evaluations=100)
    assert (result.reason, result.evaluations) == ("the budget is spent", 100)


def test_a_selector_module_that_has_finished_its_search_ends_the_run():
    selector = module("ecea", "max_iterations 3 subproblems 2")
    result = outcome(problem="zdt1", selector=selector, population=5, evaluations=100)
    assert (result.status, result.reason) == ("finished", "the PISA module ecea has finished its search")
    assert result.evaluations == 5 * 5  # The third round of one subproblem is also the first of the next.
    assert len(result.objectives)


def test_a_variator_module_keeps_its_genes_when_the_selector_has_finished():
    outcome(variator=variator("bbv"), selector=module("ecea", "max_iterations 3 subproblems 2"), population=4)
    assert record("run")["reason"] == "the PISA module ecea has finished its search"
    assert genes_fit_objectives()


def test_ecea_restarts_the_variator_stand_in_too(start):
    module("ecea", "max_iterations 3")
    write("PISA_cfg", "alpha 4 mu 4 lambda 4 dim 2")
    write("p.txt", "seed 1 maxgen 9 outputfile out.txt")
    start("./ecea", "ecea_param.txt", "PISA_", 0.01)
    assert start("arno", "pisa", "variator", "sbx", "--problem", "zdt1", "p.txt", "PISA_", 0.01).wait(60) == 0
    assert len(lines("out.txt")) == 4 + 4  # The population, and the best of each of four subproblems.


@pytest.mark.parametrize(("name", "selector"), [("lotz", "semo"), ("lotz", None), ("bbv", None)])
def test_a_variator_module_keeps_the_budget_and_gives_its_true_columns(name, selector):
    sizes = {"population": 10} if name == "bbv" else {}
    outcome(variator=variator(name), selector=selector and module(selector), evaluations=30, **sizes)
    assert record("run")["evaluations"] == len(lines("tally")) == 30
    assert genes_fit_objectives()


def test_expo_finds_the_files_that_its_parameters_name_and_is_stopped_at_the_budget():
    write("spec.txt", "two objectives")
    outcome(variator=variator("expo", "specification spec.txt"), population=4, evaluations=12)
    assert record("run")["evaluations"] == len(lines("tally")) == 12


def test_a_variator_module_that_stalls_still_tells_its_genes():
    result = outcome(variator=variator("bbv"), population=10, evaluations=10**6, stall=30)
    assert "stalled" in result.reason
    assert genes_fit_objectives()


def test_a_variator_module_tells_its_genes_after_ctrl_c(start):
    words = ("--population", 10, "--evaluations", 10**6, "--transport", "inline", "--out", "run")
    process = start("arno", "run", "--variator", variator("bbv"), *words)
    wait_for(lambda: len(lines("tally")) > 30)
    process.send_signal(signal.SIGINT)
    assert (process.wait(), record("run")["status"]) == (130, "interrupted")
    assert genes_fit_objectives()


def stuck_half(name):
    if name in ("inline", "zmq"):
        return {"problem": "zdt1", "selector": module("stuck"), "transport": name, "population": 4}
    return {"variator": variator(name), "population": 4}


STUCK = ["inline", "zmq", "stuck-variator", "untidy"]


@pytest.mark.parametrize("name", STUCK)
def test_no_module_hangs_a_run_past_the_silence(name):
    with pytest.raises(arno.ArnoError, match=r"the PISA .* was silent for 0.5 s"):
        outcome(**stuck_half(name), silence=0.5)


@pytest.mark.parametrize("name", STUCK)
def test_no_module_hangs_a_run_past_the_time_limit(name, monkeypatch):
    monkeypatch.setattr("arno.external.pisa.original_variator._STOP_SECONDS", 0.1)
    result = outcome(**stuck_half(name), time_limit=1)
    assert result.status == "finished"
    assert result.reason.startswith("the time limit is reached")
    assert rows("run/front.csv")
