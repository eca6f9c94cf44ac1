import numpy as np
import pytest

import arno
from arno_variators import VARIATORS
from arno_variators.problem.space import Space

SIZES = [25.4, 50.8, 76.2, 101.6, 152.4, 203.2, 254.0]
SHUFFLED = [152.4, 25.4, 254.0, 76.2, 203.2, 101.6, 50.8]


@pytest.mark.parametrize(
    ("choice", "along_the_cube", "is_ordered"),
    [
        (arno.Choice([30, 10, 20]), [10, 20, 30], True),
        (arno.Choice([30, 10, 20], ordered=True), [10, 20, 30], True),
        (arno.Choice([30, 10, 20], ordered=False), [30, 10, 20], False),
        (arno.Choice(["low", "medium", "high"]), ["low", "medium", "high"], False),
        (arno.Choice(["low", "medium", "high"], ordered=True), ["low", "medium", "high"], True),
        (arno.Choice([30, 10, "none"]), [30, 10, "none"], False),
    ],
)
def test_numbers_are_ordered_by_size_and_texts_on_request(choice, along_the_cube, is_ordered):
    space, middles = Space({"v": choice}), np.array([[1 / 6], [3 / 6], [5 / 6]])
    x = space.decode(middles)
    assert [space.values(point)["v"] for point in x] == along_the_cube
    assert x[:, 0].tolist() == [choice.values.index(value) for value in along_the_cube]
    assert space.encode(x) == pytest.approx(middles)
    assert space.unordered.tolist() == [not is_ordered]


def sizes_tried(variable, size_of, variator):
    tried = []

    def pipes(d, slope):
        tried.append(size_of(d).tolist())
        return slope + size_of(d).sum(), (size_of(d) ** -2.0).sum() / slope

    variables = {"d": variable, "slope": arno.Real(1, 2)}
    problem = arno.Problem(pipes, variables=variables, objectives=["cost", "loss"])
    arno.optimize(problem, variator=variator, population=8, evaluations=24, seed=1, transport="inline", quiet=True)
    return tried


@pytest.mark.parametrize("variator", list(VARIATORS))
def test_each_variator_searches_a_shuffled_catalogue_as_it_does_an_index_into_the_sorted_one(variator):
    by_index = sizes_tried(arno.Integer(0, 6, size=3), np.array(SIZES).take, variator)
    assert sizes_tried(arno.Choice(SHUFFLED, size=3), np.array, variator) == by_index


def test_a_run_goes_on_with_all_its_evaluations_when_a_choice_gets_its_order():
    def problem(ordered):
        variables = {"d": arno.Choice(SHUFFLED, size=3, ordered=ordered)}
        return arno.Problem(lambda d: (d.sum(), (1 / d).sum()), variables=variables, objectives=["cost", "loss"])

    before = arno.optimize(problem(False), algorithm="nsga2", population=8, evaluations=24, seed=1, out="run").history
    after = arno.resume("run", problem(True), evaluations=32)
    assert (after.history[:24], after.evaluations, after.space.unordered.any()) == (before, 32, False)
