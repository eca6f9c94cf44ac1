import numpy as np
import pytest

import arno
from arno_variators import PROBLEMS, VARIATORS, Brood
from arno_variators.operators.mix import Mixture
from arno_variators.operators.variator import Breeder, Round
from arno_variators.pool import Pool


class Constant(Breeder):
    def __init__(self, place):
        self.place = place

    def breed(self, brood):
        return np.full((len(brood.ids), 1), self.place)


def test_the_operator_whose_offspring_survive_is_drawn_most_and_the_others_keep_their_least():
    problem = arno.Problem(variables={"a": arno.Real(0, 1)}, objectives=["f"])
    mixture = Mixture(VARIATORS.create("mix"), [Constant(place) for place in (0.1, 0.2, 0.3, 0.4)])
    pool, rng = Pool(1, 1), np.random.default_rng(0)
    for start in range(0, 4000, 1000):
        ids = range(start, start + 1000)
        children = mixture.breed(Brood(ids, [0] * 4000, np.zeros((4000, 1)), rng, problem.space, pool))
        pool.add(ids, children, children)
        pool.members.update(child for child, place in zip(ids, children[:, 0], strict=True) if place == 0.3)
        mixture.learn(Round(list(ids), [], sorted(set(ids) - pool.members), None, None, problem.goals, pool))
    assert np.unique(children, return_counts=True)[1] / 1000 == pytest.approx([0.1, 0.1, 0.7, 0.1], abs=0.04)


def test_the_mix_leaves_the_local_fronts_of_zdt4_where_cma_stays():
    def distance(variator):
        settings = {"population": 20, "offspring": 20, "evaluations": 5000, "seed": 1, "transport": "inline"}
        found = arno.optimize("zdt4:variables=5", selector="nsga2", variator=variator, quiet=True, **settings)
        return np.linalg.norm(found.objectives[:, None] - PROBLEMS.create("zdt4").front(200), axis=2).min()

    assert distance("mix") < 0.05 < distance("cma")
