import math

import pytest

from arno_variators.numerals import NUMBER, parse_number


@pytest.mark.parametrize(
    ("word", "number"),
    [("1.0D+00", 1), ("0.2500000-120", 2.5e-121), ("-.5+101", -5e100), ("1.q2", 100), ("+7", 7), ("-Inf", -math.inf)],
)
def test_numbers_as_c_and_fortran_print_them(word, number):
    assert parse_number(word) == number


@pytest.mark.parametrize(
    "word", ["", ".", "1_000", "٣", "1-120", "1.5-12", "1e", "1,5", " 1", "9" * 60_000 + "x"], ids=len
)
def test_all_else_is_refused(word):
    with pytest.raises(ValueError, match="not a number"):
        parse_number(word)


def test_numbers_that_have_run_together_are_found_apart():
    assert NUMBER.findall("1.25-100.50 0.25-120") == ["1.25", "-100.50", "0.25-120"]
