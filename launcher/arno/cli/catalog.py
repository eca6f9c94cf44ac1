"""What can be named, as `arno list` shows it. All of it comes from the registries and the options' own fields."""

import tomllib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from arno.foreign.pisa.module import MODULES
from arno.settings.algorithms import ALGORITHMS
from arno.studies import bundled
from arno_protocol.errors import InputError, unknown
from arno_protocol.support.options import Option, Registry, options_of, spell
from arno_selectors import SELECTORS, Selector
from arno_variators import PROBLEMS, VARIATORS

Entry = tuple[str, str, list[str]]
"""A name, what it is, and the lines below it."""


def catalog(what: str | None) -> str:
    """Returns the list of everything, of one kind, or of the entries with one name."""
    kinds = {
        "selectors": [*_components(SELECTORS, options_of(Selector)), ("(all)", "", _options(options_of(Selector)))],
        "variators": [*_components(VARIATORS, {}), *_components(MODULES, {}, ["pisa"])],
        "problems": list(_components(PROBLEMS, {})),
        "algorithms": list(_algorithms()),
        "studies": list(_bundled("study")),
        "tunings": list(_bundled("tuning")),
    }
    wanted, blocks = what and what.lower(), []
    for kind, entries in kinds.items():
        shown = [entry for entry in entries if wanted in (None, kind, entry[0])]
        if shown:
            width = max(len(name) for name, _, _ in shown)
            lines = (
                f"  {name:{width}}  {text}".rstrip() + "".join(f"\n      {line}" for line in below)
                for name, text, below in shown
            )
            blocks.append("\n".join([f"{kind.capitalize()}:", *lines]))
    if not blocks:
        names = [*kinds, *(name for entries in kinds.values() for name, _, _ in entries)]
        raise InputError(unknown("name", what, names, "'arno list' shows them all"))
    return "\n\n".join(blocks)


def _components(registry: Registry[Any], common: Mapping[str, Option], names: Iterable[str] = ()) -> Iterator[Entry]:
    for name in names or registry:
        try:
            component = registry.load(name)
        except InputError as error:  # One broken plug-in must not hide the rest.
            yield name, str(error), []
            continue
        own = {key: option for key, option in options_of(component).items() if key not in common}
        yield name, (component.__doc__ or "").strip().partition("\n")[0], _options(own)


def _options(options: Mapping[str, Option]) -> list[str]:
    lines = []
    for name, option in options.items():
        default = "…" if option.default is None else spell(option.default)
        values = "|".join(sorted(option.choices, key=lambda choice: choice != default)) or default
        lines.append(f"{f'{name}={values}':26}  {option.meaning}")
    return lines


def _algorithms() -> Iterator[Entry]:
    for name, row in ALGORITHMS.items():
        offspring = "POPULATION" if row.generational else row.offspring
        parts = {
            "selector": row.selector,
            "variator": row.variator,
            "population": row.population,
            "offspring": offspring,
        }
        flags = " ".join(f"--{key} {value}" for key, value in parts.items() if value)
        yield name, row.source, [flags]


def _bundled(kind: str) -> Iterator[Entry]:
    for name, path in bundled(kind).items():
        yield name, tomllib.loads(path.read_text(encoding="utf-8"))["title"], [str(path)]
