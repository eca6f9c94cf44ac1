"""Whether a problem is still the one that a run began with, and where its files are now."""

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from arno.results.run_file import RunFile
from arno.settings.problem_names import is_problem_file
from arno.settings.problems import describe
from arno.settings.settings import Settings
from arno_protocol.callers import for_caller, setting
from arno_protocol.errors import InputError
from arno_protocol.machine.paths import lasting_path
from arno_variators.problem.problem import Problem


def relocated(settings: Settings, folder: Path, former: str | None) -> Settings:
    """Returns the settings with the paths that have moved, or were copied, along with a run's folder.

    `former` is where that was, unless it is from a release that did not keep this.
    """
    paths = {"initial": settings.initial, "directory": settings.directory}
    if settings.problem and is_problem_file(settings.problem):
        paths["problem"] = settings.problem
    moved: dict[str, Any] = {}
    for name, path in paths.items():
        places = _places(Path(path).resolve(), folder.resolve(), former) if path else []
        found = next(filter(Path.exists, places), None)
        if path and found and found.resolve() != Path(path).resolve():
            # The way from the run's folder, as that was named, keeps the letter of a mapped drive.
            moved[name] = str(lasting_path(folder / os.path.relpath(found, folder.resolve())))
    return replace(settings, **moved)


def _places(path: Path, folder: Path, former: str | None) -> list[Path]:
    """Returns where a file may be, the likeliest first."""
    if former is None:
        return [path, *(parent / path.name for parent in folder.parents)]
    if path.anchor != Path(former).anchor:
        return [path]
    return [folder / os.path.relpath(path, former), path]


def _inputs(problem: Problem, then: dict[str, Any]) -> dict[str, str]:
    """Returns its files, without those that the same command named before they existed: it writes them."""
    call = str(problem.source.get("command") or problem.source.get("server"))
    if "files" not in then or then["evaluate"] != problem.source:
        return dict(problem.files)
    return {name: digest for name, digest in problem.files.items() if name in then["files"] or name not in call}


def checked_description(file: RunFile, problem: Problem, *, accept_changes: bool) -> dict[str, Any]:
    """Returns what run.json is to keep of a problem from now on. Refuses a problem that is not the run's."""
    then, now = file.problem, _as_stored(problem, file.problem)
    name = Path(file.settings.problem or "the problem").name
    start = for_caller("--initial and this run's folder", "initial=arno.load(folder).history")
    accept = setting("accept_changes", True)
    for part in ("variables", "formulas", "constants", "objectives", "constraints"):
        before, after = _meaning(then, part), _meaning(now, part)
        if list(before.items()) != list(after.items()):
            raise InputError(
                f"{name} has changed since the run began, in its {part} ({_difference(before, after)}); "
                f"undo that, or start a new run with {start}"
            )
    if not accept_changes and (change := changed_evaluation(file, problem)):
        hint = ". If the simulator writes it, list its inputs as files in [evaluate]"
        is_a_file = then["evaluate"] == now["evaluate"]
        raise InputError(f"{change}; if the results so far still hold, go on with {accept}{hint * is_a_file}")
    return now


def _meaning(description: dict[str, Any], part: str) -> dict[str, Any]:
    """Whether a choice is ordered only guides the search, so that may change."""
    entries = description.get(part, {})
    return {name: entry | {"ordered": None} if part == "variables" else entry for name, entry in entries.items()}


def changed_evaluation(file: RunFile, problem: Problem) -> str:
    """Says what has changed in how a problem is evaluated, if anything has."""
    then, now = file.problem, _as_stored(problem, file.problem)
    if then["evaluate"] != now["evaluate"]:
        name, keys = Path(file.settings.problem or "the problem").name, _difference(then["evaluate"], now["evaluate"])
        return f"{name} has changed since the run began, in how it evaluates ({keys})"
    if then.get("files", now["files"]) != now["files"]:
        return f"{_difference(then['files'], now['files'])} has changed since the run began"
    return ""


def _as_stored(problem: Problem, then: dict[str, Any]) -> dict[str, Any]:
    return dict(json.loads(json.dumps(describe(problem) | {"files": _inputs(problem, then)})))


def _difference(then: dict[str, Any], now: dict[str, Any]) -> str:
    return ", ".join(key for key in then | now if then.get(key) != now.get(key)) or "their order"
