"""The problems and algorithms of a study file, and the trials that they make together."""

import shlex
from collections.abc import Collection, Iterable, Mapping
from contextlib import chdir
from dataclasses import dataclass
from fnmatch import fnmatchcase
from itertools import product
from pathlib import Path
from typing import Any

from arno.formats.cells import folded
from arno.formats.toml import TomlTable
from arno.measuring.references import Measuring, indicator_names
from arno.measuring.sources import read_reference
from arno.settings.defaults import DEFAULT_EVALUATIONS
from arno.settings.problem_names import is_problem_file
from arno.settings.problems import load_problem
from arno.settings.settings import Settings
from arno.studies.earlier_runs import former_keys
from arno.studies.keys import KeyMaker, part_name, revisions
from arno.studies.plan import Trial
from arno_protocol.errors import InputError, about, quote, unknown
from arno_protocol.machine.children import command_words
from arno_protocol.options import find_name, join_spec, split_spec
from arno_selectors import SELECTORS

_VECTORS = ("best", "worst", "reference_point", "ideal_point")
_COMMANDS = ("selector_command", "variator_command")
_VARIATOR = ("variator", "variator_command")

METHOD_KEYS = (
    "algorithm",
    "selector",
    "variator",
    *_COMMANDS,
    "population",
    "offspring",
    "silence",
    "wire",
    "duplicates",
)
"""Settings that an algorithm may have."""
PROBLEM_KEYS = (
    *("evaluations", "checkpoints", "indicators", "normalize", "pooled", "reference_front", "front_volume"),
    *(*_VECTORS, *METHOD_KEYS),
)
"""What a problem may have, or the whole file for all its problems."""
ALGORITHM_KEYS = (*METHOD_KEYS, "runs", "on")
_OF_EITHER = [key for key in METHOD_KEYS if not key.startswith(("algorithm", "selector", "variator"))]


def named_entries(value: object, kind: str, keys: Collection[str]) -> dict[str, TomlTable]:
    """Reads a list of specs or of tables with a name, or a table of specs or tables by name."""
    if not isinstance(value, list | dict) or not value:
        raise InputError(f"{kind}s must be a list or a table, and not empty")
    entries = {}
    for name, given in value.items() if isinstance(value, dict) else ((None, item) for item in value):
        what = f"{kind} {name!r}" if name else f"an entry of {kind}s"
        entry = TomlTable({kind: given} if isinstance(given, str) else given, what, ("name", kind, *keys))
        name = entry.text("name") or name or entry.text(kind)
        if not name or not name.strip() or not name.isprintable():
            raise InputError(f"{what} needs a name, which is printable text")
        if name in entries:
            raise InputError(f"the {kind} {name!r} is listed twice")
        entries[name] = entry
    return entries


def matching(patterns: Iterable[str], kind: str, named: Mapping[str, Any], *, by_spec: bool = False) -> list[str]:
    """Returns the names that the patterns mean. With `by_spec`, one that fits no name may fit an entry's spec."""
    entries = {name: _specs(entry) if by_spec else [] for name, entry in named.items()}
    found: set[str] = set()
    for pattern in patterns:
        key = folded(pattern)
        matches = (
            [name for name in entries if name == pattern]
            or [name for name in entries if folded(name) == key or fnmatchcase(folded(name), key)]
            or [name for name, others in entries.items() if key in map(folded, others)]
            or [name for name, others in entries.items() if any(_is_same(pattern, other) for other in (name, *others))]
        )
        if not matches:
            raise InputError(unknown(kind, pattern, entries))
        found.update(matches)
    return [name for name in entries if name in found]


def _is_same(first: str, second: str) -> bool:
    """Tells whether two names of a part or of a pair differ only as nsga2 does from NSGA-II."""
    ours, theirs = ([part.strip().partition(":") for part in name.split(" + ")] for name in (first, second))
    return len(ours) == len(theirs) and all(
        find_name(a[0], [b[0]]) and a[2] == b[2] for a, b in zip(ours, theirs, strict=True)
    )


def _specs(entry: TomlTable) -> list[str]:
    """Returns an entry's specs, with and without options: these are what a user knows from `arno run`."""
    specs = [entry.get("problem") or entry.get("algorithm") or entry.get("selector"), entry.get("variator")]
    return [text for spec in filter(None, specs) for text in (str(spec), str(spec).partition(":")[0])]


@dataclass(frozen=True)
class ProblemEntry:
    """A problem, with what the file says for all problems filled in."""

    name: str
    spec: str | None
    """With absolute paths."""
    written: str
    """The spec as the study has it, or else the name."""
    settings: dict[str, Any]
    checkpoints: list[int]
    measuring: Measuring
    folder: Path
    """Where the file's paths start, and its commands run."""
    file: str | None
    """The problem file as the study names it, if it is no built-in problem."""
    keys: KeyMaker

    @classmethod
    def read(cls, name: str, own: TomlTable | None, shared: TomlTable, folder: Path) -> "ProblemEntry":
        """Checks an entry. None stands for the problem that external variators bring."""
        given = {key: shared[key] for key in PROBLEM_KEYS if key in shared} | (own or {})
        entry = TomlTable(given, "", given)
        with about(f"problem {name!r}"):
            budget = entry.whole("evaluations", DEFAULT_EVALUATIONS)
            checkpoints = entry.numbers("checkpoints") or []
            if not all(type(mark) is int and 0 < mark <= budget for mark in checkpoints):
                raise InputError(f"checkpoints must be whole numbers from 1 to {budget:,}, not {quote(checkpoints)}")
            settings = {key: entry[key] for key in METHOD_KEYS if key in entry}
            written = entry.text("problem") or (None if own is None or is_external(settings) else name)
            file = written if written and is_problem_file(written) else None
            spec = written and _from_anywhere(written, folder)
            problem, resolved = load_problem(spec.replace("{seed}", "1")) if spec else (None, None)
            front, names = entry.text("reference_front"), list(problem.goals.objectives) if problem else []
            measuring = Measuring(
                indicator_names(entry.texts("indicators") or ["hv", "igd+"]),
                normalize=entry.truth("normalize"),
                pooled=entry.truth("pooled"),
                reference_front=read_reference(folder / front, names).sets[0].points.tolist() if front else None,
                front_volume=entry.number("front_volume", above=0),
                **{key: entry.numbers(key) for key in _VECTORS},
            )
            measuring.check(len(names) or None, None if file else resolved)
        marks = sorted({*map(int, checkpoints), budget})
        return cls(name, spec, written or name, settings, marks, measuring, folder, file, KeyMaker(folder, marks))

    def trials(self, algorithm: str, own: Mapping[str, Any], seeds: Iterable[int]) -> list[Trial]:
        """Returns an algorithm's runs on this problem, having checked its settings."""
        settings = dict(self.settings)
        for role in (("selector", "selector_command"), _VARIATOR):
            if any(key in own for key in (*role, "algorithm")):
                settings = {key: value for key, value in settings.items() if key not in role}
        settings |= own
        if is_external(self.settings):  # That variator is the problem.
            settings = {key: value for key, value in settings.items() if key not in _VARIATOR}
            settings |= {key: self.settings[key] for key in _VARIATOR if key in self.settings}
        elif not (self.spec or is_external(settings)):
            raise InputError(f"the file has no 'problems', and {algorithm} has no external variator that brings one")
        settings |= {"evaluations": self.checkpoints[-1]} | ({} if is_external(settings) else {"problem": self.spec})
        if not (seeds := list(seeds)):
            return []
        with about(f"{algorithm} on {self.name}"), chdir(self.folder):
            first = Settings(**self._for_run(settings, seeds[0]), seed=seeds[0])
            parts = revisions(first, load_problem(first.problem)[0] if first.problem else None)
            return [self._trial(algorithm, settings, seed, parts) for seed in seeds]

    def _trial(self, algorithm: str, given: dict[str, Any], seed: int, parts: Mapping[str, int]) -> Trial:
        file, first_file = (self.file and self.file.replace("{seed}", str(number)) for number in (seed, 1))
        as_written = given | {"problem": self.written} if "problem" in given else given
        recipe = self.keys.recipe(_filled(as_written, self.written, seed), file, seed, sum(parts.values()))
        as_first = self.keys.recipe(_filled(given, self.spec or self.name, seed), first_file, seed)
        keys = recipe.key, former_keys(recipe, as_first, parts)
        benchmark = self.spec.replace("{seed}", str(seed)) if self.spec and not file else None
        return Trial(self.name, algorithm, seed, benchmark, self.checkpoints, self._for_run(given, seed), *keys)

    def _for_run(self, given: Mapping[str, Any], seed: int) -> dict[str, Any]:
        """Returns settings that a worker can use from any folder."""
        settings = _filled(given, self.spec or self.name, seed)
        if any(command in settings for command in _COMMANDS):
            settings["directory"] = str(self.folder)
        if part_name(settings.get("selector")) == "pisa":  # Resolving makes a module's paths absolute.
            settings["selector"] = SELECTORS.resolve(settings["selector"])
        if part_name(settings.get("variator")) == "pisa":
            from arno.external.pisa.original_variator import MODULES

            settings["variator"] = MODULES.resolve(settings["variator"])
        return settings


def _from_anywhere(problem: str, folder: Path) -> str:
    if is_problem_file(problem):
        return str(folder / problem)
    name, options = split_spec(problem)
    if "file" not in options:
        return problem
    return join_spec(name, options | {"file": folder / Path(options["file"]).expanduser()})


def _filled(given: Mapping[str, Any], problem: str, seed: int) -> dict[str, Any]:
    """Returns settings with their placeholders filled in, and each command as one text."""

    def fill(text: str) -> str:
        return text.replace("{problem}", problem).replace("{seed}", str(seed))

    settings = {key: fill(value) if isinstance(value, str) else value for key, value in given.items()}
    for command in _COMMANDS:  # Each value stays inside its argument.
        if isinstance(given.get(command), str | list):
            settings[command] = shlex.join(map(fill, command_words(given[command])))
    return settings


def is_external(settings: Mapping[str, Any]) -> bool:
    """Tells whether the variator is another program, which brings its own problem."""
    return "variator_command" in settings or part_name(settings.get("variator")) == "pisa"


def read_algorithms(file: TomlTable) -> tuple[dict[str, TomlTable], dict[str, tuple[str, str]]]:
    """Returns all algorithms by name, and for those of the grid the names of their selector and their variator."""
    selectors, variators = _parts(file, "selector"), _parts(file, "variator")
    pairs = {f"{selector} + {variator}": (selector, variator) for selector, variator in product(selectors, variators)}
    algorithms = {name: _paired(name, selectors[first], variators[second]) for name, (first, second) in pairs.items()}
    algorithms = algorithms or selectors or variators  # One list alone is a list of algorithms.
    if "algorithms" in file:
        listed = named_entries(file["algorithms"], "algorithm", ALGORITHM_KEYS)
        if twice := listed.keys() & algorithms.keys():
            raise InputError(f"the algorithm {min(twice)!r} is listed twice")
        algorithms |= listed
    if not algorithms:
        raise InputError("the file has no 'algorithms', and no 'selectors' or 'variators'")
    return algorithms, pairs


def _parts(file: TomlTable, role: str) -> dict[str, TomlTable]:
    """An entry that names no part and no command is the part that it is called."""
    if f"{role}s" not in file:
        return {}
    entries = named_entries(file[f"{role}s"], role, (f"{role}_command", *_OF_EITHER))
    for name, entry in entries.items():
        entry.pop("name", None)
        if f"{role}_command" not in entry:
            entry.setdefault(role, name)
    return entries


def _paired(name: str, selector: TomlTable, variator: TomlTable) -> TomlTable:
    for key in selector.keys() & variator.keys():
        if selector[key] != variator[key]:
            raise InputError(f"{name}: the selector has {key} = {selector[key]!r}, but the variator {variator[key]!r}")
    return TomlTable(selector | variator, name, METHOD_KEYS)
