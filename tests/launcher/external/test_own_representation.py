"""An external variator that sends its solutions gets all that a problem file gets."""

import csv
import json
import shlex
import shutil
import signal
import sys
from pathlib import Path

import pytest

import arno
from processes import ROOT, record, rows, wait_for, write

QUICK = {"selector": "nsga2", "population": 8, "seed": 1, "transport": "inline", "wire": "json", "out": "run"}


@pytest.fixture(autouse=True)
def _with_the_variator(_in_an_empty_folder):
    shutil.copy(Path(__file__).with_name("subsets.py"), ".")


def command(*quirks):
    return shlex.join([sys.executable, "subsets.py", *quirks])


def run(*quirks, **setting):
    return arno.optimize(variator_command=command(*quirks), **QUICK | {"evaluations": 100} | setting)


def is_true(design):
    items = json.loads(design["items"]) if isinstance(design["items"], str) else design["items"]
    truth = [sum(item + 1 for item in items), sum((item + 1) ** 2 for item in items)]
    return [float(design["weight"]), float(design["worth"])] == truth


def best_of(history):
    points = {(row["weight"], -row["worth"], tuple(row["items"])) for row in history if not row["failure"]}
    return {p[2] for p in points if not any(q[0] <= p[0] and q[1] <= p[1] and q[:2] != p[:2] for q in points)}


def test_the_result_is_the_front_of_all_evaluations_under_the_variators_names():
    result = run("failing")
    assert list(result.designs[0]) == ["id", "items", "count", "weight", "worth"]
    assert sorted(tuple(design["items"]) for design in result.designs) == sorted(best_of(result.history))
    assert len(result.designs) > 8
    assert all(map(is_true, result.designs))
    assert [row["id"] for row in sorted(result.history, key=lambda row: row["id"])] == list(range(100))
    failed = [row for row in result.history if 0 in row["items"]]
    assert {(row["failure"], row["detail"]) for row in failed} == {("=item 0", "=item 0\nis sold out")}
    assert (result.evaluations, result.failures) == (100, {"=item 0": len(failed)})


def test_the_folder_loads_with_its_designs_while_the_run_goes_on():
    pairs = []
    run(callback=lambda so_far: pairs.append((so_far.designs, arno.load("run").designs)))
    assert len(pairs) == 13
    assert all(live == loaded and all(map(is_true, loaded)) for live, loaded in pairs)


def test_export_pick_status_and_the_report_show_the_solutions_as_text(cli):
    run("failing", 'with={"=name": "</script><b>", "formula": "=1+1"}')
    exported = cli("export", "run").stdout.splitlines()
    assert exported[0] == "id,items,count,'=name,formula,weight,worth,violation,seconds,failure,detail"
    assert ",</script><b>,'=1+1," in exported[1]
    (picked,) = csv.DictReader(cli("pick", "run", "--where", "count <= 2").stdout.splitlines())
    assert len(json.loads(picked["items"])) <= 2
    assert json.loads(cli("status", "run", "--json").stdout)["best"]["worth"] > 200
    cli("report", "run")
    assert all(map(is_true, rows("run/tables/front.csv")))
    assert "</script><b>" not in Path("run/report.html").read_text(encoding="utf-8")


def test_a_run_goes_on_to_a_larger_budget_with_new_ids_and_a_new_seed():
    before = run("failing", evaluations=45)
    after = arno.resume("run", evaluations=120)
    assert after.history[:45] == before.history
    assert sorted(row["id"] for row in after.history) == list(range(120))
    assert {tuple(design["items"]) for design in after.designs} == best_of(after.history)
    assert arno.resume("run").designs == after.designs
    assert record("run")["seed"] == 1
    offspring = next(row for row in after.history if row["id"] == 45)
    assert any(len({*offspring["items"]} ^ {*row["items"]}) == 1 for row in before.history)


def test_what_cannot_go_on_gets_one_line():
    run("forgetful", evaluations=20)
    with pytest.raises(arno.ArnoError, match=r"^the variator broke the rule 'repeated-id': id 0 is repeated"):
        arno.resume("run", evaluations=30)
    with pytest.raises(arno.InputError, match="retry_failed needs a problem that Arno evaluates"):
        arno.resume("run", retry_failed=True)
    write("subsets.py", Path("subsets.py").read_text().replace('"worth"]', '"price"]'))
    with pytest.raises(arno.InputError, match=r"subsets\.py has changed since the run began"):
        arno.resume("run")
    with pytest.raises(arno.InputError, match="announces other objectives"):
        arno.resume("run", accept_changes=True)
    assert len(arno.load("run").history) == 20


@pytest.mark.parametrize("quirks", [[], ["secretive"], ["gives-up"]])
@pytest.mark.parametrize(("stop", "reason"), [({"stall": 40}, "stalled"), ({"time_limit": 0.3}, "time limit")])
def test_a_run_that_is_stopped_keeps_its_designs(quirks, stop, reason):
    result = run(*quirks, evaluations=10**9, **stop)
    assert (result.status, reason in result.reason) == ("finished", True)
    assert result.designs
    assert all(map(is_true, rows("run/front.csv")))
    assert "lost" not in str(result)
    assert arno.load("run").designs == result.designs


def test_the_summary_says_if_designs_are_lost_all_the_same():
    summary = str(run("secretive", "gives-up", evaluations=10**9, stall=40))
    assert "never came; a variator keeps its designs safe by sending 'solutions' with each 'select'" in summary


@pytest.mark.parametrize("quirks", [[], ["secretive"]])
def test_ctrl_c_keeps_the_designs(start, quirks):
    words = ("--wire", "json", "--transport", "inline", "--evaluations", 10**9, "--out", "run")
    process = start("arno", "run", "--variator-command", command("pause=0.01", *quirks), *words)
    wait_for(lambda: Path("run/journal.msgpack").exists() and arno.load("run").evaluations)
    process.send_signal(signal.SIGINT)
    assert ("'arno resume run' goes on" in process.communicate()[0]) == (not quirks)
    assert (process.returncode, record("run")["status"]) == (130, "interrupted")
    assert {is_true(design) for design in rows("run/front.csv")} == {True}


def test_ctrl_c_waits_for_a_slow_round(monkeypatch):
    monkeypatch.setattr("arno.driving.relay._BYE_SECONDS", 0.1)
    result = run("pause=1", "interrupts")
    assert (result.status, result.evaluations) == ("interrupted", 16)


def test_a_misspelt_key_is_noted(capsys):
    run('hello={"Ranking!": false, "colour": 1}', evaluations=8)
    assert capsys.readouterr().err == "Note: the key 'Ranking!' in hello is unknown and ignored; is it 'ranking'?\n"


def test_reasons_that_differ_only_in_their_numbers_are_counted_together():
    write("subsets.py", Path("subsets.py").read_text().replace('"=item 0', 'f"line {key}'))
    result = run("failing", evaluations=300)
    failed = [row for row in result.history if row["failure"]]
    assert list(result.failures.values()) == [1, 1, len(failed) - 2]
    assert failed[-1]["failure"] == "line N"
    assert failed[-1]["detail"].startswith(f"line {failed[-1]['id']}\n")


def test_arnos_own_variator_says_bye_when_it_is_stopped():
    variator = "arno variator sbx --problem zdt1:variables=2"
    result = arno.optimize(variator_command=variator, **QUICK | {"wire": None, "evaluations": 10**9, "stall": 50})
    assert {design["x1"] == design["f1"] for design in result.designs} == {True}


def test_an_algorithm_is_named_only_if_its_variator_has_run():
    assert str(run(selector=None, algorithm="mo-cma-es")).startswith("sms-emoa: finished")
    mixed = arno.optimize("zdt1", algorithm="mo-cma-es", variator="de", evaluations=10, transport="inline")
    assert str(mixed).startswith("sms-emoa + de on zdt1")


@pytest.mark.parametrize(
    ("quirk", "line"),
    [
        ('with={"worth": 1}', "'name-clash': the name 'worth' is taken by the ids, an objective or a constraint"),
        ('with={"size": NaN}', "'wrong-type': 'size' of a solution holds nan, which is no JSON value"),
        ('hello={"names": ["a", "a"]}', "'name-clash': the name 'a' is taken by the ids, an objective or a constraint"),
    ],
)
def test_a_wrong_solution_or_name_ends_the_run_with_one_line(quirk, line):
    with pytest.raises(arno.ArnoError) as refusal:
        run(quirk)
    assert str(refusal.value) == f"the variator broke the rule {line}"


HELLO = json.dumps({"type": "hello", "protocol": 1, "objectives": 1, "population": 2})
SELECT = '{"type": "select", "round": %d, "ids": %d, "objectives": 1, "parents": 99999}'


@pytest.mark.parametrize(
    ("program", "complaint"),
    [
        (f"print({HELLO!r}, flush=True); input(); print({SELECT!r} % (0, 0)); sys.stdin.readline()", "flush standard"),
        (f"print({HELLO!r}, end='', flush=True); sys.stdin.readline()", "alone on one whole line"),
        (f"print({HELLO!r})\nfor n in range(10**9): print({SELECT!r} % (n, n), flush=True)", "without reading"),
    ],
    ids=["no flush", "no newline", "never reads"],
)
def test_a_program_that_is_out_of_turn_is_told_so(program, complaint, monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    monkeypatch.setattr("arno_protocol.transport.streams._LOOK_SECONDS", 0.1)
    write("program.py", f"import sys\n{program}")
    with pytest.raises(arno.ArnoError, match=complaint):
        arno.optimize(variator_command=shlex.join([sys.executable, "program.py"]), **QUICK)


def test_a_slow_program_behind_a_pipe_is_not_taken_for_one_that_waits(monkeypatch):
    monkeypatch.setattr("arno_protocol.transport.streams._LOOK_SECONDS", 0.1)
    piped = shlex.join(["sh", "-c", f"cat | {command('pause=1')}"])
    assert arno.optimize(variator_command=piped, evaluations=8, callback=lambda _: True, **QUICK).evaluations == 8


def test_a_selector_that_never_reads_and_a_forgotten_flag_are_named():
    with pytest.raises(arno.ArnoError, match="has not read its standard input"):
        arno.optimize("zdt1", selector_command="sleep 600", wire="json", silence=0.5)
    with pytest.raises(arno.ArnoError, match="it prints JSON, which needs wire='json'"):
        run(wire=None)


def test_a_selector_gives_the_same_run_on_either_wire():
    plain = shlex.join([sys.executable, str(ROOT / "selectors/examples/plain_selector.py")])
    setting = {"selector_command": plain, "variator": "cma", "population": 10, "evaluations": 100, "seed": 1}
    assert arno.optimize("zdt1", wire="json", **setting).designs == arno.optimize("zdt1", **setting).designs


@pytest.mark.slow
def test_check_takes_json_lines_and_tries_a_resume(cli):
    plain = ROOT / "selectors/examples/plain_selector.py"
    assert "keeps all" in cli("check", "selector", "--wire", "json", "--", sys.executable, plain).stdout
    assert "keeps all" in cli("check", "variator", "--wire", "json", "--", command("failing")).stdout


def test_a_study_takes_json_lines(cli):
    head = 'runs = 1\nevaluations = 30\npopulation = 6\nwire = "json"\nindicators = "hv"\nalgorithms = ["nsga2"]\n'
    write("study.toml", head + f"[problems]\nzdt1 = {{}}\nsubsets = {{ variator_command = {command()!r} }}")
    cli("study", "study.toml", "--out", "study", "--workers", 1)
    assert {row["problem"] for row in rows("study/results.csv")} == {"zdt1", "subsets"}
