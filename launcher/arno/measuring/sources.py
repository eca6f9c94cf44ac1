"""The fronts that a user names: files, or the folders of runs."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from arno.formats.fronts import Fronts, read_front_file
from arno.results.folder import FRONT, RECORD
from arno.results.record import read_record
from arno.settings.problem_names import is_problem_file
from arno_protocol.errors import InputError


def read_fronts(path: Path, columns: Sequence[str] = ()) -> Fronts:
    """`columns` picks the objectives of a table, by name or by number from 1."""
    folder = path if path.is_dir() else path.parent
    if path.is_dir() or (path.name in (FRONT, RECORD) and (folder / RECORD).exists()):
        record = read_record(folder)
        senses, problem = record["problem"]["objectives"], record["settings"].get("problem")
        fronts = read_front_file(folder / FRONT, columns or list(senses), is_run=True)
        maximized = {place for place, name in enumerate(fronts.names) if senses.get(name) == "maximize"}
        is_built_in = problem and not columns and not is_problem_file(problem)
        return fronts._replace(maximized=maximized, problem=problem if is_built_in else None)
    return read_front_file(path, columns, is_run=False)


def read_reference(path: Path, columns: Sequence[str]) -> Fronts:
    """Returns all points of a file as one set. It may hold the objectives alone, where others need theirs picked."""
    try:
        fronts = read_fronts(path, columns)
    except InputError:
        fronts = read_fronts(path)
    if not any(map(len, fronts.sets)):
        raise InputError(f"{path}: a reference front cannot be empty")
    return fronts._replace(sets=[np.vstack(fronts.sets)])
