"""The keys that earlier releases gave to trials. A study renames what they stored, and then knows only today's keys."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from arno.results.run_file import RunFile
from arno.settings.problems import describe, load_problem
from arno.studies.keys import Recipe, order
from arno.studies.outcome import outcome_path, run_folder
from arno.studies.plan import Plan, Trial
from arno_protocol.errors import InputError

_UNORDERED = {"unordered_choices": True}


def former_keys(recipe: Recipe, as_first: Recipe) -> list[str]:
    """Returns the keys of the second release and of the first, as far as their runs are those of today's method.

    `as_first` has the problem as the first release saw it: by its absolute path, and with the first seed filled in.
    """
    revision = recipe.context["revision"]
    second = recipe._replace(context=recipe.context | {"order": None, "revision": None, "corrected": revision == 1})
    return [second.key] * (revision <= 1) + [as_first._replace(context={}).key] * (revision == 0)


def unordered_keys(recipe: Recipe, as_first: Recipe) -> list[str]:
    """Both releases ignored the order of a choice. Returns today's key for such a run, and then theirs."""
    if (plain := _without_order(recipe)) == recipe:
        return []
    return [plain._replace(settings=plain.settings | _UNORDERED).key, *former_keys(plain, _without_order(as_first))]


def _without_order(recipe: Recipe) -> Recipe:
    if not isinstance(problem := recipe.settings["problem"], dict):
        return recipe
    variables = {
        name: {key: value for key, value in entry.items() if key != "ordered"}
        for name, entry in problem["variables"].items()
    }
    return recipe._replace(settings=recipe.settings | {"problem": problem | {"variables": variables}})


def as_begun(plan: Plan, folder: Path) -> Plan:
    """Returns the plan with unordered choices on each problem whose stored runs had them, so that all are alike."""

    def is_stored(trial: Trial, keys: Iterable[str]) -> bool:
        places = outcome_path, run_folder
        return any(place(folder, trial._replace(key=key)).exists() for key in keys for place in places)

    def unordered(trial: Trial) -> Trial:
        key, *former = trial.unordered_keys
        return trial._replace(settings=trial.settings | _UNORDERED, key=key, former_keys=former)

    ordered = [trial for trial in plan.trials if trial.unordered_keys]
    problems = {trial.problem for trial in ordered if is_stored(trial, trial.unordered_keys)}
    problems -= {trial.problem for trial in ordered if is_stored(trial, [trial.key])}  # They were repeated by force.
    trials = [
        unordered(trial) if trial.unordered_keys and trial.problem in problems else trial for trial in plan.trials
    ]
    return replace(plan, trials=trials)


def adopt(folder: Path, trials: Iterable[Trial]) -> str | None:
    """Gives today's keys to what earlier releases stored. Returns a note on those runs, if they need one."""
    made = {path.name.rpartition("-")[2] for path in folder.glob("runs/*")}
    of_first_release = set()
    for trial in trials:
        for age, key in enumerate(trial.former_keys):
            former = trial._replace(key=key)
            if key == trial.key or (key[:8] in made and not _is_same_problem(run_folder(folder, former), trial)):
                continue
            for place in (outcome_path, run_folder):
                if place(folder, former).exists() and not place(folder, trial).exists():
                    place(folder, former).rename(place(folder, trial))
                    if age:
                        of_first_release.add(trial.key)
    if not of_first_release:
        return None
    return (
        f"Note: {len(of_first_release):,} runs are from Arno's first release, which did not notice edited scripts, "
        "and whose named selectors did not normalise your objectives. They are kept; --force repeats them."
    )


def _is_same_problem(run: Path, trial: Trial) -> bool:
    """Two problems could share a former key. The name of the run's folder, or the order of names, differs then."""
    try:
        stored = RunFile.read(run).problem
    except InputError:
        return False
    file = trial.settings.get("problem")
    return not file or order(stored) == order(describe(load_problem(file)[0]))
