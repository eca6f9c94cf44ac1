"""What can be named, as `arno list` shows it. All of it comes from the registries and the options' own fields."""

import tomllib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from arno.external.pisa.original_variator import MODULES
from arno.settings.algorithms import ALGORITHMS
from arno.studies import bundled
from arno_assessment.errors import IndicatorError
from arno_assessment.indicators import INDICATORS
from arno_protocol.errors import InputError, unknown
from arno_protocol.options import Option, Registry, find_name, options_of, spell
from arno_selectors import SELECTORS, Selector
from arno_variators import PROBLEMS, VARIATORS

Entry = tuple[str, str, list[str]]
"""A name, what it is, and the lines below it."""


def catalog(what: str | None) -> str:
    """Returns a line for each part. For one kind, or the entries with one name, it has their options too."""
    kinds = {
        "selectors": list(_components(SELECTORS, options_of(Selector))),
        "variators": [*_components(VARIATORS, {}), *_components(MODULES, {}, ["pisa"])],
        "problems": list(_components(PROBLEMS, {})),
        "algorithms": list(_algorithms()),
        "indicators": list(_indicators()),
        "studies": list(_bundled("study")),
        "tunings": list(_bundled("tuning")),
    }
    if not what:
        blocks = [_block(kind, [(name, text, []) for name, text, _ in entries]) for kind, entries in kinds.items()]
        return "\n\n".join([*blocks, "'arno list NAME' shows the options of one, and 'arno list selectors' of a kind."])
    blocks = []
    for kind, entries in kinds.items():
        known = [name for name, _, _ in entries]
        meant = what.lower() if what.lower() in known else find_name(what, known)
        if shown := [entry for entry in entries if what.lower() == kind or entry[0] == meant]:
            common = [("(all)", "", _options(options_of(Selector)))] if kind == "selectors" else []
            blocks.append(_block(kind, shown + common))
    if not blocks:
        names = [*kinds, *(name for entries in kinds.values() for name, _, _ in entries)]
        raise InputError(unknown("name", what, names, "'arno list' shows them all"))
    return "\n\n".join(blocks)


def _block(kind: str, entries: list[Entry]) -> str:
    width, lines = max(len(name) for name, _, _ in entries), [f"{kind.capitalize()}:"]
    for name, text, below in entries:
        lines += [f"  {name:{width}}  {text}".rstrip(), *(f"      {line}" for line in below)]
    return "\n".join(lines)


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


def _indicators() -> Iterator[Entry]:
    for name in INDICATORS:
        try:
            yield name, INDICATORS[name].heading, []
        except IndicatorError as error:
            yield name, str(error), []


def _bundled(kind: str) -> Iterator[Entry]:
    for name, path in bundled(kind).items():
        yield name, tomllib.loads(path.read_text(encoding="utf-8"))["title"], [str(path)]
