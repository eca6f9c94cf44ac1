"""Folders that the release with format 1 wrote. Beside each is what its `arno export` printed."""

import shutil
from pathlib import Path

import pytest

import arno
from processes import ROOT, record, rows

PROBLEM_FILES = {
    "synchronous": "bracket.toml",
    "asynchronous": "bracket.toml",
    "interrupted": "bracket.toml",
    "ask-and-tell": "bracket.toml",
    "failures": "flaky.toml",
    "built-in": None,
}


@pytest.fixture(autouse=True)
def _with_the_released_folders(_in_an_empty_folder):
    shutil.copytree(ROOT / "tests/data/format-1", ".", dirs_exist_ok=True)


def exported(cli, folder):
    cli("export", folder, "--out", "export.csv")
    return rows("export.csv")


@pytest.mark.parametrize("folder", [*PROBLEM_FILES, "study"])
def test_a_released_folder_is_exported_and_reported(cli, folder):
    assert exported(cli, folder) == rows(f"{folder}.csv")
    cli("report", folder)
    assert ("A released study" if folder == "study" else "evaluations") in Path(folder, "report.html").read_text()


@pytest.mark.parametrize(("folder", "problem"), PROBLEM_FILES.items())
def test_a_released_run_goes_on_and_keeps_all_that_it_had(cli, folder, problem):
    before = rows(f"{folder}.csv")
    cli("resume", folder, "--evaluations", 40, *(["--problem", problem] if problem else []))
    after = exported(cli, folder)
    assert after[: len(before)] == before
    assert len(after) - (folder == "synchronous") == record(folder)["evaluations"] == 40  # That one was given a value.
    assert len({design["id"] for design in after}) == len(after)
    assert rows(f"{folder}/front.csv")


def test_released_ask_and_tell_still_waits_for_its_candidates():
    with arno.Optimizer("bracket.toml", out="ask-and-tell", resume=True) as optimizer:
        assert [candidate.id for candidate in optimizer.pending] == [16, 18]
        optimizer.tell(16, [1, 100, 1])
        assert [design["id"] for design in optimizer.result().designs] == [16]


@pytest.mark.slow
def test_a_released_study_goes_on_without_repeating_a_run_on_its_own_problem(cli):
    notes = cli("study", "study.toml", "--out", "study", "--runs", 3).stderr
    assert "4 runs of an earlier release are repeated" in notes
    assert "4 runs on flaky.toml are from an earlier revision" in notes
    assert "4 of 12 runs are done already" in notes
    before, after = (
        [point for point in points if point["problem"] == "flaky.toml" and point["seed"] != "3"]
        for points in (rows("study.csv"), exported(cli, "study"))
    )
    assert after == before != []


def test_a_finished_run_keeps_its_front_when_it_is_resumed():
    before = rows("synchronous/front.csv")
    arno.resume("synchronous", quiet=True)
    assert rows("synchronous/front.csv") == before
