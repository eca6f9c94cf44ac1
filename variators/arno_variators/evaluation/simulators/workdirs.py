"""The folders of evaluations: their names, and which of them stay."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event

from arno_protocol.support.children import janitor
from arno_variators.evaluation.simulators.simulator import EvaluationError

STDOUT, STDERR = "stdout.txt", "stderr.txt"
KEEPS = ("failed", "front", "all")


def workdir_of(identity: int, workdirs: Path) -> Path:
    """Returns the folder of an evaluation."""
    return workdirs / f"evaluation-{identity}"


@contextmanager
def fresh_workdir(identity: int, workdirs: Path | None, keep: str, closed: Event) -> Iterator[Path]:
    """Yields an empty folder. That of a failure stays, unless the run is `closed` and so has caused it.

    Only the run knows its front, so with "front" it is the run that removes the others. Without `workdirs`, the folder
    is a temporary one, to which no id would lead.
    """
    if workdirs:
        workdir = workdir_of(identity, workdirs)
        shutil.rmtree(workdir, ignore_errors=True)  # An earlier try has left it.
        workdir.mkdir(parents=True)
    else:
        workdir = Path(tempfile.mkdtemp(prefix=f"evaluation-{identity}-")).resolve()
    janitor.note(workdir, keep=True)
    stays = False
    try:
        yield workdir
        stays = workdirs is not None and keep != "failed"
    except EvaluationError as error:
        stays = not closed.is_set()
        raise error.adding(f"its folder is kept: {workdir}") from None
    finally:
        if not stays:
            shutil.rmtree(workdir, ignore_errors=True)
        janitor.note(workdir, keep=False)
