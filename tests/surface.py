"""The public names, arguments and flags. `python tests/surface.py` prints those of the installed Arno as JSON."""

import inspect
import json
from importlib import import_module

import click

from arno.cli import arno as arno_command
from arno.settings.algorithms import ALGORITHMS
from arno_assessment.indicators import INDICATORS
from arno_protocol.options import options_of
from arno_selectors import SELECTORS
from arno_variators import PROBLEMS, VARIATORS

INTERNAL = {"Result": {"front", "nearest", "goals", "title", "benchmark", "space", "evaluated", "head", "lines"}}
PROBLEM_FIELDS = {"space", "formulas", "goals", "outputs", "a_priori", "benchmark", "source", "files"}
"""Fields that the docs do not name. A class that has some is made by Arno alone."""


def arguments(function):
    """Lists those that may be given by position in their order, then the others with a star in front."""
    parameters = inspect.signature(function).parameters.values()
    return [
        "*" * (parameter.kind is parameter.KEYWORD_ONLY)
        + parameter.name
        + ("" if parameter.default is parameter.empty else f"={parameter.default!r}")
        for parameter in parameters
        if parameter.name != "self" and not parameter.name.startswith("_")
    ]


def python_names():
    for package in ("arno", "arno_selectors", "arno_variators"):
        for name in import_module(package).__all__:
            public, path = getattr(import_module(package), name), f"{package}.{name}"
            is_made_by_users = (
                name not in INTERNAL and not name.endswith("Error") and name not in ("Brood", "Round", "RunInfo")
            )
            yield path, arguments(public) if is_made_by_users else []
            members = {*vars(public), *getattr(public, "__annotations__", ())} if inspect.isclass(public) else set()
            for member in sorted(members - INTERNAL.get(name, PROBLEM_FIELDS if name.endswith("Problem") else set())):
                if not member.startswith("_"):
                    value = getattr(public, member, None)
                    yield f"{path}.{member}", arguments(value) if inspect.isfunction(value) else []


def commands(command=arno_command, path="arno", parent=None):
    context = click.Context(command, parent, **command.context_settings)
    given = (parameter for parameter in command.params if isinstance(parameter, click.Argument))
    positional = [parameter.name + "=" * (not parameter.required) for parameter in given]
    options = [parameter for parameter in command.get_params(context) if isinstance(parameter, click.Option)]
    yield path, [*positional, *(f"*{flag}=" for option in options for flag in sorted(option.opts))]
    for option in options:
        yield from ((f"{path} {usage}", []) for usage in usages(option))
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from commands(subcommand, f"{path} {name}", context)


def usages(option):
    """Yields each way to give an option: as a switch, with a value, with several, or in the environment."""
    values = [""] if option.is_flag else [f"={value}" for value in getattr(option.type, "choices", ["VALUE"])]
    for flag in sorted(option.opts + option.secondary_opts):
        yield from (flag + value for value in values)
        if option.multiple:
            yield f"{flag}=VALUE {flag}=VALUE"
    if option.envvar:
        yield f"${option.envvar}"


def parts():
    yield from ((f"algorithm {name}", []) for name in ALGORITHMS)
    yield from ((f"indicator {name}", []) for name in INDICATORS)
    for registry in (SELECTORS, VARIATORS, PROBLEMS):
        for name in registry:
            part = registry.load(name)
            options = options_of(part)
            yield f"{registry.kind} {name}", [f"*{option}=" for option in options]
            for key, option in options.items():
                yield from ((f"{registry.kind} {name}:{key}={word}", []) for word in option.choices)
            if registry is not PROBLEMS:
                package = import_module(part.__module__.partition(".")[0])
                listed = arguments(getattr(package, part.__name__))
                yield f"{package.__name__}.{part.__name__}", [entry.partition("=")[0] + "=" for entry in listed]


def surface():
    return dict([*python_names(), *commands(), *parts()])


if __name__ == "__main__":
    print("{\n" + ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in surface().items()) + "\n}")
