import os
import pty
import signal
from pathlib import Path

import moocore
import numpy as np
import pytest

import arno
from processes import EXAMPLES, descendants, is_running, lines, problem_file, record, rows, wait_for, write
from talk import CLASSICS


def test_a_run_writes_its_files_and_sums_up(cli):
    run = cli("run", "--problem", "zdt1:variables=3", "--population", 20, "--evaluations", 777, "--plot", "front.png")
    (folder,) = Path("runs").iterdir()
    front, saved = rows(folder / "front.csv"), record(folder)
    assert list(front[0]) == ["id", "x1", "x2", "x3", "f1", "f2"]
    points = np.array([[float(row["f1"]), float(row["f2"])] for row in front])
    for fact in (
        f"{len(front)} points",
        f"{moocore.hypervolume(points, ref=[1.1, 1.1]):.6g} at (1.1, 1.1)",
        saved["seed"],
        folder,
    ):
        assert str(fact) in run.stdout
    assert (saved["format"], saved["status"], saved["evaluations"], saved["failures"]) == (4, "finished", 777, 0)
    assert saved["settings"]["selector"].startswith("sms-emoa:")
    assert saved["settings"]["offspring"] == 1
    assert Path("front.png").read_bytes().startswith(b"\x89PNG")
    assert run.stderr == ""
    again = arno.optimize("zdt1:variables=3", population=20, evaluations=777, seed=saved["seed"], transport="inline")
    assert (again.objectives == points).all()


def test_the_default_selector_suits_the_number_of_objectives(cli):
    assert cli("run", "--problem", "dtlz2:objectives=7", "--evaluations", 200, "--plot", "front.svg").stdout.startswith(
        "ibea + sbx"
    )


@pytest.mark.parametrize(
    ("selector", "variator"), list(zip(CLASSICS, ["sbx", "de", "cmaes", "cma", "sbx"], strict=True))
)
def test_one_seed_gives_the_same_bytes_on_both_transports(selector, variator):
    for transport in ("zmq", "inline"):
        arno.optimize(
            "dtlz2",
            selector=selector,
            variator=variator,
            population=15,
            evaluations=400,
            seed=3,
            transport=transport,
            out=transport,
        )
    assert Path("zmq/front.csv").read_bytes() == Path("inline/front.csv").read_bytes()


def test_the_welded_beam_gives_feasible_designs(cli):
    cli(
        "run",
        "--problem",
        EXAMPLES / "welded_beam/beam.toml",
        "--selector",
        "nsga2",
        "--evaluations",
        2000,
        "--out",
        "run",
    )
    front = rows("run/front.csv")
    assert len(front) > 30
    assert all(float(row["shear_stress"]) <= 13600 and float(row["buckling_load"]) >= 6000 for row in front)


def test_a_run_without_a_feasible_candidate_says_so_and_saves_the_least_violating():
    problem = arno.Problem(
        lambda a: (a, a + 1), variables={"a": arno.Real(0, 1)}, objectives=["f"], constraints={"load": "<= 0.5"}
    )
    result = arno.optimize(
        problem, variator="sbx", population=12, evaluations=300, seed=1, out="run", transport="inline"
    )
    assert lines("run/front.csv") == ["id,a,f,load"]
    assert result.objectives.shape == (0, 1)
    loads = [float(row["load"]) for row in rows("run/least-violating.csv")]
    assert loads == sorted(loads)
    assert loads[0] < 1.01
    assert "no candidate is feasible" in str(result)
    assert f"load = {loads[0]:.6g} (must be <= 0.5; {loads[0] - 0.5:.3g} too high)" in str(result)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "--problem is missing"),
        ("--problem zdt7", "unknown problem 'zdt7'"),
        ("--problem none.toml", "none.toml: No such file"),
        ("--problem dtlz2:objectives=5,variables=3", "at least as many variables"),
        ("--problem wfg2:l=3", "l must be even"),
        ("--selector ibaea", "unknown selector 'ibaea'; did you mean 'ibea'?"),
        ("--selector ibea:kapa=1", "unknown option 'kapa'; did you mean 'kappa'?"),
        ("--selector ibea:kappa=0", "kappa must be at least"),
        ("--selector ibea:kappa=nan", "finite number, not 'nan'"),
        ("--selector ibea:indicator=hv", "choose from epsilon, hypervolume"),
        ("--selector spea2:k=1.5", "whole number"),
        ("--selector spea2:k", "expected key=value"),
        ("--selector spea2:k=1,k=2", "given twice"),
        ("--selector nsga2:normalize=maybe", "choose from true, false"),
        ("--selector eps-moea:epsilon=0.1,0.2", "a list is written [0.1,0.05]"),
        ("--selector eps-moea:epsilon=[1,2,3]", "3 numbers, but there are 2 objectives"),
        ("--selector pisa", "name both files"),
        ("--variator de:cr=2", "cr must be at most 1"),
        ("--variator gradient:reference=[1,2,3]", "3 numbers, but there are 2 objectives"),
        ("--algorithm mo-cma", "did you mean 'mo-cma-es'"),
        ("--algorithm icspea:sgima=1", "did you mean 'sigma'"),
        ("--population 0", "population must be a whole number from 1"),
        ("--population 9000 --selector spea2", "at most 10,000"),
        ("--evaluations many", "'many' is not a whole number"),
        ("--seed -1", "seed must be"),
        ("--time-limit soon", "no duration"),
        ("--time-limit nan", "time limit must be"),
        ("--transport pigeon", "unknown transport"),
        ("--plot front.doc", "must end in"),
        ("--plot nowhere/front.png", "no folder nowhere"),
        ("--selector nsga2 --selector-command x", "do not go together"),
        ("--selector-command ./missing", "cannot start"),
        ("--popluation 3", "--population"),
    ],
)
def test_a_wrong_option_gets_one_line_and_leaves_no_folder(refusal, words, cause):
    problem = ["--problem", "zdt1"] if words and "--problem" not in words else []
    transport = [] if "--transport" in words else ["--transport", "inline"]
    assert cause in refusal("run", *transport, *problem, *words.split())
    assert not Path("runs").exists()


def test_a_wrong_option_gets_one_line_from_two_processes_too(cli, start):
    assert cli("run", "--problem", "zdt1", "--selector", "eps-moea:epsilon=[1,2,3]", status=2).stderr.count("\n") == 1
    assert not list(start.temporary.iterdir())


def test_a_run_is_overwritten_only_with_force(cli, refusal):
    run = ("run", "--problem", "zdt1", "--transport", "inline", "--out", "run", "--evaluations")
    cli(*run, 100)
    Path("run/notes.txt").touch()
    assert "already holds a run" in refusal(*run, 110)
    cli(*run, 120, "--force")
    assert len(cli("export", "run").stdout.splitlines()) == 121
    assert Path("run/notes.txt").exists()


def test_list_and_version(cli):
    assert cli("--version").stdout == f"arno {arno.__version__}\n"
    listing = cli("list").stdout
    assert all(name in listing for name in ("Selectors:", "dtlz7", "mo-cma-es-steady"))
    assert "kappa=" not in listing
    options = cli("list", "ibea").stdout
    assert all(fact in options for fact in ("indicator=epsilon|hypervolume", "kappa=0.05", "tournament=2"))
    assert "cr=0.1" in cli("list", "variators").stdout
    assert "kappa" not in cli("list", "de").stdout


def test_a_terminal_shows_a_progress_bar(start):
    ours, theirs = pty.openpty()
    start(
        "arno",
        "run",
        "--problem",
        "zdt1",
        "--evaluations",
        10**9,
        stderr=theirs,
        env={"TERM": "xterm", "COLUMNS": "120"},
    )
    shown = b""
    while b"front of" not in shown:
        shown += os.read(ours, 1000)
    assert b" of 1,000,000,000" in shown
    os.close(ours)
    os.close(theirs)


@pytest.fixture
def endless(start):
    """A run whose simulator, after thirty quick answers, hangs with a child of its own."""
    write(
        "sim.sh",
        'echo $$ >> calls; [ $(wc -l < calls) -gt 30 ] && { sleep 600 & echo $! >> hung; wait; }; echo "$1 -$1"',
    )
    problem_file('command = "sh sim.sh {a} {b}"')
    method = ["--algorithm", "sms-emoa", "--population", 10]
    run = start("arno", "run", "--problem", "problem.toml", *method, "--out", "run", start_new_session=True)
    wait_for(lambda: lines("hung"))
    run.family = descendants(run)
    by_module = {child.cmdline()[3]: child for child in run.family if "-m" in child.cmdline()}
    run.halves = {
        "selector": by_module["arno.processes.selector_main"],
        "variator": by_module["arno.driving.variator_main"],
    }
    yield run
    wait_for(lambda: not any(is_running(child.pid) for child in run.family), seconds=10)
    wait_for(lambda: not list(start.temporary.iterdir()), seconds=10)


@pytest.mark.parametrize("stop", ["Ctrl-C", "SIGTERM"])
def test_an_interruption_keeps_the_front_so_far(endless, stop):
    os.killpg(endless.pid, signal.SIGINT) if stop == "Ctrl-C" else endless.terminate()
    output, errors = endless.communicate(timeout=10)
    assert (endless.returncode, errors) == (130, "")
    assert "interrupted; 'arno resume run' goes on" in output
    assert (record("run")["status"], record("run")["evaluations"], record("run")["failures"]) == ("interrupted", 30, 0)
    assert len(rows("run/front.csv")) == 30


@pytest.mark.parametrize("half", ["selector", "variator"])
def test_when_a_half_dies_the_run_ends_and_says_which(endless, half):
    endless.halves[half].kill()
    errors = endless.communicate(timeout=10)[1]
    assert errors.startswith(f"Error: the {half} was killed by SIGKILL")
    assert (endless.returncode, errors.count("\n")) == (1, 1)
    assert (record("run")["status"], record("run")["evaluations"]) == ("failed", 30)
    assert len(rows("run/front.csv")) == 30


@pytest.mark.parametrize("kill", [os.kill, os.killpg])
def test_nothing_outlives_a_killed_launcher(endless, kill):
    kill(endless.pid, signal.SIGKILL)
    assert endless.wait(10) == -signal.SIGKILL


def test_a_second_run_is_kept_out_of_a_folder(endless, cli):
    assert "in use by another run" in cli("resume", "run", status=2).stderr
    endless.terminate()


def test_a_time_limit_and_a_stall_end_a_run_early():
    setting = {"selector": "nsga2", "population": 20, "evaluations": 10**9, "seed": 1, "transport": "inline"}
    assert arno.optimize("zdt1", time_limit=0.2, **setting).reason == "the time limit is reached"
    stalled = arno.optimize("zdt1:variables=3", stall=1000, **setting)
    assert stalled.reason == "the hypervolume has stalled for 1,000 evaluations"
    assert moocore.hypervolume(stalled.objectives, ref=[1.1, 1.1]) > 0.83
