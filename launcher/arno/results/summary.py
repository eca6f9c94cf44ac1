"""A result for people: a few lines of text, and a picture."""

from pathlib import Path

import numpy as np

from arno.results.folder import LEAST_VIOLATING
from arno.results.result import Result
from arno_assessment.volume import is_costly, quick_hypervolume, reference_behind
from arno_protocol.errors import InputError

_PLOT_FORMATS = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".eps")


def summarize(result: Result) -> str:
    """Returns the summary that ends a run."""
    lines = [("evaluations", f"{result.evaluations:,} in {result.seconds:.1f} s")]
    for reason, count in sorted(result.failures.items(), key=lambda item: -item[1]):
        lines.append(("failed", f"{count:,} {reason}"))
    lines += _front_lines(result) if result.front.rows else _empty_lines(result)
    lines.append(("seed", str(result.seed)))
    if result.folder:
        lines.append(("folder", str(result.folder)))
    width = max(len(label) for label, _ in lines)
    head = f"{result.title}: {result.status}" + (f"; {result.reason}" if result.reason else "")
    return "\n".join([head, *(f"  {label:{width}}  {text}" for label, text in lines)])


def _front_lines(result: Result) -> list[tuple[str, str]]:
    objectives, signs = result.objectives, result.goals.signs
    true_front = result.benchmark.front(200) if result.benchmark else None
    with np.errstate(all="ignore"):
        reference = reference_behind(objectives * signs if true_front is None else true_front)
        volume = quick_hypervolume(objectives * signs, reference)
    place = ", ".join(f"{value:.5g}" for value in reference * signs)
    lines = [
        ("front", f"{len(objectives):,} point{'s' * (len(objectives) > 1)}"),
        ("hypervolume", f"about {volume:.3g} at ({place})" if is_costly(objectives) else f"{volume:.6g} at ({place})"),
    ]
    for name, column, sign in zip(result.goals.objectives, objectives.T, signs, strict=True):
        best, worst = (column * sign).argmin(), (column * sign).argmax()
        lines.append((name, f"{column[best]:.6g} (best, id {result.front.rows[best][0]}) to {column[worst]:.6g}"))
    return lines


def _empty_lines(result: Result) -> list[tuple[str, str]]:
    if not result.least_violating:
        return [("front", "empty: no evaluation has given values")]
    saved = f", saved in {LEAST_VIOLATING}" if result.folder else ""
    lines = [("front", f"empty: no candidate is feasible; these are the least violating{saved}")]
    for design in result.least_violating[:3]:
        values = (f"{name} = {design[name]:.6g} (must be {rule})" for name, rule in result.goals.constraints.items())
        lines.append((f"id {design['id']}", ", ".join(values)))
    return lines


def check_plot(path: Path, out: str | None) -> None:
    """Refuses, before the run, a picture that could not be saved after it."""
    if path.suffix.lower() not in _PLOT_FORMATS:
        raise InputError(f"--plot {path}: the name must end in one of {', '.join(_PLOT_FORMATS)}")
    if path.is_dir() or not (path.parent.is_dir() or path.parent.resolve() in Path(out or "", "_").resolve().parents):
        raise InputError(
            f"--plot {path}: " + ("that is a folder" if path.is_dir() else f"there is no folder {path.parent}")
        )


def plot(result: Result, path: Path) -> None:
    """Saves a picture of the front."""
    from arno_assessment.plots import front_figure, style

    true_front = result.benchmark.front(1000) if result.benchmark else None
    with style():
        front_figure(result.objectives, list(result.goals.objectives), result.title, true_front).savefig(path)
