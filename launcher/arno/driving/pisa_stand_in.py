"""The variator's part in PISA's files, played by any of Arno's variators on any problem."""

from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from arno.driving.driver import Driver
from arno.external.pisa.parameters import with_original_options
from arno.formats.replacing import write_atomically
from arno.runs.job import Job
from arno.runs.run import Run
from arno.settings.defaults import resolve
from arno.settings.settings import Settings
from arno_protocol.errors import InputError
from arno_protocol.links import CallLink
from arno_protocol.pisa.files import Files, Parameters, State, Superseded
from arno_selectors.methods.pisa import FileSurvival
from arno_selectors.selector import RunInfo, Selector, Survival
from arno_selectors.session import Session
from arno_variators import VARIATORS
from arno_variators.evaluation.simulators.simulator import spelled
from arno_variators.evaluation.workers import Workers, start_workers
from arno_variators.problem.problem import Problem

_STOPS = (State.STOP_VARIATOR, State.SELECTOR_STOPPED)
_OURS = (*_STOPS, State.START, State.RESET_VARIATOR, State.SELECTOR_RESET)


@dataclass(frozen=True)
class _BehindFiles(Selector):
    """Whichever module reads the files."""

    connect: Callable[[RunInfo], Survival]

    def start(self, run: RunInfo) -> Survival:
        return self.connect(run)


class StandIn:
    """Acts as an original variator module would. The parameter files are read anew for each run."""

    def __init__(self, spec: str, problem: Problem, parameters: Path, files: Files, offset: tuple[float, ...]) -> None:
        self._spec, self._problem, self._offset = spec, problem, offset
        self._parameters, self._files = parameters, files
        self._latest: Run | None = None

    def play(self, workers: int | None) -> None:
        """Serves runs until the stop."""
        files = self._files
        self._read_parameters()
        with start_workers(self._problem, count=workers) as started:
            files.clear("var", "sel", "ini", "arc")
            files.set_state(State.START)
            while (state := files.wait(_OURS)) not in _STOPS:
                if state == State.START:
                    with suppress(Superseded):
                        self._run(started)
                        files.set_state(State.STOP_VARIATOR)
                elif state == State.RESET_VARIATOR:
                    self._write_output()
                    files.clear("var", "sel", "ini", "arc")
                    files.set_state(State.VARIATOR_RESET)
                else:
                    files.set_state(State.START)
        self._write_output()
        files.set_state(State.VARIATOR_STOPPED)

    def _read_parameters(self) -> None:
        values, self._config = Parameters(self._parameters), self._files.read_config()
        self._variator = VARIATORS.resolve(with_original_options(self._spec, VARIATORS, values))
        self._seed, self._generations = values.integer("seed"), values.integer("maxgen", low=1)
        self._output = values.values.get("outputfile")
        if self._config.dim != (objectives := len(self._problem.goals.objectives)):
            raise InputError(
                f"{self._files.path('cfg')} has dim {self._config.dim}, but the problem has {objectives} objectives"
            )

    def _run(self, workers: Workers) -> None:
        self._read_parameters()
        files, config = self._files, self._config

        def observe(after_round: bool) -> None:
            if files.state() in (*_STOPS, State.RESET_VARIATOR):
                raise Superseded

        settings = Settings(
            variator=self._variator,
            population=config.alpha,
            offspring=config.offspring,
            evaluations=config.alpha + (self._generations - 1) * config.offspring,  # Generation 1 is the population.
            seed=self._seed,
            front="selector",
        )
        link = CallLink(Session("pisa", _BehindFiles(self._connect)).answer)
        run = Run(Job(resolve(settings, self._problem), keeps_history=False, selector=link), self._problem)
        self._latest = run
        with closing(workers.evaluator(run.tell)) as evaluator:
            Driver(run, evaluator).drive(observe)

    def _connect(self, run: RunInfo) -> Survival:
        def wait() -> State:
            if (state := self._files.wait((State.VARY, *_OURS))) not in (State.VARY, State.START):
                raise Superseded
            return state

        self._survival = FileSurvival(run, self._files, self._config, wait, run.per_objective("--offset", self._offset))
        return self._survival

    def _write_output(self) -> None:
        """One line for each member of the archive: its id, its objectives with the user's signs, its variables."""
        if self._latest and self._output:
            _, x, values = self._latest.found()
            lines = []
            for identity, row in sorted(self._survival.rows.items()):
                if 0 <= row < len(x):
                    objectives, variables = values[row, : self._config.dim].tolist(), self._problem.space.values(x[row])
                    lines.append(" ".join(map(spelled, (identity, *objectives, *variables.values()))))
            write_atomically(Path(self._output[0]), "".join(f"{line}\n" for line in lines))
        self._latest = None
