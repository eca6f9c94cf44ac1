import math
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from arno_assessment.choosing import choose

FRONTS = st.lists(st.tuples(*[st.integers(0, 12)] * 3), min_size=1, max_size=9)
WEIGHTS = st.tuples(st.integers(1, 4), st.integers(0, 4), st.integers(0, 4))


def scaled(front):
    ranges = [(min(column), max(column) - min(column) or 1) for column in zip(*front, strict=True)]
    return [[Fraction(value - low, span) for value, (low, span) in zip(point, ranges, strict=True)] for point in front]


@given(FRONTS, WEIGHTS)
def test_the_compromise_has_the_least_largest_loss(front, weights):
    losses = [[loss * weight for loss, weight in zip(point, weights, strict=True)] for point in scaled(front)]
    best = min(range(len(front)), key=lambda row: (max(losses[row]), sum(losses[row])))
    assert choose(np.array(front, float), np.array(weights), 1) == [best]


@given(FRONTS, st.integers(1, 10))
def test_a_few_points_cover_the_front_within_twice_the_best_radius(front, count):
    points, size = scaled(front), min(count, len(front))

    def gap(point, rows):
        return min(math.dist(point, points[row]) for row in rows)

    def radius(rows):
        return max(gap(point, rows) for point in points)

    chosen = choose(np.array(front, float), np.ones(3), count)
    assert len(set(chosen)) == len(chosen) == size
    assert radius(chosen) <= 2 * min(map(radius, combinations(range(len(front)), size))) + 1e-9
    for place in range(1, size):
        assert gap(points[chosen[place]], chosen[:place]) == pytest.approx(radius(chosen[:place]))


@given(FRONTS, WEIGHTS, st.tuples(*[st.sampled_from([1e-200, 0.1, 1 / 3, 1e6, 1e300])] * 3))
def test_units_do_not_change_the_choice(front, weights, units):
    front, weights = np.array(front, float), np.array(weights)
    assert choose((front + 273.15) * units, weights / 7, 4) == choose(front, weights, 4)


def test_the_middle_of_a_concave_front_is_its_compromise():
    angles = np.linspace(0, math.pi / 2, 9)
    assert choose(np.column_stack((np.sin(angles), np.cos(angles))), np.ones(2), 3) == [4, 0, 8]
