import moocore
import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.stats import multivariate_normal
from sklearn.gaussian_process.kernels import RationalQuadratic

from arno_variators.models.gaussian_process import GaussianProcess, Prior
from arno_variators.models.model import Model, Prediction, Transform
from arno_variators.operators.kriging.improvement import Improvement, relative_gain

RNG = np.random.default_rng(0)
X, NEW, NONE = RNG.random((25, 3)), RNG.random((40, 3)), np.empty((0, 3))
Y = np.sin(5 * X[:, 0]) + X[:, 1] * X[:, 2]
PRIOR = Prior(np.arange(3), noisy=False)


def matrix(kernel, first, second):
    """Each factor comes from scikit-learn. The last two features belong to one variable if there are two factors."""
    first, second = (kernel.warped(x) * kernel.scales for x in (first, second))
    groups = [[0], [1], [2]] if len(kernel.weights) == 3 else [[0], [1, 2]]
    likeness = [RationalQuadratic(np.sqrt(0.5), alpha=1)(first[:, group], second[:, group]) for group in groups]
    return kernel.variance * np.prod([1 - w + w * k for w, k in zip(kernel.weights, likeness, strict=True)], axis=0)


@pytest.mark.parametrize("owners", [[0, 1, 2], [0, 1, 1]])
def test_predictions_are_those_of_the_textbook_formula_with_scikit_learns_kernel(owners):
    prior = Prior(np.array(owners), noisy=True)
    kernel = prior.kernel(prior.mode + np.random.default_rng(1).normal(0, 0.5, len(prior.mode)))
    between = matrix(kernel, NEW, X)
    gains = between @ np.linalg.inv(matrix(kernel, X, X) + kernel.noise * np.eye(len(X)))
    expected = gains @ Y, np.sqrt(kernel.variance - np.vecdot(gains, between))
    assert np.array(GaussianProcess(kernel, X, Y, NONE).predict(NEW)) == pytest.approx(np.array(expected), abs=1e-5)


def test_the_loss_is_scipys_likelihood_where_the_prior_adds_nothing():
    kernel = PRIOR.kernel(PRIOR.mode)
    normal = multivariate_normal(cov=matrix(kernel, X, X) + kernel.noise * np.eye(len(X)))
    expected = -normal.logpdf(Y) - len(Y) / 2 * np.log(2 * np.pi)
    assert PRIOR.loss(PRIOR.mode, X, Y)[0] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(("owners", "factors"), [([0, 1, 2], 3), ([0, 1, 1], 2), ([0, 1, 2], 2), ([0, 1, 2], 1)])
def test_the_gradient_of_the_loss_is_that_of_finite_differences(owners, factors):
    prior = Prior(np.array(owners), noisy=True, factors=factors)
    code = prior.mode + np.random.default_rng(1).normal(0, 0.5, len(prior.mode))
    expected = approx_fprime(code, lambda code: prior.loss(code, X, Y)[0], 1e-6)
    assert prior.loss(code, X, Y)[1] == pytest.approx(expected, abs=1e-3)


def test_the_evidence_tells_variables_that_add_up_from_those_that_interact():
    x = np.random.default_rng(0).random((60, 3))
    waves, weights = np.sin(6 * x), []
    for y in (waves.sum(axis=1), waves.prod(axis=1)):
        code = PRIOR.mode
        for _ in range(3):
            code, _ = PRIOR.fit(code, x, y / y.std())
        weights.append(PRIOR.kernel(code).weights)
    assert weights[0].max() < 0.1
    assert weights[1].min() > 0.5


def test_a_matrix_of_nan_is_refused_whatever_lapack_makes_of_it():
    with pytest.raises(np.linalg.LinAlgError):
        GaussianProcess(PRIOR.kernel(PRIOR.mode)._replace(variance=np.nan), X, Y, NONE)


def test_a_point_under_way_leaves_the_mean_and_takes_the_variance():
    kernel = PRIOR.kernel(PRIOR.mode)
    before, after = (
        GaussianProcess(kernel, X, Y, NONE).predict(NEW),
        GaussianProcess(kernel, X, Y, NEW[:5]).predict(NEW),
    )
    assert after[0] == pytest.approx(before[0])
    assert (after[1][:5] < 0.01 * before[1][:5]).all()


def test_a_singular_matrix_still_gives_the_values_at_its_points():
    x, y = np.repeat(X[:3], 30, axis=0), np.repeat(Y[:3], 30)
    process = GaussianProcess(PRIOR.kernel(PRIOR.mode)._replace(scales=np.full(3, 1e4), noise=0.0), x, y, x[:5])
    assert process.predict(X[:3])[0] == pytest.approx(Y[:3], abs=1e-2)


def test_a_penalty_does_not_hide_the_other_values():
    x = np.linspace(0, 1, 30)[:, None]
    y, model = np.where(x[:, 0] > 0.9, 1e30, x[:, 0]), Model(Prior(np.arange(1), noisy=False))
    for _ in range(4):
        model.tune(x, y, 0.0)
    model.fit(x, y, 0.0, x[:0])
    assert model.predict(np.array([[0.15], [0.4]])).median() == pytest.approx([0.15, 0.4], abs=0.05)


@pytest.mark.parametrize("knee", [None, 0.5])
@pytest.mark.parametrize(("objectives", "decimals"), [(1, 9), (2, 9), (3, 9), (3, 1), (5, 9)])
def test_the_expected_improvement_is_that_of_monte_carlo(objectives, decimals, knee):
    rng = np.random.default_rng(objectives)
    front = moocore.filter_dominated((0.2 + rng.dirichlet(np.ones(objectives), 8)).round(decimals))
    floor, reference = np.full(objectives, -0.1), np.full(objectives, 1.3)
    means, deviations = rng.uniform(0.1, 0.5, objectives), rng.uniform(0.1, 0.4, objectives)
    predictions = [Prediction(Transform(0.0, 1.0, knee), means[[j]], deviations[[j]]) for j in range(objectives)]
    draws = rng.normal(means, deviations, (4000, objectives))
    draws = np.maximum(knee * np.sinh(draws) if knee else draws, floor)
    volume = moocore.Hypervolume(ref=reference)
    gains = np.array([volume(np.vstack((front, draw))) for draw in draws]) - volume(front)
    error = gains.std() / np.sqrt(len(gains))
    assert error < 0.03 * gains.mean()
    assert Improvement(front, floor, reference).expected(predictions)[0] == pytest.approx(gains.mean(), abs=3.5 * error)


@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_the_relative_gain_is_that_of_exact_hypervolumes(objectives):
    after = np.random.default_rng(0).dirichlet(np.ones(objectives), 12)
    reference = np.full(objectives, 1.1)
    expected = 1 - moocore.hypervolume(after[:4], ref=reference) / moocore.hypervolume(after, ref=reference)
    assert relative_gain(after[:4], after, after, reference) == pytest.approx(expected, rel=0.15)
