"""`arno evaluate` shows where each output stands, and writes the entries for a number."""

import tomllib
from pathlib import Path

import pytest

from processes import problem_file, write
from reading import read

LOG = """Solver 2.1, started 2026-01-02 12:00:01 in /tmp/run/{seed}
 step 1  residual 0.5
 step 2  residual {residual}
 STRESSES
 element point   value
       1     1   120.0
       1     2   {stress}
 WARNING: element 2 is distorted
       2     1   {other}
 STRAINS
       1     1  9000.0
 Cycles: {cycles}
 Run {seed}a4f: time 3 s, peak memory: {memory} MB
"""
FIRST = {"seed": 1, "residual": 0.125, "stress": 418.5, "other": 50.5, "cycles": "1,234,567", "memory": 15.5}
SECOND = {"seed": "b", "residual": 1e-7, "stress": 300.0, "other": 512.0, "cycles": "980", "memory": 2048}


def entries(printed):
    return [line.removeprefix("value = { ").rpartition(" }")[0] for line in printed.splitlines() if line[0] != "#"]


@pytest.mark.parametrize(
    ("number", "wanted", "second"),
    [
        ("0.125", "last", 1e-7),
        ("418.5", "max", 512),
        ("4.185e2", "# 2 {}", 300),
        ("1,234,567", "", 980),
        ("15.5", "", 2048),
    ],
)
def test_each_entry_reads_the_number_and_the_meant_one_follows_it_to_another_output(cli, number, wanted, second):
    Path("old").mkdir()
    write("old/stdout.txt", LOG.format(**FIRST))
    offered = entries(cli("evaluate", "old", "--find", number).stdout)
    assert {read(LOG.format(**FIRST), entry) for entry in offered} == {float(number.replace(",", ""))}
    meant = next(entry for entry in offered if wanted in entry)
    assert read(LOG.format(**SECOND), meant) == second


@pytest.mark.parametrize("deck", ["", 'templates = ["in.txt"]\ncopy = ["sim.sh"]\n[outputs]\nf = { line = "no {}" }'])
def test_a_number_is_found_in_both_streams_and_in_new_files_before_the_entries_are_there(cli, deck):
    write("in.txt", "input 418.03")
    write("sim.sh", "echo out 418.03; echo err 418.03 >&2; mkdir -p sub; echo file 418.03 > sub/r.txt; exit 1")
    problem = problem_file(f'command = "sh sim.sh {{a}} {{b}}"\n{deck}')
    printed = cli("evaluate", "--problem", str(problem), "--find", "418.0").stdout
    assert sorted(map(str, (tomllib.loads(f"f = {{ {entry} }}")["f"] for entry in entries(printed)))) == [
        "{'file': 'stderr.txt', 'line': 'err {}'}",
        "{'file': 'sub/r.txt', 'line': 'file {}'}",
        "{'line': 'out {}'}",
    ]


@pytest.mark.parametrize(
    ("evaluate", "number", "status", "why"),
    [
        ('command = "echo {a} {b}"', "77", 1, "No entry reads 77"),
        ('command = "echo {a} {b}"', "1,5", 2, "--find takes one number"),
        ('server = "cat"', "1", 2, "has no command"),
    ],
)
def test_a_search_that_cannot_succeed_says_why(cli, evaluate, number, status, why):
    done = cli("evaluate", "--problem", str(problem_file(evaluate)), "--find", number, status=status)
    assert (why in done.stderr, done.stdout) == (True, "")


def test_every_output_is_shown_although_one_fails(cli):
    outputs = """[outputs]
    f = { line = "f {}" }
    g = { after = "g" }
    h = { line = "h {}", default = 4 }
    i = { line = "i {}", optional = true }"""
    problem = problem_file(f"""command = ["sh", "-c", "echo g 1; echo g 2 # {{a}} {{b}}"]\n{outputs}""")
    said = cli("evaluate", "--problem", str(problem), status=1).stderr
    for shown in (
        "f fails in standard output: no line fits",
        "g = 2, from standard output, line 2",
        "h = 4, its default",
        "i has no value",
    ):
        assert said.count(shown) == 3
    assert said.count("g is ambiguous") == 1


@pytest.mark.parametrize(("text", "entry"), [("real 0m1.25s", "real #m{}s"), ("wall 0:01.25", "wall #:{}")])
def test_the_seconds_of_a_time_come_with_a_warning(cli, text, entry):
    write("stdout.txt", text)
    printed = cli("evaluate", ".", "--find", "1.25").stdout
    assert ("only a part of a time" in printed, entries(printed)) == (True, [f'line = "{entry}"'])
