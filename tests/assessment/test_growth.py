import moocore
import numpy as np
import pytest

from arno_assessment.volume import estimated_growth, exact_growth


@pytest.mark.parametrize(("objectives", "count"), [(2, 300), (6, 60), (25, 8)])
def test_growth_is_the_hypervolume_of_the_first_points(objectives, count):
    units = np.logspace(-3, 3, objectives)
    points, reference = np.random.default_rng(0).random((count, objectives)) * units, 1.1 * units
    counts = [1, count // 2, count]
    expected = [0, *(moocore.hypervolume(points[:first], ref=reference) for first in counts)]
    assert exact_growth(points, [0, *counts], reference) == pytest.approx(expected, rel=1e-9, abs=0)
    assert estimated_growth(points, [0, *counts], reference) == pytest.approx(expected, abs=0.02 * expected[-1])
