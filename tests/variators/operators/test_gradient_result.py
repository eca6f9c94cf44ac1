"""The ascent's own population as the result."""

import moocore
import pytest

import arno


def run(result, evaluations):
    variator = f"gradient:switch=10,reference=5,result={result}"
    sizes = {"population": 10, "evaluations": evaluations, "seed": 1}
    return arno.optimize("zdt1:variables=5", selector="sms-emoa", variator=variator, transport="inline", **sizes)


def test_probes_do_not_move_the_population_of_the_ascent():
    """The first gradient costs 5 evaluations a point, so after 30 of those no step has been tried."""
    first = run("selector", 10).designs
    assert run("ascent", 40).designs == first
    assert run("selector", 40).designs != first


def test_the_population_of_the_ascent_climbs_and_keeps_its_true_values():
    before, after = run("ascent", 10), run("ascent", 300)
    assert moocore.hypervolume(after.objectives, ref=5) > moocore.hypervolume(before.objectives, ref=5) + 1
    for design in after.designs:
        g = 1 + 9 * sum(design[f"x{number}"] for number in range(2, 6)) / 4
        assert (design["f1"], design["f2"]) == pytest.approx((design["x1"], g - (design["x1"] * g) ** 0.5))
