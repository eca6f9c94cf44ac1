"""Where the one distribution of CMA-ES starts, and what ICSPEA moves it towards."""

import math

import numpy as np
import pytest

import arno
from talk import Talk


@pytest.mark.parametrize(("algorithm", "offspring"), [("icspea", 50), ("icspea-elitist", 50), ("cma-paes", 400)])
def test_the_first_offspring_lie_around_one_random_point(algorithm, offspring):
    seen = []

    def record(a, b):
        seen.append((a, b))
        return a, b

    problem = arno.Problem(record, variables=dict.fromkeys("ab", arno.Real(0, 1)), objectives=["f", "g"])
    arno.optimize(problem, algorithm=f"{algorithm}:sigma=0.001", evaluations=1 + offspring, seed=1, transport="inline")
    steps = np.array(seen[1:]) - seen[0]
    assert len(steps) == offspring
    assert np.sqrt(np.square(steps).mean()) == pytest.approx(0.001, rel=0.25)


def test_the_elitist_icspea_weights_an_archived_point_that_beats_the_offspring():
    talk = Talk("spea2:recombine=2,elitist=true", 2, 2, ranking=True)
    talk.select([(0, 0), (9, 9)])
    reply = talk.select([(7, 7), (5, 5), (6, 6)])
    first, second = math.log(2.5), math.log(1.25)
    expected = {0: first / (first + second), 1: 0, 2: 0, 3: second / (first + second), 4: 0}
    assert dict(zip(reply["ranking"], reply["weights"], strict=True)) == pytest.approx(expected)
