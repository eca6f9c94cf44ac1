"""From the rows of a table to the records of the journal. Taking a table twice changes nothing."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from arno.formats.experiments_table import Entry, ExperimentsTable
from arno.formats.variable_cells import are_alike
from arno.laboratory.readings import Reading, RowReader
from arno.results.stored import StoredRun
from arno_protocol.errors import InputError
from arno_protocol.notes import note
from arno_variators.evaluation.output_mapper import OutputMapper
from arno_variators.evaluation.simulators.simulator import EvaluationError
from arno_variators.journal import records
from arno_variators.journal.history import DISCARDED
from arno_variators.journal.records import Evaluated, Record
from arno_variators.problem.problem import Problem


class Logbook:
    """All experiments of a run by id, the waiting ones too."""

    def __init__(self, problem: Problem, run: StoredRun) -> None:
        self._problem, self._run = problem, run
        self._mapper = OutputMapper(problem)
        self._told = {one.ids[0]: one for evaluated in run.history.evaluations() for one in evaluated.singles()}
        self._known = {identity: Reading.of(one, problem) for identity, one in self._told.items()}
        self._known |= {identity: Reading(x, {}) for identity, x in run.pending.items()}
        self.counts = Counter[str]()
        """How many results, failures and corrections it has recorded."""
        self.refusals: list[str] = []
        """For each row that it could not take, where that stands and why."""

    def take(self, table: ExperimentsTable, source: str) -> set[int]:
        """Records what is new in a table, which the journal calls `source`. Returns the ids that have a row there."""
        reader, own = RowReader(table, self._problem, self._known), []
        self._moved: list[int] = []
        self._new: list[Record] = []
        for entry in reader.entries:
            with self._refusing(table, entry):
                if (identity := reader.identity(entry)) is None:
                    own.append((entry, reader.reading(entry, None)))
                else:
                    self._take(identity, reader.reading(entry, self._known[identity]), source, _place(table, entry))
        listed = reader.ids
        # A row that was recorded before finds its experiment first, or a repetition could be taken for its correction.
        own.sort(key=lambda pair: self._repeated(pair[1], listed) is None)
        for entry, reading in own:
            with self._refusing(table, entry):
                identity = self._identity_of(reading, listed, source)
                self._take(identity, reading, source, _place(table, entry))
                listed.add(identity)
                table.set_id(entry, identity)
        self._run.extended(self._new)
        self._note_on(table, reader)
        return listed

    @contextmanager
    def _refusing(self, table: ExperimentsTable, entry: Entry) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.refusals.append(f"{_place(table, entry)}: {error}")

    def _at(self, reading: Reading, listed: set[int]) -> list[int]:
        """Returns the experiments at a reading's point that no other row stands for."""
        others = (identity for identity in self._known if identity not in listed)
        return [identity for identity in others if are_alike(self._problem.space, reading.x, self._known[identity].x)]

    def _repeated(self, reading: Reading, listed: set[int]) -> int | None:
        """Returns an experiment that a row without an id only repeats."""
        return next((at for at in self._at(reading, listed) if reading.has_results_of(self._known[at])), None)

    def _identity_of(self, reading: Reading, listed: set[int], source: str) -> int:
        """A row may have been taken before and yet have no id, as Arno cannot write to every table."""
        if (identity := self._repeated(reading, listed)) is not None:
            return identity
        for identity in self._at(reading, listed):
            if identity not in self._told or (self._is_complete(reading) and self._told[identity].source == source):
                return identity
        return max(self._run.state.next_id, max(self._known, default=-1) + 1)

    def _is_complete(self, reading: Reading) -> bool:
        return bool(reading.failure) or len(reading.results) == len(self._problem.outputs)

    def _take(self, identity: int, reading: Reading, source: str, place: str) -> None:
        known = self._known.get(identity)
        has_moved = known is not None and not are_alike(self._problem.space, reading.x, known.x)
        if known and not has_moved:
            reading = reading._replace(x=known.x)
        if not self._is_complete(reading):
            if reading.results:
                lacking = ", ".join(name for name in self._problem.outputs if name not in reading.results)
                note(
                    f"Note: {place}: experiment {identity} lacks {lacking}, so its other results are not recorded yet."
                )
            if identity in self._told or (known and not has_moved):
                return
            self._new.append(records.asked([identity], reading.x[None]))
            self._known[identity] = Reading(reading.x, {})
        elif identity not in self._told:
            self._record(self._evaluated(identity, reading, source), "failure" if reading.failure else "result")
        elif known and (has_moved or not reading.has_results_of(known)):
            self._correct(identity, reading, source, place)
            return
        if has_moved:
            self._moved.append(identity)

    def _correct(self, identity: int, reading: Reading, source: str, place: str) -> None:
        told = self._told[identity]
        is_discarded = told.failure is not None and told.failure.reason == DISCARDED
        if (is_discarded or told.source != source) and self._was_replaced(identity, reading):
            since = "discarded" if is_discarded else f"corrected in {told.source or 'another way'}"
            note(f"Note: {place}: experiment {identity} has since been {since}, so this row is not used.")
            return
        evaluated = self._evaluated(identity, reading, source)._replace(given=told.given)
        note(f"Note: {place}: experiment {identity} is corrected: {self._changes(self._known[identity], reading)}.")
        self._new.append(records.correction([identity], evaluated.x))
        self._record(evaluated, "correction")

    def _was_replaced(self, identity: int, reading: Reading) -> bool:
        written = (evaluated for evaluated in self._run.history.evaluations_as_written() if identity in evaluated.ids)
        versions = (Reading.of(one.take([list(one.ids).index(identity)]), self._problem) for one in written)
        return any(np.array_equal(reading.x, old.x) and reading.has_results_of(old) for old in versions)

    def _changes(self, old: Reading, new: Reading) -> str:
        if old.failure or new.failure:
            return f"it {'has failed' if new.failure else 'has results'} now"
        before, after = old.by_name(self._problem), new.by_name(self._problem)
        return ", ".join(
            f"{name} from {before[name]} to {after[name]}" for name in after if before[name] != after[name]
        )

    def _evaluated(self, identity: int, reading: Reading, source: str) -> Evaluated:
        if reading.failure:
            return Evaluated([identity], reading.x[None], None, reading.failure, source=source)
        try:
            values, extras = self._mapper(reading.x, reading.results)
        except EvaluationError as error:
            raise InputError(f"its results {error.failure.reason}; correct them, or write failed") from None
        return Evaluated([identity], reading.x[None], values, extras=extras, source=source)

    def _record(self, evaluated: Evaluated, kind: str) -> None:
        self._new.append(evaluated.record())
        self._told[evaluated.ids[0]] = evaluated
        self._known[evaluated.ids[0]] = Reading.of(evaluated, self._problem)
        self.counts[kind] += 1

    def _note_on(self, table: ExperimentsTable, reader: RowReader) -> None:
        notes, variables = table.notes, self._problem.space.variables
        if 0 < len(absent := [name for name in variables if name not in table.columns]) < len(variables):
            notes.append(f"there is no column for {', '.join(absent)}, so the suggested values count")
        if self._moved:
            ids = ", ".join(map(str, self._moved))
            notes.append(f"variables were changed for id {ids}; the values in the table are recorded")
        if rounded := reader.rounded_columns:
            notes.append(f"numbers are rounded in {', '.join(rounded)}; the digits that were recorded are kept")
        for text in notes:
            note(f"Note: {table.path}: {text}.")


def _place(table: ExperimentsTable, entry: Entry) -> str:
    return f"{table.path}, line {entry.line}"
