"""The scale of Igel et al. 2007, on which a problem's runs are measured against each other."""

from pathlib import Path

import numpy as np
import pytest

from arno.studies.outcome import Outcome
from arno.studies.results import Results
from arno.studies.study_file import read_study
from arno_protocol.errors import InputError
from processes import write

POOLED = """
runs = 2
evaluations = 200
checkpoints = [100]
indicators = "hvd"
normalize = true
pooled = true
reference_point = 1.1
algorithms = ["nsga2"]
problems.IHR1 = "ihr1:rotation={seed}"
"""


def test_all_rotations_and_checkpoints_set_the_scale_and_their_best_points_are_the_reference():
    """The fronts span 0 to 10 and 0 to 100. Scaled, the best points are (0, 0.5) and (0.5, 0), of volume 0.96."""
    plan = read_study(write("study.toml", POOLED), None, (), ())
    points = {1: {100: (10, 100), 200: (0, 50)}, 2: {100: (6, 60), 200: (5, 0)}}
    for trial in plan.trials:
        fronts = {mark: np.array([point], dtype=float) for mark, point in points[trial.seed].items()}
        Outcome(fronts, {"f1": "minimize", "f2": "minimize"}).save(Path(), trial)
    problem = Results(plan, Path()).problems["IHR1"]
    assert problem.samples("hvd", 100)["nsga2"] == pytest.approx([0.96 - 0.1 * 0.1, 0.96 - 0.5 * 0.5])
    assert problem.samples("hvd", 200)["nsga2"] == pytest.approx([0.96 - 1.1 * 0.6] * 2)


def test_a_pooled_scale_takes_no_given_volume():
    with pytest.raises(InputError, match="pooled takes the reference front from the runs"):
        read_study(write("study.toml", "front_volume = 1" + POOLED), None, (), ())
