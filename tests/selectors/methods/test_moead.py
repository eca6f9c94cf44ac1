import moocore
import numpy as np
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.decomposition.pbi import PBI
from pymoo.decomposition.tchebicheff import Tchebicheff
from pymoo.operators.mutation.pm import PM
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import arno
from arno.settings.defaults import resolve
from arno.settings.problems import load_problem
from arno.settings.settings import Settings
from arno_protocol.simplex import directions
from arno_selectors.methods.moead import Moead
from talk import Talk

PEERS = {"chebyshev": Tchebicheff, "pbi": PBI}
# The solutions of the weights (0, 1), (1/4, 3/4), ... (1, 0). The ideal point is the origin.
FRONT = [(8, 0), (6, 2), (4, 4), (2, 6), (0, 8)]


@pytest.mark.parametrize("decomposition", PEERS)
def test_the_decompositions_are_pymoos(decomposition):
    points, weights = np.random.default_rng(0).random((2, 20, 3))
    expected = PEERS[decomposition]().do(points, weights, _type="one_to_one", ideal_point=np.zeros(3))
    assert Moead(decomposition=decomposition).costs(points, weights) == pytest.approx(expected.ravel())


def test_subproblems_take_turns_and_mate_within_their_neighbourhood():
    talk = Talk("moead:neighbors=3", 2, 5)
    groups = [talk.select(FRONT, parents=3), *(talk.select([(9, 9)], parents=3) for _ in range(5))]
    expected = [[0, 1, 2], [0, 1, 2], [1, 2, 3], [2, 3, 4], [2, 3, 4], [0, 1, 2]]
    assert [sorted(reply["parents"]) for reply in groups] == expected


@pytest.mark.parametrize(
    ("spec", "offspring", "dropped"),
    [
        pytest.param("moead:neighbors=3", [(1, 1)], {1, 2}, id="it beats two of its parents' neighbours"),
        pytest.param("moead:neighbors=3", [(1, 5)], {5}, id="it would win only elsewhere"),
        pytest.param("moead:neighbors=3,placement=gain", [(1, 5)], {3}, id="placed by its gain"),
        pytest.param("moead:neighbors=3", [(1, 5), (5, 1)], {1, 3}, id="a batch is placed by its gains"),
        pytest.param("moead", [(6, 2)], {5}, id="a copy"),
    ],
)
def test_whom_an_offspring_replaces(spec, offspring, dropped):
    talk = Talk(spec, 2, 5)
    talk.select(FRONT)
    assert set(talk.select(offspring)["dropped"]) == dropped


@pytest.mark.parametrize("decomposition", PEERS)
def test_normalised_it_does_not_depend_on_units(decomposition):
    def course(units):
        talk = Talk(f"moead:normalize=true,decomposition={decomposition}", 2, 10)
        points = np.random.default_rng(0).random((100, 2)) * units
        return [talk.select(batch) for batch in np.split(points, range(10, 100))]

    assert course([2.0**20, 2.0**-10]) == course([1, 1])


@pytest.mark.parametrize(("asynchronous", "placement"), [(False, "parents"), (True, "gain")])
def test_offspring_that_may_come_late_are_placed_by_their_gain(asynchronous, placement):
    settings = resolve(Settings(algorithm="moead", asynchronous=asynchronous), load_problem("zdt1")[0])
    assert f"placement={placement}" in settings.selector


@pytest.mark.long
@pytest.mark.parametrize(
    ("problem", "decomposition", "population", "generations"),
    [("zdt1", "chebyshev", 100, 250), ("dtlz2", "chebyshev", 91, 100), ("dtlz2", "pbi", 91, 100)],
)
def test_the_median_hypervolume_is_within_a_hundredth_of_pymoos(problem, decomposition, population, generations):
    peer_problem = get_problem(problem, n_var=30 if problem == "zdt1" else 12)

    def ours(seed):
        algorithm = f"moead:decomposition={decomposition}"
        sizes = {"population": population, "evaluations": population * generations}
        return arno.optimize(problem, algorithm=algorithm, **sizes, seed=seed, transport="inline").objectives

    def theirs(seed):
        weights, mutation = directions(peer_problem.n_obj, population), PM(prob=1, eta=20)
        method = MOEAD(weights, decomposition=PEERS[decomposition](), prob_neighbor_mating=1, mutation=mutation)
        return minimize(peer_problem, method, ("n_gen", generations), seed=seed).F

    medians = [np.median([moocore.hypervolume(run(seed), ref=1.1) for seed in range(1, 6)]) for run in (ours, theirs)]
    print(problem, decomposition, *medians)
    assert medians[0] == pytest.approx(medians[1], rel=0.01)
