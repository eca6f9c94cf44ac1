"""The part of a problem file that says how its simulator is called."""

import os
from pathlib import Path
from typing import Any

from arno.formats.named_files import digest, digests, named_files
from arno.formats.toml import TomlTable
from arno_protocol.errors import InputError, quote
from arno_protocol.support.children import command_words
from arno_variators.evaluation.simulators.command import Command
from arno_variators.evaluation.simulators.function import Isolated
from arno_variators.evaluation.simulators.placeholders import check_names
from arno_variators.evaluation.simulators.program import Program
from arno_variators.evaluation.simulators.server import Server, farewell_for
from arno_variators.problem.problem import Problem
from arno_variators.problem.variables import Choice

_WAYS = ("function", "command", "server")
_OPTIONS = ("timeout", "retries", "noisy", "vectorized")


class SimulatorTables:
    """[evaluate], with its keys checked."""

    def __init__(self, sections: TomlTable, folder: Path) -> None:
        self._evaluate = TomlTable(sections["evaluate"], "[evaluate]", (*_WAYS, *_OPTIONS, "files"))
        self._folder = folder

    def options(self) -> dict[str, Any]:
        """Returns the arguments that it has for `Problem`."""
        self._evaluate.truth("vectorized")
        return {key: value for key, value in self._evaluate.items() if key in _OPTIONS}

    def attach(self, problem: Problem) -> None:
        """Gives the problem its simulator."""
        problem.source = dict(self._evaluate)
        problem.function = program = _program(self._evaluate, problem, self._folder)
        problem.files = digests(self._files(program), self._folder)

    def _files(self, program: Program) -> list[str]:
        """Returns the files on which the results depend."""
        if "files" in self._evaluate:
            return self._paths("files")
        if isinstance(program, Command | Server):
            return list(named_files(program.words, self._folder))
        return [self._evaluate["function"].strip().rpartition(":")[0]]

    def _paths(self, key: str) -> list[str]:
        names = self._evaluate.texts(key)
        for name in names:
            if not (name and os.path.exists(self._folder / name)):  # noqa: PTH110
                raise InputError(f"{key} names {quote(name)}, which does not exist in {self._folder}")
        return names


def _program(evaluate: dict[str, Any], problem: Problem, folder: Path) -> Program:
    ways = [way for way in _WAYS if way in evaluate]
    if len(ways) != 1:
        raise InputError(
            f"[evaluate] must have one of function, command and server, not {' and '.join(ways) or 'none'}"
        )
    way, value = ways[0], evaluate[ways[0]]
    if way == "function":
        file, _, name = value.strip().rpartition(":") if isinstance(value, str) else ("", "", "")
        if not (file and name):
            raise InputError(f'function must read like "beam.py:simulate", not {quote(value)}')
        if not (folder / file).is_file():
            raise InputError(f"the function's file {folder / file} does not exist")
        problem.source[file] = digest(folder / file)
        return Isolated(function=f"{file}:{name}", vectorized=problem.vectorized, folder=folder)
    if problem.vectorized:
        raise InputError(f"only a function can be vectorized, not a {way}")
    if not isinstance(value, str | list):
        raise InputError(f"{way} must be text or a list of arguments, not {quote(value)}")
    words = command_words(value)
    if way == "command":
        for word in words:
            check_names(word, [*problem.space.variables, "workdir", "id"])
        return Command(words=words, folder=folder)
    for name, variable in problem.space.variables.items():
        for choice in variable.values if isinstance(variable, Choice) else ():
            if len(str(choice).split()) != 1 or str(choice) != str(choice).strip():
                raise InputError(f"a server reads values between blanks, so {name!r} cannot be {choice!r}")
    return Server(
        words=words, folder=folder, farewell=farewell_for(folder / name for name in named_files(words, folder))
    )
