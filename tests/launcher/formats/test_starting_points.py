import math
import subprocess
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import arno
from arno.formats.points import read_starts, starts_from_maps
from arno.formats.writer import write_table
from arno_variators.journal.records import Failure
from processes import ARNO

PROBLEM = arno.Problem(
    variables={"x1": arno.Real(0, 1), "x2": arno.Integer(0, 9)}, objectives=["cost"], constraints={"stress": "<= 250"}
)


def starts(text, problem=PROBLEM, encoding="utf-8"):
    Path("start.csv").write_text(text, encoding=encoding)
    return read_starts(Path("start.csv"), problem)


@pytest.mark.parametrize(
    "text",
    [
        "0.5 3\n0.25   4\n",
        "x2 x1\n3 0.5\n4 0.25\n",
        "# x2,x1\n3,0.5\n4,0.25\n",
        "# from Monday\n# x2 x1\n3.0e+00 5.0e-01\n# the better one\n4.0e+00 2.5e-01\n",
        "# x2,x1\n3 0.5\n4 0.25\n",
        '"x2" "x1" "a note"\n3 0.5 "not bad"\n4 0.25 good\n',
        '"x1" "x2"\n"1" 0.5 3\n"2" 0.25 4\n',
        "#,x2,x1\n#1,3,0.5\n#2,4,0.25\n",
        "5.0D-01\t3.0D+00\t\n0.25\t4.0d0\t\n",
        "Seed,42\nx1,x2\n0.5,3\n0.25,4\n0.25,4\n",
    ],
)
def test_points_as_programs_save_them(text):
    read = starts(text)
    assert (read.unknown.tolist(), len(read.known)) == ([[0.5, 3], [0.25, 4]], 0)


def test_a_unit_in_a_title_is_read_past_and_noted():
    read = starts("x1 (mm),x2,Cost [EUR],stress\n0.5,3,7,100\n")
    assert read.values.tolist() == [[7, 100]]
    assert "'Cost [EUR]' as 'cost'" in read.notes[0]
    assert starts("x1,x2,cost [EUR],cost,stress\n0.5,3,7,8,100\n").values.tolist() == [[8, 100]]
    assert "such as that of 'cost', are evaluated: 1" in starts("x1,x2,cost[0],stress\n0.5,3,7,100\n").notes[0]
    with pytest.raises(arno.InputError, match="'cost' twice"):
        starts("x1,x2,cost [EUR],cost [USD],stress\n0.5,3,7,8,100\n")


def test_an_export_brings_its_values_its_failures_and_its_skipped_simulations():
    rows = ["0,0.1,1,7,100,1.5,,", '1,0.2,2,,,1.5,timed out,"after\n60 s"', "2,0.3,3,,300,1.5,,", "3,0.4,4,,200,1.5,,"]
    read = starts("\n".join(["id,x1,x2,cost,stress,seconds,failure,detail", *rows, "4,0.1,1,,,1,crashed,"]))
    assert read.known.tolist() == [[0.1, 1], [0.3, 3]]
    np.testing.assert_equal(read.values, [[7, 100], [math.nan, 300]])
    assert [(x.tolist(), failure) for x, failure in read.failed] == [([0.2, 2], Failure("timed out", "after\n60 s"))]
    assert read.unknown.tolist() == [[0.4, 4]]


def test_optunas_export_does_too():
    read = starts(
        ",number,values_cost,params_x1,params_x2,user_attrs_stress,state\n0,0,7,0.5,3,9,COMPLETE\n1,1,,1,4,,FAIL"
    )
    assert (read.known.tolist(), read.values.tolist(), read.failed[0][0].tolist()) == ([[0.5, 3]], [[7, 9]], [1, 4])


def test_after_a_change_rows_outside_are_counted_and_rows_that_lack_a_value_are_evaluated():
    read = starts("x1,x2,cost\n0.5,3,7\n1.5,3,7\n0.5,10,7\n0.5,2.5,7\n")
    assert (read.unknown.tolist(), len(read.known)) == ([[0.5, 3]], 0)
    assert "left out: 3, such as line 3, column 'x1': 1.5 is outside the bounds 0 to 1" in read.notes[0]
    assert "such as that of 'stress', are evaluated: 1" in read.notes[1]
    with pytest.raises(arno.InputError, match="no point fits the problem: line 2, column 'x1'"):
        starts("x1,x2\n1.5,3\n")


def test_a_row_of_means_is_no_design_but_a_choice_called_mean_is_one():
    read = starts("design,x1,x2,cost,stress\nA,0,2,1,1\nB,1,4,3,3\nMean,0.5,3,2,2\n")
    assert (len(read.known), read.notes) == (2, ["Note: start.csv: line 4, 'Mean', is a summary and is left out."])
    problem = arno.Problem(variables={"pool": arno.Choice(["#8", "mean", "max"])}, objectives=["f"])
    assert starts("pool,f\n#8,1\nmin,1\nmean,2\n", problem).known.tolist() == [[0], [1]]


def test_windows_1252_is_read_where_it_matches_a_name_or_is_not_used():
    problem = arno.Problem(variables={"Größe": arno.Real(0, 9), "steel": arno.Choice(["a", "Stähl"])}, objectives=["f"])
    read = starts("Größe [µm];steel;f;note\n1,5;Stähl;2;5 €\n", problem, "cp1252")
    assert read.known.tolist() == [[1.5, 1]]


def test_a_data_frame_and_dicts_are_read_as_a_file_is():
    frame = pd.DataFrame({"x1": [0.1 + 0.2, 1.0, 2.0], "x2": [3, 4, 5], "cost": [7, None, 1], "stress": [1, 2, 3]})
    for given in (frame, frame.convert_dtypes(), frame.to_dict("records")):
        read = starts_from_maps(given, PROBLEM)
        assert (read.known.tolist(), read.unknown.tolist()) == ([[0.1 + 0.2, 3]], [[1, 4]])
        assert "left out: 1, such as starting point 3, column 'x1'" in read.notes[0]
    assert not len(starts_from_maps([], PROBLEM).unknown)


def test_a_large_file_takes_little_more_memory_than_its_numbers():
    x = np.random.default_rng(0).random((3000, 31))
    names = [f"x{number}" for number in range(30)]
    problem = arno.Problem(variables=dict.fromkeys(names, arno.Real(0, 1)), objectives=["f"])
    write_table(Path("large.csv"), [*names, "f"], x.tolist())
    tracemalloc.start()
    read = read_starts(Path("large.csv"), problem)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.array_equal(np.hstack((read.known, read.values)), x)
    assert peak < 3 * x.nbytes + 2e6


@pytest.mark.parametrize(
    ("row", "group", "expected"),
    [
        ("0.5,True,7,FALSE", "known", [0.5, 1, 7, 0]),
        ("1.0000000000000002,3.0000000000000004,7,1", "known", [1, 3, 7, 1]),
        ("-1e-17,9.000000000000002,7,1", "known", [0, 9, 7, 1]),
        ("0.5,3,inf,1", "failed", Failure("answered infinity", "cost = inf")),
        ("0.5,3,7,-Infinity", "failed", Failure("answered infinity", "stress = -Infinity")),
        ("0.5,3,Failed: it burnt,", "failed", Failure("it burnt")),
        ("0.5,3,#N/A,1", "unknown", [0.5, 3]),
        ("0.5,3,#DIV/0!,Err:502", "unknown", [0.5, 3]),
        ("#N/A,3,7,1", "left out", "line 3, column 'x1': the value is missing"),
        ("0.5,,7,1", "left out", "line 3, column 'x2': the value is missing"),
        ("inf,3,7,1", "left out", "line 3, column 'x1': 'inf' is not a plain"),
        ("0.5,3,F,1", "left out", "line 3, column 'cost': 'F' is not a plain"),
        ("1.000000001,3,7,1", "left out", "1.000000001 is outside the bounds 0 to 1"),
    ],
)
def test_one_odd_cell_concerns_its_own_row_alone(row, group, expected):
    read = starts(f"x1,x2,cost,stress\n0.25,4,8,100\n{row}\n")
    first, *known = np.hstack((read.known, read.values)).tolist()
    groups = {"known": known, "failed": [failure for _, failure in read.failed], "unknown": read.unknown.tolist()}
    assert first == [0.25, 4, 8, 100]
    if group == "left out":
        assert not any(groups.values())
        assert expected in read.notes[0]
    else:
        assert groups == dict.fromkeys(groups, []) | {group: [expected]}  # noqa: RUF024


def test_a_choice_is_found_as_other_programs_spell_it():
    problem = arno.Problem(variables={"on": arno.Binary(), "gap": arno.Choice([0.1, 0.3])}, objectives=["f"])
    read = starts("on,gap,f\nF,0.30000000000000004,1\nT,0.1,2\nWAHR,0.3,3\n,0.1,4\n", problem)
    assert [list(problem.space.values(x).values()) for x in read.known] == [[False, 0.3], [True, 0.1], [True, 0.3]]


def test_each_state_of_optunas_trials():
    trials = [
        "7,0.5,3,9,COMPLETE",
        ",0.1,,,FAIL",
        "-99,0.2,3,9,PRUNED",
        ",0.3,,,RUNNING",
        ",,,,WAITING",
        ",1,1,,RUNNING",
    ]
    read = starts("\n".join(["values_cost,params_x1,params_x2,user_attrs_stress,state", *trials]))
    assert (read.values.tolist(), read.unknown.tolist(), read.failed) == ([[7, 9]], [[1, 1]], [])
    assert "pruned are left out: 1" in read.notes[1]
    assert "do not fit the problem are left out: 3" in read.notes[2]


def test_the_table_that_a_report_saves_brings_its_failures():
    read = starts("id,x1,x2,cost,stress,seconds,kind,failure\n0,0.5,3,7,9,1,front,\n1,1,4,,,1,failed,timed out\n")
    assert [(x.tolist(), failure) for x, failure in read.failed] == [([1, 4], Failure("timed out"))]


def test_values_that_a_repeated_point_loses_are_noted():
    assert not starts("x1,x2,cost,stress\n0.5,3,7,1\n0.5,3,7,1\n0.5,3,,\n").notes
    read = starts("x1,x2,cost,stress\n0.5,3,7,1\n0.5,3,8,1\n")
    assert read.values.tolist() == [[7, 1]]
    assert "repeat an earlier point with other values are left out: 1" in read.notes[0]


SMALL = {"algorithm": "nsga2", "population": 4, "evaluations": 4, "transport": "inline"}


def test_a_quiet_run_warns_of_the_points_that_it_leaves_out(capsys):
    with pytest.warns(UserWarning, match="2 is outside the bounds") as caught:
        arno.optimize("zdt1:variables=2", initial=[{"x1": 0, "x2": 0}, {"x1": 0, "x2": 2}], quiet=True, **SMALL)
    assert (caught[0].filename, capsys.readouterr().err) == (__file__, "")


def test_a_result_or_its_folder_starts_another_run():
    first = arno.optimize("zdt1:variables=2", out="first", **SMALL)
    for initial in (first, "first", Path("first")):
        history = arno.optimize("zdt1:variables=2", initial=initial, **SMALL).history
        assert (history[:4], len(history)) == ([row | {"seconds": None} for row in first.history], 8)


@pytest.mark.parametrize("how", ["{arno} --initial <({table})", "{table} | {arno} --initial /dev/stdin"])
def test_a_pipe_brings_starting_points(how):
    run = '"$@" run --problem zdt1:variables=2 --population 4 --evaluations 4 --selector nsga2 --out run'
    script = how.format(arno=run, table="printf 'x1,x2\\n0.25,0.75\\n'")
    subprocess.run(["bash", "-c", script, "bash", *ARNO], check=True, capture_output=True)
    assert arno.load("run").history[0].items() >= {"x1": 0.25, "x2": 0.75}.items()


def test_the_cell_of_an_unused_variable_may_hold_anything():
    variables = {"on": arno.Binary(), "size": arno.Integer(2, 9, when="on == 1")}
    read = starts("on,size,f\n0,,1\n0,77,1\n1,5,2\n1,,3\n", arno.Problem(variables=variables, objectives=["f"]))
    assert read.known.tolist() == [[0, 2], [1, 5]]
    assert "left out: 1, such as line 5, column 'size': the value is missing" in read.notes[0]
