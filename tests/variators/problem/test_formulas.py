import math

import numpy as np
import pytest

import arno
from arno_variators.problem.formulas import Formulas
from arno_variators.problem.space import Space

VARIABLES = {"share": arno.Real(0, 1, size=3), "steel": arno.Choice(["S235", "S355"]), "gauge": arno.Choice([1, 2.5])}
X = np.array([[0.1, 0.2, 0.2, 0, 1], [0.5, 0.25, 0.25, 1, 0]])


def problem_with(formulas, objectives=("f",), constraints=None):
    return arno.Problem(variables=VARIABLES, formulas=formulas, objectives=objectives, constraints=constraints)


def test_formulas_build_on_variables_outputs_and_each_other():
    formulas = {
        "strength": "gauge * (235 if steel == 'S235' else 355)",
        "part": "share / sum(share)",
        "root": lambda part, scale=10: scale * math.sqrt(part[0] - 0.25),
        "volts": 12,
        "power": "-volts * supply",
    }
    problem = problem_with(formulas, ["power", "mass"], {"stress": "<= 1", "part": ">= 0.1"})
    assert problem.outputs == ["mass", "stress", "supply"]
    assert problem.a_priori.names == ["part[0]", "part[1]", "part[2]"]
    columns = problem.formulas.after(X, {"supply": np.array([-1.0, -2.0])})
    assert list(columns) == ["strength", "part[0]", "part[1]", "part[2]", "root", "volts", "power"]
    expected = [[587.5, 355], [0.2, 0.5], [0.4, 0.25], [0.4, 0.25], [math.nan, 5], [12, 12], [12, 24]]
    np.testing.assert_allclose(list(columns.values()), expected)
    assert list(problem.formulas.before(X)) == list(columns)[:-1]


@pytest.mark.parametrize(
    ("formulas", "cause"),
    [
        ({"a": "a + 1"}, "formula 'a': it uses itself"),
        ({"a": "b", "b": "1"}, "'b', which must stand before it"),
        ({"a": "steel == 'S253'"}, "did you mean 'S235'"),
        ({"a": "2 * steel"}, "text is no number"),
        ({"a": "supply * share[3]"}, "places are 0 to 2"),
        ({"a": "sum(shares)"}, "'shares' is no variable, so it is taken for an output"),
        ({f"a{number}": "1" for number in range(1001)}, "above the limit of 1,000"),
        ({"a": f"[{'1,' * 2500}]", "b": f"sum({'a,' * 1000})"}, "formula 'b': the formulas take more than"),
        ({"a": "'x' if gauge > 1 else 'yes'", "b": "a == 'yse'"}, "unknown choice 'yse'"),
        ({"f": "steel"}, "formula 'f' gives text"),
        ({"a": "lookup(steel, ['S235', 'S335'], [1, 2])"}, "steel can be 'S355', which the table lacks"),
        ({"a": ["x"]}, "must be text"),
        ({"steel": "1"}, "taken by one of the variables"),
        ({"f": "2 * share"}, "objective 'f' is an array"),
        ({"a": lambda shares: 1}, "did you mean 'share'"),
        ({"a": lambda share: share}, "must return one number"),
        ({"a": lambda share: None}, "must return one number"),
        ({"a": lambda share: share[3]}, "it raised IndexError"),
    ],
)
def test_a_mistake_in_a_formula_is_refused_before_any_evaluation(formulas, cause):
    with pytest.raises(arno.InputError) as refusal:
        problem_with(formulas)
    assert cause in str(refusal.value)
    assert "\n" not in str(refusal.value)


def test_a_description_changes_with_a_formula_but_not_with_its_blanks():
    def described(formula):
        return problem_with({"a": formula}).description()

    assert described("1-sum(share)") == described("1 - sum( share )") != described("2 - sum(share)")
    assert (
        described(lambda share: share[0]) == described(lambda **x: x["share"][0]) != described(lambda share: share[1])
    )


@pytest.mark.parametrize(
    ("formula", "rule"),
    [("0.3 - share[0] - share[1]", ">= 0"), ("share[0] + share[1]", "<= 0.3"), ("share[0] + share[1] <= 0.3", "== 1")],
)
def test_rounding_in_a_formula_does_not_put_a_point_beyond_its_limit(formula, rule):
    a_priori = problem_with({"g": formula}, constraints={"g": rule}).a_priori
    assert (a_priori.violation(np.array([[0.1, 0.2, 0, 0, 0], [0.1, 0.2 + 1e-9, 0, 0, 0]])) == 0).tolist() == [
        True,
        False,
    ]


def test_formulas_take_an_output_that_is_an_array_of_any_size():
    definitions = {
        "margins": "heads[:-1] - 30",
        "least": "min(margins)",
        "far": "heads[-4] + mean(heads)",
        "weighted": "margins * [1, 2, x]",
    }
    formulas = Formulas(definitions, Space({"x": arno.Real(0, 9)}), arrays=["heads"])
    found = formulas.after(np.array([[3.0]]), {"heads": np.array([[35.0], [32.0], [41.0], [0.0]])})
    assert formulas.names == list(found) == ["least", "far", "weighted[0]", "weighted[1]", "weighted[2]"]
    assert [column.item() for column in found.values()] == [2, 62, 5, 4, 33]


def test_a_table_may_be_made_of_outputs_of_any_size():
    definitions = {"drag": "interp(x, lift, drags)", "second": "lookup(2, lift, drags)", "chosen": "drags[round(x)]"}
    formulas = Formulas(definitions, Space({"x": arno.Real(0, 9)}), arrays=["lift", "drags"])
    outputs = {"lift": np.array([[0.0], [2.0], [4.0]]), "drags": np.array([[10.0], [20.0], [50.0]])}
    assert [column.item() for column in formulas.after(np.array([[0.5]]), outputs).values()] == [12.5, 20, 20]


def looking_up(values, keys, text="lookup(part, keys, [10, 20])"):
    return arno.Problem(
        lambda part: [0],
        variables={"part": arno.Choice(values)},
        constants={"keys": keys},
        formulas={"price": text},
        objectives=["price", "f"],
    )


@pytest.mark.parametrize("first", [4006381333931001, 2**53 - 8])
def test_a_missing_key_of_16_digits_is_refused(first):
    with pytest.raises(arno.InputError, match=f"part can be {first + 6}, which the table lacks"):
        looking_up([first, first + 6], [first, first + 1])


@pytest.mark.parametrize(
    "arguments",
    [
        ([2**60 + 1, 2**60 + 2], [2**60 + 1, 2**60 + 2]),
        ([2**60, 1], [2**60 + 1, 1]),
        ([2**60 + 1, 1], [2**60, 1]),
        ([2**60, 1], [0], f"lookup(part, [{2**60 + 1}, 1], [10, 20]) if part else 0"),
    ],
)
def test_a_key_that_no_float_holds_is_refused(arguments):
    with pytest.raises(arno.InputError, match=f"cannot tell {2**60 + 1} from its neighbours; write such keys as texts"):
        looking_up(*arguments)


@pytest.mark.parametrize("keys", [[4006381333931001, 4006381333931002], [10**17, 10**18], [f"{2**60 + 1}", f"{2**60}"]])
def test_long_keys_that_can_be_told_apart_have_their_own_values(keys):
    result = arno.optimize(looking_up(keys, keys), selector="nsga2", transport="inline")
    assert {row["part"]: row["price"] for row in result.history} == dict(zip(keys, [10, 20], strict=True))
