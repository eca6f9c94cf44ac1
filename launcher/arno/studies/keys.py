"""The key of a trial: a digest of all that decides its outcome, and of nothing that moving its files would change."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from arno.formats.named_files import digests, named_files
from arno.settings.algorithms import find_algorithm
from arno.settings.auto import is_auto, with_auto
from arno.settings.defaults import default_selector, resolve
from arno.settings.problem_names import is_problem_file
from arno.settings.problems import describe, load_problem
from arno.settings.settings import Settings
from arno_protocol.limits import MAX_OBJECTIVES
from arno_protocol.machine.children import command_words
from arno_protocol.options import split_spec
from arno_selectors import SELECTORS
from arno_variators import PROBLEMS, VARIATORS
from arno_variators.problem.problem import Problem

SHARED_REVISION = 0
"""Raised when a change of the code around the parts, such as the search or the session, makes results differ."""


class Recipe(NamedTuple):
    """All that decides the outcome of a trial."""

    settings: dict[str, Any]
    seed: int
    checkpoints: Sequence[int]
    context: dict[str, Any]
    """What the settings do not say. An empty entry does not count, so that a new kind of entry changes no key."""

    @property
    def key(self) -> str:
        """Its digest."""
        context = {name: value for name, value in self.context.items() if value}
        decisive = [self.settings, self.seed, self.checkpoints, *filter(None, [context])]
        return hashlib.sha256(json.dumps(decisive, sort_keys=True, default=str).encode()).hexdigest()[:20]


class KeyMaker:
    """Makes the keys on one problem. It reads each file once, so that all runs agree on what the file holds."""

    def __init__(self, folder: Path, checkpoints: Sequence[int]) -> None:
        self._folder, self._checkpoints = folder, checkpoints
        self._description = cache(lambda file: describe(load_problem(str(folder / file))[0]))
        self._digests = cache(lambda name: digests([name], folder))

    def recipe(self, settings: Mapping[str, Any], file: str | None, seed: int, revision: int = 0) -> Recipe:
        """`file` is the problem file as the study names it, if any. `revision` is the sum of `revisions`."""
        context: dict[str, Any] = {"programs": self._programs(settings), "revision": revision}
        content = {"problem": None, **settings}
        if file:  # What it says counts, not its path. So does its folder, where a simulator may read unnamed files.
            description = self._description(file)
            content["problem"] = {name: part for name, part in description.items() if _is_decisive(name, part)}
            context |= {"files": description["files"], "folder": Path(file).parent.parts, "order": order(description)}
        elif benchmark := part_name(settings.get("problem")):
            context["problem revision"] = PROBLEMS.load(benchmark).revision
        return Recipe(content, seed, self._checkpoints, context)

    def _programs(self, settings: Mapping[str, Any]) -> dict[str, str]:
        """Returns a digest of each file that the commands, the original PISA modules and a built-in problem name."""
        names: list[str] = []
        if (problem := settings.get("problem")) and not is_problem_file(problem):
            names += (str(Path(path).expanduser()) for key, path in split_spec(problem)[1].items() if key == "file")
        for role in ("selector", "variator"):
            if isinstance(command := settings.get(f"{role}_command"), str):
                names += named_files(command_words(command), self._folder)
            elif part_name(settings.get(role)) == "pisa":
                names += (name for name in split_spec(settings[role])[1].values() if (self._folder / name).is_file())
        return {path: digest for name in names for path, digest in self._digests(name).items()}


def _is_decisive(name: str, table: object) -> bool:
    """Tables that a problem does not use do not count. Its files are in the context, and its units are only labels."""
    is_used = bool(table) or name in ("variables", "objectives", "constraints", "evaluate")
    return is_used and name not in ("files", "units")


def part_name(spec: object) -> str | None:
    """Returns a spec without its options. A setting that has not been checked yet may be no spec."""
    return split_spec(spec)[0] if isinstance(spec, str) else None


def order(description: Mapping[str, Any]) -> list[list[str]]:
    """Returns a problem's names in their order, which a digest of its tables would lose."""
    return [list(description[table]) for table in ("variables", "objectives", "constraints")]


def revisions(settings: Settings, problem: Problem | None) -> dict[str, int]:
    """Returns the revision of each part of the method that really runs, having checked the settings."""
    if problem and is_auto(settings):
        settings = with_auto(settings, problem)
    settings = resolve(settings, problem)
    parts = {"shared code": SHARED_REVISION}
    if settings.algorithm:
        parts["algorithm"] = find_algorithm(settings.algorithm).revision
    selectors = [settings.selector]
    if settings.has_own_selector and not settings.selector:  # An external variator has yet to count its objectives.
        selectors = [default_selector(1), default_selector(MAX_OBJECTIVES)]
    for name in filter(None, map(part_name, selectors)):
        parts[f"selector {name}"] = SELECTORS.load(name).revision
    if not settings.has_external_variator and (variator := part_name(settings.variator)):
        parts[f"variator {variator}"] = VARIATORS.load(variator).revision
    return parts
