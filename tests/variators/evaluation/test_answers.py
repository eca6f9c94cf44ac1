import json
import math
from collections import namedtuple
from dataclasses import make_dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import count
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import arno
from arno_variators.evaluation.simulators.answers import is_answer, read_answer, read_batch, read_line
from arno_variators.evaluation.simulators.simulator import EvaluationError

NAMES = ["cost", "mass"]
QUICK = {"seed": 1, "transport": "inline", "quiet": True, "algorithm": "nsga2", "population": 4}
Swapped = namedtuple("Swapped", "mass cost")


def evaluate(answer, vectorized=False):
    problem = arno.Problem(
        lambda a: answer(a), variables={"a": arno.Real(0, 1)}, objectives=NAMES, vectorized=vectorized
    )
    return arno.optimize(problem, initial=[{"a": a} for a in (0.1, 0.2, 0.8, 0.9)], evaluations=4, **QUICK)


@pytest.mark.parametrize(
    "answer",
    [
        Swapped(2, 1),
        namedtuple("Capitals", "Mass COST")(2, 1),
        namedtuple("Unrelated", "f1 f2")(1, 2),
        make_dataclass("Result", ["mass", "cost"])(2, 1),
        SimpleNamespace(mass=2, cost=1),
        np.array([(2, 1)], dtype=[("mass", float), ("cost", int)]),
        np.array([(2, 1)], dtype=[("mass", float), ("cost", int)])[0],
        np.array([[1, 2]]),
        np.array([[1], [2]]),
        [[1, 2]],
        np.ma.array([1, 2]),
        pd.Series([1, 2]),
        pd.Series([1, 2], index=[7, 3]),
        pd.Series({"mass": 2, "cost": 1}),
        pd.DataFrame([[1, 2]]),
        pd.DataFrame([{"mass": 2, "cost": 1}]),
        (Decimal(1), Fraction(2)),
        (np.float32(1), np.array([2])),
    ],
    ids=lambda answer: type(answer).__name__,
)
def test_an_answer_with_one_meaning_is_taken(answer):
    assert evaluate(lambda a: answer).objectives[0].tolist() == [1, 2]


@pytest.mark.parametrize(
    "bad",
    [
        *((value, 0) for value in (np.ma.masked, np.ma.array([0], mask=True), None, pd.NA, pd.NaT, "0", b"0")),
        *((value, 0) for value in (1j, np.complex64(1j), np.array("0"), np.timedelta64(0, "ns"), 10**400, [0, 0])),
        np.ma.array([0, 0], mask=[True, False]),
        np.ma.array([[0, 0]], mask=[[True, False]]),
        namedtuple("Contradicting", "mass price")(0, 0),
        [Swapped(0, 1)],
        {0, -1},
        b"\0\0",
        {0: 0, 1: 0},
        {"cost": 0, "Mass": 1, "MASS": 2},
        pd.Series({"f1": 0, "f2": 0}),
        np.zeros((2, 2)),
        count(),
    ],
    ids=lambda answer: type(answer).__name__,
)
def test_whatever_is_not_two_finite_reals_in_a_known_order_fails(bad):
    result = evaluate(lambda a: bad if a > 0.5 else (a, 1 - a))
    assert (sum(result.failures.values()), result.variables.tolist()) == (2, [[0.1], [0.2]])


@pytest.mark.parametrize(
    "answer",
    [
        lambda a: (np.ma.masked_greater(a, 0.5), 1 - a),
        lambda a: np.ma.array(np.column_stack((a, 1 - a)), mask=np.column_stack((a > 0.5, a > 1))),
        lambda a: Swapped(1 - a, [np.ma.masked if value > 0.5 else value for value in a]),
        lambda a: {"mass": 1 - a, "cost": a + np.where(a > 0.5, 1j, 0)},
        lambda a: pd.DataFrame({"mass": 1 - a, "cost": pd.array(np.where(a > 0.5, None, a), dtype="Float64")}),
    ],
)
def test_in_a_batch_only_the_points_without_a_real_number_fail(answer):
    result = evaluate(answer, vectorized=True)
    assert (result.failures, result.objectives.tolist()) == ({"answered NaN": 2}, [[0.1, 0.9], [0.2, 0.8]])


def test_other_named_numbers_are_kept():
    assert read_line('{"mass": 2, "note": "x", "steps": 7, "cost": 1}', NAMES) == {"cost": 1, "mass": 2, "steps": 7}
    assert list(read_batch({"cost": [1], "mass": [2], "steps": [7], "mesh": [1, 2]}, NAMES, 1)) == [*NAMES, "steps"]


@pytest.mark.parametrize(
    ("line", "cost"),
    [("0.2500000-120 2", 0.25e-120), ("1.0D+02,2", 100), ("[1. 2.]", 1), ("(1, 2)", 1), ("\ufeff 1;\t2;\r\n", 1)],
)
def test_numbers_are_read_as_programs_print_them(line, cost):
    assert read_line(line, NAMES) == {"cost": cost, "mass": 2}


@pytest.mark.parametrize(
    "line", ["1_0 2", "1,5 2,5", "1;;2", "1, , 2", '{"cost": 1, "mass": 2, "cost": 3}', "[" * 9999]
)
def test_a_line_with_two_meanings_or_none_is_refused(line):
    with pytest.raises(EvaluationError):
        read_line(line, NAMES)


@given(st.lists(st.floats(allow_nan=False), min_size=2, max_size=2), st.sampled_from([" ", ",", ", ", ";", "\t"]))
def test_what_a_program_prints_reads_back_exactly(values, gap):
    named = dict(zip(NAMES, values, strict=True))
    for line in (gap.join(map(repr, values)), json.dumps(values), json.dumps(named)):
        assert is_answer(line)
        assert read_line(line, NAMES) == named


ITEMS = st.none() | st.booleans() | st.integers() | st.floats() | st.complex_numbers() | st.text(max_size=3)
ANSWERS = st.recursive(
    ITEMS | st.sampled_from([np.ma.masked, np.ones((2, 2)), np.ones((2, 2, 2)), np.ma.masked_all(2), np.array(1)]),
    lambda parts: (
        st.lists(parts, max_size=3)
        | st.tuples(parts, parts)
        | st.builds(Swapped, parts, parts)
        | st.dictionaries(st.sampled_from([*NAMES, "Cost", "other", 1]), parts)
    ),
    max_leaves=8,
)
LINES = st.lists(st.sampled_from([*'01.-+eD,; []{}():"#_\0', "nan", '"cost"', '"mass"', "null"]) | st.text(max_size=1))


@given(ANSWERS, LINES.map("".join))
@example([(np.ones((2, 2)), (None, None))], "")
def test_anything_gives_numbers_or_a_failure(answer, line):
    is_answer(line)
    for read in (
        lambda: read_answer(answer, NAMES),
        lambda: read_line(line, NAMES),
        lambda: {name: column.tolist()[1] for name, column in read_batch(answer, NAMES, 2).items()},
    ):
        try:
            numbers = read()
        except EvaluationError:
            continue
        assert list(numbers)[:2] == NAMES
        assert {type(number) for number in numbers.values()} == {float}


def skipping(a):
    """The simulation is skipped where a cheap constraint is broken: in all but a fiftieth of the space."""
    return np.where(a > 0.02, math.nan, a), np.where(a > 0.02, math.inf, -a), a, np.where(a > 0.02, math.nan, 0)


@pytest.mark.parametrize("way", ["function", "vectorized", "tell"])
def test_a_skipped_simulation_with_a_broken_constraint_is_infeasible_and_steers_the_search(way):
    goals = {"objectives": NAMES, "constraints": {"size": "<= 0.02", "stress": ">= -1"}}
    problem = arno.Problem(skipping, variables={"a": arno.Real(0, 1)}, vectorized=way == "vectorized", **goals)
    if way == "tell":
        with arno.Optimizer(problem, algorithm="nsga2", population=4, seed=1) as optimizer:
            for _ in range(100):
                for candidate in optimizer.ask(4):
                    optimizer.tell(candidate, skipping(**candidate))
        result = optimizer.result()
    else:
        result = arno.optimize(problem, evaluations=400, **QUICK)
    assert not result.failures
    assert len(result.designs) > 1
    assert all(design["cost"] == design["a"] <= 0.02 for design in result.designs)


def test_a_vectorized_function_that_raises_gets_as_many_points_as_are_reported():
    sizes = []

    def batch(a):
        sizes.append(len(a))
        if (a > 0.7).any():
            raise ValueError("too far")
        return a, 1 - a

    problem = arno.Problem(batch, variables={"a": arno.Real(0, 1)}, objectives=NAMES, vectorized=True)
    assert arno.optimize(problem, evaluations=200, out="run", **QUICK | {"population": 20}).evaluations == 200
    assert sum(sizes) == 200
    assert arno.resume("run", problem, evaluations=300, quiet=True).evaluations == sum(sizes) == 300
