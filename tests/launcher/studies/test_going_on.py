"""What a study takes from its folder when it is started again, and what it makes anew."""

import shutil
import signal
import time
from concurrent.futures import Future
from contextlib import nullcontext
from pathlib import Path

import pytest

from arno.settings.settings import Settings
from arno.studies import runner
from arno.studies.outcome import Outcome, run_folder
from arno.studies.plan import Plan
from arno.studies.report import StudyReport
from arno.studies.results import Results
from arno.studies.runner import Runner
from arno.studies.study_file import read_study
from processes import ROOT, lines, problem_file, record, wait_for, write

HEAD = 'runs = 1\npopulation = 4\nevaluations = 4\nindicators = "hv"\nalgorithms = ["nsga2"]\n'
THREE_ROUNDS = HEAD.replace("evaluations = 4", "evaluations = 12") + 'problems = ["problem.toml"]'


class Here:
    """Stands for the worker processes, notes what it runs, and is interrupted after `limit` runs."""

    def __init__(self, limit):
        self.limit, self.made = limit, []

    def submit(self, function, trial, *others):
        if len(self.made) == self.limit:
            raise KeyboardInterrupt
        self.made.append(trial)
        future = Future()
        future.set_result(function(trial, *others))
        return future


@pytest.fixture
def conduct(monkeypatch):
    """Conducts a study in this process, with no pictures, and returns the runs that it made and its results."""
    monkeypatch.setattr(StudyReport, "write", lambda *_: "report.html")

    def conduct(path="study.toml", out="out", *, force=False, limit=None, runs=None):
        here, plan = Here(limit), read_study(Path(path), runs, (), ())
        monkeypatch.setattr(runner, "TrialProcesses", lambda: nullcontext(here))
        with (
            nullcontext() if limit is None else pytest.raises(KeyboardInterrupt),
            Runner(Path(out), plan.title, workers=1, quiet=True, force=force) as running,
        ):
            running.conduct(plan)
        return here.made, Results(plan, Path(out))

    return conduct


def simulator(folder, script):
    Path(folder).mkdir(exist_ok=True)
    write(f"{folder}/sim.sh", script)
    problem_file('command = "sh sim.sh {a} {b}"', f"{folder}/problem.toml")


def second_objectives(results):
    """The simulators below answer one number for it, which tells them apart."""
    runs = [run for problem in results.problems.values() for run in problem.runs]
    return [outcome.fronts[trial.marks[-1]][0, 1] for trial, outcome in runs]


@pytest.mark.parametrize("scripts", [("echo $1 1", "echo $1 2"), ("echo $1 $(cat value)",) * 2])
def test_equal_problem_files_in_two_folders_are_both_run(conduct, scripts):
    for value, (folder, script) in enumerate(zip("ab", scripts, strict=True), 1):
        simulator(folder, script)
        write(f"{folder}/value", str(value))
    write("study.toml", HEAD + 'problems = ["a/problem.toml", "b/problem.toml"]')
    assert second_objectives(conduct()[1]) == [1, 2]


def test_an_edited_script_makes_new_runs_and_a_move_makes_none(conduct):
    simulator("lab", "echo $1 1")
    write("lab/study.toml", HEAD + 'problems = ["problem.toml"]')
    conduct("lab/study.toml", "lab/out")
    Path("lab").rename("moved")
    assert conduct("moved/study.toml", "moved/out")[0] == []
    write("moved/sim.sh", "echo $1 2")
    assert second_objectives(conduct("moved/study.toml", "moved/out")[1]) == [2]


PROGRAMS = """
runs = 2
problems = ["problem-{seed}.toml"]
[algorithms]
own = "nsga2"
command.selector_command = "python select.py {problem}"
module.selector = "pisa:program=./module,parameters=my parameters.txt"
"""


@pytest.mark.parametrize(
    ("file", "old", "new", "changed"),
    [
        ("problem-2.toml", "high = 1", "high = 2", {("own", 2), ("command", 2), ("module", 2)}),
        ("problem-2.toml", '"minimize"', '"maximize"', {("own", 2), ("command", 2), ("module", 2)}),
        ("problem-2.toml", "sim.sh", "sim.sh 1", {("own", 2), ("command", 2), ("module", 2)}),
        ("select.py", "1", "2", {("command", 1), ("command", 2)}),
        ("module", "1", "2", {("module", 1), ("module", 2)}),
        ("my parameters.txt", "1", "2", {("module", 1), ("module", 2)}),
        ("notes.txt", "1", "2", set()),
    ],
)
def test_an_edit_changes_the_keys_of_just_the_runs_that_use_the_file(file, old, new, changed):
    Path("lab").mkdir()
    for name in ("sim.sh", "select.py", "module", "my parameters.txt", "notes.txt"):
        write(f"lab/{name}", "seed 1").chmod(0o755)
    for seed in (1, 2):
        problem_file('command = "sh sim.sh"', f"lab/problem-{seed}.toml")
    before = read_study(write("lab/study.toml", PROGRAMS), None, (), ()).trials
    edited = Path("lab").rename("moved") / file
    edited.write_text(edited.read_text().replace(old, new))
    after = read_study(Path("moved/study.toml"), None, (), ()).trials
    assert {first[1:3] for first, second in zip(before, after, strict=True) if first.key != second.key} == changed


@pytest.mark.parametrize("force_again", [False, True])
def test_a_stopped_force_goes_on_with_the_missing_runs_and_shows_no_old_one(conduct, force_again):
    simulator(".", "echo $1 $(cat value)")
    write("study.toml", HEAD + 'problems = ["problem.toml"]')
    write("value", "1")
    conduct(runs=3)
    write("value", "2")
    assert second_objectives(conduct(runs=3, force=True, limit=1)[1]) == [2]
    made, results = conduct(runs=3, force=force_again)
    assert ([trial.seed for trial in made], second_objectives(results)) == ([2, 3], [2, 2, 2])
    assert len(conduct(runs=3, force=True)[0]) == 3


def test_a_released_study_notices_a_script_that_is_edited_later(conduct):
    shutil.copytree(ROOT / "tests/data/format-1", ".", dirs_exist_ok=True)
    made, results = conduct(out="study")
    assert {trial.problem for trial in made} == {"zdt1:variables=3"}
    assert ("flaky.toml", "nsga2", 1, 17, 1) in [(*trial[:3], *counts) for trial, *counts in results.short]
    write("flaky.sh", "echo $1 $2")
    assert [trial.problem for trial in conduct(out="study", runs=1)[0]] == ["flaky.toml"] * 2


def test_a_released_run_is_not_taken_for_an_equal_problem_in_another_folder(conduct):
    shutil.copytree(ROOT / "tests/data/format-1", ".", dirs_exist_ok=True)
    Path("other").mkdir()
    shutil.copy("flaky.toml", "other")
    write("other/flaky.sh", "echo $1 $2")
    write("study.toml", Path("study.toml").read_text().replace('"flaky.toml"', '"other/flaky.toml", "flaky.toml"'))
    assert [trial.problem for trial in conduct(out="study", runs=1)[0] if not trial.benchmark] == [
        "other/flaky.toml"
    ] * 2


def test_failed_evaluations_make_a_run_short(conduct, capsys):
    simulator(".", "echo >> calls; test $(wc -l < calls) -le 5 && echo $1 $2")
    write("study.toml", THREE_ROUNDS)
    assert [counts for _, *counts in conduct()[1].short] == [[5, 7]]
    assert "1 of the runs are short, and 7 evaluations failed. The shortest has 5 values" in capsys.readouterr().out


def early_front(results):
    ((_, outcome),) = results.problems["problem.toml"].runs
    return sorted(outcome.fronts[4].tolist())


def test_a_run_that_an_outage_stopped_is_whole_once_the_study_goes_on(conduct):
    simulator(".", "test -e outage || echo $1 $2")
    write("study.toml", THREE_ROUNDS)
    undisturbed = conduct(out="undisturbed")[1]
    write("outage", "")
    assert "evaluations failed" in conduct()[1].failed[0][1]
    Path("outage").unlink()
    results = conduct()[1]
    assert (results.finished, results.short) == (1, [])
    assert early_front(results) == early_front(undisturbed)


def test_a_run_that_cannot_be_replayed_keeps_its_early_fronts(conduct, monkeypatch):
    simulator(".", "echo $1 $2")
    write("study.toml", THREE_ROUNDS)
    before = early_front(conduct()[1])
    shutil.rmtree("out/fronts")  # As if it had been killed at its very end.
    monkeypatch.setattr(Settings, "is_replayable", False)
    assert early_front(conduct()[1]) == before


def test_a_study_keeps_the_result_of_the_selector(conduct):
    simulator(".", "echo $1 -$1")
    write("study.toml", THREE_ROUNDS)
    (trial,), _ = conduct()
    assert len(Outcome.load(Path("out"), trial).fronts[12]) == 4


def test_a_study_runs_auto_only_where_it_is_named(conduct):
    simulator(".", "echo $1 $2")
    write("study.toml", HEAD.replace('["nsga2"]', '{ plain = {}, auto = "auto" }') + 'problems = ["problem.toml"]')
    conduct()
    settings = [record(folder)["settings"] for folder in sorted(Path("out/runs").iterdir())]
    assert [(one["algorithm"], one["variator"].startswith("sbx")) for one in settings] == [
        ("auto", False),
        (None, True),
    ]


@pytest.mark.slow
def test_ctrl_c_ends_the_simulators_on_a_dask_cluster(start):
    from distributed import LocalCluster

    simulator(".", "while true; do echo >> beats; sleep 0.02; done")
    write("study.toml", HEAD + 'problems = ["problem.toml"]')
    with LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        study = start("arno", "study", "study.toml", "--out", "out", "--dask", cluster.scheduler_address)
        wait_for(lambda: lines("beats"))
        study.send_signal(signal.SIGINT)
        assert study.wait() == 130
        wait_for(lambda: '"interrupted"' in next(Path("out/runs").glob("*/run.json")).read_text())

        def is_still():
            beats = len(lines("beats"))
            time.sleep(0.5)
            return len(lines("beats")) == beats

        wait_for(is_still)


@pytest.mark.parametrize("is_released", [False, True])
def test_swapped_variables_make_new_runs(conduct, is_released):
    shutil.copytree(ROOT / "tests/data/format-2", ".", dirs_exist_ok=True)
    if not is_released:
        conduct(out="study")
    head, first, second, rest = Path("plate.toml").read_text().split("\n", 3)
    write("plate.toml", "\n".join([head, second, first, rest]))
    assert [trial.problem for trial in conduct(out="study", runs=1)[0] if not trial.benchmark] == ["plate.toml"] * 2


def test_a_revised_method_is_run_again_and_the_others_are_not(conduct, monkeypatch):
    write("study.toml", HEAD.replace('"nsga2"', '"nsga2", "spea2"') + 'problems = ["zdt1"]')
    conduct()
    monkeypatch.setattr("arno_selectors.methods.spea2.Spea2.revision", 7)
    assert [trial.algorithm for trial in conduct()[0]] == ["spea2"]


UNNAMED_PARTS = """
runs = 1
problems = { few = "zdt1", many = "dtlz2:objectives=7", wide = "zdt2:variables=501" }
algorithms = { auto = "auto", de = { variator = "de" }, paper = "NSGA-II", own = { variator_command = "program" } }
"""


@pytest.mark.parametrize(
    ("part", "changed"),
    [
        ("arno_selectors.Ibea.revision", "many auto, many de, few own, many own, wide own"),
        ("arno_selectors.SmsEmoa.revision", "few auto, few de, wide auto, wide de, few own, many own, wide own"),
        ("arno_variators.Kriging.revision", "few auto, many auto"),
        ("arno_variators.Mix.revision", "wide auto"),
        ("arno_variators.Sbx.revision", "few paper, many paper, wide paper"),
        ("arno_variators.benchmarks.dtlz.Dtlz2.revision", "many auto, many de, many paper"),
        ("arno.studies.keys.SHARED_REVISION", "all"),
    ],
)
def test_a_revision_changes_the_keys_of_just_the_runs_that_use_the_part(monkeypatch, part, changed):
    def keys():
        trials = read_study(write("study.toml", UNNAMED_PARTS), None, (), ()).trials
        return {f"{trial.problem} {trial.algorithm}": trial.key for trial in trials}

    before = keys()
    monkeypatch.setattr(part, 7)
    expected = set(before if changed == "all" else changed.split(", "))
    assert {name for name, key in keys().items() if key != before[name]} == expected


def released(number):
    shutil.copytree(ROOT / f"tests/data/format-{number}", ".", dirs_exist_ok=True)


def made_by(conduct, **arguments):
    return sorted(trial[:3] for trial in conduct(out="study", **arguments)[0])


OUTDATED = [("zdt1:variables=3", "nsga2", 1), ("zdt1:variables=3", "nsga2", 2)]


@pytest.mark.parametrize("first", [{}, {"limit": 0}, {"limit": 1}, {"runs": 1}])
def test_changed_methods_of_the_second_release_are_repeated_once_though_a_study_is_stopped_or_narrowed(conduct, first):
    released(2)
    assert made_by(conduct, **first) + made_by(conduct) == OUTDATED
    assert made_by(conduct) == []


def test_the_same_keys_of_the_third_release_are_not_repeated(conduct, caplog):
    released(3)
    assert made_by(conduct) == []
    assert "earlier" not in caplog.text


def test_a_revision_repeats_runs_of_the_second_release_that_were_right_until_then(conduct, monkeypatch):
    released(2)
    monkeypatch.setattr("arno_variators.Mutation.revision", 1)
    assert made_by(conduct) == [*OUTDATED, ("zdt1:variables=3", "paes", 1), ("zdt1:variables=3", "paes", 2)]


def test_earlier_runs_on_an_own_problem_are_kept_and_named_until_they_are_repeated_by_force(conduct, caplog):
    released(2)
    journals = sorted(path.read_bytes() for path in Path("study/runs").glob("*/journal.msgpack"))
    for made in (OUTDATED, []):
        assert made_by(conduct) == made
        assert "4 runs on plate.toml are from an earlier revision" in caplog.text
        caplog.clear()
    assert sorted(path.read_bytes() for path in Path("study/runs").glob("*/journal.msgpack")) == journals
    assert len(made_by(conduct, force=True)) == 8
    assert made_by(conduct) == []
    assert "earlier" not in caplog.text
    assert not Path("study/earlier.txt").exists()


def test_an_unfinished_earlier_run_goes_on_from_its_journal(conduct):
    released(2)
    shutil.rmtree("study/fronts")  # As if each had been killed at its very end.
    journals = sorted(path.read_bytes() for path in Path("study/runs").glob("*/journal.msgpack"))
    assert conduct(out="study")[1].finished == 8
    after = sorted(path.read_bytes() for path in Path("study/runs").glob("*/journal.msgpack"))
    assert all(new.startswith(old) for old, new in zip(journals, after, strict=True))


def test_new_runs_of_a_released_study_order_their_choices(conduct):
    released(2)
    conduct(out="study", runs=3)
    trials = [trial for trial in Plan.load(Path("study")).trials if trial[:2] == ("plate.toml", "nsga2")]
    alloys = [record(run_folder(Path("study"), trial))["problem"]["variables"]["alloy"] for trial in trials]
    assert ["ordered" in alloy for alloy in alloys] == [False, False, True]
