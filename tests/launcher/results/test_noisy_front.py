import json
from pathlib import Path

import moocore
import numpy as np
import pytest

import arno
from arno.results.archive import NoisyArchive
from arno_variators.journal.records import Evaluated

QUICK = {"seed": 1, "transport": "inline", "quiet": True}
NOISE = 0.2


def valley(x):
    height = np.square(x[..., 1:] - 0.3).sum(axis=-1)
    return np.stack((x[..., 0] + height, 1 - x[..., 0] + height), axis=-1)


def noisy(noise=(NOISE, NOISE), signs=(1, 1)):
    rng = np.random.default_rng(0)
    return arno.Problem(
        lambda x: (valley(x) + rng.normal(0, noise)) * signs,
        variables={"x": arno.Real(0, 1, size=3)},
        objectives={name: "minimize" if sign > 0 else "maximize" for name, sign in zip("fg", signs, strict=True)},
        noisy=True,
    )


@pytest.mark.parametrize(("algorithm", "evaluations"), [("auto", 60), ("nsga2", 500)])
def test_the_front_does_not_flatter_its_designs(algorithm, evaluations):
    result = arno.optimize(noisy(signs=(1, -1)), algorithm=algorithm, evaluations=evaluations, **QUICK)
    flattery = valley(result.variables) - result.objectives * (1, -1)
    assert abs(flattery.mean()) < 0.3 * NOISE
    assert "the front's objectives are estimates" in str(result)


def test_an_objective_without_noise_keeps_its_values():
    result = arno.optimize(noisy(noise=(0, NOISE)), algorithm="nsga2", evaluations=100, **QUICK)
    assert result.objectives[:, 0].tolist() == valley(result.variables)[:, 0].tolist()


def test_the_estimates_are_the_same_when_watched_loaded_or_resumed():
    method = {"algorithm": "nsga2", "population": 50, **QUICK}
    whole = arno.optimize(noisy(), evaluations=250, callback=lambda result: False, **method)
    problem = noisy()
    arno.optimize(problem, evaluations=150, out="run", **method)
    assert arno.resume("run", problem, evaluations=250, quiet=True).designs == whole.designs
    assert arno.load("run").designs == whole.designs


def test_a_run_of_an_earlier_format_keeps_its_measured_values():
    arno.optimize(noisy(), algorithm="nsga2", evaluations=100, out="run", **QUICK)
    file = Path("run/run.json")
    file.write_text(json.dumps(json.loads(file.read_text()) | {"format": 2}))
    result = arno.load("run")
    measured = np.array([[row["f"], row["g"]] for row in result.history])
    assert sorted(result.objectives.tolist()) == sorted(moocore.filter_dominated(measured).tolist())


def test_a_design_stays_a_contender_until_its_estimate_is_final():
    problem, x = noisy(), np.random.default_rng(0).random((230, 3))
    archive = NoisyArchive(problem.space, problem.goals, 10_000, estimates=True)
    archive.add(Evaluated(range(230), x, valley(x)))
    front = np.flatnonzero(moocore.is_nondominated(valley(x[:200])))
    assert sorted(archive.contenders()) == [*front, *range(200, 230)]
