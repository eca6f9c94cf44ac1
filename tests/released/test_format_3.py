"""Folders that the release with format 3 wrote. Beside each is what its `arno export` printed."""

import runpy
import shutil
from pathlib import Path

import pytest

import arno
from processes import ROOT, record, rows

RUNS = ["built-in", "deck", "resumed", "external", "custom", "ask-and-tell", "laboratory"]


@pytest.fixture(autouse=True)
def _with_the_released_folders(_in_an_empty_folder):
    shutil.copytree(ROOT / "tests/data/format-3", ".", dirs_exist_ok=True)


def as_text(designs):
    return [{name: "" if value is None else str(value) for name, value in design.items()} for design in designs]


@pytest.mark.parametrize("folder", [*RUNS, "study"])
def test_a_released_folder_is_exported_and_reported(cli, folder):
    assert cli("export", folder).stdout == Path(f"{folder}.csv").read_text()
    cli("report", folder)
    assert ("A released study" if folder == "study" else "evaluations") in Path(folder, "report.html").read_text()


@pytest.mark.parametrize("folder", RUNS)
def test_a_released_run_has_its_front_and_its_status(folder):
    result = arno.load(folder)
    assert as_text(result.designs) == rows(f"{folder}/front.csv")
    assert result.status == record(folder)["status"]


@pytest.mark.parametrize("folder", ["built-in", "deck", "resumed", "external", "custom", "ask-and-tell"])
def test_a_released_run_goes_on_and_keeps_all_that_it_had(cli, folder):
    problem = runpy.run_path("words.py")["problem"] if folder == "custom" else None
    arno.resume(folder, problem, evaluations=30)
    exported = cli("export", folder).stdout
    assert exported.startswith(Path(f"{folder}.csv").read_text())
    assert len({design["id"] for design in arno.load(folder).history}) == record(folder)["evaluations"] == 30


def test_released_ask_and_tell_still_waits_for_its_candidates():
    with arno.Optimizer("plate.toml", out="ask-and-tell", resume=True) as optimizer:
        assert [candidate.id for candidate in optimizer.pending] == [4, 5]
        optimizer.tell(5, {"mass": 0.5, "sag": 0.5, "stress": 1})
        assert [design["id"] for design in optimizer.result().designs] == [5]


def test_a_released_laboratory_takes_results_and_suggests_more(cli):
    table = Path("laboratory/experiments.csv")
    typed = table.read_text().replace("5,105,wheat,54,,", "5,105,wheat,54,9,1")
    table.write_text(typed)
    assert "Recorded: 1 result." in cli("ask", "laboratory").stdout
    assert table.read_text().startswith(typed)
    assert [row["id"] for row in rows(table)] == list("01234567")
    assert [row["id"] for row in rows("laboratory/front.csv")] == ["5"]
    assert "3 (ids 4, 6, 7)" in cli("status", "laboratory").stdout


@pytest.mark.slow
def test_a_released_study_goes_on_without_repeating_a_run(cli):
    notes = cli("study", "study.toml", "--out", "study", "--runs", 3).stderr
    assert notes.splitlines() == ["12 of 18 runs are done already; --force repeats them."]
    cli("export", "study", "--out", "export.csv")
    assert [point for point in rows("export.csv") if point["seed"] != "3"] == rows("study.csv")


def test_a_resumed_run_says_that_its_outputs_were_read_by_other_rules():
    assert "other rules" not in repr(arno.load("deck")) + repr(arno.resume("built-in", evaluations=30))
    for evaluations in (29, 30):
        assert "an earlier release has read some outputs by other rules" in repr(
            arno.resume("deck", evaluations=evaluations)
        )
