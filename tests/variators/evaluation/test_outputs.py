"""The samples are what ngspice 39, XFOIL 6.99 and CalculiX 2.20 printed, cut short."""

import math
import re
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from arno.settings.problems import load_problem
from arno_protocol.errors import InputError
from arno_variators.evaluation.simulators.outputs.output import Output, find_outputs
from arno_variators.evaluation.simulators.outputs.printed_tables import Key
from arno_variators.evaluation.simulators.simulator import EvaluationError
from processes import problem_file
from reading import found, read

NGSPICE = """
gain_db             =  -7.283290e+01
 meas ac f_high when vdb(out)=-75.8329 fall=1 failed!
Node                                   Voltage
----                                   -------
vcc                                         12
e2                                 5.71037e-10

supply              =  -2.480102e-05 from=  1.000000e-04 to=  5.000000e-04
vc                  =  1.100000e+01 from=  1.000000e-04 to=  5.000000e-04
vcc#branch                         -2.4801e-05
"""
XFOIL = """
 Mach =   0.000     Re =     1.000 e 6     Ncrit =   9.000  9.000

   alpha    CL        CD       CDp       CM     Top_Xtr  Bot_Xtr  Top_Itr  Bot_Itr
  ------ -------- --------- --------- -------- -------- -------- -------- --------
   0.600   0.3000   0.00552   0.00055  -0.0508   0.6117   0.7919  26.0135 146.4493
   7.061   1.0000   0.01080   0.00245  -0.0472   0.1136   1.0000  57.8637 160.0000
"""
CALCULIX = """
 displacements (vx,vy,vz) for set TIP and time  0.1000000E+01

         9  2.535194E-13 -2.277568E-09 -9.154395E+00

 stresses (elem, integ.pnt.,sxx,syy,szz,sxy,sxz,syz) for set ROOT and time  0.1000000E+01

         1   5  2.982560E+01  2.017685E-01  6.766397E+00  1.268795E-01 -6.896271E-01  8.264740E-01
         1   9 -4.782368E+01 -3.219749E-01 -1.084880E+01 -3.262615E-01 -9.541771E-01  1.325307E+00
         1  17 -4.561928E-09 -1.435289E-09 -1.280832E-09 -9.238426E-11 -4.946275E-01  1.325307E+00
"""


def outputs(entry, evaluate='command = "echo {a} {b}"'):
    return load_problem(str(problem_file(f"{evaluate}\n[outputs]\nf = {{ {entry} }}\ng = {{ {entry} }}")))[
        0
    ].function.outputs


@pytest.mark.parametrize(
    ("text", "entry", "value", "line"),
    [
        (NGSPICE, 'after = "gain_db"', -72.8329, 2),
        (NGSPICE, 'after = "vc"', 11, 10),
        (NGSPICE, "pattern = 'from=\\s*(\\S+)'", 1e-4, 10),
        (NGSPICE, 'after = "Node Voltage", row = { column = 1, is = "e2" }, column = 2', 5.71037e-10, 7),
        (XFOIL, 'after = "------", row = 2, column = 3', 0.0108, 7),
        (XFOIL, 'after = "alpha", row = -2, column = -1', 146.4493, 6),
        (XFOIL, 'after = "------", row = { column = 2, is = 1 }, column = 3', 0.0108, 7),
        (CALCULIX, 'after = "displacements", row = -1, column = 4', -9.154395, 4),
        (CALCULIX, 'after = "stresses", column = 3, take = "max"', 29.8256, 8),
        (CALCULIX, 'after = "stresses", column = 3, take = "min"', -47.82368, 9),
        (CALCULIX, 'after = "stresses", column = 3, take = "max-abs"', 47.82368, 9),
        ("drag 3\ndrag 7\ndrag 5", 'after = "drag"', 5, 3),
        ("drag 3\ndrag 7\ndrag 5", 'after = "drag", take = "max"', 7, 2),
        ("mass of part2 [kg/m 2] = 1.5D+02kg", 'after = "part2"', 150, 1),
        ("area in m^2 is \x1b[1m−4.\x1b[0m", 'after = "area"', -4, 1),
        ("TOTAL ENERGY:\n\n  0.2500000-120\n", 'after = "TOTAL ENERGY"', 0.25e-120, 3),
        ("t,u,v\n0,,3\n1,2,4", "row = 1, column = 3", 3, 2),
        (" 1.0E+00-2.0E+00 3.0E+00", "row = 1, column = 2", -2, 1),
    ],
    ids=lambda value: str(value)[:30],
)
def test_an_output_is_found_with_its_line(text, entry, value, line):
    assert found(text, entry) == (value, (line, text.split("\n")[line - 1].replace("\x1b[1m−4.\x1b[0m", "-4.")))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends_do_not_matter(encoding, line_end):
    assert found(f"Größe 1{line_end}2 3{line_end}4 5", 'after = "Größe", row = 2, column = 1', encoding).value == 4


@pytest.mark.parametrize(
    ("text", "entry", "why"),
    [
        (NGSPICE, 'after = "f_low"', "there is no 'f_low'"),
        (NGSPICE, 'after = "f_high"', "failure is reported in line 3"),
        (NGSPICE, 'after = "Voltage"', "no number follows in line 4"),
        (XFOIL, 'after = "------", row = { column = 2, is = 0.6 }, column = 3', "no row with 0.6 in column 2"),
        (XFOIL, 'after = "------", row = 3, column = 3', "has only 2 rows"),
        (XFOIL, 'after = "------", row = 1, column = 10', "only 9 columns"),
        (CALCULIX, 'after = "displacements", row = 2, column = 3', "has only 1 row,"),
        ("drag =\nlift = 2", 'after = "drag"', "no number follows"),
        ("drag = ****** lift = 2", 'after = "drag"', "not certainly one number"),
        ("drag = 1,5", 'after = "drag"', "not certainly one number"),
        ("1;2,5\n3;4,5", "row = 1, column = 2", "is no number"),
        ("1 2,5\n3 4,5", "row = 1, column = 2", "is no number"),
        ("", 'file = "polar.txt", after = "x"', "wrote no such file"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_no_neighbour_stands_in_for_a_missing_output(text, entry, why):
    with pytest.raises(EvaluationError) as error:
        found(text, entry)
    assert error.value.failure.reason in ("gave no 'f' in standard output", "gave no 'f' in polar.txt")
    assert re.search(why, error.value.failure.detail)


def test_a_line_without_end_is_read_in_pieces():
    assert (
        found("".join(f"x={number % 5001}.25, " for number in range(9000)), 'after = "x", take = "max"').value
        == 5000.25
    )
    with pytest.raises(EvaluationError):
        found("x" + " " * 997 + "12345", 'after = "x"')


@pytest.mark.parametrize("entry", ['after = "drag"', "pattern = 'drag = (.*)'"])
def test_an_output_on_standard_error_is_pointed_out(entry):
    Path("stderr.txt").write_text("solving\ndrag = 3\n")
    assert """standard error, in line 2: 'drag = 3'; to read it there, add file = "stderr.txt\"""" in read("", entry)
    assert read("", entry + ', file = "stderr.txt"') == 3


def test_nan_is_never_skipped():
    assert math.isnan(found("supply = -nan from= 1", 'after = "supply"').value)
    assert math.isnan(found("1 5\n2 NaN\n3 7", 'column = 2, take = "min"').value)


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("", "needs a line"),
        ('line = "x"', "one {} in the place of the value"),
        ('line = "{} {}"', "one {} in the place of the value"),
        ('line = "{}\\nx"', "must be one line"),
        ('line = "{}", column = 1', "line does not go with column"),
        ('line = "{}", after = "x", take = "max"', "needs before"),
        ('after = "x", before = "y"', "before needs line"),
        ('after = "x", default = "0"', "default must be a finite number"),
        ('after = "x", default = 0, optional = true', "does not go with optional"),
        ('after = "x", row = 1', "a row needs a column"),
        ("column = 1", "either a row or take"),
        ("column = 0, row = 1", "counts from 1"),
        ('column = 1, take = "biggest"', "unknown value of take"),
        ("pattern = 'x=\\S+'", "one group"),
        ("pattern = '('", "no regular expression"),
        ('file = "../old.txt", after = "x"', "within the evaluation's folder"),
        ('json = "a..b"', "must be a path"),
        ('json = "a[*]"', "needs take"),
        ('json = "a", after = "x"', "json does not go with after"),
        ('take = "seconds", file = "x"', "does not go with file"),
        ('table = "all", row = 1, column = 1', "needs take"),
        ('after = "x", table = 2', "a table needs a column"),
        ('afer = "x"', "did you mean 'after'"),
    ],
)
def test_a_wrong_output_is_refused(entry, cause):
    with pytest.raises(InputError, match=f"output 'f'.*{re.escape(cause)}"):
        outputs(entry)


@given(
    st.lists(st.sampled_from([*"x01.-eD,;|=*([]) \t\n", "nan", "failed"]) | st.text(max_size=1)).map("".join),
    st.sampled_from([Output(after="x"), Output(after="x", take="min"), Output(column=-1, row=Key(1, 0), take="max")]),
)
def test_any_text_gives_a_number_with_its_true_line_or_a_failure(text, output):
    text = text.replace("\r", "").replace("−", "").replace("\ufeff", "").replace("\x1b", "")
    Path("stdout.txt").write_bytes(text.encode())
    with suppress(EvaluationError):
        number, line = next(find_outputs({"f": output}, Path()))[1].line
        assert text.split("\n")[number - 1] == line
