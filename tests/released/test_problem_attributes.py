import time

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
