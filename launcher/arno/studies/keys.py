"""The key of a trial: a digest of all that decides its outcome, and of nothing that moving its files would change."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from arno.formats.named_files import digests, named_files
from arno.settings.problems import describe, load_problem
from arno_protocol.support.children import command_words
from arno_protocol.support.options import split_spec

_ALWAYS_DESCRIBED = ("variables", "objectives", "constraints", "evaluate")
_CORRECTED = {"paes", "cma-paes", "icspea"}
"""These have come nearer to their papers since version 0.1.0, whose runs must not share a table with today's."""


class KeyMaker:
    """Makes the keys of one study. It reads each file once, so that all runs agree on what the file holds."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._description = cache(lambda file: describe(load_problem(str(folder / file))[0]))
        self._digests = cache(lambda name: digests([name], folder))

    def key(self, settings: Mapping[str, Any], file: str | None, seed: int, checkpoints: Sequence[int]) -> str:
        """`file` is the problem file as the study names it, if the problem is no built-in one."""
        context: dict[str, Any] = {"programs": self._programs(settings), "corrected": _is_corrected(settings)}
        if file:  # Its folder counts, since a simulator may read files there that nothing names.
            context |= {"files": self._description(file)["files"], "folder": Path(file).parent.parts}
        context = {name: value for name, value in context.items() if value}
        return _digest([self._with_content(settings, file), seed, checkpoints, *filter(None, [context])])

    def former_key(
        self, settings: Mapping[str, Any], file: str | None, seed: int, checkpoints: Sequence[int]
    ) -> str | None:
        """Returns the key that version 0.1.0 gave, which knew of no script, unless its runs are outdated."""
        return None if _is_corrected(settings) else _digest([self._with_content(settings, file), seed, checkpoints])

    def _with_content(self, settings: Mapping[str, Any], file: str | None) -> dict[str, Any]:
        """Puts what a problem file says in the place of its path. Tables that it does not use do not count."""
        if not file:
            return {"problem": None, **settings}
        parts = self._description(file).items()
        content = {name: part for name, part in parts if name in _ALWAYS_DESCRIBED or (part and name != "files")}
        return {**settings, "problem": content}

    def _programs(self, settings: Mapping[str, Any]) -> dict[str, str]:
        """Returns a digest of each file that the commands and the original PISA modules name."""
        names: list[str] = []
        for half in ("selector", "variator"):
            if isinstance(command := settings.get(f"{half}_command"), str):
                names += named_files(command_words(command), self._folder)
            elif _name(settings.get(half)) == "pisa":
                names += (name for name in split_spec(settings[half])[1].values() if (self._folder / name).is_file())
        return {path: digest for name in names for path, digest in self._digests(name).items()}


def _name(spec: object) -> str | None:
    return split_spec(spec)[0] if isinstance(spec, str) else None


def _is_corrected(settings: Mapping[str, Any]) -> bool:
    return any(_name(settings.get(key)) in _CORRECTED for key in ("algorithm", "selector"))


def _digest(decisive: object) -> str:
    return hashlib.sha256(json.dumps(decisive, sort_keys=True, default=str).encode()).hexdigest()[:20]
