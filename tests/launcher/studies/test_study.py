import csv
import io
import shutil
import signal
from pathlib import Path

import moocore
import numpy as np
import pytest

import arno
from arno.studies import bundled
from arno.studies.claims import judge
from arno.studies.outcome import Outcome
from arno.studies.report import StudyReport
from arno.studies.results import Results
from arno.studies.study_file import read_study
from arno.studies.tuning.tuning_file import read_tuning
from processes import ROOT, descendants, is_running, lines, problem_file, rows, wait_for, write

SMALL = """
runs = 2
population = 10
evaluations = 200
algorithms = ["nsga2", "spea2"]
problems = ["zdt1:variables=3"]
"""


def plan_of(text, runs=None, algorithms=(), problems=()):
    return read_study(write("study.toml", text), runs, algorithms, problems)


def test_each_value_is_that_of_the_same_run_alone(cli):
    write("study.toml", SMALL + 'checkpoints = [100]\nindicators = "hv"\nreference_point = [2, 9]\n')
    assert "spea2" in cli("study", "study.toml").stdout
    results = rows("results/study/results.csv")
    assert len(results) == 8
    exported = list(csv.DictReader(io.StringIO(cli("export", "results/study").stdout)))
    for row in results:
        sizes = {"population": 10, "evaluations": int(row["evaluations"]), "seed": int(row["seed"])}
        front = arno.optimize(row["problem"], algorithm=row["algorithm"], transport="inline", **sizes).objectives
        assert float(row["value"]) == pytest.approx(moocore.hypervolume(front, ref=[2, 9]))
        points = [point for point in exported if all(point[key] == row[key] for key in list(row)[:4])]
        assert {(float(point["f1"]), float(point["f2"])) for point in points} == set(map(tuple, front))


@pytest.mark.slow
def test_a_killed_study_repeats_no_evaluation_and_gives_the_same_tables(cli, start):
    write(
        "simulator.py",
        """
        import os, time
        def simulate(a, b):
            time.sleep(0.003)
            with open(os.environ["CALLS"], "a") as calls:
                print(a, b, file=calls)
            return a, 1 - a + b
        """,
    )
    problem_file('function = "simulator.py:simulate"')
    write("study.toml", SMALL.replace('"zdt1:variables=3"', '"zdt1", "problem.toml"').replace("= 200", "= 100"))
    calls = {name: {"CALLS": str(Path(name).resolve())} for name in ("whole.log", "killed.log")}
    cli("study", "study.toml", "--out", "whole", env=calls["whole.log"])
    study = start("arno", "study", "study.toml", "--out", "killed", "--workers", 2, env=calls["killed.log"])
    wait_for(lambda: len(lines("killed.log")) > 230)
    family = descendants(study)
    study.kill()
    wait_for(lambda: not any(is_running(member.pid) for member in family))
    finished = {path: path.stat().st_mtime_ns for path in Path("killed/fronts").glob("*.msgpack")}
    assert 0 < len(finished) < 8
    cli("study", "study.toml", "--out", "killed", env=calls["killed.log"])
    assert {path: path.stat().st_mtime_ns for path in finished} == finished
    assert 400 == len(lines("whole.log")) <= len(lines("killed.log")) <= 402
    for path in [Path("whole/results.csv"), *Path("whole/tables").iterdir()]:
        assert path.read_text() == Path("killed", path.relative_to("whole")).read_text()


@pytest.mark.slow
def test_ctrl_c_ends_a_study_with_its_workers(start):
    write("study.toml", SMALL.replace("runs = 2", "runs = 5000"))
    study = start("arno", "study", "study.toml", "--out", "out")
    wait_for(lambda: list(Path("out/fronts").glob("*.msgpack")))
    family = descendants(study)
    study.send_signal(signal.SIGINT)
    assert (study.communicate()[1].strip().count("\n"), study.returncode) == (0, 130)
    wait_for(lambda: not any(is_running(member.pid) for member in family))


def test_external_programs_take_part_and_a_failing_run_stops_no_other(cli):
    Path("lab").mkdir()
    shutil.copy(ROOT / "selectors/examples/plain_selector.py", "lab/mine.py")
    write("lab/parameters.txt", "seed 1\n")
    write("lab/module", '#!/bin/sh\nexec arno pisa selector nsga2 "$@"\n').chmod(0o755)
    write(
        "lab/study.toml",
        """
        runs = 1
        population = 10
        evaluations = 50
        [problems]
        zdt1 = "zdt1"
        own.variator_command = "arno variator de --problem zdt2 --population 10 --evaluations 50 --quiet"
        [algorithms]
        mine.selector_command = "python mine.py"
        original.selector = "pisa:program=./module,parameters=parameters.txt"
        broken.selector_command = ["python", "-c", "raise SystemExit('no {problem} with {seed}')"]
        deadly.selector_command = "sh -c 'kill -9 $PPID'"
        """,
    )
    errors = cli("study", "lab/study.toml", "--out", "out", status=1).stderr
    assert "4 of 8 runs failed" in errors
    finished = {(row["problem"], row["algorithm"]) for row in rows("out/results.csv")}
    assert finished == {(problem, name) for problem in ("zdt1", "own") for name in ("mine", "original")}
    failures = [row["error"] for row in rows("out/tables/failures.csv")]
    assert "no zdt1 with 1" in failures[0]
    assert "worker was lost" in failures[1]


@pytest.mark.slow
def test_a_study_on_dask_gives_the_same_results(cli):
    from distributed import LocalCluster

    write("study.toml", SMALL)
    cli("study", "study.toml", "--out", "here")
    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None) as cluster:
        cli("study", "study.toml", "--out", "there", "--dask", cluster.scheduler_address)
    assert rows("there/results.csv") == rows("here/results.csv")


def test_filters_and_runs_narrow_a_bundled_study_and_keep_its_keys():
    whole = read_study(bundled("study")["many-objective"], None, (), ())
    assert len(whole.trials) == 8 * (12 * 20 + 5)
    part = read_study(bundled("study")["many-objective"], 2, ("nsga2", "msops1*"), ("dtlz2:objectives=4", "*1-6"))
    assert {trial.problem for trial in part.trials} == {"DTLZ2-4", "DTLZ1-6"}
    assert {trial.algorithm for trial in part.trials} == {"NSGA-II", "MSOPS1-50", "MSOPS1-100", "MSOPS1-200"}
    assert len({trial.key for trial in part.trials} & {trial.key for trial in whole.trials}) == 16


@pytest.mark.parametrize("name", bundled("study"))
def test_each_bundled_study_has_claims_and_a_run_for_each_published_figure(name):
    plan = read_study(bundled("study")[name], 1, (), ())
    planned = {(trial.problem, trial.algorithm) for trial in plan.trials}
    assert plan.claims
    assert {(figure.problem, figure.algorithm) for figure in plan.published} <= planned


def test_a_change_makes_new_runs_of_what_it_touches_only():
    before = [trial.key for trial in plan_of(SMALL).trials]
    after = [trial.key for trial in plan_of(SMALL.replace('"spea2"', '"spea2:k=1"') + "normalize = true").trials]
    assert [old == new for old, new in zip(before, after, strict=True)] == [True, True, False, False]


@pytest.mark.parametrize(
    ("claim", "runs", "verdict"),
    [
        ('algorithms = "nsga2"\nthan = "spea2"\nproblems = "zdt1"', 5, "reproduced"),
        ('algorithms = "nsga2"\nthan = "spea2"\nproblems = "zdt1"', 2, "not decided by this many runs"),
        ('algorithms = "spea2"\nthan = "nsga2"\nproblems = "zdt1"', 5, "not reproduced"),
        ('algorithms = "nsga2"\nthan = "*"', 5, "not decided by this many runs"),
        ('algorithms = "nsga2"\nthan = "*"\noverall = true', 5, "reproduced"),
        ('algorithms = "nsga2"\nlimit = 2.5\nproblems = "zdt1"', 5, "reproduced"),
        ('algorithms = "nsga2"\nlimit = 3.2\nproblems = "zdt1"', 5, "not decided by this many runs"),
        ('algorithms = "nsga2"\nlimit = 4\nproblems = "zdt1"', 5, "not reproduced"),
        ('algorithms = "nsga2"\nwithin = 1.6', 5, "reproduced"),
        ('algorithms = "nsga2"\nwithin_share = 0.25', 5, "not reproduced"),
        ('algorithms = "nsga2"\nwithin_share = 0.25\nor_better = true', 5, "reproduced"),
        ('algorithms = "nsga2"\nwithin_factor = 1.8', 5, "reproduced"),
        ('algorithms = "nsga2"\nwithin_factor = 1.5', 5, "not reproduced"),
        ('algorithms = "nsga2"\nwithin_deviations = 4', 5, "reproduced"),
    ],
)
def test_claims_are_judged_by_the_runs(claim, runs, verdict):
    assert judged(claim, runs)[:2] == ("It is so.", verdict)


@pytest.mark.parametrize(("published", "side"), [("2,0", "better"), ("5,0", "worse")])
def test_a_figure_that_is_not_reproduced_says_which_way_it_differs(published, side):
    claim = judged('algorithms = "nsga2"\nwithin = 0.1', 5, published)
    assert (claim.verdict, claim.remarks) == ("not reproduced", [f"{side} than published: nsga2 on zdt1"])


def test_a_claim_names_its_algorithms_as_they_were_published():
    assert judged('algorithms = "NSGA-II"\nthan = "SPEA-2"\nproblems = "ZDT1"', 5).verdict == "reproduced"


@pytest.mark.parametrize(("published", "counts"), [("2,6", (1, 0)), ("2,4", (0, 0)), ("3,45", (1, 1))])
def test_the_report_counts_what_agrees_and_plots_the_published_values(published, counts):
    claims = 'algorithms = "nsga2"\nthan = "spea2"\n[[claims]]\ntext = "No."\nalgorithms = "spea2"\nlimit = 2'
    report = StudyReport(results_of(claims, 6, published))
    assert report.text().splitlines()[-3:] == [
        "Claims: 0 reproduced, 1 not reproduced, 1 not decided by this many runs.",
        "Comparisons: 1 for, 1 open, 2 against.",
        "Published values: ours are within 2 published deviations for {} of 1; {} of 1 lie within our runs.".format(
            *counts
        ),
    ]
    if all(counts):
        assert "Our median hypervolume against the published one" in report.write(Path()).read_text(encoding="utf-8")


def judged(claim, runs, published="2,0"):
    return judge(results_of(claim, runs, published))[0]


def results_of(claim, runs, published):
    """On ZDT1 the volumes are 3.1, 3.2, … and 1.1, 1.2, …, against a published 2; on ZDT2 both have the same."""
    write("paper.csv", f"Problem;Algorithm;Indicator;Value;Deviation\nZDT1;nsga2;hv;{published};0,4\n")
    head = SMALL.replace('"zdt1:variables=3"', '"zdt1", "zdt2"') + 'reference_point = 0\npublished = "paper.csv"\n'
    plan = plan_of(f'{head}[[claims]]\ntext = "It is so."\n{claim}', runs)
    for trial in plan.trials:
        volume = trial.seed / 10 + (3 if (trial.problem, trial.algorithm) == ("zdt1", "nsga2") else 1)
        front = np.array([(-1, -volume)])
        Outcome(dict.fromkeys(trial.marks, front), {"f1": "minimize", "f2": "minimize"}).save(Path(), trial)
    return Results(plan, Path())


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("runs = 2", "rusn = 2", "did you mean 'runs'"),
        ("runs = 2", 'runs = "two"', "runs must be a whole number"),
        ("runs = 2", "checkpoints = [300]", "from 1 to 200"),
        ("runs = 2", "reference_point = [1, 2, 3]", "3 numbers"),
        ("runs = 2", 'indicators = ["igd++"]', "did you mean 'igd+'"),
        ("runs = 2", 'indicators = "convergence"', "dtlz1"),
        ("runs = 2", 'published = "none.csv"', "none.csv"),
        ("runs = 2", 'claims = [{ text = "x", algorithms = "nsga", limit = 1 }]', "claim 1: unknown algorithm"),
        ("runs = 2", 'claims = [{ text = "x", algorithms = "nsga2" }]', "either than"),
        ("population = 10", "population = [10]", "population must be"),
        ('"spea2"', '"spa2"', "did you mean 'spea2'"),
        ('"spea2"', '"nsga2"', "listed twice"),
        ('"spea2"', '{ selector = "spea2:k=0", name = "x" }', "x on zdt1:variables=3: selector spea2: k must"),
        ('"spea2"', "3", "must be a table"),
        ('["zdt1:variables=3"]', "[]", "not empty"),
        ("zdt1:variables=3", "gone.toml", "gone.toml"),
    ],
)
def test_a_wrong_study_is_refused_before_any_run(refusal, old, new, cause):
    write("study.toml", SMALL.replace(old, new))
    assert cause in refusal("study", "study.toml")
    assert not Path("results").exists()


def test_a_folder_is_not_taken_from_a_run_or_another_study(refusal):
    assert "did you mean 'icspea'" in refusal("study", "ispea")
    arno.optimize("zdt1", evaluations=5, out="run", transport="inline")
    assert "single run" in refusal("study", "icspea", "--out", "run")
    plan_of(SMALL).save(Path())
    assert "holds the study 'study'" in refusal("study", "icspea", "--out", ".")


TUNING = """
problems = ["zdt1:variables=5"]
indicators = "hv"
reference_point = 10
evaluations = 200
selector = "nsga2"
variator = "de:mutation=0"
budget = 45
runs = 8
[tune]
population = [6, 100]
variator.f = { low = 0.1, high = 2, log = true }
boundary = ["keep", "zero"]
"""


@pytest.mark.slow
def test_tuning_beats_the_defaults_on_fresh_seeds_and_prints_a_command(cli):
    write("tuning.toml", TUNING)
    *_, verdict, line = cli("tune", "tuning.toml", "--out", "out").stdout.splitlines()
    assert "the tuned setting is better" in verdict
    assert sum(int(row["runs"]) for row in rows("out/settings.csv")) == 45
    tuned = next(row for row in rows("out/results.csv") if row["algorithm"] == "tuned")
    assert int(tuned["seed"]) > 45
    cli(*line.split()[1:], "--seed", tuned["seed"], "--out", "again")
    front = [(float(row["f1"]), float(row["f2"])) for row in rows("again/front.csv")]
    assert moocore.hypervolume(front, ref=10) == pytest.approx(float(tuned["value"]))
    stored = {path: path.stat().st_mtime_ns for path in Path("out/fronts").iterdir()}
    assert cli("tune", "tuning.toml", "--out", "out", "--workers", 1).stdout.splitlines()[-1] == line
    assert {path: path.stat().st_mtime_ns for path in Path("out/fronts").iterdir()} == stored


@pytest.mark.parametrize("name", bundled("tuning"))
def test_each_bundled_tuning_has_the_problems_of_the_thesis(name):
    assert len(read_tuning(bundled("tuning")[name], None, None, ()).problems) == 13


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("population =", "populaton =", "did you mean 'population'"),
        ("[6, 100]", "[100, 6]", "above high"),
        ("[6, 100]", "[0, 100]", "population must be"),
        ("[6, 100]", "6", "must be a table"),
        ('"zero"', '"none"', "unknown boundary"),
        ("budget = 45", "budget = 5", "budget must be a whole number from 12"),
    ],
)
def test_a_wrong_tuning_is_refused_before_any_run(refusal, old, new, cause):
    write("tuning.toml", TUNING.replace(old, new))
    assert cause in refusal("tune", "tuning.toml")


def test_too_small_a_budget_is_blamed_on_the_flag_that_gave_it(refusal):
    line = refusal("tune", write("tuning.toml", TUNING), "--budget", "4")
    assert ("--budget" in line, "12" in line, "tuning.toml" in line) == (True, True, False)
