"""Points that a user brings: in a table or from Python, with or without their values."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from arno.formats.cells import among
from arno.formats.optuna import PRUNED
from arno.formats.point_rows import PointRows
from arno.formats.reader import TableReader, as_rows, as_table
from arno.formats.solution_rows import Form, SolutionRows
from arno.formats.text import reading_lines
from arno_protocol.arrays import Mask, Points, Values
from arno_protocol.errors import InputError
from arno_protocol.limits import MAX_POPULATION
from arno_variators.journal.records import Extras, Failure
from arno_variators.problem.a_priori import APrioriConstraints
from arno_variators.problem.custom import CustomProblem
from arno_variators.problem.formulas import Formulas
from arno_variators.problem.problem import Problem
from arno_variators.problem.space import Space, fingerprint

_ROW = "starting point"


class Starts(NamedTuple):
    """Starting points: those with their values, those still to be evaluated, and those that have failed before."""

    known: Points
    values: Points
    """NaN for the objectives of an infeasible point whose simulation was skipped."""
    unknown: Points
    failed: list[tuple[Values, Failure]]
    notes: list[str]
    """What the user should be told, such as how many rows were left out."""
    extras: Extras | None = None
    """Of those with values: the outputs that formulas use, and the formulas that are no goal."""


def read_points(path: Path, space: Space) -> Points:
    """Returns all rows of a table, in their order. Columns are found by name; others are ignored."""
    with reading_lines(path) as lines, TableReader.read(lines, among(space.variables)) as table:
        rows = PointRows(table, space, [])
        if not rows.fits.all():
            raise InputError(rows.misfit(int(rows.fits.argmin())))
        return rows.x


def read_starts(path: Path, problem: Problem, *, keeps_repeats: bool = False) -> Starts:
    """Returns the starting points in a file."""
    solutions = SolutionRows(problem) if isinstance(problem, CustomProblem) else None
    names = solutions.given if solutions else problem.space.variables
    is_name = among([*names, *problem.goals.names, *problem.outputs])
    with reading_lines(path) as lines, TableReader.read(lines, is_name) as table:
        if not solutions:
            return _starts(table, problem, path.name, keeps_repeats)
        found = {place: name for name, place in table.columns(solutions.required).items()}
        header = [found.get(place, title) for place, title in enumerate(table.header)]
        rows = [dict(zip(header, table.cells(row, range(table.width)), strict=False)) for row in table.rows]
        return _from_rows(rows, problem, path.name, keeps_repeats, "file", solutions)


def starts_from_maps(maps: Any, problem: Problem, *, keeps_repeats: bool = False) -> Starts:
    """Returns starting points that are given as dicts by name, or as a data frame."""
    solutions = SolutionRows(problem) if isinstance(problem, CustomProblem) else None
    form: Form = "frame" if hasattr(maps, "columns") else "dicts"
    return _from_rows(as_rows(maps, _ROW), problem, "initial", keeps_repeats, form, solutions)


def _from_rows(
    rows: list[Any], problem: Problem, source: str, keeps_repeats: bool, form: Form, solutions: SolutionRows | None
) -> Starts:
    x, notes = None, []
    if solutions:
        x, rows = solutions.split(rows, form)
        notes = list(solutions.notes)
    with as_table(rows, _ROW) as table:
        if not table.header:
            nothing = np.empty((0, len(problem.space)))
            return Starts(nothing, np.empty((0, len(problem.goals.names))), nothing, [], [])
        table.notes += notes
        return _starts(table, problem, source, keeps_repeats, x)


def _starts(
    table: TableReader, problem: Problem, source: str, keeps_repeats: bool, solutions: Points | None = None
) -> Starts:
    """With `solutions`, the table holds only their values."""
    goals = problem.goals
    names = list(dict.fromkeys(goals.names + problem.outputs))
    rows = PointRows(table, problem.space if solutions is None else Space({}), names)
    x, columns = rows.x if solutions is None else solutions, dict(zip(names, rows.values.T, strict=True))
    fits, lacks_all = _usable(rows, table.notes), np.isnan(rows.values).all(axis=1)
    lacks_objectives = np.isnan(rows.values[:, : len(goals.signs)]).all(axis=1)
    if problem.formulas:
        columns = _with_formulas(problem.formulas, x, columns, fits)
    values = np.column_stack([columns.pop(name) for name in goals.names])
    missing = np.isnan(values)
    was_skipped = lacks_objectives & ~lacks_all & (goals.violation(values) > 0)
    known = fits & (~missing.any(axis=1) | was_skipped)
    failed = fits & ~known & np.isin(np.arange(len(x)), list(rows.failures))
    unknown = fits & ~known & ~failed
    notes = table.notes
    if problem.a_priori:
        notes += _drop_infeasible(problem.a_priori, x, unknown, failed)
    if not keeps_repeats:
        notes += _drop_repeats(x, values, known, unknown, failed)
    if unknown.sum() > MAX_POPULATION:
        raise InputError(f"there are {unknown.sum():,} points to evaluate, above the limit of {MAX_POPULATION:,}")
    has_other_columns = table.width > len(rows.columns) + ("id" in table.header)
    if unknown.any() and (has_other_columns or not lacks_all[unknown].all()):
        name = goals.names[missing[unknown].sum(axis=0).argmax()]
        notes.append(f"rows that lack a value, such as that of {name!r}, are evaluated: {unknown.sum():,}")
    failures = [(x[row].copy(), rows.failures[row]) for row in np.flatnonzero(failed).tolist()]
    extras = {name: column[known] for name, column in columns.items()}
    sentences = [f"Note: {source}: {note}." for note in notes]
    return Starts(x[known], values[known], x[unknown], failures, sentences, extras)


def _usable(rows: PointRows, notes: list[str]) -> Mask:
    """Returns which rows can start a run, and adds notes on the others."""
    is_pruned = np.isin(np.arange(len(rows.x)), rows.pruned)
    if not rows.fits.any():
        raise InputError(f"no point fits the problem: {rows.misfit(0)}")
    if rows.pruned:
        notes.append(f"{PRUNED} are left out: {len(rows.pruned):,}")
    if len(misfits := np.flatnonzero(~rows.fits & ~is_pruned)):
        example = rows.misfit(misfits.item(0))
        notes.append(f"rows that do not fit the problem are left out: {len(misfits):,}, such as {example}")
    return np.asarray(rows.fits & ~is_pruned)


def _with_formulas(formulas: Formulas, x: Points, columns: dict[str, Values], fits: Mask) -> dict[str, Values]:
    """A formula may have changed, so the table's column for it counts only for want of an output."""
    lacks_an_output = np.isnan([columns[name] for name in formulas.outputs]).any(axis=0)
    worked_out = {}
    for name, fitting in formulas.after(x[fits], {name: columns[name][fits] for name in formulas.outputs}).items():
        column = np.full(len(x), np.nan)
        column[fits] = np.where(np.isfinite(fitting), fitting, np.nan)
        worked_out[name] = np.where(lacks_an_output & np.isnan(column), columns.get(name, np.nan), column)
    return columns | worked_out


def _drop_infeasible(a_priori: APrioriConstraints, x: Points, *groups: Mask) -> list[str]:
    """Takes the points that break a cheap constraint out of the groups, and returns a note if there are any."""
    rows = np.flatnonzero(np.any(groups, axis=0))
    breaking = rows[a_priori.violation(x[rows]) > 0]
    for group in groups:
        group[breaking] = False
    if not len(breaking):
        return []
    example = a_priori.verdicts(x[breaking[0]])
    return [f"rows that break a constraint are not simulated: {len(breaking):,}, such as one with {example}"]


def _drop_repeats(x: Points, values: Points, known: Mask, *others: Mask) -> list[str]:
    """Leaves each point once, in the first group that has it. Returns a note if that loses any values."""
    first_rows: dict[bytes, int] = {}
    lost = 0
    for group in (known, *others):
        for row in np.flatnonzero(group).tolist():
            if (first := first_rows.setdefault(fingerprint(x[row]), row)) != row:
                group[row] = False
                lost += group is known and not np.array_equal(values[row], values[first], equal_nan=True)
    repeats = f"rows that repeat an earlier point with other values are left out: {lost:,}"
    return [f"{repeats}; a problem that is declared noisy takes their mean"] if lost else []
