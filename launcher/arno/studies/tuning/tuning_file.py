"""Tuning files: the problems of a study file, one algorithm, and the ranges of its options."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from arno.formats.problem_file import read_variable
from arno.formats.toml import TomlTable, reading
from arno.settings.defaults import resolve
from arno.settings.problems import load_problem
from arno.settings.settings import Settings
from arno.studies.entries import ProblemEntry
from arno.studies.plan import Trial
from arno.studies.study_file import COMMON_KEYS, MAX_RUNS, read_problems
from arno.studies.tuning import LEAST_BUDGET
from arno_protocol.arrays import Values
from arno_protocol.errors import InputError, about, unknown
from arno_protocol.options import Option, join_spec, options_of, split_spec
from arno_selectors import SELECTORS
from arno_variators import VARIATORS
from arno_variators.problem.space import Space
from arno_variators.problem.variables import Variable, is_number

_SIZES = ("population", "offspring")


@dataclass(frozen=True)
class Tuning:
    """A setting is a point of the unit cube, which `space` decodes."""

    title: str
    description: str
    problems: list[ProblemEntry]
    defaults: dict[str, Any]
    """The selector, the variator and the sizes that stand where nothing is tuned."""
    space: Space
    """Its names are `population`, `offspring`, `selector.OPTION` and `variator.OPTION`."""
    budget: int
    runs: int
    seed: int

    def values(self, unit: Values) -> dict[str, Any]:
        """Returns a setting by name. Three digits are all that noise lets a search find, and all that is printed."""
        values = self.space.values(self.space.decode(unit[None])[0])
        return {name: float(f"{value:.3g}") if type(value) is float else value for name, value in values.items()}

    def settings(self, unit: Values) -> dict[str, Any]:
        """Returns a setting as `arno run` takes it."""
        settings = dict(self.defaults)
        for name, value in self.values(unit).items():
            role, _, key = name.partition(".")
            if key:
                component, options = split_spec(settings[role])
                value = join_spec(component, {**options, key: value})
            settings[role] = value
        return settings

    def trials(self, name: str, settings: Mapping[str, Any], seeds: Iterable[int]) -> list[Trial]:
        """Returns the runs of one setting on all problems."""
        return [trial for problem in self.problems for trial in problem.trials(name, settings, seeds)]


def read_tuning(path: Path, budget: int | None, runs: int | None, patterns: Sequence[str]) -> Tuning:
    """Returns what a file asks for, narrowed to the problems that are named."""
    with reading(path) as content:
        file = TomlTable(content, "the file", (*COMMON_KEYS, "budget", "tune"), required=("problems", "tune"))
        known, chosen = read_problems(file, path, patterns)
        problems = [known[name] for name in chosen]
        defaults = _defaults(file, problems[0])
        budget = budget or file.whole("budget", 500, low=LEAST_BUDGET, high=MAX_RUNS)
        tuning = Tuning(
            file.text("title") or path.stem,
            " ".join((file.text("description") or "").split()),
            problems,
            defaults,
            Space(dict(_ranges(file["tune"], defaults))),
            budget,
            runs or file.whole("runs", 50, high=MAX_RUNS),
            file.whole("seed", 1, low=0),
        )
        for end in (0.0, 1.0):
            tuning.trials("an end of the ranges", tuning.settings(np.full(len(tuning.space), end)), [0])
        return tuning


def _defaults(file: TomlTable, problem: ProblemEntry) -> dict[str, Any]:
    """Names the selector and the variator, so that their options can be set, as briefly as the user wrote them."""
    (trial,) = problem.trials("the defaults", {}, [0])
    given = Settings(**trial.settings)
    resolved = resolve(given, load_problem(given.problem)[0] if given.problem else None)
    defaults = {key: trial.settings[key] for key in ("algorithm", *_SIZES) if key in file}
    for role, registry in (("selector", SELECTORS), ("variator", VARIATORS)):
        if (spec := getattr(resolved, role)) and not (role == "variator" and given.has_external_variator):
            name, options = split_spec(spec)
            usual = {} if name == "pisa" else split_spec(registry.resolve(name))[1]
            defaults[role] = join_spec(name, {key: text for key, text in options.items() if usual.get(key) != text})
    return defaults


def _ranges(table: object, defaults: Mapping[str, Any]) -> Iterator[tuple[str, Variable]]:
    options = {size: Option(size, int, None) for size in _SIZES}
    for role, registry in (("selector", SELECTORS), ("variator", VARIATORS)):
        if role in defaults:
            own = options_of(registry.load(split_spec(defaults[role])[0]))
            options |= {f"{role}.{key}": option for key, option in own.items()}
    if not isinstance(table, dict) or not table:
        raise InputError("[tune] must name some options, each with its range")
    for key, given in _flattened(table):
        names = [name for name in options if key in (name, name.partition(".")[2])]
        if len(names) > 1:
            raise InputError(f"[tune]: both the selector and the variator have {key!r}; write {' or '.join(names)}")
        if not names:
            raise InputError(f"[tune] has an {unknown('option', key, [name.rpartition('.')[2] for name in options])}")
        with about("[tune]"):
            yield names[0], read_variable(key, _as_variable(given, options[names[0]]))


def _flattened(table: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if key.strip().lower() in ("selector", "variator") and isinstance(value, dict):
            yield from ((f"{key}.{inner}".strip().lower(), entry) for inner, entry in value.items())
        else:
            yield key.strip().lower(), value


def _as_variable(given: object, option: Option) -> object:
    """Two numbers are a range, and any other list a choice. The option knows whether it is whole."""
    kind = "integer" if option.kind is int else "real"
    if isinstance(given, list) and len(given) == 2 and all(map(is_number, given)) and option.kind is not bool:
        return {"type": kind, "low": given[0], "high": given[1]}
    if isinstance(given, list):
        return {"type": "choice", "values": given}
    if isinstance(given, dict) and "type" not in map(str.lower, given):
        return {"type": "choice" if "values" in given else kind, **given}
    return given
