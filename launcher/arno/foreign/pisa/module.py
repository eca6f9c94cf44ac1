"""An original variator module under `arno run`."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from arno.foreign.pisa.selector import FileRun, play_selector
from arno.settings.defaults import DEFAULT_POPULATION, resolve
from arno.settings.settings import Settings
from arno_protocol.errors import InputError
from arno_protocol.limits import MAX_OBJECTIVES
from arno_protocol.links import InlineLink
from arno_protocol.pisa.files import Config, Parameters, State
from arno_protocol.pisa.module import Module
from arno_protocol.support.options import Registry, option
from arno_protocol.wire import Message
from arno_selectors import SELECTORS

_OUTPUT = "output.txt"


@dataclass(frozen=True)
class PisaVariator(Module):
    """Starts a variator module of the original PISA, which brings its own problem."""

    objectives: int = option(2, "PISA's dim", low=1, high=MAX_OBJECTIVES)


MODULES = Registry("variator", PisaVariator, {"pisa": "arno.foreign.pisa.module:PisaVariator"})


class VariatorModule:
    """The module makes whole generations only. Without --evaluations, its `maxgen` says how many."""

    def __init__(self, settings: Settings) -> None:
        if settings.problem:
            raise InputError("a PISA variator brings its own problem, so --problem does not go with it")
        self._module = MODULES.create(str(settings.variator))
        asked, settings = settings.evaluations, resolve(settings, None)
        population = settings.population or DEFAULT_POPULATION
        # A module needs as many parents as offspring, and recombines only pairs.
        steady = settings.has_own_selector and SELECTORS.create(settings.selector or "sms-emoa").published_offspring
        offspring = settings.offspring or (2 if steady else population)
        parameters = Parameters(Path(str(self._module.parameters)))
        if asked and asked < population:
            raise InputError(f"a PISA variator needs at least one population of {population} evaluations")
        self._generations = 1 + (asked - population) // offspring if asked else parameters.integer("maxgen", low=1)
        self._config = Config(population, offspring, offspring, self._module.objectives)
        budget = population + (self._generations - 1) * offspring
        self.settings = replace(
            settings, variator=MODULES.resolve(str(settings.variator)), offspring=offspring, evaluations=budget
        )

    def run(self, answer: Callable[[Message], Message], watch_run: Callable[[], None]) -> None:
        """Plays the selector's part in the module's files, and has `answer` reply to all in Arno's protocol."""
        link, changes = InlineLink(answer), {"maxgen": self._generations, "outputfile": _OUTPUT}
        with self._module.running(self._config, seed=(self.settings.seed or 0) % 2**31, **changes) as module:

            def watch() -> None:
                watch_run()
                if module.child.fate() and module.files.state() != State.VARIATOR_STOPPED:
                    module.watch()

            run = play_selector(module.files, lambda: FileRun(module.files, self._config, link, None), watch)
            solutions = _solutions(module.folder / _OUTPUT, run, self._config.dim) if run else []
        link.ask({"type": "bye", "solutions": solutions})


def _solutions(output: Path, run: FileRun, dim: int) -> list[Message]:
    """Reads the module's output file, whose lines are an id, the objectives and the genes."""
    ours = {str(theirs): identity for identity, theirs in run.theirs.items()}
    lines = [line.split() for line in output.read_text(errors="replace").splitlines()] if output.is_file() else []
    return [
        {"id": ours[words[0]]} | {f"x{number}": _gene(word) for number, word in enumerate(words[1 + dim :], 1)}
        for words in lines
        if words and words[0] in ours
    ]


def _gene(word: str) -> float | str:
    """A bit string stays text."""
    try:
        return float(word) if "." in word or len(word) == 1 else word
    except ValueError:
        return word
