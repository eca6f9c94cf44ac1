"""The picture of a front that `--plot` saves."""

from pathlib import Path

from arno.results.result import Result
from arno_protocol.callers import setting
from arno_protocol.errors import InputError

_PLOT_FORMATS = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".eps")


def check_plot(path: Path, out: str | None) -> None:
    """Refuses, before the run, a picture that could not be saved after it."""
    if path.suffix.lower() not in _PLOT_FORMATS:
        raise InputError(f"{setting('plot')} {path}: the name must end in one of {', '.join(_PLOT_FORMATS)}")
    if path.is_dir():
        raise InputError(f"{setting('plot')} {path}: that is a folder")
    is_made_by_the_run = Path(out or "").resolve().is_relative_to(path.parent.resolve())
    if not (path.parent.is_dir() or is_made_by_the_run):
        raise InputError(f"{setting('plot')} {path}: there is no folder {path.parent}")


def save_plot(result: Result, path: Path) -> None:
    """Saves a picture of the front."""
    from arno_assessment.plots import style

    with style():
        result.plot().savefig(path)
