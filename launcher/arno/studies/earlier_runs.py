"""The runs that earlier releases stored in a study's folder. They get today's keys here, or are made again.

The third release is the first whose revisions can be trusted, and its keys are today's. The first two gave some of the
same keys to runs with other results, so only the folder can tell those apart.
"""

import json
import shlex
from collections import Counter
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

from arno.results.run_file import RunFile
from arno.settings.problems import describe, load_problem
from arno.studies.keys import Recipe, order
from arno.studies.outcome import KeyList, discard, outcome_path, run_folder
from arno.studies.plan import PLAN, Trial
from arno_protocol.errors import InputError

_CHANGED = {
    *(f"selector {name}" for name in ("nsga2", "spea2", "ibea", "sms-emoa", "nsga3", "msops", "hype", "twf")),
    *(f"variator {name}" for name in ("mix", "kriging")),
}
"""The parts whose results in the second release differ from those in the third."""


def former_keys(recipe: Recipe, as_first: Recipe, parts: Iterable[str]) -> dict[str, bool]:
    """Returns a trial's keys in earlier releases, the newest first, and for each whether the results were today's.

    `as_first` has the problem as the first release saw it: by its absolute path, and with the first seed filled in.
    """
    recipe, context = _without_order(recipe), recipe.context
    revision = None if _CHANGED.intersection(parts) or context.get("problem revision") else context["revision"]
    second = context | {"order": None, "revision": None, "problem revision": None}
    return {
        # The first two releases ignored the order of a choice, and so did the third in a study that they had begun.
        recipe._replace(settings=recipe.settings | {"unordered_choices": True}).key: False,
        recipe._replace(context=second | {"corrected": True}).key: revision == 1,
        recipe._replace(context=second).key: revision == 0,
        _without_order(as_first)._replace(context={}).key: revision == 0,
    }


def _without_order(recipe: Recipe) -> Recipe:
    if not isinstance(problem := recipe.settings["problem"], dict):
        return recipe
    variables = {
        name: {key: value for key, value in entry.items() if key != "ordered"}
        for name, entry in problem["variables"].items()
    }
    return recipe._replace(settings=recipe.settings | {"problem": problem | {"variables": variables}})


def earlier_keys(folder: Path) -> KeyList:
    """Returns the keys that hold runs of earlier releases. They must be listed before study.json is replaced."""
    earlier = KeyList(folder / "earlier.txt")
    with suppress(FileNotFoundError, ValueError, TypeError):
        if not earlier.keys and "procedure" not in json.loads((folder / PLAN).read_bytes()):
            earlier.update(add=(path.stem for path in folder.glob("fronts/*.msgpack")))
    return earlier


def adopt(folder: Path, earlier: KeyList, trials: Collection[Trial]) -> list[str]:
    """Keeps all runs on a user's own problem, and of the others those with today's results. Returns notes on that."""
    found = [(former, trial) for trial in trials if (former := _stored(folder, earlier, trial))]
    own = {trial.key for _, trial in found if not (trial.benchmark and "problem" in trial.settings)}
    earlier.update(add=own)
    outdated = 0
    for former, trial in found:
        if trial.key in own or trial.former_keys[former.key]:
            _rename(folder, former, trial)
        else:
            discard(folder, former)
            outdated += 1
    earlier.update(remove={former.key for former, _ in found} - own)
    repeated = f"Note: {outdated:,} runs of an earlier release are repeated, as their methods have changed."
    return [repeated] * bool(outdated) + [
        f"Note: {count:,} runs on {problem} are from an earlier revision of Arno, so new runs may differ. They are "
        f"kept; --force --problem {shlex.quote(problem)} repeats them."
        for problem, count in Counter(trial.problem for trial in trials if trial.key in earlier.keys).items()
    ]


def _stored(folder: Path, earlier: KeyList, trial: Trial) -> Trial | None:
    """Returns a trial under the former key that the folder holds, unless it holds a newer run of it."""

    def is_held(trial: Trial) -> bool:
        return outcome_path(folder, trial).exists() or run_folder(folder, trial).exists()

    if is_held(trial) and trial.key not in earlier.keys:
        return None
    file = None if trial.benchmark else trial.settings.get("problem")
    for former in (trial._replace(key=key) for key in trial.former_keys):
        # Without a problem file, a former key may also be today's, or that of today's method before a revision.
        if (is_held(former) and _is_same_problem(folder, former, file)) if file else former.key in earlier.keys:
            return former
    return None


def _is_same_problem(folder: Path, former: Trial, file: str) -> bool:
    """Two problems could share a former key. The name of the run's folder, or the order of names, differs then."""
    try:
        return order(RunFile.read(run_folder(folder, former)).problem) == order(describe(load_problem(file)[0]))
    except InputError:
        return not any(folder.glob(f"runs/*-{former.key[:8]}"))


def _rename(folder: Path, former: Trial, trial: Trial) -> None:
    """Moves a run's folder, the fronts that it keeps there while it is unfinished, and its outcome."""
    for place, parent in ((run_folder, folder), (outcome_path, run_folder(folder, trial)), (outcome_path, folder)):
        if place(parent, former).exists() and not place(parent, trial).exists():
            place(parent, former).rename(place(parent, trial))
