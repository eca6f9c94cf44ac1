"""Problem files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from arno.formats.simulator_tables import SimulatorTables
from arno.formats.toml import TomlTable, reading
from arno_protocol.errors import InputError, quote, unknown
from arno_protocol.machine.paths import lasting_path
from arno_variators.problem.problem import Problem
from arno_variators.problem.variables import KEYS, KINDS, Variable

_SECTIONS = ("constants", "variables", "formulas", "outputs", "objectives", "constraints", "units", "evaluate")
_VARIABLE_KEYS = dict.fromkeys(["type", *(key for keys in KEYS.values() for key in keys)])
_REQUIRED = {"real": ("low", "high"), "integer": ("low", "high"), "choice": ("values",), "binary": ()}


def read_problem(path: Path, *, needs_outputs: bool = True) -> Problem:
    """Returns the problem that a file describes. None of the user's code runs yet.

    Unless it `needs_outputs`, its [outputs] may still lack some.
    """
    with reading(path) as content:
        sections = TomlTable(content, "the file", _SECTIONS, required=("variables", "objectives"))
        variables, constants = _table(sections, "variables"), _table(sections, "constants")
        simulator = SimulatorTables(sections, lasting_path(path).parent)
        problem = Problem(
            variables={name: read_variable(name, entry, constants) for name, entry in variables.items()},
            constants=constants,
            objectives=sections["objectives"],
            constraints=sections.get("constraints"),
            formulas=sections.get("formulas"),
            units=_table(sections, "units"),
            **simulator.options(),
        )
        if needs_outputs:
            simulator.check_outputs(problem)
        simulator.attach_to(problem)
        return problem


def _table(sections: TomlTable, name: str) -> dict[str, Any]:
    if not isinstance(table := sections.get(name, {}), dict):
        raise InputError(f"[{name}] must be a table, not {quote(table)}")
    return table


def read_variable(name: str, entry: object, constants: Mapping[str, Any] | None = None) -> Variable:
    """Returns the variable that a table describes. Its `values` may be the name of one of the constants."""
    what = f"variable {name!r}"
    keys = TomlTable(entry, what, _VARIABLE_KEYS, required=("type",))
    kind = str(keys["type"]).strip().lower()
    if kind not in KINDS:
        raise InputError(f"{what} has an {unknown('type', kind, KINDS)}")
    keys = TomlTable(entry, f"{kind} {what}", ("type", *KEYS[kind]), _REQUIRED[kind])
    del keys["type"]
    if constants and isinstance(listed := keys.get("values"), str):
        if listed not in constants:
            raise InputError(f"{what} takes its values from an {unknown('constant', listed, constants)}")
        keys["values"] = constants[listed]
    try:
        return KINDS[kind](**keys)
    except InputError as error:
        raise InputError(f"{what} has {error}") from None
