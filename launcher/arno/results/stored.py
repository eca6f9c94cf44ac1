"""The one way from a journal to a result, for a run that goes on and for one that is read from its folder."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, suppress
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from arno.results import summary
from arno.results.archive import MAX_DESIGNS, Archive, NoisyArchive
from arno.results.designs import front_of, save_front, tabulate
from arno.results.export import evaluations_table
from arno.results.folder import JOURNAL
from arno.results.legacy import saved_result
from arno.results.result import Result
from arno.results.run_file import FORMAT, RunFile
from arno.settings.problem_names import is_problem_file
from arno_protocol.arrays import Points, Values
from arno_protocol.callers import resuming
from arno_protocol.errors import ArnoError, InputError
from arno_protocol.notes import note
from arno_variators import PROBLEMS
from arno_variators.journal.history import EvaluationsSoFar, History
from arno_variators.journal.journal import Journal
from arno_variators.journal.records import Members, Record, Remark
from arno_variators.journal.state import State
from arno_variators.journal.stores import FileStore, Store, TemporaryStore
from arno_variators.problem.benchmark import Benchmark
from arno_variators.problem.problem import read_description
from arno_variators.problem.solutions import unhidden
from arno_variators.problem.space import Space


class StoredRun:
    """It reads the journal once, when it needs to. A run that goes on keeps `state` and `archive` up to date."""

    def __init__(self, file: RunFile, folder: Path | None) -> None:
        self.file, self.folder = file, folder
        self.store: Store = FileStore(folder / JOURNAL) if folder else TemporaryStore()
        self._space, self.goals = read_description(file.problem)

    @classmethod
    def read(cls, folder: Path) -> Self:
        """Returns the run in a folder, finished or not. This takes no lock, and changes nothing."""
        return cls(RunFile.read(folder), folder)

    @property
    def space(self) -> Space:
        """Its variables."""
        return unhidden(self._space) if self.file.all_columns else self._space

    @cached_property
    def history(self) -> History:
        """Its journal, as far as that went when it was first asked for."""
        return History(self.store)

    @cached_property
    def state(self) -> State:
        """Where it stands."""
        return self.history.state()

    @property
    def pending(self) -> Mapping[int, Values]:
        """The points that wait for an evaluation, by id."""
        return self.state.pending

    def extended(self, new: Sequence[Record]) -> Self:
        """Appends records in one write, and returns the run as it then is. The caller holds the folder's lock."""
        if not new:
            return self
        with closing(Journal(self.store)) as journal:
            for record in new[:-1]:
                journal.defer(record)
            journal.write(new[-1], sync=True)
        return type(self)(self.file, self.folder)

    @cached_property
    def archive(self) -> Archive:
        """The front of all its evaluations."""
        return self.new_archive(MAX_DESIGNS)

    def new_archive(self, limit: int | None) -> Archive:
        """Returns an archive that has seen the history, and is thinned past so many designs."""
        archive = self.empty_archive(limit)
        for evaluated in self.history.evaluations():
            archive.add(evaluated)
        return archive

    def empty_archive(self, limit: int | None) -> Archive:
        """Returns an archive of the kind that this run has."""
        if self.file.noisy:
            return NoisyArchive(self.space, self.goals, limit, estimates=self.file.estimates)
        return Archive(self.space, self.goals, limit)

    @property
    def has_front_of_all(self) -> bool:
        """Whether its result is the front of all evaluations, rather than the selector's."""
        return self.file.settings.front == "all"

    @cached_property
    def benchmark(self) -> Benchmark | None:
        """Its problem, if that is a built-in one."""
        name = self.file.settings.problem
        with suppress(InputError):  # Its plug-in may be gone.
            return PROBLEMS.create(name) if name and not is_problem_file(name) else None
        return None

    @property
    def units(self) -> dict[str, str]:
        """As its problem had them when it last ran."""
        return dict(self.file.problem.get("units", {}))

    @property
    def title(self) -> str:
        """Its short name."""
        return summary.title(self.file.settings, self.file.selector)

    def candidates(self) -> tuple[Members, bool]:
        """Returns those among which its front is, and whether they are thinned.

        Until the selector has named its result, they are all that it has not dropped.
        """
        if self.has_front_of_all:
            return self.archive.front()
        return self.state.result or self._saved_result() or self.state.survivors(self.space, self.goals), False

    def _saved_result(self) -> Members | None:
        if self.folder and self.file.status != "running":
            return saved_result(self.folder, self.file.format, self.history.evaluations(), self.goals)
        return None

    def front(self) -> Points:
        """Returns the minimised objectives of its front."""
        return front_of(self.candidates()[0], self.goals)

    def result(self) -> Result:
        """Counts and front come from the journal, which is ahead of the other files during a run and after a crash."""
        file, evaluated, (members, is_thinned) = self.file, EvaluationsSoFar(self.store), self.candidates()
        front, nearest = tabulate(members, self.space, self.goals)
        return Result(
            status=file.status,
            reason=file.reason,
            evaluations=self.state.evaluations,
            failures=dict(self.state.failures),
            seed=file.settings.seed or 0,
            seconds=file.seconds,
            folder=self.folder,
            front=front,
            nearest=nearest,
            space=self.space,
            goals=self.goals,
            units=self.units,
            title=self.title,
            evaluated=evaluated,
            benchmark=self.benchmark,
            is_thinned=is_thinned,
            is_estimated=self.has_front_of_all and file.noisy,
            choices=summary.choices(file.settings, file.selector),
            remarks=list(filter(self._still_holds, self.state.remarks.values())),
            has_older_readings=file.has_older_readings and file.format == FORMAT,
        )

    def _still_holds(self, remark: Remark) -> bool:
        """The user may have replaced an ambiguous entry with a `line`, and have accepted the values so far."""
        entry = self.file.problem["evaluate"].get("outputs", {}).get(remark.output, {})
        return remark.kind != "ambiguous" or "line" not in map(str.lower, entry)

    def save(self) -> Result:
        """Returns the result, having brought front.csv and run.json up to date if there is a folder."""
        result = self.result()
        if self.folder:
            try:
                save_front(self.folder, result.front, result.nearest)
                self.file.write(self.folder, self.state)
            except OSError as error:
                way_out = f"make room, then {resuming()}"
                raise ArnoError(f"cannot write to {self.folder}: {error.strerror}; {way_out}") from None
        return result


def journal_table(folder: Path) -> tuple[list[str], Iterator[list[Any]]]:
    """Returns the columns and the rows of a run's evaluations, in the order in which they came back."""
    run = with_damage_noted(folder)
    return evaluations_table(run.history.evaluations, run.space, run.goals, run.history.extra_names)


def front_table(folder: Path) -> tuple[list[str], Iterator[list[Any]]]:
    """Returns the columns and the rows of the front of all of a run's evaluations, however large it is."""
    run = with_damage_noted(folder)
    front, _ = tabulate(run.new_archive(limit=None).front()[0], run.space, run.goals)
    return front.columns, iter(front.rows)


def with_damage_noted(folder: Path) -> StoredRun:
    """Reads a run, and says so if its journal is damaged."""
    run = StoredRun.read(folder)
    if run.history.damage_note:
        note(run.history.damage_note)
    return run
