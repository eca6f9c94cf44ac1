"""Folders that the release with format 2 wrote. Beside each is what its `arno export` printed."""

import shutil
from pathlib import Path

import pytest

import arno
from processes import ROOT, record, rows

RUNS = ["deck", "built-in", "ask-and-tell", "external"]


@pytest.fixture(autouse=True)
def _with_the_released_folders(_in_an_empty_folder):
    shutil.copytree(ROOT / "tests/data/format-2", ".", dirs_exist_ok=True)


def as_text(designs):
    return [{name: "" if value is None else str(value) for name, value in design.items()} for design in designs]


@pytest.mark.parametrize("folder", RUNS)
def test_a_released_run_has_its_front_its_history_and_a_report(cli, folder):
    result = arno.load(folder)
    assert as_text(result.designs) == rows(f"{folder}/front.csv")
    assert as_text(result.history) == rows(f"{folder}.csv")
    cli("report", folder)
    assert {row["id"] for row in rows(f"{folder}/tables/front.csv")} == {str(row["id"]) for row in result.designs}


@pytest.mark.parametrize("folder", ["deck", "built-in"])
def test_a_released_run_goes_on_and_keeps_all_that_it_had(folder):
    before = rows(f"{folder}.csv")
    after = as_text(arno.resume(folder, evaluations=32).history)
    assert after[: len(before)] == before
    assert len({design["id"] for design in after}) == len(after) == record(folder)["evaluations"] == 32


def test_a_choice_of_a_released_run_keeps_its_meaning():
    for design in arno.resume("deck", evaluations=24).history:
        own = design["thickness"] * (1 + design["ribs"] / 10) + design["total"]
        assert design["mass"] == pytest.approx(own + design["alloy"] / 10_000, abs=1e-3)


def test_released_ask_and_tell_still_waits_for_its_candidates():
    with arno.Optimizer("plate.toml", out="ask-and-tell", resume=True) as optimizer:
        assert [candidate.id for candidate in optimizer.pending] == [9, 11]
        optimizer.tell(11, {"mass": 0.5, "sag": 0.5, "stress": 1})
        assert [design["id"] for design in optimizer.result().designs] == [11]


def test_a_released_study_is_exported_and_reported_whole(cli):
    cli("report", "study")
    cli("export", "study", "--out", "export.csv")
    assert rows("export.csv") == rows("study.csv")


@pytest.mark.slow
def test_a_released_study_repeats_only_changed_methods_on_built_in_problems(cli):
    notes = cli("study", "study.toml", "--out", "study", "--runs", 3).stderr
    assert notes.splitlines() == [
        "Note: 2 runs of an earlier release are repeated, as their methods have changed.",
        "Note: 4 runs on plate.toml are from an earlier revision of Arno, so new runs may differ. They are kept; "
        "--force --problem plate.toml repeats them.",
        "6 of 12 runs are done already; --force repeats them.",
    ]
    cli("export", "study", "--out", "export.csv")
    before, after = (
        [point for point in rows(file) if point["problem"] == "plate.toml" and point["seed"] != "3"]
        for file in ("study.csv", "export.csv")
    )
    assert after == before != []
    assert "A released study" in Path("study/report.html").read_text()


def test_a_released_column_with_an_underscore_is_still_shown():
    front = Path("external/front.csv")
    name = front.read_text().split(",")[1]
    front.write_text(front.read_text().replace(name, f"_{name}", 1))
    assert f"_{name}" in arno.load("external").designs[0]
