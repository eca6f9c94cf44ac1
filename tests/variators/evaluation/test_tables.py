"""The longer samples are what nec2c 1.3, EPANET 2.3 and GLPK 5.0 printed, cut short."""

import tracemalloc
from pathlib import Path

import pytest

from arno_variators.evaluation.simulators.outputs.output import Output
from reading import read

PATTERN = """
                             ---------- RADIATION PATTERNS -----------

 ---- ANGLES -----     ----- POWER GAINS -----       ---- POLARIZATION ----   ---- E(THETA) ----
  THETA      PHI       VERTC    HORIZ    TOTAL       AXIAL      TILT  SENSE   MAGNITUDE    PHASE
 DEGREES   DEGREES        DB       DB       DB       RATIO   DEGREES            VOLTS/M   DEGREES
    0.00      0.00   -999.99  -999.99  -999.99      0.0000      0.00         0.0000E+00      0.00
   90.00      0.00      GAIN  -999.99     GAIN      0.0000     -0.00 LINEAR  1.3779E+00     98.12
    0.00    180.00   -999.99  -999.99  -999.99      0.0000      0.00         0.0000E+00    180.00
"""
NEC2C = (
    "\n".join(PATTERN.replace("GAIN ", f"{gain} ") for gain in (7.56, 7.57, 7.58))
    + "  DATA CARD No:   4 EN   0     0     0     0  0.00000E+00  0.00000E+00  0.00000E+00\n"
)
EPANET = """
  Node Results:
  ----------------------------------------------
                     Demand      Head  Pressure
  Node                 m3/h         m    METERS
  ----------------------------------------------
  2                  100.00    203.25     53.25
  North              100.00    190.46     30.46
  4                  120.00    198.45     43.45
  1                -1120.00    210.00      0.00  Reservoir

  Link Results:
  ----------------------------------------------
                       Flow  Velocity  Headloss
  Link                 m3/h       m/s    /1000m
  ----------------------------------------------
  1                 1120.00      1.90      6.75
"""
GLPK = """
   No.   Row name   St   Activity     Lower bound   Upper bound    Marginal
------ ------------ -- ------------- ------------- ------------- -------------
     1 profit       B        6.82177
     2 labour       NU       2.27392                     2.27392             3
     3 wood         B        2.27392                           6

   No. Column name  St   Activity     Lower bound   Upper bound    Marginal
------ ------------ -- ------------- ------------- ------------- -------------
     1 x            B        2.27392             0
     2 y            NL             0             0                          -1
"""
FORWARD = 'after = "RADIATION", row = { column = 1, is = 90 }'


def short(value):
    return str(value).strip()[:40]


@pytest.mark.parametrize(
    ("text", "entry", "value"),
    [
        ("2026-01-01 02:00,21.5,310.5", "row = 1, column = 3", 310.5),
        ("2026-01-01 02:00 21.5 310.5", "row = 1, column = 3", 21.5),
        ("nose,21,10\nrear wing,20,300", 'column = 3, take = "max"', 300),
        ("nose 21 10\nrear wing 20 300", 'column = 3, take = "max"', 300),
        ("front wing 1 2\nrear wing 3 4\nnose 5 6", 'column = 3, take = "all"', [2, 4, 6]),
        ("part,metal,grade,mass\nnose,steel,hard,21\ntail,iron,soft,3", 'column = 4, take = "all"', [21, 3]),
        ("a,b\r\r\n1,2\r\r\n3,4\r\r\n", 'column = "b", take = "all"', [2, 4]),
        ("k(1) = (0.25 0.5), w = 0.06\nk(2) = (0.75 0.5), w = 0.06", "row = 2, column = 3", 0.75),
        ("0\t1.5\t2.5\ngain = 44", "row = -1, column = 3", 2.5),
        ("n  f  Phase   Norm. Phase\n1  5  10      20", 'row = 1, column = "Phase"', 10),
        (
            "part        mass\nleft wing    5.0\nright wing   3.0\ntail         2.0",
            'column = -1, take = "all"',
            [5, 3, 2],
        ),
        ("left rear door 15.0kg -1.#IND00\nnose 5.0kg 4.1kg", "row = 1, column = -2", 15),
        ("Modes\n  1  2.0  3.0\n  2  4.0  5.0  6.0", "row = 1, column = -1", 3),
        ("1.0 2.0 r\nnet to the pin 3.0 4.0 clock", "row = -1, column = -2", 4),
        ("Case 2\t5.5", "row = 1, column = 2", 5.5),
        ("1  1,234.5  7.0", "row = 1, column = 3", 7),
        ("1 100.-200. 7.0", "row = 1, column = 3", -200),
        ("1 0.1234E 03 7.0", "row = 1, column = 3", 7),
        ("Step 1\nt x\n0.1 5\n0.2 6", "row = -1, column = 2", 6),
        ("Step 1\n\nt,x\n0.1,5\n0.2,6", "row = -1, column = 2", 6),
        ("Step 1\n0.1 5 7\n0.2 6 8", "row = 1, column = 2", 5),
        ("t x\n0.1 5\n0.2 6\nElapsed 12", "row = -1, column = 2", 6),
        ("t x\n0.1 5\n0.2 6\nTotal 11", "row = -1, column = 2", 11),
        ('"a","b"\n"1.5","2.5"', "row = 1, column = 2", 2.5),
        ('name,x\n"wing, rear",1\n"two\nlines",2\n"5"" pipe",3', 'column = "x", take = "all"', [1, 2, 3]),
        ("((1 2 3) (4 5 6))", "row = 1, column = 5", 5),
        ("[[1, 2, 3],\n [4, 5, 6]]", "row = 2, column = 3", 6),
        ("| a | b |\n|---|---|\n| 1 | 2.5 kg |", 'row = 1, column = "b"', 2.5),
        ("0\t1.0e+00\t9.9e-01,\t-6.2e-03\t", "row = 1, column = -2", 0.99),
        ("a,b,c\nx,N/A,N/A\ny,1,2", "row = 2, column = 2", 1),
        ("t,u,v\ns,-,-\n1,2,3", "row = 1, column = 2", 2),
        ("  t    u    v\n  -    m    -\n  1    2    3", "row = 1, column = 2", 2),
        ("No. of Data Rows : 361\ngain_db  =  26", "row = 1, column = 3", 26),
        ("1 2 3\n2 N/A N/A\n3 4 5", "row = -1, column = 2", 4),
        ("  1  2.0  3.0\n  2       4.0", "row = 2, column = 3", 4),
        ("mass 5\nsize 10 2 3", 'row = { column = 1, is = "size" }, column = 3', 2),
        ("# time force [N] x\n0 1 2", 'row = 1, column = "force"', 1),
        ("total cost   peak stress\n1 2", 'row = 1, column = "peak stress"', 2),
        ("a,b\n1,2\n\nc,d\n3,4", 'row = 1, column = "d"', 4),
        ("a,b\n1,2\n\nc,d\n3,4", "table = -1, row = 1, column = 1", 3),
        ("a,b\n1,2\na,b\n3,4", 'table = "all", column = "b", take = "all"', [2, 4]),
        (EPANET, 'after = "Node Results", column = "Pressure", take = "all"', [53.25, 30.46, 43.45, 0]),
        (EPANET, 'after = "Node Results", row = { column = "Node", is = "North" }, column = "Head"', 190.46),
        (EPANET, 'row = 1, column = "Velocity"', 1.9),
        (NEC2C, FORWARD + ', column = 5, take = "min"', 7.56),
        (GLPK, 'row = { column = "Row name", is = "labour" }, column = "Marginal"', 3),
        (GLPK, 'row = 3, column = "Upper bound"', 6),
        (GLPK, 'table = 2, row = 2, column = "Marginal"', -1),
        ("  1  2.0\n  2       4.0", "row = 2, column = 3", 4),
        (NEC2C, FORWARD + ", column = 5", 7.58),
        (NEC2C, FORWARD + ', table = 2, column = "TOTAL"', 7.57),
        (NEC2C, FORWARD + ', table = -3, column = "TOTAL"', 7.56),
        (NEC2C, FORWARD + ', table = "all", column = 5, take = "all"', [7.56, 7.57, 7.58]),
        (NEC2C, 'after = "RADIATION", row = 2, column = 5, take = "min"', 7.56),
        (NEC2C, 'after = "RADIATION", column = 10, take = "all"', [0, 98.12, 180]),
        ("CM for RADIATION only\n" + NEC2C, FORWARD + ', column = 5, take = "min"', 7.56),
    ],
    ids=short,
)
def test_a_cell_is_read_from_its_own_row_and_column(text, entry, value):
    assert read(text, entry) == value


@pytest.mark.parametrize(
    ("text", "entry", "line"),
    [
        ("1 12.5******** 7.0", "row = 1, column = 3", 1),
        ("1 1.500200.000 7.0", "row = 1, column = 3", 1),
        ("1  1,234.5  7.0", "row = 1, column = 2", 1),
        ("wing 1,234.5\ntail 2,345.6", "row = 1, column = 2", 1),
        ("name,cost\nnose,1,234.5", "row = 1, column = 2", 2),
        ("a,b,c\n1,2,3\nwing, rear,5,6", "row = 2, column = 3", 3),
        ("a,b,c\n1,2,3\n4,0.1", "row = -1, column = 2", 3),
        ("a,b\n1,2\n3", "row = -1, column = 2", 3),
        ("  1  2.0  3.0\n  2       4.0", "row = 2, column = 2", 2),
        ("1 2 3\n2 N/A N/A\n3 4 5", 'column = 2, take = "min"', 2),
        ("1 2 3 4\n2 did not converge here\n3 4 5 6", 'column = 2, take = "min"', 2),
        ("a,b\nx,1\ny,", "row = -1, column = 2", 3),
        ("  1  2.0\n  2       4.0", "row = 2, column = 2", 2),
        (GLPK, 'row = 3, column = "Marginal"', 6),
        (GLPK, 'row = 1, column = "Lower bound"', 4),
        ("x,x\n1,2", 'row = 1, column = "x"', 1),
        (NEC2C, FORWARD + ', column = "DB"', 26),
        (
            NEC2C.replace("90.00      0.00      7.57", "45.00      0.00      7.57"),
            FORWARD + ", column = 5, take = 'min'",
            19,
        ),
        (
            "f = 1\ngain\nf = 2\ngain\n1 2\n".replace("f = ", "at the step "),
            "after = 'gain', row = 1, column = 2, take = 'min'",
            2,
        ),
    ],
    ids=short,
)
def test_a_cell_that_is_in_doubt_fails_and_shows_the_line(text, entry, line):
    assert f"line {line}:" in str(read(text, entry))


def test_a_table_that_is_not_there_is_named():
    assert "there is no table after 'RADIATION' with the number 4" in read(NEC2C, FORWARD + ", table = 4, column = 5")
    assert "there is no table with a column 'Presure'" in read(EPANET, 'row = 1, column = "Presure"')


@pytest.mark.parametrize(
    ("output", "value"),
    [
        (Output(after="u", row=1, column=1), 0),
        (Output(row=-1, column=1), 11_999),
        (Output(column="t", take="max"), 11_999),
    ],
)
def test_a_long_table_is_not_held_in_memory(output, value):
    path = Path("table")
    path.write_text("t u\n" + "".join(f"{row} 0.{'5' * 500}\n" for row in range(12_000)))
    tracemalloc.start()
    try:
        assert output.find(path).value == value
        assert tracemalloc.get_traced_memory()[1] < path.stat().st_size / 3
    finally:
        tracemalloc.stop()
