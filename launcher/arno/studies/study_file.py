"""Study files. docs/studies.md describes their keys."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from arno.formats.cells import among
from arno.formats.reader import TableReader
from arno.formats.text import reading_lines
from arno.formats.toml import TomlTable, reading
from arno.measuring.references import indicator_names
from arno.settings.algorithms import ALGORITHMS
from arno.studies.entries import (
    ALGORITHM_KEYS,
    METHOD_KEYS,
    PROBLEM_KEYS,
    ProblemEntry,
    is_external,
    matching,
    named_entries,
    read_algorithms,
)
from arno.studies.plan import Claim, Plan, PublishedValue, Trial
from arno_assessment.comparing import CORRECTIONS, TESTS, Procedure
from arno_protocol.errors import InputError, about, quote, unknown
from arno_protocol.machine.paths import lasting_path
from arno_protocol.options import find_name, join_spec, split_spec
from arno_selectors import SELECTORS

COMMON_KEYS = ("title", "description", "runs", "seed", "directory", "problems", *PROBLEM_KEYS)
"""Those that a tuning file has too."""
MAX_RUNS = 100_000

_EXTERNAL = "external"
_KEYS = (
    *(*COMMON_KEYS, "algorithms", "selectors", "variators"),
    *("average", "test", "one_sided", "correction", "published", "claims"),
)
_WITHIN = ("within", "within_share", "within_deviations")
_CLAIM_KEYS = (
    *("text", "indicator", "problems", "evaluations", "algorithms"),
    *("than", "overall", "limit", *_WITHIN, "within_factor", "or_better"),
)


def read_problems(file: TomlTable, path: Path, patterns: Sequence[str]) -> tuple[dict[str, ProblemEntry], list[str]]:
    """Returns all problems of a file, and the names of those that the patterns choose."""
    folder = _folder(file, path)
    if "problems" not in file:  # Each variator must then bring its own.
        return {_EXTERNAL: ProblemEntry.read(_EXTERNAL, None, file, folder)}, [_EXTERNAL]
    entries = dict(_by_objectives(named_entries(file["problems"], "problem", (*PROBLEM_KEYS, "objectives"))))
    problems = {name: ProblemEntry.read(name, entry, file, folder) for name, entry in entries.items()}
    return problems, matching(patterns or ["*"], "problem", entries, by_spec=True)


def _folder(file: TomlTable, path: Path) -> Path:
    """Returns where the file's paths start, and its commands run."""
    folder = lasting_path(lasting_path(path).parent / (file.text("directory") or ""))
    if "directory" in file and not folder.is_dir():
        raise InputError(f"directory: there is no folder {folder}")
    return folder


def _by_objectives(entries: dict[str, TomlTable]) -> Iterator[tuple[str, TomlTable]]:
    """`objectives = [3, 5]` makes two problems of one, named NAME-3 and NAME-5."""
    for name, entry in entries.items():
        with about(f"problem {name!r}"):
            counts, (problem, options) = entry.numbers("objectives"), split_spec(entry.text("problem") or name)
        for count in counts or ():
            spec = join_spec(problem, {**options, "objectives": count})
            yield f"{name}-{count}", TomlTable(entry | {"problem": spec}, name, {*entry, "problem"})
        if not counts:
            yield name, entry


def read_study(path: Path, runs: int | None, algorithms: Sequence[str], problems: Sequence[str]) -> Plan:
    """Returns the plan of a file, with this many runs, and narrowed to the algorithms and problems that are named."""
    with reading(path) as content:
        return plan_study(content, path, runs, algorithms, problems)


def plan_study(
    content: dict[str, Any],
    path: Path,
    runs: int | None = None,
    algorithms: Sequence[str] = (),
    problems: Sequence[str] = (),
) -> Plan:
    """As `read_study`, for what the file at this path holds or is to hold."""
    file = TomlTable(content, "the file", _KEYS)
    known, chosen = read_problems(file, path, problems)
    methods, pairs = read_algorithms(file)
    if pairs and (own := [name for name in chosen if is_external(known[name].settings)]):
        raise InputError(f"problem {own[0]!r} is a variator itself, so 'variators' cannot run on it")
    wanted = matching(algorithms or ["*"], "algorithm", methods, by_spec=True)
    first, trials = file.whole("seed", 1, low=0), list[Trial]()
    on = {name: _exceptions(name, entry, known) for name, entry in methods.items()}
    for problem in chosen:
        for name in wanted:
            entry = TomlTable(methods[name] | on[name].get(problem, {}), "", ("name", *ALGORITHM_KEYS))
            with about(f"algorithm {name!r}"):
                count = entry.whole("runs", file.whole("runs", 10, high=MAX_RUNS), low=0, high=MAX_RUNS)
            settings = {key: entry[key] for key in METHOD_KEYS if key in entry}
            settings |= _implied_by(name, settings, known[problem].settings)
            trials += known[problem].trials(name, settings, range(first, first + (count and (runs or count))))
    if not trials:
        raise InputError("no run is left to do")
    average = _choice(file, "average", ("median", "mean"))
    procedure = Procedure(
        _choice(file, "test", list(TESTS)), file.truth("one_sided"), _choice(file, "correction", CORRECTIONS)
    )
    source = file.text("published")
    published = _read_published(_folder(file, path) / source, known, methods) if source else []
    if not isinstance(file.get("claims", []), list):
        raise InputError("each claim is a table of its own, headed [[claims]]")
    claims = [_claim(number, entry, known, methods) for number, entry in enumerate(file.get("claims", []), 1)]
    if not published and any(claim.within or claim.factor for claim in claims):
        raise InputError("a claim speaks of published figures, but the file names none")
    measuring, description = {name: known[name].measuring for name in chosen}, file.text("description") or ""
    title = file.text("title") or path.stem
    pairs = {name: parts for name, parts in pairs.items() if name in wanted}
    return Plan(title, measuring, trials, " ".join(description.split()), average, published, claims, procedure, pairs)


def _choice(file: TomlTable, key: str, choices: Sequence[str]) -> str:
    """The first is the default."""
    word = (file.text(key) or choices[0]).strip().lower()
    if word not in choices:
        raise InputError(unknown(key, word, choices))
    return word


def _implied_by(name: str, own: Mapping[str, Any], inherited: Mapping[str, Any]) -> dict[str, str]:
    """An entry that names no algorithm or selector is the one that it is called, so that no other runs in its name."""
    if own.keys() & {"algorithm", "selector", "selector_command"}:
        return {}
    named_for_all = str(inherited.get("selector") or inherited.get("algorithm")).partition(":")[0]
    for key, known in (("algorithm", ALGORITHMS), ("selector", SELECTORS)):
        if spec := _spec_of(name, known):
            return {} if spec.lower() == (_spec_of(named_for_all, known) or "").lower() else {key: spec}
    says_nothing = not inherited and own.keys() <= {"population", "offspring"}
    return {"algorithm": name} if says_nothing else {}  # Which is then refused as unknown.


def _spec_of(name: str, known: Iterable[str]) -> str | None:
    """Returns the name as a spec, if it is one. It may be spelled as in a paper: NSGA-II is nsga2."""
    head, colon, options = name.partition(":")
    if head.strip().lower() in known:
        return name
    return (found := find_name(head.strip(), known)) and found + colon + options


def _exceptions(algorithm: str, entry: TomlTable, problems: Mapping[str, ProblemEntry]) -> dict[str, dict[str, Any]]:
    """Reads `on`: the settings of an algorithm that differ on some problems."""
    changes: dict[str, dict[str, Any]] = {}
    with about(f"algorithm {algorithm!r}"):
        if not isinstance(on := entry.get("on", {}), dict):
            raise InputError(f"on must be a table by problem, not {quote(on)}")
        for pattern, settings in on.items():
            for name in matching([pattern], "problem", problems):
                changes.setdefault(name, {}).update(TomlTable(settings, f"on {pattern!r}", (*METHOD_KEYS, "runs")))
    return changes


def _checkpoint(problem: ProblemEntry, evaluations: float | None) -> int:
    if evaluations and evaluations not in problem.checkpoints:
        raise InputError(f"{evaluations:g} evaluations are no checkpoint of {problem.name}")
    return int(evaluations or problem.checkpoints[-1])


def _claim(number: int, given: object, problems: Mapping[str, ProblemEntry], methods: Mapping[str, TomlTable]) -> Claim:
    entry = TomlTable(given, f"claim {number}", _CLAIM_KEYS, required=("text", "algorithms"))
    with about(f"claim {number}"):
        chosen = [problems[name] for name in matching(entry.texts("problems") or ["*"], "problem", problems)]
        (indicator,) = indicator_names([entry.text("indicator") or chosen[0].measuring.indicators[0]])
        within = [entry.number(key, above=0) or 0.0 for key in _WITHIN]
        if ("than" in entry) + ("limit" in entry) + ("within_factor" in entry) + any(within) != 1:
            raise InputError(f"it must have either than, limit, within_factor, or some of {', '.join(_WITHIN)}")
        for problem in chosen:
            if indicator not in problem.measuring.indicators:
                raise InputError(f"{indicator} is not among the indicators of {problem.name}")
        algorithms = matching(entry.texts("algorithms"), "algorithm", methods)
        than = [name for name in matching(entry.texts("than"), "algorithm", methods) if name not in algorithms]
        if not algorithms or ("than" in entry and not than):
            raise InputError("it leaves no algorithms to compare")
        return Claim(
            " ".join(str(entry.text("text")).split()),
            indicator,
            {problem.name: _checkpoint(problem, entry.number("evaluations", above=0)) for problem in chosen},
            algorithms,
            than,
            entry.truth("overall"),
            entry.number("limit"),
            within if any(within) else None,
            entry.truth("or_better"),
            entry.number("within_factor", above=1),
        )


def _read_published(
    path: Path, problems: Mapping[str, ProblemEntry], methods: Mapping[str, TomlTable]
) -> list[PublishedValue]:
    figures, texts, numeric = [], ["problem", "algorithm", "indicator"], ["value", "evaluations", "deviation"]
    with reading_lines(path) as lines, TableReader.read(lines, among([*texts, *numeric])) as table:
        columns = table.columns([*texts, "value"], numeric[1:])
        given = [name for name in numeric if name in columns]
        for row in (row for row in table.rows if not row.is_comment):
            problem, algorithm, indicator = map(str.strip, table.cells(row, [columns[name] for name in texts]))
            read = zip(given, table.numbers(row, [columns[name] for name in given]), strict=True)
            numbers = {name: number for name, number in read if not math.isnan(number)}
            with about(f"line {row.line}"):
                if "value" not in numbers:
                    raise InputError("the value is missing")
                (indicator,) = indicator_names([indicator])
                value, deviation = numbers["value"], numbers.get("deviation")
                for name in matching([problem], "problem", problems):
                    checkpoint = _checkpoint(problems[name], numbers.get("evaluations"))
                    for method in matching([algorithm], "algorithm", methods):
                        figures.append(PublishedValue(indicator, name, checkpoint, method, value, deviation))
    return figures
