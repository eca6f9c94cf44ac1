"""Problem files."""

import hashlib
from pathlib import Path
from typing import Any

from arno.formats.toml import TomlTable, reading
from arno_protocol.errors import InputError, quote, unknown
from arno_protocol.support.children import command_words
from arno_variators.evaluation.simulators.command import Command, check_placeholders
from arno_variators.evaluation.simulators.function import Isolated
from arno_variators.evaluation.simulators.program import Program
from arno_variators.evaluation.simulators.server import Server
from arno_variators.problem.problem import Problem
from arno_variators.problem.variables import KINDS, Choice, Variable

_SECTIONS = ("variables", "objectives", "constraints", "evaluate")
_WAYS = ("function", "command", "server")
_OPTIONS = ("timeout", "retries", "noisy", "vectorized")
_REQUIRED = {"real": ("low", "high"), "integer": ("low", "high"), "choice": ("values",), "binary": ()}


def read_problem(path: Path) -> Problem:
    """Returns the problem that a file describes. None of the user's code runs yet."""
    with reading(path) as content:
        sections = TomlTable(content, "the file", _SECTIONS, required=("variables", "objectives", "evaluate"))
        if not isinstance(sections["variables"], dict):
            raise InputError(f"[variables] must be a table, not {quote(sections['variables'])}")
        evaluate = TomlTable(sections["evaluate"], "[evaluate]", (*_WAYS, *_OPTIONS))
        evaluate.truth("vectorized")
        problem = Problem(
            variables={name: read_variable(name, entry) for name, entry in sections["variables"].items()},
            objectives=sections["objectives"],
            constraints=sections.get("constraints"),
            **{key: value for key, value in evaluate.items() if key in _OPTIONS},
        )
        problem.source = dict(evaluate)
        problem.function = _program(evaluate, problem, path.resolve().parent)
        return problem


def read_variable(name: str, entry: object) -> Variable:
    """Returns the variable that a table describes."""
    what = f"variable {name!r}"
    keys = TomlTable(entry, what, ("type", "low", "high", "log", "values"), required=("type",))
    kind = str(keys["type"]).strip().lower()
    if kind not in KINDS:
        raise InputError(f"{what} has an {unknown('type', kind, KINDS)}")
    keys = TomlTable(entry, f"{kind} {what}", ("type", *_REQUIRED[kind], *["log"] * (kind == "real")), _REQUIRED[kind])
    del keys["type"]
    try:
        return KINDS[kind](**keys)
    except InputError as error:
        raise InputError(f"{what} has {error}") from None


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
        problem.source[file] = hashlib.sha256((folder / file).read_bytes().replace(b"\r\n", b"\n")).hexdigest()
        return Isolated(function=f"{file}:{name}", vectorized=problem.vectorized, folder=folder)
    if problem.vectorized:
        raise InputError(f"only a function can be vectorized, not a {way}")
    if not isinstance(value, str | list):
        raise InputError(f"{way} must be text or a list of arguments, not {quote(value)}")
    words = command_words(value)
    if way == "command":
        check_placeholders(words, problem.space.variables)
        return Command(words=words, folder=folder)
    for name, variable in problem.space.variables.items():
        for choice in variable.values if isinstance(variable, Choice) else ():
            if len(str(choice).split()) != 1 or str(choice) != str(choice).strip():
                raise InputError(f"a server reads values between blanks, so {name!r} cannot be {choice!r}")
    return Server(words=words, folder=folder)
