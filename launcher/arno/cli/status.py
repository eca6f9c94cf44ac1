"""How a run or a study stands, as another process sees it."""

import time
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from arno.progress import duration, seconds_left
from arno.results import summary
from arno.results.folder import RUN_FILE, is_in_use
from arno.results.stored import StoredRun
from arno.studies.outcome import Outcome, outcome_path
from arno.studies.plan import PLAN, Plan
from arno_protocol.errors import InputError


class Status(NamedTuple):
    """The same facts, for people and for programs."""

    text: str
    facts: dict[str, Any]


def status_of(folder: Path) -> Status:
    """Changes nothing in the folder."""
    if (folder / PLAN).is_file():
        return _of_study(folder)
    if (folder / RUN_FILE).is_file():
        return _of_run(folder)
    raise InputError(f"{folder} holds no run and no study: there is no {RUN_FILE} or {PLAN}")


def _of_run(folder: Path) -> Status:
    is_alive, run = is_in_use(folder), StoredRun.read(folder)
    result, budget, left = run.result(), run.file.settings.evaluations, None
    waiting = sorted(run.state.pending)
    if run.file.settings.ask_and_tell and (result.status != "running" or is_alive is False):  # Between two days.
        status, reason = ("waiting", "") if waiting else ("finished", "no experiment is waiting")
        result = replace(result, status=status, reason=reason)
    elif result.status == "running" and is_alive is False:
        result = replace(result, status="stopped", reason="its process has gone, and its evaluations are kept")
    elif result.status == "running":
        since_saved = max(time.time() - (folder / RUN_FILE).stat().st_mtime, 0.0)
        result = replace(result, seconds=result.seconds + since_saved)
        left = seconds_left(result.evaluations, result.seconds, budget - result.evaluations) if budget else None
        if deadline := run.file.deadline:
            left = max(min(deadline - time.time(), float("inf") if left is None else left), 0.0)
    progress = f"{result.evaluations:,}" + (f" of {budget:,} in {duration(result.seconds)}" if budget else "")
    lines = [("evaluations", progress + _about(left)), *_of_waiting(waiting), *result.lines()[1:]]
    if run.history.damage and not is_alive:  # A record that is just being written looks damaged too.
        lines.append(("journal", str(run.history.damage_note).removeprefix("Note: ")))
    best = (result.objectives * result.goals.signs).min(axis=0, initial=float("inf")) * result.goals.signs
    facts = {
        **_facts("run", result.status, is_alive, (result.evaluations, sum(result.failures.values()), budget), left),
        "waiting": len(waiting),
        "reason": result.reason,
        "seconds": result.seconds,
        "front": len(result.front.rows),
        "best": dict(zip(result.goals.objectives, best.tolist(), strict=True)) if result.front.rows else None,
    }
    return Status(summary.as_text(result.head(), lines), facts)


def _of_waiting(ids: list[int]) -> summary.Lines:
    listed = ", ".join(map(str, ids[:10])) + ", ..." * (len(ids) > 10)
    return [("waiting", f"{len(ids):,} (id{'s' * (len(ids) > 1)} {listed})")] if ids else []


def _of_study(folder: Path) -> Status:
    is_alive, plan, began = is_in_use(folder), Plan.load(folder), (folder / PLAN).stat().st_mtime
    trials = {trial.key: trial for trial in plan.trials}.values()
    done = failed = made = 0
    for trial in trials:
        if outcome := Outcome.load(folder, trial):
            is_new = outcome_path(folder, trial).stat().st_mtime >= began
            if is_new or not (outcome.error and is_alive):  # A study that is started again repeats what has failed.
                done, failed, made = done + 1, failed + bool(outcome.error), made + is_new
    ended = "finished" if done == len(trials) else "stopped"
    status = "running" if is_alive else ended
    left = seconds_left(made, time.time() - began, len(trials) - done) if is_alive else None
    lines = [("runs", f"{done:,} of {len(trials):,}{_about(left)}"), ("failed", f"{failed:,}"), ("folder", str(folder))]
    head = f"{plan.title}: {status}" + ("; the same command goes on" if status == "stopped" else "")
    return Status(summary.as_text(head, lines), _facts("study", status, is_alive, (done, failed, len(trials)), left))


def _facts(
    kind: str, status: str, is_alive: bool | None, counts: tuple[int, int, int | None], left: float | None
) -> dict[str, Any]:
    counted = dict(zip(("done", "failed", "total"), counts, strict=True))
    return {"kind": kind, "status": status, "alive": is_alive, **counted, "seconds_left": left}


def _about(left: float | None) -> str:
    return "" if left is None else f"; about {duration(left)} left"
