"""`arno evaluate --find`: the entries of [outputs] that read a number which the user has seen."""

import filecmp
import re
import time
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from decimal import Decimal
from itertools import islice, takewhile
from pathlib import Path
from typing import TextIO

from arno.cli.evaluate import keeping_all, points_to_try
from arno.settings.problems import load_problem
from arno_protocol.errors import InputError, quote
from arno_protocol.notes import note
from arno_variators.evaluation.simulators.advice.suggestions import as_toml, entries_for, numbers_in
from arno_variators.evaluation.simulators.command import Command
from arno_variators.evaluation.simulators.outputs.lines import Line, Unreadable, lines
from arno_variators.evaluation.simulators.outputs.output import Output
from arno_variators.evaluation.simulators.simulator import EvaluationError
from arno_variators.evaluation.simulators.workdirs import STDOUT, workdir_of

_PLACES_AT_EACH_END = 10
_NO_ENTRY = '# No entry tells it from the lines that look like it. With take = "all", a formula can pick one of them.'
_PART = "# This is only a part of a time. Read the other parts with further entries, and add them in a formula."
_MEANINGS = {"first": "first", "last": "last", "max": "largest", "min": "smallest", "max-abs": "largest magnitude"}

Files = Mapping[str, Path]
"""By the names that an entry's `file` gives them."""


def find_numbers(texts: Sequence[str], name: str | None, source: Path | None, output: TextIO) -> bool:
    """Prints entries for each number, and returns whether all have one. `source` has points, or is an evaluation."""
    wanted = {text: _wanted(text) for text in texts}
    if source and not source.exists():
        raise InputError(f"{source} does not exist")
    for files in [_files_in(source)] if source and source.is_dir() else _evaluations(name, source):
        for text, (value, rounding) in list(wanted.items()):
            if offers := _offers(files, value, 0) or _offers(files, value, rounding):
                print(*offers, sep="\n", file=output, flush=True)
                del wanted[text]
        if not wanted:
            return True
    note(f"No entry reads {' or '.join(wanted)}. Copy the number from this very output, with its sign.")
    return False


def _wanted(text: str) -> tuple[float, float]:
    """Returns a number, and by how much it may have been rounded."""
    whole = [value for value, at in numbers_in(text.strip()) if at[0] == text.strip()]
    if not whole:
        raise InputError(f"--find takes one number, such as 418.0 or 1.2e-3, not {quote(text)}")
    with suppress(ArithmeticError):
        return whole[0], 0.5 * 10.0 ** int(Decimal(text.replace(",", "")).as_tuple().exponent)
    return whole[0], 0


def _evaluations(name: str | None, file: Path | None) -> Iterator[Files]:
    """Evaluates one point after the other, and yields what each has written, even if it has failed."""
    problem, _ = load_problem(name, needs_outputs=False)
    if not isinstance(problem.function, Command):
        raise InputError("--find looks in what a command writes, and this problem has no command in [evaluate]")
    entries = {name: replace(entry, take="seconds") for name, entry in problem.function.outputs.items()}
    outputs = entries or {"seconds": Output(take="seconds")}  # With any entry, the standard streams are kept.
    with closing(keeping_all(replace(problem.function, outputs=outputs))) as command:
        assert command.workdirs
        command.check()
        for identity, x in enumerate(points_to_try(problem, file)):
            began, workdir, source = time.time(), workdir_of(identity, command.workdirs), command.folder or Path.cwd()
            try:
                with command(identity, problem.formulas.fillings(x), ()):
                    pass
                note(f"Point {identity + 1} is in {workdir}")
            except EvaluationError as error:
                note(f"Point {identity + 1} {error.failure}")
            files = _files_in(workdir)
            if deck := command.deck:
                templates = replace(deck, copies=())
                yield {
                    name: path
                    for name, path in files.items()
                    if not (templates.holds(name) or (deck.holds(name) and _is_copy(path, source / name)))
                }
            else:  # It has run in the problem's folder.
                beside = _files_in(source, "*") | _files_in(source, "*/*")
                yield {name: path for name, path in beside.items() if path.stat().st_mtime >= began - 0.02} | files


def _files_in(folder: Path, pattern: str = "**/*") -> dict[str, Path]:
    return {path.relative_to(folder).as_posix(): path for path in sorted(folder.glob(pattern)) if path.is_file()}


def _is_copy(path: Path, source: Path) -> bool:
    return source.is_file() and filecmp.cmp(path, source)


def _offers(files: Files, value: float, rounding: float) -> list[str]:
    """Returns the lines to print."""
    offers: list[str] = []
    for name, path in files.items():
        source, file = ("standard output", None) if name == STDOUT else (name, name)
        with suppress(Unreadable, OSError):
            spots = enumerate(_spots(path, value, rounding), 1)
            shown = [*islice(spots, _PLACES_AT_EACH_END), *deque(spots, maxlen=_PLACES_AT_EACH_END)]
            for _, (line, number) in shown:
                offers.append(f"# {number[0]} in {source}, {line}")
                offers += [_PART] * bool(re.search("[0-9][:hm]$", line.text[: number.start()]))
                offers += list(_described(entries_for(path, line, number), file)) or [_NO_ENTRY]
            if shown and (others := shown[-1][0] - len(shown)):
                offers.append(
                    f"# {others:,} more places in {source} are left out. Try a point that gives a rarer number."
                )
    return offers


def _spots(path: Path, value: float, rounding: float) -> Iterator[tuple[Line, re.Match[str]]]:
    for line in takewhile(lambda line: "\0" not in line.text, lines(path)):  # A binary file has no entry.
        yield from ((line, at) for other, at in numbers_in(line.text) if abs(other - value) <= rounding)


def _described(entries: Iterable[tuple[Output, int]], file: str | None) -> Iterator[str]:
    """Each way to pick the line is shown once. After an entry that only this line fits, none is of use."""
    seen: set[str | None] = set()
    for entry, count in entries:
        if entry.take not in seen:
            seen.add(entry.take)
            meaning = f"  # the {_MEANINGS[entry.take]} of {count:,} lines" if entry.take else ""
            yield f"value = {as_toml(replace(entry, file=file))}{meaning}"
        if not entry.take:
            return
