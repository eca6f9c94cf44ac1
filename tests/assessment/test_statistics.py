import math
from itertools import combinations

import numpy as np
import pytest

from arno_assessment.statistics import (
    compare,
    effect_size,
    friedman,
    holm,
    kruskal_wallis,
    mann_whitney,
    sign_test,
    van_elteren,
)


def test_kruskal_wallis_worked_by_hand():
    # Rank sums 6, 15 and 24 give H = 7.2, and with two degrees of freedom p = exp(-H / 2).
    assert kruskal_wallis([[1, 2, 3], [4, 5, 6], [7, 8, math.inf]]) == pytest.approx(math.exp(-3.6))
    assert kruskal_wallis([[1, 1], [1, 1]]) == 1


def test_mann_whitney_and_the_effect_size_agree_with_counting():
    values = np.random.default_rng(3).random(11) + np.arange(11) / 10

    def wins(first):
        return sum(values[a] < values[b] for a in first for b in range(11) if b not in first)

    as_extreme = np.mean([wins(first) >= wins(range(5)) for first in combinations(range(11), 5)])
    assert mann_whitney(values[:5], values[5:], "less") == pytest.approx(as_extreme)
    assert mann_whitney(values[:5], values[5:]) == pytest.approx(2 * as_extreme)
    assert effect_size(values[:5], values[5:]) == pytest.approx(wins(range(5)) / 30)
    assert effect_size([1, 2], [2, 3, 0]) == pytest.approx(3.5 / 6)


def test_holm_worked_by_hand():
    assert holm([0.01, 0.04, 0.03, 0.005, 0.9]) == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.9])
    assert holm([0.6, 0.7]) == [1, 1]


def test_friedman_worked_by_hand():
    # Rank sums 5, 7 and 12 on 4 problems give 12 / 48 * 218 - 48 = 6.5.
    ranks, p_value = friedman(np.array([(1, 2, 3), (10, 20, 30), (0.1, 0.2, 9), (5, 4, 6)]))
    assert (ranks.tolist(), p_value) == ([1.25, 1.75, 3], pytest.approx(math.exp(-6.5 / 2)))
    assert friedman(np.array([(1, 2)] * 6 + [(3, 3)]))[1] == pytest.approx(2 / 2**6)
    assert friedman(np.ones((3, 3)))[1] == 1


def test_the_sign_test_and_van_elteren_worked_by_hand():
    assert sign_test(np.array([1, 2, 3, 4, 9, 5]), 5) == pytest.approx(6 / 32)
    # With one run each, nine wins of nine are 4.5 above the expected, at a deviation of 1.5.
    assert van_elteren([([scale], [2 * scale]) for scale in range(1, 10)]) == pytest.approx(0.00135, abs=1e-5)
    # One problem: U = 0 is 4.5 below the expected, at a variance of 3 * 3 * 7 / 12.
    assert van_elteren([([1, 2, 3], [4, 5, 6])]) == pytest.approx(math.erfc(4.5 / math.sqrt(2 * 5.25)) / 2)


def test_only_a_difference_that_survives_the_correction_is_a_win():
    samples = {"a": np.arange(5.0), "b": np.arange(5.0) + 0.5, "c": np.arange(5.0) + 10}
    duels = compare(samples).duels
    assert [pair for pair, duel in duels.items() if duel.wins] == [("a", "c"), ("b", "c")]
    assert duels["c", "a"] == (0, pytest.approx(3 * 2 / 252), False)
    assert not any(duel.wins for duel in compare({name: sample[:4] for name, sample in samples.items()}).duels.values())
