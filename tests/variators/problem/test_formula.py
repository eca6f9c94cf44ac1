import math
import pickle
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from arno import InputError
from arno_variators.problem.formula import Formula

COLUMNS = {
    "x": np.array([2.0, -3.0]),
    "n": np.array([7, 10]),
    "lambda": np.array([True, False]),
    "cost [EUR]": np.array([10.0, 20.0]),
    "µ": np.array([1.0, 2.0]),
    "steel": np.array(["S235", "S355"]),
    "share": np.array([[0.1, 1.0], [0.2, 2.0], [0.7, 4.0]]),
}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2 * x", [5, -5]),
        ("-x^2 + 2**3**2", [508, 503]),
        ("n // 2 + n % 2 + n ** -1", [4 + 1 / 7, 5.1]),
        ("2 × x − 1.5e1\n – -.5", [-10.5, -20.5]),
        ("235 if steel == 'S235' else 355", [235, 355]),
        ("0 < x <= 2 or not n != 7", [1, 0]),
        ("lambda + lambda + (lambda == true)", [3, 0]),
        ("`cost [EUR]` / µ", [10, 10]),
        ("sqrt(x) if x >= 0 else 0", [math.sqrt(2), 0]),
        ("1 if not sqrt(x) < 1 else 0", [1, math.nan]),
        ("(x > 0 and sqrt(x) > 1) + (x < 0 or sqrt(x) > 1)", [2, 1]),
        ("log(x)", [math.log(2), math.nan]),
        ("cos(pi * x) + degrees(atan2(1, 1))", [46, 44]),
        ("round(x + 0.5) + round(0.126, 2)", [3.13, -2.87]),
        ("max(x, 0) + min(share) + mean(x, n)", [6.6, 4.5]),
        ("sum(share * [100, 10, x])", [13.4, 108]),
        ("share[0] + share[-1] + mean(share[1:] - share[:-1])", [1.1, 6.5]),
        ("0.7 + 0.2 + share[0] == 1", [1, 0]),
        ("[5, 6, 7, 8][n - 7] + share[x]", [5.7, 9]),
        ("share[n - 7] + share[x / 2 - 1]", [0.2, math.nan]),
        ("sum([5, 6, 7, 8][[n - 7, 0, -1]])", [18, 21]),
        ("lookup(n, [10, 3, 7, 10], [1, 2, 3, 4])", [3, 1]),
        ("lookup(steel, ['S355', 'S460'], [355, 460])", [math.nan, 355]),
        ("lookup(0.1 + 0.2 * µ, [0.3, 0.5], [x, n])", [2, 10]),
        ("lookup([n, 7], [7, 10], [1, 2])", [[1, 2], [1, 1]]),
        ("lookup(n, [7, 10], ['S235', 'S235']) == steel", [1, 0]),
        ("interp(n, [8, 4, 6], [30, 0, 10])", [20, 30]),
        ("interp(3, [0, 2 * n], [0, x])", [3 / 7, -0.45]),
        ("interp([µ, sqrt(x)], [0, 4], [0, 8])", [[2, 4], [2 * math.sqrt(2), math.nan]]),
        ("interp(1, [0, sqrt(x)], [0, 1])", [0.5**0.5, math.nan]),
        ("(steel if x > 0 else 5) == 5", [0, 1]),
        ("('a' if sqrt(x) > 1 else 'b') == 'a'", [1, math.nan]),
        ("share / sum(share)", [[0.1, 1 / 7], [0.2, 2 / 7], [0.7, 4 / 7]]),
    ],
)
def test_a_formula_gives_what_is_worked_out_by_hand(text, expected):
    np.testing.assert_allclose(Formula(text)(COLUMNS), expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("9**9**9", "too large"),
        ("x + 1/0", "too large, or undefined"),
        ("1" * 5000, "too large"),
        ("__import__('os')", "unknown function '__import__'"),
        ("open('/etc/passwd')", "unknown function 'open'"),
        ("x.real", "'.', its character 2"),
        ("(" * 10_000, "more than 200 deep"),
        ("(" * 10_000 + "1" + ")" * 10_000, "above the limit of 10,000"),
        ("-" * 9999 + "x", "more than 200 deep"),
        ("x" + "+x" * 4999, "more than 200 deep"),
        ("steel * 1000000000", "text is no number"),
        ("'a' * 1000000000", "text is no number"),
        ("steel", "text is no number"),
        ("[x for x in share]", "missing near"),
        ("", "it is empty"),
        ("{x} + 1", "write a name as it is"),
        ("x +", "ends too early"),
        ("2 x", "missing near 'x'"),
        ("(x + 1", "brackets do not pair up"),
        ("x = 1", "compare with =="),
        ("0,5 * x", "decimals with a point"),
        ("sqr(x)", "did you mean 'sqrt'"),
        ("sqrt(x, x)", "sqrt cannot take 2 values"),
        ("shares", "did you mean 'share'"),
        ("share[3]", "places are 0 to 2"),
        ("share[3:]", "places are 0 to 2"),
        ("share[0.5]", "must be a whole number"),
        ("share[:n]", "in a slice a fixed one"),
        ("share[steel]", "text is no number"),
        ("lookup(x, [1, 2], [1, 2, 3])", "arrays of 2 and of 3"),
        ("lookup(3, [1, 2], ['a', 'b']) == steel", "too large, or undefined"),
        ("interp(x, 1, 2)", "single value for an array"),
        ("x[0]", "single value for an array"),
        ("share + [1, 2]", "arrays of 2 and of 3"),
        ("[share, share]", "cannot hold an array"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_formula_gets_one_line(text, cause):
    with pytest.raises(InputError) as refusal:
        Formula(text)(COLUMNS)
    assert cause in str(refusal.value)
    assert "\n" not in str(refusal.value)
    assert len(str(refusal.value)) < 400


@pytest.mark.parametrize(
    ("text", "of_tenths"),
    [
        ("floor(t / 0.1)", lambda k: k),
        ("ceil(t * 3 / 0.3)", lambda k: k),
        ("t // 0.1", lambda k: k),
        ("t // 0.2", lambda k: k // 2),
        ("t % 0.2 == 0", lambda k: k % 2 == 0),
        ("t % 0.3 == 0.1", lambda k: k % 3 == 1),
        ("round(t / 0.2)", lambda k: np.sign(k) * ((abs(k) + 1) // 2)),
    ],
)
def test_whole_parts_of_decimal_steps_agree_with_integer_arithmetic(text, of_tenths):
    tenths = np.arange(-120, 121)
    assert Formula(text)({"t": tenths / 10}).tolist() == of_tenths(tenths).tolist()


def test_large_numbers_keep_their_fractions_and_remainders():
    columns = {"n": np.array([10**13 + 1])}
    texts = ("n % 2", "(n - 1) // n", "floor(n + 0.75) == n", "ceil(n + 0.25) % 10")
    assert [Formula(text)(columns).item() for text in texts] == [1, 0, 1, 2]


WORDS = "x n steel share 'a' 0 1 1e300 sum min round lookup interp if else and not + - * ** / < == ( ) ( ) [ ] [ ] , :"


@settings(max_examples=200)
@given(st.lists(st.sampled_from(WORDS.split()), max_size=7))
@example(["share", "[", "1e300", "]"])
@example(["share", "[", ":", ":", "0", "]"])
@example(["sum", "(", "*", "share", ")"])
def test_any_words_give_numbers_or_a_refusal(words):
    with suppress(InputError):
        assert Formula(" ".join(words))(COLUMNS).dtype == np.float64


def test_a_formula_knows_what_it_needs_and_can_be_sent_to_a_worker():
    formula = pickle.loads(pickle.dumps(Formula("pi*x +sqrt(n)*x")))
    assert (formula.names, formula.words) == (["x", "n"], "pi * x + sqrt ( n ) * x")


def test_a_sum_does_not_depend_on_the_size_of_the_batch():
    share, total = np.random.default_rng(0).random((200, 50)), Formula("sum(share)")
    assert total({"share": share}).tolist() == [total({"share": share[:, [row]]})[0] for row in range(50)]


@pytest.mark.parametrize("first", [4006381333931, 10**14 + 1, 4 * 10**15, 1.0000000000001])
def test_neighbouring_keys_each_have_their_own_value(first):
    keys = [first + place * (1 if first > 2 else 1e-13) for place in range(3)]
    assert Formula(f"lookup(key, {keys}, [10, 20, 30])")({"key": np.array(keys)}).tolist() == [10, 20, 30]


@pytest.mark.parametrize("first", [4006381333931, 10**15 - 3])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("key == {0}", [1, 0]),
        ("key > {0}", [0, 1]),
        ("key - {0}", [0, 1]),
        ("lookup(key, [{0}], [10])", [10, math.nan]),
    ],
)
def test_whole_numbers_of_up_to_15_digits_are_told_apart(first, text, expected):
    np.testing.assert_array_equal(Formula(text.format(first))({"key": np.array([first, first + 1])}), expected)


@pytest.mark.parametrize(("x", "product"), [(3.0, 3.3), (2.1e11, 2.31e11), (7e15, 7.7e15), (3e22, 3.3e22)])
def test_a_key_is_found_in_spite_of_rounding_at_any_size(x, product):
    assert x * 1.1 != product
    assert Formula(f"lookup(x * 1.1, [1, {product}, {product}], [10, 20, 30])")({"x": np.array([x])}) == 20
