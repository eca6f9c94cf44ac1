import math
import tracemalloc
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from arno_variators.evaluation.simulators.outputs.by_example import Example
from arno_variators.evaluation.simulators.outputs.output import Output
from reading import found, read


@pytest.mark.parametrize(
    ("text", "line", "value"),
    [
        ("Total CL:  0.31 | Pressure (99%): 0.30", "Total CL: {} | ...", 0.31),
        ("x=5", "x = {}", 5),
        ("\tx   =\t5  ", "x={}", 5),
        ("energy -1.25 T=300", "energy {} T=#", -1.25),
        ("328.5 km/day, 0.073 hours/km", "{} km/day ...", 328.5),
        ("low, high = 0.8 7.3", "low, high = # {}", 7.3),
        ("thrust / weight = 1.4\nweight = 500", "weight = {}", 500),
        ("CD2 7\nCDp 8\nCD 9", "CD {} ...", 9),
        ("a 1.5D+02 -2.5e-3", "... {} #", 150),
        ("1.0E+00-2.0E+00 3.0E+00", "# {} #", -2),
        ("a 1.5e-3", "... {}", 0.0015),
        ("mass = 12.5kg", "mass = {} kg", 12.5),
        ("G1 X12.5 Y3.2", "G1 X# Y{}", 3.2),
        ("2026-01-02 12:00:01 range 3-5", "#-#-# #:#:# range #-{}", 5),
        ("Energy.......-12.5", "Energy.......{}", -12.5),
        ("Pipes ......8", "Pipes ... {}", 8),
        ("vcc#branch -2e-5", "vcc#branch {}", -2e-5),
        ("simSeconds 0.5  # in seconds", "simSeconds {} # in seconds", 0.5),
        ("# 1 2\n3 4 5", "# # {}", 5),
        ("1 5\n12 6\n1.5 7\n-1 8", "1 {}", 5),
        ("e = \N{EN DASH}5", "e ...{}", -5),
        ("1,2,3", "... {}", 3),
        ("1,234,7", "#,{},...", 234),
        ("I refs: 29,273,013 (all)", "I refs: {,} ...", 29_273_013),
        ("I refs: 13", "I refs: {,}", 13),
        ("a 1,234.5 cycles", "... {,} cycles ...", 1234.5),
        ("converged = True", "converged = {}", 1),
        ("f(x) = [2]*", "f(x) = [{}]*", 2),
        ("x = 2\nx = 2.0", "x = {}", 2),
        ("*********\n--- --- ---\n- 2 -\n*** NOTE ***\n1 2 3", "# ... # {}", 3),
        ("*********\n2026-01-02\n1 2 3", "# # {}", 3),
        ("2026-01-02\n12:00:01\n1 2", "# {}", 2),
    ],
)
def test_the_value_is_the_one_that_is_marked(text, line, value):
    assert read(text, f"line = '{line}'") == value


@pytest.mark.parametrize(
    ("text", "line", "why"),
    [
        ("mass = 5 kg", "mass = {}", "no line fits 'mass = {}'"),
        ("Mass = 5", "mass = {}", "no line fits"),
        ("TotalCL 5", "Total CL {}", "no line fits"),
        ("12", "# {}", "no line fits"),
        ("x = 1\nx = 2", "x = {}", "several lines fit, with different values:\nline 1: 'x = 1'\nline 2: 'x = 2'"),
        ("loss 1 val loss 2", "... loss {} ...", "{} fits in several places of line 1"),
        ("E NaN after 3 steps", "E ... {} ...", "a number is due"),
        ("cost: 1,234.50 net", "cost: {} ...", "1 may be only a part of a number"),
        ("cost: -1,5 net", "cost: {} ...", "-1 may be only a part of a number"),
        ("cost: 1,234.50", "... {}", "234.50 may be only a part of a number"),
        *((f"e = {word} J", "e = {} ...", "only a part") for word in ("1'234", "1m23.4s", "4.7k", "3/4", "2 x 10^3")),
        ("time 1:23.45", "time {} ...", "may be only a part of a number"),
    ],
)
def test_a_line_that_leaves_a_doubt_fails(text, line, why):
    assert why in read(text, f"line = '{line}'")


@pytest.mark.parametrize("take", ["first", "last", "max", "all"])
@pytest.mark.parametrize(
    "row",
    [
        *(
            f"2 5 {word}"
            for word in ("NaN", "-nan(ind)", "+Inf", "-1.#IND00e+000", "∞", "N/A", "null", "---", "****", "???")
        ),
        *("2 NaN 7", "2 - 7", "2 5********", "2****************", "2 1.500200.000", "**** **** ****", "NaN NaN NaN"),
    ],
)
def test_a_line_without_a_number_where_one_is_due_is_never_passed_over(row, take):
    why = read(f"1 2 3\n{row}\n3 4 5", f"line = '# # {{}}', take = '{take}', default = 0")
    assert why == f"a number is due where there is none, in line 2: {row!r}"


@pytest.mark.parametrize("word", ["1,099", "99,5", "99*", ">99", "(99)", "12k", "?", "########", "ERROR"])
@pytest.mark.parametrize(("form", "line"), [("2 {}", "# {}"), ("load 2: {} N", "load #: {} N")])
def test_a_value_that_is_spelt_otherwise_is_neither_passed_over_nor_replaced_by_the_default(word, form, line):
    text = "\n".join(map(form.format, [10, word, 30]))
    assert "no plain number in line 2" in read(text, f"line = '{line}', take = 'max', default = 0")


@pytest.mark.parametrize(("name", "longer"), [("Step 1", "Step 1.5"), ("CD", "CL/CD"), ("drag", "lift-to-drag")])
def test_a_stretch_begins_at_a_whole_name(name, longer):
    assert read(f"{name}\ne 5\nend\n{longer}\ne 7\nend", f"line = 'e {{}}', after = '{name}', before = 'end'") == 5


def test_an_empty_cell_is_never_passed_over():
    assert "line 2" in read("1,2,3\n2,,4", "line = '#,{},#', take = 'max'")
    assert "line 2" in read("1,2,3\n2,4,", "line = '#,#,{}', take = 'max'")


PAGES = "1 9\nSTRESSES\n1 5\n2 -8\nSTRAINS\n1 70\nSTRESSES, page 2\n3 6\nSTRAINS\n3 80"


@pytest.mark.parametrize(
    ("keys", "value"),
    [
        ("after = 'STRESSES', before = 'STRAINS', take = 'all'", [5, -8, 6]),
        ("after = 'STRESSES', before = 'STRAINS', take = 'first'", 5),
        ("after = 'STRESSES', before = 'STRAINS', take = 'last'", 6),
        ("after = 'STRESSES', before = 'STRAINS', take = 'max-abs'", 8),
        ("after = 'STRESSES', before = '', take = 'max'", 80),
        ("after = 'STRAINS', before = 'STRESSES', take = 'all'", [70, 80]),
        ("after = 'page  2', before = 'STRAINS'", 6),
        ("before = 'STRESSES'", 9),
        ("after = 'STRESS', before = '', default = 0", 0),
        ("after = 'page 2', before = 'END', take = 'max'", "no 'END' follows; to read to the end, write before = \"\""),
    ],
)
def test_only_the_stretches_count(keys, value):
    assert read(PAGES, f"line = '# {{}}', {keys}") == value


@pytest.mark.parametrize(
    "entry",
    [
        "line = 'NAND2 {}'",
        "line = '{}', after = 'NAND2'",
        "line = '{}', file = 'cells.txt'",
        "after = 'NAND2'",
        "pattern = 'NAND2 (.*)'",
        "json = 'NAND2'",
        "row = { column = 1, is = 'NAND2' }, column = 2",
        "row = 3, column = 2",
        "row = 1, column = 'NAND2'",
    ],
)
def test_an_entry_that_finds_nothing_has_its_default_or_no_value(entry):
    text = 'NOR2 4\nXOR2 5\n\n{"NOR2": 4}'
    assert found(text, f"{entry}, default = 0") == (0, None)
    assert math.isnan(read(text, f"{entry}, optional = true"))
    assert "add default = 0 or optional = true" in read(text, entry)


@pytest.mark.parametrize("entry", ["after = 'x'", "pattern = 'x (.*)'", "column = 2"])
def test_the_older_keys_can_take_the_first_and_the_last(entry):
    assert [read("x 2\nx 9\nx 4", f"{entry}, take = '{take}'") for take in ("first", "last")] == [2, 4]


NUMBERS = st.tuples(st.floats(-1e9, 1e9), st.sampled_from(["{:.4f}", "{:13.6E}", "{:g}", "{:+.0f}", "{!r}"])).map(
    lambda pair: pair[1].format(pair[0])
)
LAYOUTS = {
    "# # {}": "  7   0.25 {}",
    "step # energy {}": "step 12  energy {}",
    "... CL: {} | ...": "[12:00] Total CL: {} | CD: 0.02",
    "#,{},#": "3,{},4.5",
}
CLUTTER = st.sampled_from(
    [
        *("", "\f", "   ", "-" * 30, "*" * 30, "element point stress", "step energy", "id,value,weight"),
        *("1     MARCH  12, 2021   PAGE {}", "WARNING: step 3 was cut to {}", "*** WARNING {} ***", "Elapsed time {}"),
        *("7 {}", "7 1 2 {}", "step 12 energy {} T=300", "substep 12 energy {}", "step 12 energy2 {}"),
        *("Total CL2: {} | CD: 1", "Total DCL: {} | CD: 1", "Total CL: {}", "3,{}", "3,{},4,5", "# 1 {}"),
    ]
)


@given(
    st.sampled_from(list(LAYOUTS)),
    st.lists(st.tuples(st.lists(st.tuples(CLUTTER, NUMBERS), max_size=4), NUMBERS | st.just("*****")), min_size=1),
)
def test_planted_numbers_are_read_among_headers_warnings_and_look_alikes(line, planted):
    text = "".join(
        "".join(kind.format(other.strip()) + "\n" for kind, other in clutter) + LAYOUTS[line].format(number) + "\n"
        for clutter, number in planted
    )
    every, only = read(text, f"line = '{line}', take = 'all'"), read(text, f"line = '{line}'")
    if any(number == "*****" for _, number in planted):
        assert "a number is due" in every
        assert isinstance(only, str)
    else:
        assert every == [float(number) for _, number in planted]
        assert only == every[0] if len(set(every)) == 1 else "several lines fit" in only


def test_a_long_log_is_not_held_in_memory():
    path = Path("log")
    path.write_text("".join(f"step {row} 0.{'5' * 500}\n" for row in range(12_000)))
    tracemalloc.start()
    try:
        assert Output(line=Example("step {} #"), take="max").find(path).value == 11_999
        assert tracemalloc.get_traced_memory()[1] < path.stat().st_size / 3
    finally:
        tracemalloc.stop()
