import json
import math

import numpy as np
import pytest
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance

import oracles
from arno_selectors.methods.ibea import Ibea
from arno_selectors.methods.spea2 import raw_fitness
from arno_selectors.ranking import crowding_distance, pareto_rank
from processes import ROOT
from talk import Talk, survivors

RECORDED = json.loads((ROOT / "tests/data/selections.json").read_text())


@pytest.mark.parametrize("case", RECORDED, ids=lambda case: case["selector"])
def test_survivors_are_those_of_the_original_pisa_modules(case):
    indicator = ("epsilon", "hypervolume")[case["parameters"].get("indicator", 0)]
    spec = {"spea2": "spea2:k=1", "nsga2": "nsga2:normalize=false", "ibea": f"ibea:indicator={indicator}"}
    talk = Talk(spec[case["selector"]], case["dim"], case["alpha"])
    talk.select(case["points"][: case["alpha"]])
    talk.select(case["points"][case["alpha"] :])
    assert talk.held == set(case["survivors"])


def test_a_constant_objective_adds_nothing_to_the_crowding_distance():
    points = np.array([(0, 3, 5), (1, 2, 5), (2, 1, 5), (3, 0, 5)], dtype=float)
    assert crowding_distance(points) == pytest.approx([math.inf, 4 / 3, 4 / 3, math.inf])


@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_fronts_agree_with_brute_force_and_crowding_with_pymoo(objectives):
    points = np.random.default_rng(objectives).random((60, objectives))
    rank = pareto_rank(points)
    for number, front in enumerate(map(sorted, oracles.fronts(points))):
        assert (rank[front] == number).all()
        if len(front) > 2:
            assert crowding_distance(points[front]) == pytest.approx(objectives * calc_crowding_distance(points[front]))


def test_boundary_zero_lets_the_extremes_go_first():
    line = [(0, 9), (1, 8), (4, 5), (8, 1), (9, 0)]
    assert survivors("nsga2:boundary=zero", line, 3) == {1, 2, 3}
    assert survivors("nsga2", line, 3) == {0, 2, 4}


def test_raw_fitness_of_a_chain():
    assert raw_fitness(np.array([(1, 1), (2, 2), (3, 3)], dtype=float)).tolist() == [0, 2, 3]


def test_ibea_fitness_of_a_chain():
    fitness = -Ibea().pressure(np.array([(0, 0), (100, 100), (200, 200)], dtype=float)).sum(axis=0)
    assert fitness == pytest.approx([-4.5402e-5, -22026.47, -4.85187e8], rel=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_spea2_and_ibea_agree_with_brute_force(seed):
    points = oracles.sphere_points(np.random.default_rng(seed), 25, 2 + seed % 3, noise=seed % 2 * 3)
    assert survivors("spea2:k=3", points, 12) == oracles.spea2_survivors(points, 12, k=3)
    assert survivors("spea2", points, 12) == oracles.spea2_survivors(points, 12, k=5)
    for indicator in ("epsilon", "hypervolume"):
        assert survivors(f"ibea:indicator={indicator}", points, 12) == oracles.ibea_survivors(points, 12, indicator)
    assert survivors("ibea:kappa=0.005", points, 12) == oracles.ibea_survivors(points, 12, "epsilon", kappa=0.005)
    expected = oracles.ibea_survivors(points, 12, "hypervolume", rho=2)
    assert survivors("ibea:indicator=hypervolume,rho=2", points, 12) == expected


def test_eps_moea_archives_the_point_nearest_the_corner_of_each_non_dominated_box():
    points = oracles.sphere_points(np.random.default_rng(1), 150, 3, noise=0.3)
    epsilon = np.array([0.2, 0.1, 0.3])
    boxes = np.floor(points / epsilon)
    distance = np.linalg.norm(points - boxes * epsilon, axis=1)
    front = oracles.fronts(boxes)[0]
    expected = {min((j for j in front if (boxes[j] == boxes[i]).all()), key=distance.__getitem__) for i in front}
    talk = Talk("eps-moea:epsilon=[0.2,0.1,0.3]", 3, 150)
    talk.select(points)
    assert talk.result() == expected


def test_eps_moea_refuses_the_dominated_and_replaces_what_a_newcomer_dominates():
    talk = Talk("eps-moea:epsilon=0.1", 2, 3)
    talk.select([(1, 5), (3, 3), (5, 1)])
    assert talk.select([(4, 4)])["dropped"] == [3]
    assert talk.select([(2, 2)])["dropped"] == [1]


@pytest.mark.parametrize(("objectives", "scale"), [(2, 1), (3, 1e6), (5, 1e-6)])
def test_adaptive_boxes_keep_the_archive_near_the_population_size(objectives, scale):
    rng, talk = np.random.default_rng(0), Talk("eps-moea", objectives, 50)
    for _ in range(150):
        talk.select(scale * oracles.sphere_points(rng, 20, objectives))
    assert 38 <= len(talk.result()) <= 58
