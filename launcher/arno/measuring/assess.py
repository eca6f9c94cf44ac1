"""The indicators of fronts in files."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from arno.formats.fronts import Fronts, column_number
from arno.measuring.sources import read_fronts, read_reference
from arno.measuring.yardsticks import Measuring
from arno_assessment.hoy import hoy_hypervolume
from arno_assessment.volume import estimated_hypervolume, hypervolume, is_costly
from arno_protocol.arrays import Values
from arno_protocol.errors import InputError, about
from arno_variators import PROBLEMS

_METHODS = {"fastest": hypervolume, "hoy": hoy_hypervolume, "estimate": estimated_hypervolume}


class Assessed(NamedTuple):
    """One set of one file."""

    file: str
    set: int
    values: dict[str, float]


def assess(
    paths: Sequence[str],
    measuring: Measuring,
    *,
    reference_front: Path | None,
    problem: str | None,
    objectives: Sequence[str],
    maximize: Sequence[str],
    method: str,
) -> list[Assessed]:
    """Measures all sets of all files with one yardstick, and notes what had to be derived."""
    read = {path: read_fronts(Path(path), objectives) for path in paths}
    reference = {str(reference_front): read_reference(reference_front, objectives)} if reference_front else {}
    signs, problems = _signs(read | reference, maximize), {fronts.problem for fronts in read.values()}
    problem = problem or (problems.pop() if len(problems) == 1 and signs.min() > 0 else None)
    if problem and ((count := PROBLEMS.create(problem).objectives) != len(signs) or signs.min() < 0):
        raise InputError(f"{problem} has {count} objectives, all minimised; these fronts have not")
    for fronts in reference.values():
        measuring = replace(measuring, reference_front=fronts.sets[0].tolist())
    sets = {(path, number): points * signs for path in read for number, points in enumerate(read[path].sets, 1)}
    yardstick, wanted = measuring.yardstick(list(sets.values()), signs, problem, _METHODS[method]), measuring.indicators
    if yardstick.given_front is None:
        alone = [name for name in wanted if name in ("hvr", "hvd", "eps", "igd", "igd+", "igdp", "gd")]
        if alone and len(sets) == 1:
            raise InputError(f"{alone[0]} needs --reference-front, --problem, or further sets to compare with")
        if alone or "spread" in wanted:
            _note("the reference front is the non-dominated points of all sets")
    turn = 1 if measuring.normalize else signs
    if "r2" in wanted and not measuring.ideal_point:
        _note(f"the ideal point is {_spelled(yardstick.ideal * turn)}; --ideal-point sets it")
    if any(name.startswith("hv") for name in wanted):
        if not measuring.reference_point:
            _note(f"the reference point is {_spelled(yardstick.point * turn)}; --reference-point sets it")
        if method != "estimate" and len(signs) > 7 and any(map(is_costly, sets.values())):
            _note("so large an exact hypervolume may take very long; --method estimate does not")
    return [Assessed(*key, {name: yardstick.measure(name, points) for name in wanted}) for key, points in sets.items()]


def _signs(read: dict[str, Fronts], maximize: Sequence[str]) -> Values:
    (first_path, first), count = next(iter(read.items())), len(next(iter(read.values())).names)
    for path, fronts in read.items():
        if len(fronts.names) != count:
            raise InputError(f"{path} has {len(fronts.names)} objectives, but {first_path} has {count}")
        if fronts.names != first.names and sorted(fronts.names) == sorted(first.names):
            raise InputError(f"{path} and {first_path} have their columns in different orders; give --objectives")
    said = {frozenset(fronts.maximized) for fronts in read.values() if fronts.maximized is not None}
    if len(said) > 1 and not maximize:
        raise InputError("the files differ in which objectives are maximised; say which with --maximize")
    with about("--maximize"):
        maximized = {column_number(name, first.names, count) for name in maximize} or set().union(*said)
    return np.array([-1.0 if place in maximized else 1.0 for place in range(count)])


def _spelled(point: Values) -> str:
    return ",".join(f"{value + 0:.6g}" for value in point)


def _note(text: str) -> None:
    print(f"Note: {text}.", file=sys.stderr, flush=True)
