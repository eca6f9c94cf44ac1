from itertools import permutations

import cmaes
import moocore
import numpy as np
import pytest
from scipy import stats

import arno
import oracles
from arno_variators import VARIATORS, Brood
from arno_variators.operators import mutation
from arno_variators.operators.cma import Strategy
from arno_variators.operators.gradient import penalized_volume, volume_gradient
from arno_variators.pool import Pool
from arno_variators.problem.space import Space


def offspring(spec, points, parents, count, variable=None):
    points = np.array(points, dtype=float)
    space = Space({f"x{i}": variable or arno.Real(0, 1) for i in range(points.shape[1])})
    pool = Pool(len(space), 1)
    pool.add(range(len(points)), points, points)
    pool.members.update(range(len(points)))
    brood = Brood(range(100, 100 + count), parents, pool.points(parents), np.random.default_rng(0), space, pool)
    return space.decode(VARIATORS.create(spec).start(space, 2).breed(brood))


def test_sbx_spreads_as_deb_defines_it_and_is_cut_at_the_nearer_bound():
    first, second = np.split(
        offspring("sbx:exchange=0,blend=1,mutation=0,eta_c=2", [[0.1], [0.3]], [0, 1] * 5000, 10_000), 2
    )
    assert first + second == pytest.approx(0.4)
    spread = (second - first)[:, 0] / 0.2
    assert stats.kstest(spread, lambda b: np.where(b <= 1, b**3 / 2, 1 - b**-3.0 / 2) / (1 - 2**-3 / 2)).pvalue > 0.001


def test_sbx_exchanges_and_blends_half_of_the_variables_independently():
    child = offspring("sbx:mutation=0", [[0.2] * 20_000, [0.8] * 20_000], [0, 1], 1)[0]
    shares = [(child == 0.2).mean(), (child == 0.8).mean(), ((child < 0.5) & (child != 0.2)).mean()]
    assert shares == pytest.approx([0.25] * 3, abs=0.012)
    assert (offspring("sbx:mutation=0,crossover=0", [[0.2] * 9, [0.8] * 9], [0, 1], 2) == [[0.2], [0.8]]).all()


@pytest.mark.parametrize(("spec", "reach"), [("sbx:mutation=1,eta_m=3", 0.2), ("mutation:eta_m=3", 0.8)])
def test_polynomial_mutation_has_its_distribution(spec, reach):
    steps = offspring(spec, [[0.2]], [0] * 10_000, 10_000)[:, 0] - 0.2

    def cdf(step):
        return 0.5 + np.sign(step) / 2 * (1 - (1 - abs(step)) ** 4) / (1 - (1 - np.where(step < 0, 0.2, reach)) ** 4)

    assert stats.kstest(steps, cdf).pvalue > 0.001


@pytest.mark.parametrize("gene", [0.0, 0.3, 1.0])
def test_equal_parents_have_equal_children(gene):
    assert (offspring("sbx:mutation=0", [[gene] * 3], [0, 0] * 10, 20) == gene).all()


def test_a_mutated_discrete_variable_takes_another_value():
    assert set(offspring("mutation", [[0.1]], [0] * 200, 200, arno.Choice(["a", "b", "c", "d"]))[:, 0]) == {1, 2, 3}
    assert 2 not in offspring("mutation", [[0.5]], [0] * 200, 200, arno.Integer(0, 4))


def test_de_follows_algorithm_3_8_with_four_distinct_parents():
    values = [0.40, 0.47, 0.52, 0.61]
    points = [[value] * 1000 for value in values]
    (child,) = offspring("de:f=0.8,cr=0.3,mutation=0", points, [0, 1, 2, 3], 1)
    assert set(child) == {0.61, 0.52 + 0.8 * (0.40 - 0.47)}
    assert (child != 0.61).mean() == pytest.approx(0.3, abs=0.05)
    children = offspring("de:f=0.8,cr=0,mutation=0", points, [3] * 400, 100)
    assert ((children != 0.61).sum(axis=1) == 1).all()
    assert set(children[children != 0.61]) == {c + 0.8 * (a - b) for a, b, c in permutations(values[:3])}


def test_cma_updates_follow_the_papers_procedures():
    # n = 2: d = 2, c_c = 0.5, c_cov = 0.2.
    target = 1 / (5 + 0.5**0.5)
    rate = target + target / (2 + target) * (1 - target)
    child = (
        Strategy(1.0, target, np.zeros(2), np.eye(2), np.eye(2)).after(True).with_covariance_update(np.array([2.0, 0]))
    )
    assert [child.rate, child.sigma] == pytest.approx([rate, np.exp((rate - target) / (1 - target) / 2)])
    assert child.factor @ child.factor.T == pytest.approx(np.diag([0.8 + 0.2 * 3, 0.8]))
    stalled = child._replace(rate=0.5).with_covariance_update(np.array([9.0, 9]))
    assert stalled.covariance == pytest.approx(np.diag([0.95 * 1.4 + 0.2 * 0.75, 0.95 * 0.8]))


@pytest.mark.parametrize("n", [2, 20, 200])
def test_the_cholesky_update_matches_the_full_covariance_update(n):
    rng, covariance, c_cov = np.random.default_rng(n), np.eye(n), 2 / (n * n + 6)
    strategy = Strategy(1.0, 0.2, np.zeros(n), np.eye(n), np.eye(n))
    for z in rng.standard_normal((200, n)):
        covariance = (1 - c_cov) * covariance + c_cov * np.outer(strategy.factor @ z, strategy.factor @ z)
        strategy = strategy.with_cholesky_update(z)
    assert np.abs(strategy.factor @ strategy.factor.T - covariance).max() < 1e-10 * np.abs(covariance).max()


SINGLE = {
    "sphere": lambda x: ((x - 1) ** 2).sum(axis=-1),
    "ellipsoid": lambda x: ((x - 1) ** 2 * 1e6 ** np.linspace(0, 1, 10)).sum(axis=-1),
    "rosenbrock": lambda x: (100 * (x[..., 1:] - x[..., :-1] ** 2) ** 2 + (1 - x[..., :-1]) ** 2).sum(axis=-1),
}


@pytest.mark.long
@pytest.mark.parametrize("name", SINGLE)
def test_cmaes_needs_at_most_1_3_times_the_evaluations_of_the_cmaes_package(name):
    def ours(seed):
        values = []
        problem = arno.Problem(
            lambda **x: values.append(SINGLE[name](np.column_stack(list(x.values())))) or values[-1],
            variables={f"x{i}": arno.Real(-5, 5) for i in range(10)},
            objectives=["f"],
            vectorized=True,
            noisy=True,
        )
        arno.optimize(
            problem,
            selector="nsga2",
            variator="cmaes",
            population=10,
            evaluations=10_000,
            seed=seed,
            transport="inline",
        )
        return np.append(np.concatenate(values) < 1e-8, True).argmax()

    def theirs(seed):
        start = np.random.default_rng(seed).uniform(-5, 5, 10)
        peer = cmaes.CMA(start, sigma=3, population_size=10, seed=seed)
        for generation in range(1000):
            batch = [(x, SINGLE[name](x)) for x in (peer.ask() for _ in range(10))]
            if min(value for _, value in batch) < 1e-8:
                return 10 * generation
            peer.tell(batch)
        return 10_000

    medians = [np.median([count(seed) for seed in range(15)]) for count in (ours, theirs)]
    print(name, medians)
    assert medians[0] <= 1.3 * medians[1] < 13_000


@pytest.mark.parametrize("objectives", [2, 3, 4])
@pytest.mark.parametrize("penalty", [False, True])
def test_the_hypervolume_gradient_agrees_with_finite_differences(objectives, penalty):
    points = oracles.sphere_points(np.random.default_rng(objectives), 12, objectives, noise=2)
    reference, nudges = np.full(objectives, 1.8), 1e-6 * np.eye(points.size).reshape(-1, *points.shape)
    assert not moocore.is_nondominated(points).all()

    def volume(moved):
        return (
            penalized_volume(moved, reference, penalty=True) if penalty else moocore.hypervolume(moved, ref=reference)
        )

    expected = [(volume(points + nudge) - volume(points - nudge)) / 2e-6 for nudge in nudges]
    assert volume_gradient(points, reference, penalty=penalty).ravel() == pytest.approx(expected, abs=1e-6)


def test_the_penalty_is_the_distance_to_the_attainment_curve():
    points = np.array([(1, 3), (3, 1), (3.3, 3.4), (1.5, 4.9)])
    assert penalized_volume(points, np.array([5.0, 5.0]), penalty=True) == pytest.approx(12 - 0.5 - 0.5)


def test_the_gradient_phase_reaches_the_optimal_spacing_on_a_linear_front():
    # Five points on the line from (0, 1) to (1, 0) cover at most 5/12 of the unit square, equally spaced.
    setting = {
        "population": 5,
        "evaluations": 2000,
        "seed": 1,
        "transport": "inline",
        "selector": "sms-emoa:reference=1",
    }

    def gap(variator):
        front = arno.optimize("generalized-schaffer:alpha=0.5", variator=variator, **setting).objectives
        return 5 / 12 - moocore.hypervolume(front, ref=[1, 1])

    assert 0 <= gap("gradient:switch=300,reference=1") < gap("sbx") / 10


@pytest.mark.parametrize("symmetric", [False, True])
def test_the_quick_ways_for_few_numbers_give_what_the_array_operations_give(symmetric):
    rng, sbx = np.random.default_rng(0), VARIATORS.create("sbx")
    rows = np.vstack((rng.choice([0, 1, 0.3, *rng.random(6)], (2, 500)), rng.random((3, 500))))
    assert sbx.one_pair(*rows.tolist()) == pytest.approx(sbx.children(*rows[:, None]), abs=1e-14)
    space = Space({f"x{i}": arno.Real(0, 1) for i in range(500)})
    plain = mutation.mutate_few(rows[:2].tolist(), 0.5, 5, np.random.default_rng(1), symmetric=symmetric)
    rng = np.random.default_rng(1)
    chosen = mutation.choose(rows[:2], 0.5, rng)
    assert plain == pytest.approx(mutation.mutate(rows[:2], chosen, 5, space, rng, symmetric=symmetric), abs=1e-14)
