"""The last files of a run whose variator was killed."""

from contextlib import suppress
from pathlib import Path

from arno.results.designs import save_front, tabulate
from arno.results.folder import JOURNAL, locked
from arno.results.record import read_record, write_record
from arno_protocol.errors import ArnoError
from arno_variators.journal.history import History
from arno_variators.problem.problem import read_description


def salvage(folder: Path, reason: str, process: int) -> bool:
    """Writes the files that a variator had no time for, from its journal. Returns whether it had begun a run."""
    with suppress(ArnoError, OSError):
        if read_record(folder).get("process") != process:
            return False
        with locked(folder):
            record, state = read_record(folder), History(folder / JOURNAL).now
            space, goals = read_description(record["problem"])
            save_front(folder, *tabulate(state.candidates(space, goals), space, goals))
            counts = {
                "evaluations": state.evaluations,
                "failures": state.failures.total(),
                "failure_reasons": state.failures,
            }
            write_record(folder, record | counts | {"status": "failed", "reason": reason})
        return True
    return False
