"""A problem file's command, with its deck and its outputs, checked before any evaluation is spent on a mistake."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePath

import numpy as np

from arno.formats.named_files import existing, named_files
from arno.formats.toml import TomlTable
from arno_protocol.errors import InputError, quote, unknown
from arno_protocol.machine.system import program_in
from arno_variators.evaluation.simulators.command import Command
from arno_variators.evaluation.simulators.deck import Deck, Template, place_of
from arno_variators.evaluation.simulators.outputs.output import Output
from arno_variators.evaluation.simulators.placeholders import check_names, fill, overflows, script_variables, used_names
from arno_variators.evaluation.simulators.workdirs import KEEPS, STDERR, STDOUT
from arno_variators.problem.arrays import array_name
from arno_variators.problem.problem import Problem
from arno_variators.problem.variables import Value

DECK_KEYS = ("templates", "copy", "stdin")


def read_command(
    commands: Sequence[Sequence[str]],
    evaluate: TomlTable,
    outputs: Mapping[str, Output],
    problem: Problem,
    folder: Path,
) -> Command:
    """Returns the simulator that runs these commands, given as their words."""
    words = [word for command in commands for word in command]
    files = [output.file for output in outputs.values() if output.file]
    deck = _deck(evaluate, files, folder) if files or evaluate.keys() & DECK_KEYS else None
    names_workdir = "workdir" not in problem.space.variables and any("{workdir}" in word for word in words)
    default = "front" if deck else "failed" if outputs or names_workdir else None
    keep = (evaluate.text("keep") or "").strip().lower() if "keep" in evaluate else default
    if keep is not None and keep not in KEEPS:
        raise InputError(unknown("value of keep", keep, KEEPS))
    optional = {f"{{{name}}}" for name in problem.formulas.texts}
    command = Command(commands=commands, folder=folder, deck=deck, outputs=outputs, keep=keep, optional=optional)
    _try_placeholders(words, deck.templates if deck else (), problem)
    return replace(
        command, doubts=[*_unused(command, problem), *_left_behind(command, folder), *_too_narrow(command, problem)]
    )


def _deck(evaluate: TomlTable, output_files: list[str], folder: Path) -> Deck:
    stdin, copies = evaluate.text("stdin"), existing(evaluate, "copy", folder)
    templates = dict.fromkeys(existing(evaluate, "templates", folder) + existing(evaluate, "stdin", folder))
    for name in copies:
        if folder.resolve().is_relative_to((folder / name).resolve()):
            raise InputError(f"copy names {quote(name)}, which holds the problem file and so may hold its runs")
    written = {PurePath(name) for name in (STDOUT, STDERR, *output_files)}
    sources: dict[PurePath, Path] = {}
    for name in (*templates, *copies):
        if place_of(name) in written:
            raise InputError(f"{quote(name)} cannot be an input: the evaluation writes a file of that name")
        if sources.setdefault(place_of(name), (folder / name).resolve()) != (folder / name).resolve():
            raise InputError(f"two inputs would be {str(place_of(name))!r} in the evaluation's folder")
    return Deck([Template.read(name, folder) for name in templates], copies, stdin)


def _try_placeholders(words: Sequence[str], templates: Sequence[Template], problem: Problem) -> None:
    """Fills them in at a few points, as a format may not fit its values."""
    space, formulas = problem.space, problem.formulas
    for word in words:
        check_names(word, dict.fromkeys([*formulas.placeholders, "workdir", "id"]))
    for x in space.decode(np.random.default_rng(0).random((3, len(space)))):
        values = {"id": 0, "workdir": "", **formulas.fillings(x)}
        for word in words:
            fill(word, values)
        for template in templates:
            template.filled(values)


def filled_constants(command: Command, problem: Problem) -> dict[str, Value]:
    """Returns the constants that the command and its templates have placeholders for."""
    elements = problem.space.constants.elements
    return {name: elements[name] for text in _texts(command) for name in used_names(text, elements)}


def _texts(command: Command) -> list[str]:
    return [*command.words, *(template.text for template in (command.deck or Deck()).templates)]


def _unused(command: Command, problem: Problem) -> Iterator[str]:
    variables, texts = problem.space.variables, _texts(command)
    used = {name for text in texts for name in used_names(text, variables)} | problem.formulas.used
    if unused := [name for name in variables if name not in used and array_name(name) not in used]:
        listed = ", ".join(f"{{{name}}}" for name in unused[:5]) + f" and {len(unused) - 5:,} more" * (len(unused) > 5)
        yield f"neither the command nor a template or a formula uses {listed}"
    known = {*problem.formulas.placeholders, "id", "workdir"}
    filled = {name for text in texts for name in used_names(text, known)}
    for name in dict.fromkeys(name for text in texts for name in script_variables(text, known - filled)):
        yield f"${{{name}}} is left as it is, for a script. For a dollar sign and the value, write ${{{name}!s}}"


def _too_narrow(command: Command, problem: Problem) -> Iterator[str]:
    """Tries both bounds, and points between them, where a formula or a `g` format may be widest."""
    space, formulas = problem.space, problem.formulas
    for template in (command.deck or Deck()).templates:
        unit = np.random.default_rng(0).random((50, len(space)))
        unit[:2] = [[0], [1]]
        samples = map(formulas.fillings, space.decode(unit))
        with suppress(InputError):  # An evaluation names a format that does not fit its value.
            for placeholder, widest in overflows(template.text, set(formulas.placeholders), samples):
                yield f"{placeholder} in {template.name} is too narrow for {widest}, which would shift fixed columns"


def _left_behind(command: Command, folder: Path) -> Iterator[str]:
    for words in command.commands:
        for name in named_files(words, folder):
            is_found = Path(name).anchor or folder / name == program_in(folder, words[0])
            if command.deck and not (is_found or command.deck.holds(name)):
                yield f"the command runs in a fresh folder, which lacks {name}; name it under copy or templates"
