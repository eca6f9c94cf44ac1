"""The work that every variator needs: the budget, the journal, failures and workers around its operator."""

from collections.abc import Callable

from arno_protocol.errors import ArnoError
from arno_variators.evaluation.evaluators import Evaluator
from arno_variators.journal import records
from arno_variators.journal.journal import Journal
from arno_variators.journal.records import Evaluated
from arno_variators.replay import Replay
from arno_variators.search import Search

_FIRST_FAILURES = 20
_LATER_FAILURES = 200


class Driver:
    """Runs a search until its budget is spent or something else stops it."""

    def __init__(
        self, search: Search, evaluator: Evaluator, journal: Journal, replay: Replay, *, budget: int, asynchronous: bool
    ) -> None:
        self._search, self._evaluator, self._journal, self._replay = search, evaluator, journal, replay
        self._budget, self._asynchronous = budget, asynchronous
        self._failures_in_a_row = 0

    def run(self, observe: Callable[[bool], str | None]) -> str:
        """Returns why the run ended.

        `observe` is called often, with True right after a round. Once it returns a reason, no new evaluation starts.
        """
        search, evaluator, replay = self._search, self._evaluator, self._replay
        started, reason = self._journal.evaluations, None
        waiting = self._breed()
        while True:
            if replay.active:
                reason = None
            elif started >= self._budget:
                reason = "the budget is spent"
            elif search.exhausted and not waiting:
                reason = "every point of the search space has been evaluated"
            if reason is None and not waiting and (evaluator.free if self._asynchronous else not evaluator.busy):
                self._select(partial=False)
                reason = observe(True)
                waiting = self._breed()
            elif reason is None and waiting and evaluator.free:
                count = min(evaluator.free, self._budget - started)
                batch, waiting = waiting[:count], waiting[count:]
                evaluator.submit(batch, search.x(batch))
                started += len(batch)
            elif evaluator.busy:
                for evaluated in evaluator.collect(search.link.watch):
                    self._tell(evaluated)
                reason = observe(False) or reason
            else:
                break
        if search.has_unselected:
            self._select(partial=bool(waiting))
        assert reason
        return reason

    def _breed(self) -> list[int]:
        ids = self._search.breed()
        return self._replay.answer(self._search, ids) if self._replay.active else ids

    def _select(self, *, partial: bool) -> None:
        dropped = self._search.select()
        if self._replay.active:
            self._replay.confirm(dropped)
        else:
            self._journal.write(records.selection(dropped, partial=partial))

    def _tell(self, evaluated: Evaluated) -> None:
        """Also stops a run whose simulator never worked or has broken down, before it has burnt the budget."""
        self._search.tell(evaluated.ids, evaluated.values)
        self._failures_in_a_row = self._failures_in_a_row + len(evaluated.ids) if evaluated.failure else 0
        if not self._failures_in_a_row:
            return
        ever_worked = self._journal.evaluations > self._journal.failures.total()
        last = self._search.evaluations >= self._budget or (self._search.exhausted and not len(self._search.pool))
        if self._failures_in_a_row >= (_LATER_FAILURES if ever_worked else 1 if last else _FIRST_FAILURES):
            which = "the last" if ever_worked else "all of the first"
            count = self._failures_in_a_row if ever_worked else self._search.evaluations
            raise ArnoError(f"{which} {count} evaluations failed; the last one {evaluated.failure}")
