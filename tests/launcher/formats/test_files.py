import csv
import io
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import arno
from arno.formats.points import read_points
from arno.formats.problem_file import read_problem
from arno.formats.writer import write_table
from processes import lines, write

PROBLEM = """\
[variables]
width = { type = "real", low = 0.1, high = 5000, log = true }
bolts = { type = "integer", low = 2, high = 12 }
steel = { type = "choice", values = ["S235", "Stähl"] }
rib = { type = "binary" }

[objectives]
cost = "minimize"
stiffness = "maximize"

[constraints]
stress = "<= 250"

[evaluate]
command = "echo {width} {bolts} {rib}"
timeout = 60
"""
POINTS = "width,bolts,steel,rib\n1.5,3,S235,1\n0.25,12,Stähl,0\n"
EXPECTED = [[1.5, 3, 0, 1], [0.25, 12, 1, 0]]

SAVED_AS = {
    "a BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a BOM": lambda text: text.encode("utf-16-be"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
}


@pytest.fixture
def problem():
    return read_problem(write("problem.toml", PROBLEM))


@pytest.mark.parametrize("way", SAVED_AS)
def test_encodings_and_line_ends_do_not_matter(problem, way):
    Path("saved.toml").write_bytes(SAVED_AS[way](PROBLEM))
    Path("saved.csv").write_bytes(SAVED_AS[way](POINTS))
    assert read_problem(Path("saved.toml")).description() == problem.description()
    assert read_points(Path("saved.csv"), problem.space).tolist() == EXPECTED


def test_the_case_of_a_problem_files_own_words_does_not_matter(problem):
    text = (
        PROBLEM.replace("[variables]", "[Variables]")
        .replace('type = "real"', 'TYPE = "Real"')
        .replace("minimize", "Minimise")
    )
    assert read_problem(write("other.toml", text)).description() == problem.description()


@pytest.mark.parametrize(
    "text",
    [
        "width;bolts;steel;rib\n1,5;3;S235;1\n0,25;12;Stähl;0\n",
        'sep=,\nMy designs,,\n\nwidth,bolts,steel,rib,\n,,,\n"1,5",3,S235,1,\n\n"0,25",12,Stähl,0,\n',
        " RIB \tWidth\tnote\tSteel\tBolts\nTRUE\t1.5E+00\tbest\ts235\t3.0\nno\t.25\t\tSTA\u0308HL\t12\n",
    ],
)
def test_points_as_spreadsheets_save_them(problem, text):
    Path("points.csv").write_text(text, encoding="utf-8")
    assert read_points(Path("points.csv"), problem.space).tolist() == EXPECTED


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (POINTS.replace("0.25", "0.05"), "line 3, column 'width': 0.05 is outside the bounds 0.1 to 5000"),
        (POINTS.replace(",3,", ",3.5,"), "line 2, column 'bolts': 3.5 is not a whole number"),
        (POINTS.replace("S235", "S275"), "'S275' is none of S235, Stähl"),
        (POINTS.replace("1.5", "nan"), "column 'width': the value is missing"),
        (POINTS.replace("1.5", "inf"), "'inf' is not a plain, finite number"),
        (POINTS.replace("1.5", ""), "column 'width': the value is missing"),
        (POINTS.replace("1.5", "1,5"), "line 2 has 5 cells, not 4; are there decimal commas"),
        (POINTS.replace("1.5", '"1,500"'), "decimals or thousands"),
        ("width;bolts;steel;rib\n1.500;3;S235;1\n0,25;3;S235;1", "other numbers have decimal commas"),
        (POINTS.replace("bolts", "blots"), "no column 'bolts'"),
        (POINTS.replace("S235", '"S235'), "line 2: a quote is opened and never closed"),
        ("1.5 3 1\n", "no header, and 3 columns for 4 variables"),
        ("width,bolts,steel,rib\n", "no points"),
        (POINTS.encode("cp437"), "line 3, column 'steel': 'St„hl' is none of"),
        (b"PK\x03\x04", "save it as CSV"),
    ],
)
def test_points_that_cannot_be_read_are_refused_with_their_place(problem, refusal, content, cause):
    Path("points.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    assert cause in refusal("evaluate", "--problem", "problem.toml", "points.csv")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (
            "low = 0.1, high = 5000",
            "low = 5, high = 0.1",
            "problem.toml: variable 'width' has low = 5 above high = 0.1",
        ),
        ("0.1", "0,1", "write decimals with a point"),
        ('"minimize"', "“minimize”", "use straight quotes"),
        ('"real"', '"float"', "unknown type 'float'"),
        ("high = 12", "hihg = 12", "did you mean 'high'"),
        (", high = 12", "", "has no 'high'"),
        ('"binary"', '"binary", low = 0', "unknown key 'low'"),
        ("[constraints]", "[constraint]", "did you mean 'constraints'"),
        ("<= 250", "< 250", "must read like '<= 250'"),
        ("stress", "width", "taken by one of the variables"),
        ("{width}", "{widht}", "did you mean 'width'"),
        ("echo", "./simulate", "does not exist"),
        ("echo", "'echo", "no closing quotation"),
        ("timeout = 60", "timeout = -1", "timeout must be"),
        ("timeout = 60", 'server = "cat"', "not command and server"),
        ('command = "echo {width} {bolts} {rib}"', 'function = "sim.py:simulat"', "did you mean 'simulate'"),
        ('command = "echo {width} {bolts} {rib}"', 'function = "broken.py:simulate"', "No module named 'nowhere'"),
    ],
)
def test_a_wrong_problem_file_gets_one_line(refusal, old, new, cause):
    write("sim.py", "def simulate(): pass")
    write("broken.py", "import nowhere")
    write("problem.toml", PROBLEM.replace(old, new))
    assert cause in refusal("run", "--problem", "problem.toml", "--transport", "inline")
    assert not Path("runs").exists()


TEXT = st.text(st.sampled_from("=+-@'\",; \tab1\n"), min_size=1, max_size=5)


@given(st.lists(TEXT, min_size=1, max_size=4, unique=True), st.floats(-1e300, 1e300))
def test_text_never_becomes_a_formula_and_everything_reads_back(texts, number):
    problem = arno.Problem(variables={"=name": arno.Choice(texts), "x": arno.Real(-1e300, 1e300)}, objectives=["f"])
    write_table(Path("table.csv"), ["=name", "x"], [(text, number) for text in texts])
    for cell, _ in csv.reader(io.StringIO(Path("table.csv").read_text())):
        assert not cell.lstrip().startswith(("=", "+", "-", "@"))
    assert read_points(Path("table.csv"), problem.space).tolist() == [[place, number] for place in range(len(texts))]


def test_evaluate_prints_values_and_an_export_starts_a_new_run(problem, cli):
    write("points.csv", POINTS)
    assert cli("evaluate", "--problem", "problem.toml", "points.csv", "--workers", 2).stdout.splitlines() == [
        "width,bolts,steel,rib,cost,stiffness,stress",
        "1.5,3,S235,1,1.5,3.0,1.0",
        "0.25,12,Stähl,0,0.25,12.0,0.0",
    ]
    cli("run", "--problem", "problem.toml", "--initial", "points.csv", "--evaluations", 20, "--out", "first")
    cli("export", "first", "--out", "all.csv")
    assert lines("all.csv")[1].startswith("0,1.5,3,S235,1,1.5,3.0,1.0,")
    cli("run", "--problem", "problem.toml", "--initial", "all.csv", "--evaluations", 5, "--out", "second")
    assert len(cli("export", "second").stdout.splitlines()) == 1 + 20 + 5


def test_evaluate_shows_why_a_point_fails(cli):
    write("problem.toml", PROBLEM.replace(" {rib}", ""))
    errors = cli("evaluate", "--problem", "problem.toml", status=1).stderr
    assert "Point 1 answered too few numbers\n  expected cost, stiffness, stress; got [" in errors
    assert "\n  command: echo" in errors
