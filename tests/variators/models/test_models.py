import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.spatial.distance import cdist
from scipy.stats import multivariate_normal

from arno import Choice, Real
from arno_variators.models.gaussian_process import GaussianProcess, Prior
from arno_variators.models.model import fit
from arno_variators.problem.space import Space

RNG = np.random.default_rng(0)
X, NEW = RNG.random((25, 3)), RNG.random((40, 3))
Y = np.sin(5 * X[:, 0]) + X[:, 1] * X[:, 2]
PRIOR = Prior(np.arange(3), noisy=False)


def matrix(kernel, first, second):
    """Each factor is rational quadratic. The last two features belong to one variable if there are two factors."""
    first, second = (kernel.warped(x) * kernel.scales for x in (first, second))
    groups = [[0], [1], [2]] if len(kernel.weights) == 3 else [[0], [1, 2]]
    likeness = [1 / (1 + cdist(first[:, group], second[:, group]) ** 2) for group in groups]
    return kernel.variance * np.prod([1 - w + w * k for w, k in zip(kernel.weights, likeness, strict=True)], axis=0)


@pytest.mark.parametrize("owners", [[0, 1, 2], [0, 1, 1]])
def test_predictions_are_those_of_the_textbook_formula(owners):
    prior = Prior(np.array(owners), noisy=True)
    kernel = prior.kernel(prior.mode + np.random.default_rng(1).normal(0, 0.5, len(prior.mode)))
    between = matrix(kernel, NEW, X)
    gains = between @ np.linalg.inv(matrix(kernel, X, X) + kernel.noise * np.eye(len(X)))
    expected = gains @ Y, np.sqrt(kernel.variance - np.vecdot(gains, between))
    assert np.array(GaussianProcess(kernel, X, Y).predict(NEW)) == pytest.approx(np.array(expected), abs=1e-5)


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
        GaussianProcess(PRIOR.kernel(PRIOR.mode)._replace(variance=np.nan), X, Y).predict(NEW)


def test_a_singular_matrix_still_gives_the_values_at_its_points():
    x, y = np.repeat(X[:3], 30, axis=0), np.repeat(Y[:3], 30)
    process = GaussianProcess(PRIOR.kernel(PRIOR.mode)._replace(scales=np.full(3, 1e4), noise=0.0), x, y)
    assert process.predict(X[:3])[0] == pytest.approx(Y[:3], abs=1e-2)


@pytest.mark.parametrize("penalty", [1e30, -1e30, 1e300])
def test_a_penalty_does_not_hide_the_other_values(penalty):
    x = np.linspace(0, 1, 30)[:, None]
    model = fit(Space({"a": Real(0, 1)}), x, np.where(x[:, 0] > 0.9, penalty, x[:, 0]), noisy=False)
    assert model.posterior(np.array([[0.15], [0.4]])).median() == pytest.approx([0.15, 0.4], abs=0.05)


def test_leaving_one_out_is_predicting_it_from_the_others():
    kernel = PRIOR.kernel(PRIOR.mode)._replace(noise=0.01)
    each = [GaussianProcess(kernel, np.delete(X, at, 0), np.delete(Y, at)).predict(X[[at]]) for at in range(len(X))]
    mean, deviation = np.hstack(each)
    expected = np.array([mean, np.hypot(deviation, 0.1)])
    assert np.array(GaussianProcess(kernel, X, Y).leave_one_out()) == pytest.approx(expected)


def test_a_noisy_output_of_mixed_variables_is_predicted_with_honest_intervals():
    space = Space({"size": Real(1, 100, log=True), "kind": Choice(["a", "b", "c"])})
    rng = np.random.default_rng(0)
    points = rng.random((400, 2))
    size, kind = space.decode(points).T
    truth = 1000 + np.log(size) + 3 * (kind == 1)
    values = truth[:200] + rng.normal(0, 1, 200)
    model = fit(space, points[:200], values, noisy=True)
    assert model.posterior(points[200:]).median() == pytest.approx(truth[200:], abs=0.7)
    assert model.r_squared() == pytest.approx(truth.var() / (truth.var() + 1), abs=0.06)
    transform, mean, deviation = model.leave_one_out()
    assert np.mean(abs(transform.apply(values) - mean) < 1.645 * deviation) == pytest.approx(0.9, abs=0.06)
