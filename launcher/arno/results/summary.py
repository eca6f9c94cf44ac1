"""The summary that ends a run."""

from collections.abc import Mapping

import numpy as np

from arno.results.archive import MAX_DESIGNS
from arno.results.designs import Designs
from arno.results.folder import LEAST_VIOLATING
from arno.settings.algorithms import find_algorithm
from arno.settings.auto import is_auto
from arno.settings.problem_names import short_name
from arno.settings.settings import Settings
from arno_assessment.volume import is_costly, quick_hypervolume, reference_behind
from arno_protocol.options import split_spec
from arno_variators.journal.records import Remark
from arno_variators.problem.benchmark import Benchmark
from arno_variators.problem.goals import Goals
from arno_variators.problem.units import labelled

THINNED = f"the front has passed {MAX_DESIGNS:,} designs, and is thinned evenly; 'arno export --front' has them all"
ESTIMATED = "the front's objectives are estimates, by models or as means; 'arno export' has the measured values"

OLDER_READINGS = (
    "an earlier release has read some outputs by other rules, and its values still count. "
    "To see whether they hold, give front.csv to 'arno evaluate' and compare"
)

Lines = list[tuple[str, str]]
"""Each is a label and its text."""


def title(settings: Settings, selector: str) -> str:
    """Returns a run's short name, as in "nsga2 + sbx on zdt1"."""
    variator = (settings.variator or "").partition(":")[0]
    method = " + ".join(filter(None, (selector, variator)))
    if settings.algorithm and variator:  # Its name is true only if both of its parts have run.
        row = find_algorithm(settings.algorithm)
        if is_auto(settings) or (selector, variator) == (split_spec(row.selector)[0], split_spec(row.variator)[0]):
            method = settings.algorithm.partition(":")[0]
    return f"{method} on {short_name(settings.problem)}" if settings.problem else method


def choices(settings: Settings, selector: str) -> str:
    """Says what `auto` has chosen. Any other method was named by the user."""
    if not is_auto(settings) or settings.has_external_variator:
        return ""
    variator, options = split_spec(settings.variator or "")
    if variator == "kriging" and "until" in options:
        variator += f" for {int(options['until']):,} evaluations, then mix"
    elif variator == "kriging" and float(options.get("payoff", 0)):
        since = int(options.get("since", 0))
        variator += f" after {since:,} evaluations" * bool(since) + " while it pays, else mix"
    return f"{selector} + {variator}; population {settings.population}, offspring {settings.offspring}"


def as_text(head: str, lines: Lines) -> str:
    """Returns the lines below a head, with their texts aligned."""
    width = max(len(label) for label, _ in lines)
    aligned = (f"  {label:{width}}  {text}".replace("\n", "\n" + " " * (width + 4)) for label, text in lines)
    return "\n".join([head, *aligned])


def of_unknown(count: int) -> str:
    """Says that an external variator has kept some designs to itself."""
    return (
        f"the variables of {count:,} design{'s' * (count > 1)} never came; "
        "a variator keeps its designs safe by sending 'solutions' with each 'select'"
    )


def of_failures(failures: Mapping[str, int]) -> Lines:
    """Lists the reasons, the most frequent first."""
    return [("failed", f"{count:,} {reason}") for reason, count in sorted(failures.items(), key=lambda item: -item[1])]


def of_remark(remark: Remark) -> str:
    """Says that an output had a choice, or has taken its default."""
    if remark.kind == "default":
        return f"{remark.output} was not found in at least one evaluation, and has its default there"
    candidates = "".join(f"\n  {line}" for line in remark.detail.splitlines())
    return f"{remark.output} is ambiguous. Arno took the first of these; use the entry that you mean:{candidates}"


def of_front(front: Designs, goals: Goals, units: Mapping[str, str], benchmark: Benchmark | None) -> Lines:
    """Gives its size, its hypervolume and the range of each objective."""
    objectives, signs = front.values()[:, : len(goals.signs)], goals.signs
    true_front = benchmark.front(200) if benchmark else None
    with np.errstate(all="ignore"):
        reference = reference_behind(objectives * signs if true_front is None else true_front)
        volume = quick_hypervolume(objectives * signs, reference)
    place = ", ".join(f"{value:.5g}" for value in reference * signs)
    lines = [
        ("front", f"{len(objectives):,} point{'s' * (len(objectives) > 1)}"),
        ("hypervolume", f"about {volume:.3g} at ({place})" if is_costly(objectives) else f"{volume:.6g} at ({place})"),
    ]
    for name, column, sign in zip(goals.objectives, objectives.T, signs, strict=True):
        best, worst = (column * sign).argmin(), (column * sign).argmax()
        lines.append(
            (labelled(name, units), f"{column[best]:.6g} (best, id {front.rows[best][0]}) to {column[worst]:.6g}")
        )
    return lines


def of_least_violating(nearest: Designs, goals: Goals, *, is_saved: bool) -> Lines:
    """Says why the front is empty."""
    if not nearest.rows:
        return [("front", "empty: no evaluation has given values")]
    saved = f", saved in {LEAST_VIOLATING}" if is_saved else ""
    lines = [("front", f"empty: no candidate is feasible; these are the least violating{saved}")]
    for design in nearest.by_name()[:3]:
        lines.append((f"id {design['id']}", goals.verdicts(design)))
    return lines
