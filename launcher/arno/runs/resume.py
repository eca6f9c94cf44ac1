"""Picking up after a run that has stopped."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from arno.results import folder as files
from arno.results.result import tabulate
from arno.runs.recorder import save_front
from arno.settings.problems import describe
from arno_protocol.errors import ArnoError, InputError
from arno_variators.journal.history import History
from arno_variators.problem.problem import Problem, read_description


def check_unchanged(previous: dict[str, Any], problem: Problem, *, accept_changes: bool) -> None:
    """Refuses a problem that is not the one in run.json."""
    then, now = previous["problem"], json.loads(json.dumps(describe(problem)))
    name = Path(previous["settings"]["problem"] or "the problem").name
    for part in ("variables", "objectives", "constraints"):
        if list(then[part].items()) != list(now[part].items()):
            raise InputError(
                f"{name} has changed since the run began, in its {part} ({_difference(then[part], now[part])}); "
                "undo that, or start a new run with --initial and the file that 'arno export' writes"
            )
    if then["evaluate"] != now["evaluate"] and not accept_changes:
        raise InputError(
            f"{name} has changed since the run began, in how it evaluates "
            f"({_difference(then['evaluate'], now['evaluate'])}); "
            "if the results so far still hold, go on with --accept-changes"
        )


def _difference(then: dict[str, Any], now: dict[str, Any]) -> str:
    return ", ".join(key for key in then | now if then.get(key) != now.get(key)) or "their order"


def salvage(folder: Path, reason: str, process: int) -> bool:
    """Writes the files that a variator had no time for, from its journal. Returns whether it had begun a run."""
    with suppress(ArnoError, OSError):
        if files.read_record(folder).get("process") != process:
            return False
        with files.locked(folder):
            record, state = files.read_record(folder), History(folder / files.JOURNAL).now
            space, goals = read_description(record["problem"])
            save_front(folder, *tabulate(state.candidates(space, goals), space, goals))
            counts = {
                "evaluations": state.evaluations,
                "failures": state.failures.total(),
                "failure_reasons": state.failures,
            }
            files.write_record(folder, record | counts | {"status": "failed", "reason": reason})
        return True
    return False
