"""How a run's front improved as its budget was spent."""

from typing import NamedTuple

import numpy as np

from arno.reports.evaluations import Evaluations, Kind
from arno.results.designs import front_of
from arno.results.stored import StoredRun
from arno_assessment.volume import estimated_growth, exact_growth, is_growth_costly, quick_hypervolume, reference_behind
from arno_protocol.arrays import Points, Values
from arno_variators.journal.state import State

_STEPS = 60


class Curve(NamedTuple):
    """A measure over the evaluations that were spent."""

    name: str
    evaluations: list[int]
    values: list[float]
    caption: str


def convergence(run: Evaluations, true_front: Points | None, selections: StoredRun | None) -> Curve | None:
    """Measures the front of all evaluations or, given its `selections`, the selector's. None without a front."""
    front = run.goals.minimized(run.values[run.kinds == Kind.FRONT])
    if not len(front):
        return None
    if front.shape[1] == 1:
        return _best_so_far(run)
    with np.errstate(all="ignore"):
        reference = reference_behind(front if true_front is None else true_front)
        if not (front < reference).all(axis=1).any():  # So far from the true front, the curve would stay at 0.
            reference = reference_behind(front)
        if selections:
            return _of_selector(run, selections, reference)
        return _of_all(run, reference, is_estimated=is_growth_costly(front))


def _stops(run: Evaluations) -> list[int]:
    """Returns the rows after which the curve is measured."""
    return list(map(int, np.unique(np.linspace(len(run) - 1, 0, _STEPS).astype(int))))


def _best_so_far(run: Evaluations) -> Curve:
    (name,), (sign,) = run.goals.objectives, run.goals.signs
    best = np.minimum.accumulate(np.where(run.is_feasible, run.objectives[:, 0] * sign, np.inf))
    rows = [row for row in _stops(run) if np.isfinite(best[row])]
    caption = f"The best feasible {name} so far. A curve that still moves asks for more budget."
    return Curve(name, run.spent[rows].tolist(), (best[rows] * sign).tolist(), caption)


def _of_all(run: Evaluations, reference: Values, *, is_estimated: bool) -> Curve:
    rows, growth = _stops(run), estimated_growth if is_estimated else exact_growth
    counts = run.is_feasible.cumsum()[rows].tolist()
    volumes = growth(run.goals.minimized(run.values[run.is_feasible]), counts, reference)
    measured = f"The {'estimated ' * is_estimated}hypervolume of all feasible evaluations so far"
    return Curve("hypervolume", run.spent[rows].tolist(), volumes, _caption(measured, reference * run.goals.signs))


def _of_selector(run: Evaluations, stored: StoredRun, reference: Values) -> Curve:
    state, volumes, due = State(), {}, 0.0

    def measure() -> None:
        front = front_of(state.survivors(stored.space, run.goals), run.goals)
        volumes[state.evaluations] = quick_hypervolume(front, reference)

    for record in stored.history.records():
        state.apply(record)
        if record["type"] == "round" and state.evaluations >= due:
            measure()
            due = state.evaluations + run.spent[-1] / _STEPS
    measure()
    caption = _caption("The hypervolume of the selector's candidates", reference * run.goals.signs)
    return Curve("hypervolume", list(volumes), list(volumes.values()), caption)


def _caption(measured: str, reference: Values) -> str:
    place = ", ".join(f"{value:.5g}" for value in reference)
    return f"{measured}, at ({place}). A curve that still rises asks for more budget."
