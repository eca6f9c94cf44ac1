"""The part of a problem file that says how its simulator is called."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from arno.formats.command_table import DECK_KEYS, filled_constants, read_command
from arno.formats.durations import read_duration
from arno.formats.named_files import digest, digests, existing, named_files
from arno.formats.outputs_table import check_output_names, read_outputs
from arno.formats.toml import TomlTable
from arno_protocol.errors import InputError, about, quote
from arno_protocol.machine.children import command_words
from arno_variators.evaluation.simulators.function import Isolated
from arno_variators.evaluation.simulators.program import Program
from arno_variators.evaluation.simulators.server import Server, farewell_for
from arno_variators.problem.problem import Problem
from arno_variators.problem.variables import Choice

_WAYS = ("function", "command", "commands", "server")
_OPTIONS = ("timeout", "retries", "noisy", "vectorized")


class SimulatorTables:
    """[evaluate] and [outputs]."""

    def __init__(self, sections: TomlTable, folder: Path) -> None:
        self._evaluate = TomlTable(
            sections.get("evaluate", {}), "[evaluate]", (*_WAYS, *_OPTIONS, *DECK_KEYS, "keep", "files")
        )
        self._outputs, self._folder = sections.get("outputs", {}), folder
        self._way, self._entries = self._checked_way(), read_outputs(self._outputs)

    def options(self) -> dict[str, Any]:
        """Returns the arguments that they have for `Problem`."""
        self._evaluate.truth("vectorized")
        options = {key: value for key, value in self._evaluate.items() if key in _OPTIONS}
        if isinstance(options.get("timeout"), str):
            with about("timeout"):
                options["timeout"] = read_duration(options["timeout"])
        return options | {"_outputs": {name: entry.take == "all" for name, entry in self._entries.items()}}

    def check_outputs(self, problem: Problem) -> None:
        """Refuses [outputs] that lack one of the problem's, or have a name that means something else."""
        check_output_names(self._entries, problem)

    def attach_to(self, problem: Problem) -> None:
        """Gives a problem its simulator, and what shows a change in that."""
        evaluate, folder, way = self._evaluate, self._folder, self._way
        problem.source = source = {key: value for key, value in evaluate.items() if key != "keep"}
        if way is None:
            return
        if self._outputs:
            source["outputs"] = self._outputs
        if way == "function":
            file, name = _function(evaluate[way], folder)
            source[file], named = digest(folder / file), [file]
            function: Program = Isolated(function=f"{file}:{name}", vectorized=problem.vectorized, folder=folder)
        elif way == "server":
            words = _words(way, evaluate[way])
            named = list(named_files(words, folder))
            function = _server(words, named, problem, folder)
        else:
            commands = _commands(evaluate[way]) if way == "commands" else [_words(way, evaluate[way])]
            named = [name for words in commands for name in named_files(words, folder)]
            if source.pop("commands", None):
                source["command"] = commands
            function = read_command(commands, evaluate, self._entries, problem, folder)
            if constants := filled_constants(function, problem):
                source["constants"] = constants
        listed = [name for key in ("files", *DECK_KEYS) for name in existing(evaluate, key, folder)]
        problem.function, problem.files = function, digests(listed if "files" in evaluate else named + listed, folder)

    def _checked_way(self) -> str | None:
        """A problem whose experiments are done by hand has none."""
        if self._evaluate.keys() <= {"noisy"} and not self._outputs:
            return None
        ways = [way for way in _WAYS if way in self._evaluate]
        if len(ways) != 1:
            given = " and ".join(ways) or "none"
            raise InputError(f"[evaluate] must have one of function, command, commands and server, not {given}")
        way = ways[0]
        if way != "function" and self._evaluate.truth("vectorized"):
            raise InputError(f"only a function can be vectorized, not a {way.removesuffix('s')}")
        extras = [key for key in (*DECK_KEYS, "keep") if key in self._evaluate] + ["[outputs]"] * bool(self._outputs)
        if way in ("function", "server") and extras:
            raise InputError(f"only a command can have {extras[0]}, not a {way}")
        return way


def _words(key: str, command: object) -> list[str]:
    if not isinstance(command, str | list):
        raise InputError(f"{key} must be text or a list of arguments, not {quote(command)}")
    return command_words(command)


def _commands(commands: object) -> list[list[str]]:
    if not (isinstance(commands, list) and commands):
        raise InputError(f"commands must be a list of commands, not {quote(commands)}")
    return [_words("each of the commands", command) for command in commands]


def _function(value: object, folder: Path) -> tuple[str, str]:
    """Returns its file and its name."""
    file, _, name = value.strip().rpartition(":") if isinstance(value, str) else ("", "", "")
    if not (file and name):
        raise InputError(f'function must read like "beam.py:simulate", not {quote(value)}')
    if not (folder / file).is_file():
        raise InputError(f"the function's file {folder / file} does not exist")
    return file, name


def _server(words: Sequence[str], files: list[str], problem: Problem, folder: Path) -> Server:
    for name, variable in problem.space.variables.items():
        for choice in variable.values if isinstance(variable, Choice) else ():
            if len(str(choice).split()) != 1 or str(choice) != str(choice).strip():
                raise InputError(f"a server reads values between blanks, so {name!r} cannot be {choice!r}")
    return Server(words=words, folder=folder, farewell=farewell_for(folder / name for name in files))
