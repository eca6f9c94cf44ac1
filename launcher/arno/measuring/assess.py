"""The indicators of fronts in files."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from arno.formats.fronts import Fronts, Labels, column_number
from arno.measuring.references import Measuring
from arno.measuring.sources import read_fronts, read_reference
from arno_assessment.hoy import hoy_hypervolume
from arno_assessment.indicators import VOLUMES, IndicatorReference
from arno_assessment.volume import MAX_EXACT_OBJECTIVES, estimated_hypervolume, hypervolume, is_costly, nondominated
from arno_protocol.arrays import Points, Values
from arno_protocol.errors import InputError, about
from arno_protocol.notes import note
from arno_variators import PROBLEMS

_METHODS = {"fastest": hypervolume, "hoy": hoy_hypervolume, "estimate": estimated_hypervolume}
_NEED_A_FRONT = ("hvr", "hvd", "eps", "eps*", "coverage", "igd", "igd+", "igdp", "gd")


class Assessed(NamedTuple):
    """One set of one file."""

    file: str
    set: int
    labels: Labels
    values: dict[str, float]
    front: Points
    """Its non-dominated points, minimised."""
    objectives: Sequence[str]
    signs: Values


@dataclass(frozen=True)
class Assessment:
    """What is to be measured, and how."""

    measuring: Measuring
    reference_front: Path | None
    problem: str | None
    objectives: Sequence[str]
    maximize: Sequence[str]
    method: str

    def of(self, paths: Sequence[str]) -> list[Assessed]:
        """Measures all sets of a problem, in whichever file, with one reference. Notes what had to be derived."""
        files = {path: read_fronts(Path(path), self.objectives) for path in paths}
        problems: dict[str, dict[str, Fronts]] = {}
        for path, file in files.items():
            for text in file.notes:
                note(f"Note: {text}.")
            for problem, fronts in file.problems.items():
                problems.setdefault(problem, {})[path] = fronts
        front = self.reference_front
        given = {str(front): read_reference(front, self.objectives)} if front else {}
        if len(problems.keys() - {""}) < 2:  # Files that name no problem belong to the only one.
            read = {path: fronts for path, file in files.items() for fronts in file.problems.values()}
            return self._of_problem(read, given)
        assessed = []
        for problem, read in problems.items():
            name = problem or "the files that name no problem"
            with about(name):
                assessed += self._of_problem(read, given, subject=f"{name}: ")
        return assessed

    def _of_problem(self, read: dict[str, Fronts], given: dict[str, Fronts], subject: str = "") -> list[Assessed]:
        measuring, signs = self.measuring, _signs(read | given, self.maximize)
        for fronts in given.values():
            measuring = replace(measuring, reference_front=fronts.sets[0].points.tolist())
        sets = [(path, one) for path, fronts in read.items() for one in fronts.sets]
        minimized = [one.points * signs for _, one in sets]
        method = "estimate" if self.method == "fastest" and len(signs) > MAX_EXACT_OBJECTIVES else self.method
        reference = measuring.reference(minimized, signs, self._benchmark(read, signs), _METHODS[method])
        for text in self._notes(reference, signs, method):
            note(f"Note: {subject}{text}.")
        names, assessed = next(iter(read.values())).names, []
        for (path, one), points in zip(sets, minimized, strict=True):
            values = {name: reference.measure(name, points) for name in measuring.indicators}
            assessed.append(Assessed(path, one.number, one.labels, values, nondominated(points), names, signs))
        return assessed

    def _benchmark(self, read: dict[str, Fronts], signs: Values) -> str | None:
        """Returns the built-in problem that is named, or that all the runs share."""
        of_runs = {fronts.benchmark for fronts in read.values()}
        name = self.problem or (of_runs.pop() if len(of_runs) == 1 and signs.min() > 0 else None)
        if name and ((count := PROBLEMS.create(name).objectives) != len(signs) or signs.min() < 0):
            raise InputError(f"{name} has {count} objectives, all minimised; these fronts have not")
        return name

    def _notes(self, reference: IndicatorReference, signs: Values, method: str) -> Iterator[str]:
        """Says what had to be derived, and what to expect of the hypervolume."""
        measuring, wanted = self.measuring, self.measuring.indicators
        if reference.given_front is None:
            alone = [name for name in wanted if name in _NEED_A_FRONT]
            if alone and len(reference.fronts) == 1:
                raise InputError(f"{alone[0]} needs --reference-front, --problem, or further sets to compare with")
            if alone or "spread" in wanted:
                yield "the reference front is the non-dominated points of all sets"
        turn = 1 if measuring.normalize else signs
        if "r2" in wanted and not measuring.ideal_point:
            yield f"the ideal point is {_spelled(reference.ideal * turn)}; --ideal-point sets it"
        if not any(name in VOLUMES for name in wanted):
            return
        if not measuring.reference_point:
            yield f"the reference point is {_spelled(reference.point * turn)}; --reference-point sets it"
        sets = [reference.scaled(points) for points in reference.fronts if len(points)]
        if count := sum(not (points < reference.point).all(axis=1).any() for points in sets):
            which = "" if len(sets) == 1 else f" in {count:,} of {len(sets):,} sets"
            yield (
                f"no point{which} is better than the reference point in every objective, so the hypervolume is 0; "
                "--reference-point moves that point, and --maximize says which objectives are maximised"
            )
        if method != self.method:
            yield f"with more than {MAX_EXACT_OBJECTIVES} objectives the hypervolume is an estimate"
        elif method != "estimate" and len(signs) > 7 and any(map(is_costly, reference.fronts)):
            yield "so large an exact hypervolume may take very long; --method estimate does not"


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
