import numpy as np
import pytest

from arno_assessment.effects import main_effects

ORDERED = np.zeros(4, dtype=bool)


def test_shares_are_those_of_the_variance_whatever_the_units():
    x = np.random.default_rng(0).normal(size=(3000, 4))
    # Variances of 9, 4, 0 and 0, and 3 of noise. For normal variables, ranks change a share by at most a tenth.
    objective = 3 * x[:, 0] - 2 * x[:, 1] + np.random.default_rng(1).normal(0, 3**0.5, 3000)
    shares, directions = main_effects(x * [1e-9, 1, 1e9, 1], ORDERED, np.column_stack((objective, np.exp(objective))))
    assert shares[:, 0] == pytest.approx([9 / 16, 4 / 16, 0, 0], abs=0.04)
    assert shares[:, 1] == pytest.approx(shares[:, 0])
    assert directions[:2, 0].tolist() == [1, -1]


def test_a_valley_and_a_choice_have_a_share_but_no_direction():
    x = np.random.default_rng(0).random((500, 4))
    x[:, 1] = np.floor(3 * x[:, 1])
    objectives = np.column_stack((abs(x[:, 0] - 0.5), x[:, 1] == 1, np.ones(500)))
    shares, directions = main_effects(x, np.array([False, True, False, False]), objectives)
    assert shares == pytest.approx(np.diag([1, 1, 0, 0])[:, :3], abs=0.02)
    assert directions[0, 0] == directions[1, 1] == 0


def test_a_variable_that_only_follows_another_gets_no_credit():
    x = np.random.default_rng(0).random((500, 4))
    x[:, 1] = x[:, 0] + 0.3 * x[:, 1]
    assert main_effects(x, ORDERED, x[:, :1]).shares[:, 0] == pytest.approx([1, 0, 0, 0], abs=0.02)


def test_noise_is_not_explained_and_a_few_rows_tell_nothing():
    x, noise = np.split(np.random.default_rng(0).random((100, 21)), [20], axis=1)
    assert main_effects(x, np.zeros(20, dtype=bool), noise).shares.sum() < 0.1
    assert main_effects(x[:30], np.zeros(20, dtype=bool), noise[:30]) is None
