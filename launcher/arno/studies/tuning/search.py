"""The search: a Latin hypercube, then rounds of new settings and of further runs for the best; then a fair trial.

Its course depends only on the seed and on the runs' results, so a search that is started again retraces its steps
from the runs that the folder holds.
"""

import math
import shlex
from collections import defaultdict

import numpy as np
from scipy.stats import qmc

from arno.formats.writer import write_table
from arno.studies.outcome import Outcome
from arno.studies.plan import Plan, Trial
from arno.studies.results import ProblemResults
from arno.studies.runner import Runner
from arno.studies.tuning.model import ScoreModel, normal_scores
from arno.studies.tuning.tuning_file import Tuning
from arno_assessment.comparing import Procedure
from arno_assessment.indicators import INDICATORS
from arno_protocol.arrays import Values
from arno_protocol.callers import setting
from arno_protocol.errors import ArnoError

_REPEATS = 3
_DESIGN_SHARE = 0.3
"""Of the budget: 50 points with 3 repeats in 500 runs, as in Table 3.9 of Beume 2011."""
_NEW, _RIVALS = 4, 2
"""A round tries this many new settings, and runs this many of the best again."""
_FRESH = 1_000_000
"""Added to the final comparison's seeds. No search has this many runs of a setting."""


class _Search:
    def __init__(self, tuning: Tuning, runner: Runner) -> None:
        self._tuning, self._runner, self._spent = tuning, runner, 0
        self.units: list[Values] = []
        self._runs: list[int] = []
        self._results: dict[str, ProblemResults] = {}
        self._values: dict[str, dict[tuple[int, int], float]] = defaultdict(dict)
        """For each problem, the indicator by setting and seed, turned so that smaller is better."""

    def run(self) -> Values:
        """Returns the best setting, and lists all in settings.csv."""
        tuning, rng = self._tuning, np.random.default_rng(self._tuning.seed)
        size = max(round(_DESIGN_SHARE * tuning.budget / _REPEATS), 3)
        self._try([], list(qmc.LatinHypercube(len(tuning.space), rng=rng).random(size)))
        while True:
            model = ScoreModel(tuning.space, np.array(self.units), self._scores(), _REPEATS)
            order: list[int] = np.argsort(model.predicted, kind="stable").tolist()
            if self._spent >= tuning.budget:
                break
            self._try(order[:_RIVALS], list(model.suggest(_NEW, rng)))
        rows = [[*tuning.values(self.units[at]).values(), self._runs[at], model.predicted[at]] for at in order]
        write_table(self._runner.folder / "settings.csv", [*tuning.space.variables, "runs", "score"], rows)
        return self.units[order[0]]

    def _try(self, again: list[int], new: list[Values]) -> None:
        """Every setting meets the same seeds in the same order, so that luck favours none."""
        tuning, trials = self._tuning, list[tuple[int, Trial]]()
        for at in [*again, *range(len(self.units), len(self.units) + len(new))]:
            if count := min(_REPEATS, tuning.budget - self._spent):
                if at == len(self.units):
                    self.units.append(new.pop(0))
                    self._runs.append(0)
                first, settings = tuning.seed + self._runs[at], tuning.settings(self.units[at])
                trials += [
                    (at, trial) for trial in tuning.trials(f"setting {at}", settings, range(first, first + count))
                ]
                self._runs[at] += count
                self._spent += count
        more = (tuning.budget - self._spent + 2 * tuning.runs) * len(tuning.problems)
        self._runner.run([trial for _, trial in trials], more)
        self._measure([(at, trial, Outcome.load(self._runner.folder, trial)) for at, trial in trials])

    def _measure(self, runs: list[tuple[int, Trial, Outcome | None]]) -> None:
        """The first design fixes whatever the references derive from fronts. A run that failed is the worst."""
        for problem in self._tuning.problems:
            own = [(at, trial, outcome) for at, trial, outcome in runs if trial.problem == problem.name and outcome]
            if problem.name not in self._results:
                if not (finished := [(trial, outcome) for _, trial, outcome in own if not outcome.error]):
                    raise ArnoError(f"every run of the first design on {problem.name} failed: {own[0][2].error}")
                self._results[problem.name] = ProblemResults(problem.name, problem.measuring, finished)
            indicator = problem.measuring.indicators[0]
            for at, trial, outcome in own:
                value = math.inf
                if not outcome.error:
                    reference = self._results[problem.name].reference(trial, outcome)
                    value = INDICATORS[indicator].sign * reference.measure(indicator, outcome.fronts[trial.marks[-1]])
                self._values[problem.name][at, trial.seed] = value

    def _scores(self) -> list[Values]:
        """Returns each setting's scores, one a seed, averaged over the problems."""
        keys = list(next(iter(self._values.values())))
        scores = np.mean([normal_scores(np.array([own[key] for key in keys])) for own in self._values.values()], axis=0)
        return [scores[[at == setting for at, _ in keys]] for setting in range(len(self.units))]


def tune(tuning: Tuning, runner: Runner) -> str:
    """Searches, conducts the final comparison, and returns its verdict with the command for the best setting."""
    runner.force |= bool(runner.repeats.keys)  # A stopped --force has yet to meet the later rounds' old runs.
    best = tuning.settings(_Search(tuning, runner).run())
    seeds = range(tuning.seed + _FRESH, tuning.seed + _FRESH + tuning.runs)
    trials = tuning.trials("default", tuning.defaults, seeds) + tuning.trials("tuned", best, seeds)
    flags = " ".join(f"{setting(key)} {value}" for key, value in best.items())
    description = (
        f"{tuning.description} The best setting, {flags}, and the defaults, on seeds that the search never saw."
    )
    plan = Plan(tuning.title, {problem.name: problem.measuring for problem in tuning.problems}, trials, description)
    lines = []
    for name, problem in runner.conduct(plan).problems.items():
        indicator = problem.measuring.indicators[0]
        samples = problem.samples(indicator, problem.marks[-1])
        minimized = {key: INDICATORS[indicator].sign * np.array(values) for key, values in samples.items()}
        duels = Procedure().compare(minimized).duels
        if duel := duels.get(("tuned", "default")):
            verdict = (
                "better" if duel.wins else "worse" if duels["default", "tuned"].wins else "not significantly different"
            )
            lines.append(f"On {name}, the tuned setting is {verdict} (p = {duel.p_value:.2g}).")
    for trial in tuning.trials("tuned", best, [tuning.seed]):
        words = [
            word for key, value in trial.settings.items() if key != "directory" for word in (setting(key), str(value))
        ]
        lines.append(shlex.join(["arno", "run", *words]))
    return "\n".join(lines)
