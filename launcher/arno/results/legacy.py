"""Run folders of formats 1 to 3 in today's terms, so that nothing else has to know them."""

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from arno.formats.cells import among
from arno.formats.reader import TableReader
from arno.formats.text import reading_lines
from arno.results.folder import FRONT
from arno_protocol.errors import InputError, ProtocolError
from arno_protocol.solutions import packed
from arno_variators.journal.records import Evaluated, Members
from arno_variators.problem.goals import Goals
from arno_variators.problem.solutions import as_points


def translated(content: dict[str, Any]) -> dict[str, Any]:
    """Returns the content of a run.json with all that today's has. Its `format` stays as it is."""
    if content["format"] < 2:  # The result was always the selector's.
        noisy, settings = (
            content["problem"]["evaluate"].get("noisy", False),
            content["settings"] | {"front": "selector"},
        )
        content = {"noisy": noisy, "process": None, "versions": {}} | content | {"settings": settings}
    if content["format"] < 3:
        if content["settings"].get("asynchronous") and content["status"] == "finished" and not content["reason"]:
            content = content | {"settings": content["settings"] | {"evaluations": None}}  # It was ask and tell.
        selector = (content["settings"].get("selector") or "").partition(":")[0]
        content = content | {"selector": selector, "only_means": True, "all_columns": True}
    if content["format"] < 4:
        content = content | {"estimates": content["noisy"] and not content.get("only_means")}
        keys = (key.lower() for entry in content["problem"]["evaluate"].get("outputs", {}).values() for key in entry)
        content["has_older_readings"] = not {"after", "column", "json"}.isdisjoint(keys)
        if content["settings"].get("asynchronous") and not content["settings"].get("evaluations"):
            way = {"ask_and_tell": True, "asynchronous": False, "transport": "zmq"}
            content["settings"] = content["settings"] | way
    return content


def saved_result(folder: Path, version: int, evaluations: Iterable[Evaluated], goals: Goals) -> Members | None:
    """Before format 3, only front.csv told the selector's result, and an external variator's solutions."""
    saved = _saved_rows(folder / FRONT) if version < 3 and (folder / FRONT).exists() else {}
    found = [
        Members(list(evaluated.ids), evaluated.x, evaluated.values).take(np.flatnonzero(wanted))
        for evaluated in (evaluations if saved else ())
        if evaluated.values is not None and any(wanted := [identity in saved for identity in evaluated.ids])
    ]
    if not found:
        return None
    members = Members.joined(found)
    if members.x.dtype != object:
        return members
    rows = (
        {name: saved[identity][name] for name in saved[identity] if name not in goals.names} for identity in members.ids
    )
    return members._replace(x=as_points(map(packed, rows)))


def _saved_rows(path: Path) -> dict[int, dict[str, Any]]:
    with reading_lines(path) as lines, TableReader.read(lines, among(["id"])) as table:
        columns = range(table.width)
        rows = [dict(zip(table.header, map(_value, table.cells(row, columns)), strict=False)) for row in table.rows]
        if not all(isinstance(row.get("id"), int) for row in rows):
            raise InputError("its column 'id' has been changed; delete the file to have the journal's front")
    return {row.pop("id"): row for row in rows}


def _value(cell: str) -> Any:
    """Numbers, lists and maps are written as JSON. All else is text, and so is a long bit string."""
    with suppress(ValueError, RecursionError, ProtocolError):
        packed({"": (value := json.loads(cell))})
        return value
    return cell
