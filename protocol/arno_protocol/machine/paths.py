"""Paths that keep their meaning in another working folder."""

import os
from pathlib import Path


def lasting_path(name: str | os.PathLike[str]) -> Path:
    """Returns an absolute path through the same folders. Only a link to a file is followed, to find what is beside it.

    `resolve` alone would turn a mapped network drive into a UNC path, in which cmd.exe cannot run a batch file.
    It would also lose the only name that a pipe has.
    """
    given, real = Path(os.path.abspath(name)), Path(name).resolve()  # noqa: PTH100
    is_the_same = given.resolve() == real  # It is not, if `..` comes after a link.
    return given if is_the_same and not (os.path.islink(given) and os.path.isfile(given)) else real  # noqa: PTH113, PTH114
