"""A study reuses a stored run while the revisions of its parts are the same. So their results must be the same too."""

import json
from pathlib import Path

import pytest

from revisions import ADVICE, COMMAND, RECORD, broken_promises, measure, save, updated


def test_seeded_results_change_only_with_a_revision():
    recorded, today = json.loads(RECORD.read_text()), measure()
    if lines := broken_promises(recorded, today):
        pytest.fail("\n".join([*lines, ADVICE]), pytrace=False)
    record = updated(recorded, today)
    if unrecorded := [part for part in record | recorded if record.get(part) != recorded.get(part)]:
        pytest.fail(f"The record is out of date for {', '.join(unrecorded)}. Run {COMMAND}", pytrace=False)


def entry(revision, **results):
    return {"selector a": {"revision": revision, "results": results}}


@pytest.fixture
def record():
    Path("record.json").write_text(json.dumps(entry(1, old=["ab", 0.5])))
    return Path("record.json")


@pytest.mark.parametrize(
    "today",
    [entry(1, old=["ab", 0.500001]), entry(1, old=["ac", 0.5]), entry(1, old=["ab"]), entry(0, old=["ab", 0.5])],
)
def test_the_recorder_refuses_other_results_unless_the_revision_has_risen(record, today):
    with pytest.raises(SystemExit, match="selector a: its"):
        save(today, record)
    assert json.loads(record.read_text()) == entry(1, old=["ab", 0.5])


@pytest.mark.parametrize(
    ("today", "saved"),
    [
        (entry(2, old=["ac", 0.7]), entry(2, old=["ac", 0.7])),
        (entry(1, old=["ab", 0.5 + 1e-12], new=[1]), entry(1, old=["ab", 0.5], new=[1])),
    ],
)
def test_the_recorder_takes_new_revisions_and_new_cases_but_no_rounding_errors(record, today, saved):
    save(today, record)
    assert json.loads(record.read_text()) == saved
