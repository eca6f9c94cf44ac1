"""[outputs] in a problem file."""

import math
import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import PurePath
from typing import Literal

from arno.formats.toml import TomlTable
from arno_protocol.errors import InputError, about, quote, unknown
from arno_variators.evaluation.simulators.outputs.by_example import Example
from arno_variators.evaluation.simulators.outputs.columns import Column
from arno_variators.evaluation.simulators.outputs.json_paths import read_path
from arno_variators.evaluation.simulators.outputs.output import OF_THE_RUN, TAKES, Output
from arno_variators.evaluation.simulators.outputs.printed_tables import Key
from arno_variators.problem.problem import Problem
from arno_variators.problem.variables import is_number

_FOR_ANY = ("take", "default", "optional")
_KEYS = ("line", "file", "after", "before", "pattern", "json", "table", "row", "column", *_FOR_ANY)


def read_outputs(table: object) -> dict[str, Output]:
    """Returns the outputs by name."""
    if not isinstance(table, dict):
        raise InputError(f"[outputs] must be a table, not {quote(table)}")
    outputs = {}
    for name, entry in table.items():
        keys = TomlTable(entry, f"output {name!r}", _KEYS)
        with about(f"output {name!r}"):
            outputs[name] = replace(_output(keys), default=_default(keys))
    return outputs


def check_output_names(outputs: Collection[str], problem: Problem) -> None:
    """Refuses a name that means something else, and a problem that needs an output which is not among these."""
    taken = {"id", *problem.space.declared, *problem.formulas.placeholders, *problem.formulas.names}
    taken |= {*problem.space.constants.values, *problem.formulas.texts}
    for name in outputs:
        if name in taken or not (name.strip() and name.isprintable()):
            raise InputError(f"{quote(name)} cannot name an output: it needs printable text that names nothing else")
    for name in problem.outputs if outputs else ():
        if name not in outputs:
            raise InputError(f"a goal or a formula needs an {unknown('output', name, outputs)}")


def _output(keys: TomlTable) -> Output:
    file, after, pattern, path, take = (keys.text(key) for key in ("file", "after", "pattern", "json", "take"))
    if file is not None and (not PurePath(file).name or PurePath(file).anchor or ".." in PurePath(file).parts):
        raise InputError(f"file must lie within the evaluation's folder, unlike {quote(file)}")
    if after is not None and len(after.strip().splitlines()) != 1:
        raise InputError(f"after must be a part of one line, not {quote(after)}")
    if take is not None and (take := take.strip().lower().replace("_", "-")) not in TAKES:
        raise InputError(unknown("value of take", take, TAKES))
    if take in OF_THE_RUN:
        _check_alone(f'take = "{take}"', keys, "file" if take == "size" else "take")
        return Output(file, take=take)
    if (line := keys.text("line")) is not None:
        _check_alone("line", keys, "line", "file", "after", "before")
        return Output(file, after, take=take, line=Example(line), before=_before(keys))
    if "before" in keys:
        raise InputError("before needs line")
    if pattern is not None:
        _check_alone("a pattern", keys, "pattern", "file")
        return Output(file, pattern=_pattern(pattern), take=take)
    if path is not None:
        _check_alone("json", keys, "json", "file")
        if None in (steps := read_path(path)) and not take:
            raise InputError("a path with [*] needs take")
        return Output(file, json=steps, take=take)
    if "column" in keys:
        table = _table(keys.get("table"))
        if not take and (table == "all" or "row" not in keys):
            raise InputError('table = "all" needs take' if table == "all" else "a column needs either a row or take")
        return Output(file, after, table=table, row=_row(keys.get("row")), column=_column(keys["column"]), take=take)
    for key in ("row", "table"):
        if key in keys:
            raise InputError(f"a {key} needs a column")
    if after is None:
        raise InputError('it needs a line, such as line = "mass = {} kg", or else json, a pattern, after or a column')
    return Output(file, after, take=take)


def _before(keys: TomlTable) -> str | None:
    before = keys.text("before")
    if before is None and {"after", "take"} <= keys.keys():
        raise InputError('after with take needs before, as a later table may look the same; before = "" is the end')
    if before and len(before.strip().splitlines()) != 1:
        raise InputError(f"before must be a part of one line, not {quote(before)}")
    return before


def _default(keys: TomlTable) -> float | None:
    if "default" not in keys:
        return math.nan if keys.truth("optional") else None
    if "optional" in keys:
        raise InputError("default does not go with optional")
    if not is_number(keys["default"]):
        raise InputError(f"default must be a finite number, not {quote(keys['default'])}")
    return float(keys["default"])


def _check_alone(what: str, keys: TomlTable, *allowed: str) -> None:
    for key in keys:
        if key not in (*allowed, *_FOR_ANY):
            raise InputError(f"{what} does not go with {key}")


def _pattern(text: str) -> re.Pattern[str]:
    try:
        pattern = re.compile(text, re.MULTILINE)
    except (re.error, RecursionError, OverflowError) as error:
        raise InputError(f"the pattern {quote(text)} is no regular expression: {error}") from None
    if pattern.groups != 1:
        raise InputError(f"the pattern must have one group in brackets, for the number, not {pattern.groups}")
    return pattern


def _table(value: object) -> int | Literal["all"] | None:
    if isinstance(value, str) and value.strip().lower() == "all":
        return "all"
    return None if value is None else _place("table", value)


def _row(entry: object) -> int | Key | None:
    if not isinstance(entry, dict):
        return None if entry is None else _place("row", entry)
    key = TomlTable(entry, "row", ("column", "is"), required=("column", "is"))
    if not (is_number(key["is"]) or isinstance(key["is"], str)):
        raise InputError(f"a row is picked by a number or a text, not by {quote(key['is'])}")
    return Key(_column(key["column"]), key["is"])


def _column(value: object) -> Column:
    return value.strip() if isinstance(value, str) and value.strip() else _place("column", value)


def _place(what: str, value: object) -> int:
    if type(value) is not int or not value:
        raise InputError(f"{what} counts from 1, or from -1 at the end; it cannot be {quote(value)}")
    return value
