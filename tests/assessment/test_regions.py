import numpy as np
import pytest

from arno_assessment.regions import gathering

UNORDERED = np.array([False, False, True, False])


def points(seed):
    x = np.random.default_rng(seed).random((1000, 4))
    x[:, 2] = np.floor(3 * x[:, 2])
    return x


def test_the_box_of_the_marked_points_is_found():
    x = points(0)
    sides = gathering(x, UNORDERED, (x[:, 0] > 0.7) & (x[:, 2] == 1) & (x[:, 3] < 0.5))
    assert np.array(sorted(sides)) == pytest.approx(
        np.array([(0, 0.7, np.inf), (2, 1, 1), (3, -np.inf, 0.5)]), abs=0.03
    )


def test_points_marked_by_chance_rarely_get_a_box():
    marks = np.random.default_rng(1).random((100, 1000)) < 0.05
    assert sum(bool(gathering(points(seed + 2), UNORDERED, marked)) for seed, marked in enumerate(marks)) <= 1
