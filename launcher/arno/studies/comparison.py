"""The study file that `arno compare` writes from its flags."""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from arno.formats.replacing import write_atomically
from arno.formats.text import read_text
from arno.settings.problem_names import is_problem_file
from arno_protocol.errors import InputError
from arno_protocol.options import split_spec

SELECTORS = ("NSGA-II", "SPEA2", "IBEA", "SMS-EMOA", "ε-MOEA")
VARIATORS = ("SBX", "DE", "CMA")
STUDY_FILE = "study.toml"
_SIGNATURE = "# 'arno compare' wrote this file"
_HEADER = f"""{_SIGNATURE}, and replaces it. To go further, edit a copy and give it to 'arno study'.
# Paths start at 'directory', which is relative to this file. Change it if the copy is in another folder.
"""


@dataclass(frozen=True)
class Comparison:
    """The flags. None, or no entries, stands for the default."""

    problems: Sequence[str]
    selectors: Sequence[str]
    variators: Sequence[str]
    selector_commands: Sequence[str]
    variator_commands: Sequence[str]
    indicators: Sequence[str]
    runs: int
    population: int
    evaluations: int | None
    duplicates: str | None
    wire: str | None

    def content(self, folder: Path) -> dict[str, Any]:
        """Returns what the study file in this folder says."""
        is_external = [split_spec(spec)[0] == "pisa" for spec in self.variators] + [True] * len(self.variator_commands)
        if not self.problems and not (is_external and all(is_external)):
            raise InputError("--problem is missing: name a problem file, or a problem that 'arno list' shows")
        is_own = not self.problems or any(map(is_problem_file, self.problems))
        content = {
            "title": "Selectors by variators",
            "directory": _relative(Path.cwd(), folder),
            "problems": list(self.problems),
            "selectors": self._parts("selector", self.selectors, self.selector_commands) or list(SELECTORS),
            "variators": self._parts("variator", self.variators, self.variator_commands) or list(VARIATORS),
            "runs": self.runs,
            "population": self.population,
            "evaluations": (500 if is_own else 2000) if self.evaluations is None else self.evaluations,
            "duplicates": self.duplicates,
            "wire": self.wire,
            # On a small budget, many runs have no hypervolume within the true front's box. IGD+ tells them apart.
            "indicators": list(self.indicators or ["igd+"]),
            "normalize": is_own or None,  # A user's objectives come in any units.
        }
        return {key: value for key, value in content.items() if value not in (None, [])}

    def _parts(self, role: str, specs: Sequence[str], commands: Sequence[str]) -> list[Any]:
        return [*specs, *({"name": " ".join(command.split()), f"{role}_command": command} for command in commands)]


def check_replaceable(path: Path) -> None:
    """Refuses to go on where a user's own study file would be overwritten."""
    if path.exists() and not read_text(path, megabytes=10).startswith(_SIGNATURE):
        raise InputError(f"{path} was not written by 'arno compare', which would replace it; choose another --out")


def save(content: dict[str, Any], path: Path) -> None:
    """Writes the study file."""
    write_atomically(path, _HEADER + "".join(f"{key} = {_as_toml(value)}\n" for key, value in content.items()))


def _as_toml(value: object) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {_as_toml(entry)}' for key, entry in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_as_toml, value))}]"
    return json.dumps(value, ensure_ascii=False)


def _relative(path: Path, start: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), start.resolve())).as_posix()
    except ValueError:  # They are on different drives.
        return str(path)
