"""An original variator module under `arno run`."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from arno.external.pisa.selector_role import FileRun, play_selector
from arno.external.silence import Silence
from arno.settings.defaults import DEFAULT_EVALUATIONS, DEFAULT_POPULATION, resolve
from arno.settings.settings import Settings
from arno_protocol.errors import InputError, Stopped
from arno_protocol.limits import MAX_OBJECTIVES
from arno_protocol.links import CallLink
from arno_protocol.options import Registry, option
from arno_protocol.pisa.files import Config, Parameters, State
from arno_protocol.pisa.module import Module, Running
from arno_protocol.wire import Message
from arno_selectors import SELECTORS

_OUTPUT = "output.txt"
_STOP_SECONDS = 2


@dataclass(frozen=True)
class PisaVariator(Module):
    """Starts a variator module of the original PISA, which brings its own problem."""

    objectives: int = option(2, "PISA's dim", low=1, high=MAX_OBJECTIVES)

    last_state = State.VARIATOR_STOPPED


MODULES = Registry("variator", PisaVariator, {"pisa": "arno.external.pisa.original_variator:PisaVariator"})


class VariatorModule:
    """The module makes whole generations only. Without --evaluations, its `maxgen` says how many, if any."""

    def __init__(self, settings: Settings) -> None:
        if settings.problem:
            raise InputError("a PISA variator brings its own problem, so --problem does not go with it")
        self._module = MODULES.create(str(settings.variator))
        asked, quirks = settings.evaluations, self._module.quirks
        settings = resolve(replace(settings, population=settings.population or quirks.population), None)
        population = settings.population or DEFAULT_POPULATION
        # A module needs as many parents as offspring, and recombines only pairs.
        steady = settings.has_own_selector and SELECTORS.create(settings.selector or "sms-emoa").published_offspring
        offspring = settings.offspring or quirks.offspring or (2 if steady else population)
        parameters = Parameters(Path(str(self._module.parameters)))
        if asked and asked < population:
            raise InputError(f"a PISA variator needs at least one population of {population} evaluations")
        if asked or "maxgen" not in parameters.values:
            self._generations = 1 + max((asked or DEFAULT_EVALUATIONS) - population, 0) // offspring
        else:
            self._generations = parameters.integer("maxgen", low=1)
        self._config = Config(population, offspring, offspring, self._module.objectives)
        budget = population + (self._generations - 1) * offspring
        self.settings = replace(
            settings, variator=MODULES.resolve(str(settings.variator)), offspring=offspring, evaluations=budget
        )

    def run(self, answer: Callable[[Message], Message], watch_run: Callable[[], None]) -> None:
        """Plays the selector's part in the module's files, and has `answer` reply to all in Arno's protocol."""
        silence = Silence(self._module.title, self.settings)
        runs: list[FileRun] = []

        def watch() -> None:
            watch_run()
            silence.watch()

        def timed(request: Message) -> Message:
            silence.heard()
            reply = answer(request)
            silence.expect()
            return reply

        def begin() -> FileRun:
            runs.append(FileRun(module.files, self._config, CallLink(timed), None, self._generations))
            return runs[-1]

        def say_bye() -> None:
            solutions = self._solutions(module.folder / _OUTPUT, runs[-1]) if runs else []
            CallLink(answer).ask({"type": "bye", "solutions": solutions})

        changes = {"seed": (self.settings.seed or 0) % 2**31, "maxgen": self._generations, "outputfile": _OUTPUT}
        with self._module.running(self._config, watch, **changes) as module:
            silence.expect()
            try:
                play_selector(module.files, begin)
            except Stopped:
                if runs:
                    _stop_early(module, runs[-1])
                    say_bye()
                raise
            say_bye()

    def _solutions(self, output: Path, run: FileRun) -> list[Message]:
        """Reads the module's output file, whose lines are an id, the objectives and the genes."""
        ours = {str(theirs): identity for identity, theirs in run.theirs.items()}
        first_gene = 1 + self._config.dim * self._module.quirks.columns
        lines = [line.split() for line in output.read_text(errors="replace").splitlines()] if output.is_file() else []
        return [
            {"id": ours[words[0]]} | {f"x{number}": _gene(word) for number, word in enumerate(words[first_gene:], 1)}
            for words in lines
            if words and words[0] in ours
        ]


def _stop_early(module: Running, run: FileRun) -> None:
    """Has the module write its output file, if it hands over in time. Only that file tells the genes."""
    deadline = time.monotonic() + _STOP_SECONDS
    while time.monotonic() < deadline and not module.child.wait(0.01):
        if module.files.state() in (State.INITIAL, State.SELECT):
            module.files.write_ids("arc", list(run.theirs.values()))
            module.files.set_state(State.STOP_VARIATOR)


def _gene(word: str) -> float | str:
    """A bit string stays text."""
    try:
        return float(word) if "." in word or len(word) == 1 else word
    except ValueError:
        return word
