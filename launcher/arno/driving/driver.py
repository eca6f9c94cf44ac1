"""The loop of a run whose evaluations Arno makes itself: the budget, the workers and their failures."""

from collections.abc import Callable

from arno.driving.advice import PenaltyWatch
from arno.runs.amending import LATER_FAILURES, is_outage
from arno.runs.run import Run
from arno_protocol.errors import ArnoError
from arno_variators.evaluation.evaluators import Evaluator
from arno_variators.journal.records import Failure

_FIRST_FAILURES = 20


class Driver:
    """Drives a run until its budget is spent or something else stops it.

    At any moment it does one of three things: it has the selector judge and breeds anew, it hands candidates to free
    workers, or it waits for their values. Once there is a reason to stop, it only waits.
    """

    def __init__(self, run: Run, evaluator: Evaluator) -> None:
        self._run, self._evaluator = run, evaluator
        self._budget, self._asynchronous = run.job.settings.evaluations or 0, run.job.settings.asynchronous
        self._started, self._failures_in_a_row = run.evaluations, 0
        self._penalties = None if run.problem.benchmark else PenaltyWatch(run.problem.goals)

    def drive(self, observe: Callable[[bool], str | None]) -> str:
        """Returns why the run ended.

        `observe` is called often, with True right after a round. Once it returns a reason, no new evaluation starts.
        """
        run, evaluator, reason = self._run, self._evaluator, None
        while not (reason := self._end() or reason):
            if run.ready and evaluator.free:
                self._submit()
            elif not run.ready and self._is_round_due():
                run.next_round()
                reason = observe(True)
            else:
                self._collect()
                reason = observe(False)
        while evaluator.busy:
            self._collect()
            if (limit := observe(False)) and evaluator.is_stranded:
                reason = limit
                break
        run.last_round(is_cut=bool(evaluator.busy))
        return reason

    def _end(self) -> str | None:
        if self._started >= self._budget:
            return "the budget is spent"
        return None if self._run.ready else self._run.exhausted

    def _is_round_due(self) -> bool:
        return self._evaluator.free > 0 if self._asynchronous else not self._evaluator.busy

    def _submit(self) -> None:
        """Starts as many of the ready candidates as the workers and the budget allow."""
        ids, x = self._run.ask(min(self._run.ready, self._evaluator.free, self._budget - self._started))
        if wasted := self._evaluator.submit(ids, x):
            self._run.waste(wasted)
        self._started += len(ids) + wasted

    def _collect(self) -> None:
        for evaluated in self._evaluator.collect(self._run.watch):
            if self._penalties:
                self._penalties.add(evaluated)
            if evaluated.failure:
                self._failures_in_a_row += len(evaluated.ids)
                self._check_simulator(evaluated.failure)
            else:
                self._failures_in_a_row = 0

    def _check_simulator(self, last: Failure) -> None:
        """Stops a run whose simulator has broken down or never worked, before it has burnt the budget."""
        run, in_a_row = self._run, self._failures_in_a_row
        is_telling = in_a_row >= _FIRST_FAILURES or (self._end() and not self._evaluator.busy)
        if is_telling and is_outage(in_a_row, run.evaluations, run.failures):
            which = f"all of the first {run.evaluations}" if in_a_row < LATER_FAILURES else f"the last {in_a_row}"
            raise ArnoError(f"{which} evaluations failed; the last one {last}")
