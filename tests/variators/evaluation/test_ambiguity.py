"""The older keys say when they had a choice."""

import json
import re
import tomllib
from collections import Counter
from pathlib import Path

import pytest

import arno
from arno.formats.outputs_table import read_outputs
from arno_variators.evaluation.simulators.advice.ambiguity import remark_on
from arno_variators.evaluation.simulators.outputs.lines import Unreadable
from processes import problem_file, write
from reading import read

CASES = Path(__file__).parents[2] / "data" / "outputs.jsonl"


def judged(text, entry):
    """Returns the value, or None if it fails; and the candidates, if it is ambiguous."""
    path, output = Path("stdout.txt"), read_outputs({"f": entry})["f"]
    path.write_bytes(text.encode())
    try:
        found = output.find(path)
    except Unreadable:
        return None, ""
    remark = remark_on("f", output, Path(), found)
    return found.value, remark.detail if remark else ""


def offered(text, candidates):
    """Returns what each offered entry reads, having checked that this is the number beside it."""
    offers = re.findall(r"^(\S+) in line \d+: \{ (.*) \}$", candidates, re.M)
    assert [read(text, entry) for _, entry in offers] == [float(number) for number, _ in offers]
    return [float(number) for number, _ in offers]


def test_no_awkward_output_is_wrong_in_silence_and_few_right_ones_are_called_ambiguous():
    counts = Counter()
    for case in map(json.loads, CASES.read_text(encoding="utf-8").splitlines()):
        value, candidates = judged(case["text"], case["entry"])
        is_right = value == pytest.approx(case["right"])
        assert is_right or value is None or case["right"] in offered(case["text"], candidates), case
        counts.update(right=is_right, ambiguous=is_right and bool(candidates))
    assert counts["right"] >= 150
    assert counts["ambiguous"] <= counts["right"] / 5


@pytest.mark.parametrize(
    ("text", "entry", "candidates"),
    [
        ("x = 1\nx = 2", "after = 'x'", [2, 1]),
        ("low, high = 0.8 7.3", "after = 'high'", [0.8, 7.3]),
        ("Latency 99% 12.5 ms", "after = 'Latency'", [99, 12.5]),
        ("area 12.5 -> 10.1", "after = 'area'", [12.5, 10.1]),
        ("12 passed, 3 skipped", "after = 'passed'", [3, 12]),
        ("thrust = 500\nthrust / weight = 1.4", "after = 'thrust'", [1.4, 500]),
        ("x = 1\nx = 2", "pattern = 'x = (.*)'", [2, 1]),
        ('{"x": 1}\n{"x": 2}', "json = 'x'", [2, 1]),
        ("1 5\n2 6\n\n3 9", "column = 2, take = 'max'", [6, 9]),
        ("1 5\n1 6", "row = { column = 1, is = 1 }, column = 2", [6, 5]),
        ("A\n1 5\nend\nA\n1 6", "after = 'A', row = 1, column = 2", [6, 5]),
        ("mass 5\nt a\n1 2", "row = 1, column = 2", [2, 5]),
        ("1 2 3\n4 5 6\n7 9", "row = -1, column = 2", [9, 5]),
        ("nose 21 10\nrear wing 20 300", "row = 2, column = 3", [300, 20]),
        ("1 ( 21 10 )\n2 ( 20 300 )", "row = 2, column = 3", [300, 20]),
    ],
)
def test_each_candidate_is_named_with_an_entry_that_reads_it(text, entry, candidates):
    value, detail = judged(text, tomllib.loads(f"f = {{ {entry} }}")["f"])
    assert [value, *offered(text, detail)] == [candidates[0], *candidates]


@pytest.mark.parametrize(
    ("text", "entry"),
    [
        ("x      y  3", {"after": "x"}),
        ("x , y = 3", {"after": "x"}),
        ("y / x = 3", {"after": "x"}),
        ("1 5\n2 6\nWARNING\n3 ****", {"column": 2, "take": "max"}),
    ],
)
def test_no_value_is_a_candidate_too(text, entry):
    assert "no value, if" in judged(text, entry)[1]


@pytest.mark.parametrize(
    ("text", "entry"),
    [
        ("x = 2\nx = 2", {"after": "x"}),
        ("x = 1\nx = 2", {"after": "x", "take": "last"}),
        ("x = 2  y = 3", {"after": "x"}),
        ('{"x": 1}\n{"x": 2}', {"json": "x", "take": "last"}),
        ("a b\n1 5\na b\n1 2", {"table": 2, "row": -1, "column": "b"}),
        ("A\n1 2\nB\n1 5 6", {"after": "A", "column": 2, "take": "max"}),
    ],
)
def test_an_entry_without_a_choice_gets_no_remark(text, entry):
    assert judged(text, entry) == (2, "")


def test_no_offer_for_a_maximum_is_pinned_to_one_row():
    detail = judged("x y\n1 10\n2 20\n\nx y\n3 90", {"column": "y", "take": "max"})[1]
    assert re.findall(r'line = "(.*)", take = "max"', detail) == ["# {}"]


@pytest.mark.parametrize("workers", [1, 2])
def test_the_summary_says_once_what_any_evaluation_has_shown(workers):
    write("sim.sh", 'echo "f = $1"; if [ $3 -ge 3 ]; then echo "f = 7"; else echo "g = $2"; fi')
    outputs = (
        '[outputs]\nf = { after = "f" }\ng = { line = "g = {}", default = 9 }\nh = { after = "h", optional = true }'
    )
    problem = problem_file(f'command = "sh sim.sh {{a}} {{b}} {{id}}"\n{outputs}')
    result = arno.optimize(problem, algorithm="nsga2", population=4, evaluations=8, workers=workers, out="run")
    history = sorted(result.history, key=lambda row: row["id"])
    assert [(row["f"], row["g"], row["h"]) for row in history[3:]] == [(7, 9, None)] * 5
    for summary in (repr(result), repr(arno.load("run"))):
        assert summary.count("f is ambiguous") == summary.count("g was not found") == 1
        assert '7 in line 2: { line = "f = {}", take = "last" }' in summary
    write(problem, problem.read_text().replace('after = "f"', 'line = "f = {}", take = "last"'))
    assert "ambiguous" not in repr(arno.resume("run", evaluations=9, accept_changes=True))
