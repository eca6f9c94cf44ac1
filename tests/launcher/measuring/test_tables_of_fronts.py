import json
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import arno
from arno.cli import arno as command
from arno.formats.writer import write_table
from processes import write


def assess(*words):
    return CliRunner().invoke(command, ["assess", *words], catch_exceptions=False)


def values(*words):
    return [entry["value"] for entry in json.loads(assess(*words, "--json").stdout)]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("1.0,3.0\t\n2.0,2.0\t\n3.0,1.0\t\n", ""),
        ("1.0D+00 3.0D+00\n2.0d0 2.0d0\n3.0 1.0\n0.1000000-119 9\n", ""),
        ("Results, Monday\n1,0 3\n2,0 2\n3,0 1\n", ""),
        ("name\tcost\tmass\nbeam 1\t1\t3\nbeam 2\t2\t2\nbeam 3\t3\t1\n", ""),
        ('"total cost" "peak stress"\n1 3\n2 2\n3 1\n', ""),
        ('"f1" "f2"\n"1" 1 3\n"2" 2 2\n"3" 3 1\n', ""),
        ('"cost" "mass"\n"1" 1 3\n"2" 2 2\n"3" 3 1\n', ""),
        (
            "# BORG version: 1.8\n# Problem: ./dtlz2\n# Number of variables: 3\n# Number of objectives: 2\n"
            "# Number of constraints: 1\n# Epsilons: 0.01 0.01\n"
            ".1 .2 .3 1 3\n.1 .2 .4 2 2\n.1 .2 .5 3 1\n#\n# Finished\n",
            "",
        ),
        (
            "# Version=5\n# NumberOfVariables=1\n# NumberOfObjectives=2\n# NumberOfConstraints=1\n"
            "9 1 3 0\n9 Infinity Infinity 1\n9 0 0 Infinity\n9 NaN 0 NaN\n9 2 2 0\n9 3 1 0\n#\n",
            "",
        ),
        ("values_0,values_1,state\n1,3,COMPLETE\n0,0,PRUNED\n2,2,COMPLETE\n3,1,COMPLETE\n", "pruned are left out: 1"),
        (
            "values_0,values_1,system_attrs_constraints\n"
            '1,3,"(-1.5, 0.0)"\n0,0,"(-1, 1e-05)"\n0,0,"(0.5,)"\n2,2,[0]\n3,1,\n',
            "break Optuna's constraints are left out: 2",
        ),
        (
            "values_0,values_1,system_attrs_constraints:c\n1,3,-1\n0,0,0.4\n2,2,0\n3,1,0\n",
            "constraints are left out: 1",
        ),
        ("Runs of 2024\ncost, mass\n1, 3\n2, 2.0\n3, 1\n", ""),
        ("algorithm f1 f2\nnsga2 1 3\nnsga2 2 2\nnsga2 3 1\n", ""),
        ("x,f1 [EUR],f2 (kg)\n,EUR,kg\n9,1,3\n9,2,2\n9,3,1\n", ""),
        ("run,cost,mass\n-,EUR,kg\n7,1,3\n7,2,2\n7,3,1\n", ""),
        ("run,cost,mass\n1,1,3\n1,2,2\n1,3,1\nTotal,6,6\n", "line 5, 'Total', is a summary"),
        ("design,cost,mass\nA,1,3\nmax,2,2\nC,3,1\nMin:,1,1\nMean,2,2\n", "line 5, 'Min:'"),
        (
            'id,x1,f1,f2,seconds,failure,detail\n0,1,,,1,died,"1 2\n3"\n1,1,1,3,1,,\n2,1,2,2,1,,\n3,1,3,1,1,,\n',
            "out: 1, the first in line 2",
        ),
        (
            ",number,values_0,values_1,params_x,state\n0,0,1,3,9,COMPLETE\n1,1,,,9,FAIL\n2,2,2,2,9,COMPLETE\n3,3,3,1,9,COMPLETE\n",
            "in line 3",
        ),
    ],
)
def test_one_front_among_other_things(text, note):
    write("front", text)
    result = assess("front", "--reference-point", "4,4", "--json")
    assert [entry["value"] for entry in json.loads(result.stdout)] == [6]
    assert note in result.stderr if note else not result.stderr


def test_windows_1252():
    Path("front").write_text("Größe;Preis €;Notiz\n1;3;schön\n2;2;\n3;1;\n", encoding="cp1252")
    assert values("front", "--objectives", "Größe,Preis €", "--reference-point", "4") == [6]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("run,a,b\n1,1,3\n,2,2\n", "line 3, column 'run': the cell is empty"),
        ("a,b\n1,3\n2,2\nTotal,5\nmore,7\n", "line 4, column 'a': 'Total'"),
        ('a,b,note\n1,3,"5 inch\n2,2,\n', "line 2: a quote is opened"),
        ("a,b\n1,3\n2," + "9" * 60_000 + "x\n", "line 3, column 'b'"),
        ("a,b\n1,3\n2," + "x" * 140_000 + "\n", "limit of 131,072 characters"),
        ("run,a,b\n1,1,3\nEnd of table\n", "line 3 ends before the objectives"),
        ("1 " * 101, "101 objectives, above the limit of 100"),
        ("# Objectives = 2\n# Constraints = 1000000000000\n1 2\n#\n", "up to 100,000"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_ambiguous_or_beyond_a_limit_is_refused(refusal, text, cause):
    write("front", text)
    assert cause in refusal("assess", "front")


def test_objectives_are_picked_from_a_result_file(refusal):
    senses = "".join(
        f"# Objective.{n}.Definition={sense}\n" for n, sense in enumerate(["Minimize"] * 2 + ["Maximize"], 1)
    )
    write("result", f"# Variables = 1\n# Objectives = 3\n{senses}0 1 3 5\n0 2 2 5\n0 3 1 5\n#\n")
    assert values("result", "--objectives", "1,2", "--reference-point", "4,4") == [6]
    assert values("result", "--objectives", "f3,f1", "--reference-point", "0,4") == [15]
    assert "unknown column 'cost'" in refusal("assess", "result", "--objectives", "cost")


def write_study():
    rows = [
        [problem, algorithm, seed, 100, *[level + seed / 10] * count, *[None] * (3 - count)]
        for problem, count, seeds in (("zdt1", 2, 4), ("dtlz2", 3, 5))
        for algorithm, level in (("good", 0), ("bad", 1))
        for seed in range(seeds)
    ]
    write_table(Path("study.csv"), ["problem", "algorithm", "seed", "evaluations", "f1", "f2", "f3"], rows)
    return rows


def test_each_problem_of_a_study_is_measured_on_its_own_and_its_sets_are_named():
    rows = write_study()
    entries = json.loads(assess("study.csv", "--reference-point", "2", "--json").stdout)
    assert [(entry["problem"], entry["algorithm"], int(entry["seed"])) for entry in entries] == [
        tuple(r[:3]) for r in rows
    ]
    assert [entry["value"] for entry in entries] == pytest.approx(
        [(2 - r[4]) ** (2 if r[6] is None else 3) for r in rows]
    )
    result = assess("study.csv")
    assert result.stdout.split()[:7] == ["file", "set", "problem", "algorithm", "seed", "evaluations", "hv"]
    assert "zdt1: the reference point is 1.43,1.43;" in result.stderr
    assert "dtlz2: the reference point is 1.54,1.54,1.54;" in result.stderr


def test_a_studys_algorithms_are_compared_on_each_problem():
    write_study()
    rows = [line.split() for line in assess("study.csv", "--compare").stdout.splitlines()[2:6]]
    assert [row[:3] for row in rows] == [
        ["zdt1", "good", "4"],
        ["zdt1", "bad", "4"],
        ["dtlz2", "good", "5"],
        ["dtlz2", "bad", "5"],
    ]
    assert [float(rows[1][-1]), float(rows[3][-1])] == pytest.approx([2 / 70, 2 / 252], rel=0.01)


@pytest.mark.parametrize(
    "more", [{"ply": arno.Choice(["0|90"])}, {f"x{n}": arno.Real(0, 1) for n in range(7000)}], ids=len
)
def test_arno_reads_its_own_front(more):
    variables = {"n": arno.Integer(1, 3), **more}
    problem = arno.Problem(lambda n, **_: (n, 4 - n), variables=variables, objectives=["cost", "mass"])
    options = {"algorithm": "nsga2", "population": 10, "evaluations": 10, "seed": 1, "transport": "inline"}
    designs = arno.optimize(problem, out="run", **options).designs
    assert {design["n"] for design in designs} == {1, 2, 3}
    assert values("run", "--reference-point", "4") == [6]
    again = arno.optimize(problem, initial="run/front.csv", **{**options, "evaluations": 1})
    assert {design["n"] for design in again.designs} == {1, 2, 3}


@pytest.mark.parametrize("points", [1, 2, 5])
def test_forty_objectives_get_an_estimate(points):
    np.savetxt("front", np.eye(40)[:points])
    result = assess("front", "--reference-point", "2", "--json")
    assert json.loads(result.stdout)[0]["value"] == pytest.approx(2**40 * (1 - 0.5**points), rel=0.02)
    assert "is an estimate" in result.stderr


def test_a_run_with_32_objectives_has_a_summary_and_can_stall():
    names = [f"f{number}" for number in range(32)]
    problem = arno.Problem(lambda x: [x] * 32, variables={"x": arno.Real(0, 1)}, objectives=names)
    result = arno.optimize(
        problem, algorithm="nsga2", population=4, evaluations=400, stall=20, seed=1, transport="inline"
    )
    assert "stalled" in result.reason
    assert "hypervolume  about" in str(result)


@pytest.mark.parametrize("header", ['"total cost" "peak stress"', '# "total cost" "peak stress"'])
def test_titles_in_quotes_name_columns_between_blanks(header):
    write("front.txt", f"{header}\n1 3\n2 2\n")
    assert values("front.txt", "--objectives", "peak stress", "--reference-point", "5") == [3]


def test_a_set_that_lies_wholly_beyond_the_reference_point_is_noted():
    write("sets.txt", "1 3\n3 1\n\n1 1\n")
    assert (
        "no point in 1 of 2 sets is better than the reference" in assess("sets.txt", "--reference-point", "3,3").stderr
    )
    assert not assess("sets.txt", "--reference-point", "4,3").stderr
