import time
import warnings

import pytest

import arno

QUICK = {"algorithm": "nsga2", "population": 4, "evaluations": 8, "seed": 1, "transport": "inline"}


def problem(function=lambda a: [a, 1 - a]):
    return arno.Problem(function, variables={"a": arno.Real(0, 1)}, objectives=["f", "g"])


def test_a_function_and_how_it_is_called_can_be_set_later():
    changed, sizes = problem(None), []
    changed.function = lambda a: sizes.append(len(a)) or [a, -a]
    changed.vectorized, changed.noisy, changed.units = True, True, {"f": "kg"}
    result = arno.optimize(changed, **QUICK)
    assert (sizes, result.units) == ([4, 4], {"f": "kg"})
    assert "estimates" in str(result)


def test_a_timeout_can_be_set_later():
    changed = problem(lambda a: time.sleep(60))
    changed.timeout = 0.05
    with pytest.raises(arno.ArnoError, match="evaluations failed; the last one timed out"):
        arno.optimize(changed, **QUICK | {"evaluations": 1})


def test_retries_can_be_set_later():
    calls = []
    changed = problem(lambda a: calls.append(a) or [a, 1 / (calls.count(a) - 1)])
    changed.retries = 1
    assert (arno.optimize(changed, **QUICK).failures, len(calls)) == ({}, 16)


def test_a_run_takes_its_own_copy():
    def create(rng):
        return {"a": rng.random()}

    changed = arno.CustomProblem(
        lambda a: [a, -a], create=create, vary=lambda _, rng: create(rng), objectives=["f", "g"]
    )

    def spoil(_):
        changed.vary = lambda *_: 1 / 0

    assert arno.optimize(changed, callback=spoil, **QUICK | {"evaluations": 20}).evaluations == 20
    with pytest.raises(arno.ArnoError, match="vary raised ZeroDivisionError"):
        arno.optimize(changed, **QUICK)


def test_a_subclass_can_have_attributes_of_its_own():
    class Scaled(arno.Problem):
        def __init__(self, scale):
            self.scale = scale
            super().__init__(self.evaluate, variables={"a": arno.Integer(1, 1)}, objectives=["f"])

        def evaluate(self, a):
            return [a * self.scale]

    assert arno.optimize(Scaled(7), **QUICK).objectives.tolist() == [[7]]


@pytest.mark.parametrize(
    ("name", "value"), [("timeout", "5"), ("retries", -1), ("noisy", "yes"), ("function", 3), ("units", ["kg"])]
)
def test_a_wrong_value_is_refused_where_it_is_set(name, value):
    with pytest.raises(arno.InputError, match=f"^{name} must be "):
        setattr(problem(), name, value)


def custom():
    return arno.CustomProblem(create=dict, vary=dict, objectives=["f"])


@pytest.mark.parametrize("name", ["variables", "objectives", "constraints", "formulas", "constants"])
def test_an_argument_that_is_fixed_is_refused_with_those_that_are_not(name):
    with pytest.raises(
        arno.InputError, match=f"^{name} cannot .* function, units, vectorized, timeout, retries, noisy$"
    ):
        setattr(problem(), name, {})


def test_a_custom_problem_names_function_as_the_way_to_set_evaluate():
    with pytest.raises(
        arno.InputError, match=r"^evaluate cannot .* set function, create, vary, units, parents, timeout"
    ):
        custom().evaluate = print


def test_an_attribute_of_the_user_is_kept_and_a_near_miss_gets_a_warning():
    tagged = problem()
    with warnings.catch_warnings(action="error"):
        tagged.tag, tagged.name, tagged.vectorized, tagged.vectorized = 1, "beam", 1, 0
    with pytest.warns(UserWarning, match="'timout' has no effect on a run; did you mean 'timeout'"):
        tagged.timout = 5
    assert (tagged.tag, tagged.timout, tagged.timeout) == (1, 5, None)


def test_a_subclass_may_keep_its_arguments_under_their_names():
    class Kept(arno.Problem):
        def __init__(self):
            super().__init__(lambda a: [a * self.constants["k"]], variables={"a": arno.Integer(1, 1)}, objectives=["f"])
            self.constants = {"k": 7}

    assert arno.optimize(Kept(), **QUICK).objectives.tolist() == [[7]]


def test_a_text_is_not_taken_for_true():
    with pytest.raises(arno.InputError, match=r"^vectorized must be true or false, not 'false'"):
        arno.Problem(variables={"a": arno.Real(0, 1)}, objectives=["f"], vectorized="false")
