import moocore
import numpy as np
import pytest

from arno import Real
from arno_variators.models.model import fit
from arno_variators.models.posterior import Posterior, Transform
from arno_variators.operators.kriging.improvement import Improvement, relative_gain
from arno_variators.operators.kriging.surrogate import believing
from arno_variators.problem.space import Space


def test_a_point_under_way_leaves_the_mean_and_takes_the_variance():
    x, new = np.split(np.random.default_rng(0).random((50, 3)), [12])
    model = fit(Space({"x": Real(0, 1, size=3)}), x, np.sin(5 * x[:, 0]) + x[:, 1] * x[:, 2], noisy=False)
    before, after = model.predict(new), believing(model, new[:5]).predict(new)
    assert after.mean == pytest.approx(before.mean)
    assert (after.deviation[:5] < 0.01 * before.deviation[:5]).all()


@pytest.mark.parametrize("knee", [None, 0.5])
@pytest.mark.parametrize(("objectives", "decimals"), [(1, 9), (2, 9), (3, 9), (3, 1), (5, 9)])
def test_the_expected_improvement_is_that_of_monte_carlo(objectives, decimals, knee):
    rng = np.random.default_rng(objectives)
    front = moocore.filter_dominated((0.2 + rng.dirichlet(np.ones(objectives), 8)).round(decimals))
    floor, reference = np.full(objectives, -0.1), np.full(objectives, 1.3)
    means, deviations = rng.uniform(0.1, 0.5, objectives), rng.uniform(0.1, 0.4, objectives)
    posteriors = [Posterior(Transform(0.0, 1.0, knee), means[[j]], deviations[[j]]) for j in range(objectives)]
    draws = rng.normal(means, deviations, (4000, objectives))
    draws = np.maximum(knee * np.sinh(draws) if knee else draws, floor)
    volume = moocore.Hypervolume(ref=reference)
    gains = np.array([volume(np.vstack((front, draw))) for draw in draws]) - volume(front)
    error = gains.std() / np.sqrt(len(gains))
    assert error < 0.03 * gains.mean()
    assert Improvement(front, floor, reference).expected(posteriors)[0] == pytest.approx(gains.mean(), abs=3.5 * error)


@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_the_relative_gain_is_that_of_exact_hypervolumes(objectives):
    after = np.random.default_rng(0).dirichlet(np.ones(objectives), 12)
    reference = np.full(objectives, 1.1)
    expected = 1 - moocore.hypervolume(after[:4], ref=reference) / moocore.hypervolume(after, ref=reference)
    assert relative_gain(after[:4], after, after, reference) == pytest.approx(expected, rel=0.15)
