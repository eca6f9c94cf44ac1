"""The folders of evaluations: their names, and which of them stay."""

import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Event

from arno_protocol.machine.children import janitor
from arno_protocol.machine.paths import lasting_path
from arno_protocol.machine.system import remove_folder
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
    workdir = _new_folder(identity, workdirs)
    home = workdir_of(identity, workdirs) if workdirs else workdir
    janitor.note(workdir, keep=True)
    stays, failure = False, None
    try:
        yield workdir
        stays = workdirs is not None and keep != "failed"
    except EvaluationError as error:
        stays, failure = not closed.is_set(), error
    finally:
        if workdir != home and not closed.is_set():
            remove_folder(home)
        if not stays:
            remove_folder(workdir)
        janitor.note(workdir, keep=False)
    if stays and workdir != home:
        with suppress(OSError):
            workdir = workdir.rename(home)
    if failure:
        raise failure.adding(f"its folder is kept: {workdir}")


def _new_folder(identity: int, workdirs: Path | None) -> Path:
    """An earlier attempt may have left its folder, and on a cluster may still run in it. No two attempts share one."""
    if not workdirs:
        return lasting_path(tempfile.mkdtemp(prefix=f"evaluation-{identity}-"))
    workdirs.mkdir(parents=True, exist_ok=True)
    workdir = workdir_of(identity, workdirs)
    try:
        workdir.mkdir()
    except FileExistsError:
        workdir = workdir.with_name(f"{workdir.name}-{uuid.uuid4().hex[:8]}")
        workdir.mkdir()
    return workdir
