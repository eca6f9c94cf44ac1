import math
from itertools import combinations

import numpy as np
import pytest
from pymoo.util.ref_dirs import get_reference_directions

import oracles
from arno_protocol.simplex import directions
from arno_selectors.methods.hype import expected_loss, sample
from arno_selectors.methods.msops import target_vectors
from arno_selectors.methods.twf import crowding_archive, r2_contributions, transfer
from arno_selectors.ranking import crowding_distance
from talk import Talk, survivors


def test_directions_are_das_and_dennis_with_an_inner_layer_where_needed():
    expected = get_reference_directions("das-dennis", 3, n_partitions=12)
    assert np.unique(directions(3, 100).round(9), axis=0) == pytest.approx(np.unique(expected.round(9), axis=0))
    # Table I of Deb and Jain 2014.
    assert [len(directions(m, most)) for m, most in [(5, 212), (8, 156), (10, 276), (15, 136)]] == [210, 156, 275, 135]


def test_nsga3_keeps_the_point_nearest_to_each_direction_whatever_the_scales():
    rng, targets = np.random.default_rng(0), directions(3, 10)
    others = rng.dirichlet([1, 1, 1], size=30)
    assert survivors("nsga3", np.vstack((targets, others)) * [1, 100, 1e4] + 7, 10) == set(range(10))


@pytest.mark.parametrize("spec", ["msops:targets=3", "msops:targets=3,dual=true"])
def test_msops_keeps_the_best_point_of_each_target(spec):
    assert np.unique(target_vectors(2, 3), axis=0) == pytest.approx(np.array([(0, 1), (0.5**0.5, 0.5**0.5), (1, 0)]))
    assert survivors(spec, [(0, 1), (0.2, 0.8), (0.5, 0.5), (0.7, 0.3), (1, 0), (0.6, 0.6)], 3) == {0, 2, 4}


def test_rso_follows_the_best_offspring_even_downhill_and_archives_the_best_ever():
    talk = Talk("rso", 1, 1, offspring=2)
    talk.select([[5]])
    assert talk.select([[3], [4]])["parents"] == [1, 1]
    assert talk.select([[9], [8]])["parents"] == [4, 4]
    assert talk.result() == {1}


@pytest.mark.parametrize(("objectives", "leaving"), [(2, 1), (3, 2), (20, 3)])
def test_hype_estimates_the_volume_that_is_expected_to_be_lost(objectives, leaving):
    rng = np.random.default_rng(objectives)
    points, reference = oracles.sphere_points(rng, 5, objectives), np.full(objectives, 1.2)

    def alone_among(group):
        """The volume that exactly these points dominate."""
        corner, others = points[list(group)].max(axis=0), np.delete(points, group, axis=0)
        return float(np.prod(reference - corner) - oracles.hypervolume(np.maximum(others, corner), reference))

    expected = np.zeros(5)
    for removed in combinations(range(5), leaving):
        for group in (group for size in range(1, leaving + 1) for group in combinations(removed, size)):
            expected[list(group)] += alone_among(group) / len(group) / math.comb(4, leaving - 1)
    estimate = expected_loss(*sample(reference - points, 400_000, rng), 5, leaving)
    assert estimate * (reference - points).prod(axis=1).max() == pytest.approx(expected, abs=0.02 * expected.max())


def test_paes_thins_the_most_crowded_cell_and_moves_to_a_lonelier_one():
    talk = Talk("paes:divisions=4", 2, 5)
    talk.select([(0, 8), (2.1, 5.3), (2.2, 5.2), (2.3, 5.1), (8, 0), (9, 9)])
    assert talk.held == {0, 1, 2, 3, 4}
    assert talk.select([(5, 3)])["dropped"][0] in {1, 2, 3}
    assert talk.select([(-1, -1)])["parents"] == [7, 7]
    assert talk.select([(0, 0)])["parents"] == [7, 7]


def test_r2_contributions_are_differences_of_r2():
    points, targets = oracles.sphere_points(np.random.default_rng(0), 8, 3), directions(3, 28)

    def r2(front):
        return np.mean([min(max(weights * point) for point in front) for weights in targets])

    expected = [r2(np.delete(points, i, axis=0)) - r2(points) for i in range(8)]
    assert r2_contributions(points, targets) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        ("equal", [1, 1, 1, 1]),
        ("linear", [3, 2, 1, 0]),
        ("log", [math.log(4.5 / i) for i in (1, 2, 3, 4)]),
        ("metric", [1, 1, 0.02 / 2.02, 0.02 / 2.02]),
    ],
)
def test_transfer_functions_follow_equations_7_to_9(function, expected):
    weights = transfer(np.array([math.inf, 4, 2, 0]), function)
    assert weights / weights.sum() == pytest.approx(np.array(expected) / sum(expected))


def test_twf_weights_the_whole_front_but_archives_only_its_least_crowded():
    reply = Talk("twf:weights=equal", 2, 3, ranking=True).select([(0, 4), (4, 0), (2, 2), (3.9, 0.1), (5, 5)])
    assert dict(zip(reply["ranking"], reply["weights"], strict=True)) == {0: 0.25, 1: 0.25, 2: 0.25, 3: 0.25, 4: 0}
    assert reply["dropped"] == [3, 4]


@pytest.mark.parametrize(("objectives", "size"), [(2, 1), (2, 10), (5, 20), (20, 10)])
@pytest.mark.parametrize("normalize", [False, True])
def test_the_compiled_archive_of_twf_is_the_plain_one(objectives, size, normalize):
    front = oracles.sphere_points(np.random.default_rng(size), 60, objectives) * np.arange(1, objectives + 1)
    archive = list(range(size))
    for newcomer in range(size, len(front)):
        archive.append(newcomer)
        del archive[crowding_distance(front[archive], normalize=normalize).argmin()]
    assert np.flatnonzero(crowding_archive(front, size, normalize=normalize)).tolist() == archive


def test_icspea_weights_the_best_offspring_even_if_the_archive_beats_them():
    talk = Talk("spea2:recombine=2", 2, 2, ranking=True)
    talk.select([(0, 1), (1, 0)])
    reply = talk.select([(7, 7), (5, 5), (6, 6)])
    first, second = math.log(2.5), math.log(1.25)
    expected = {0: 0, 1: 0, 2: 0, 3: first / (first + second), 4: second / (first + second)}
    assert dict(zip(reply["ranking"], reply["weights"], strict=True)) == pytest.approx(expected)
