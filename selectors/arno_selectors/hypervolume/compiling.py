"""Compiles kernels with numba. Importing it takes half a second, so only a run that gains by it does."""

import sys
from collections.abc import Callable
from functools import cache
from typing import Any

from numba import njit
from numba.core import event


class _Notice(event.Listener):  # type: ignore[misc]
    """Explains the pause, if the kernel is not in numba's cache yet."""

    said = False

    def on_start(self, _: object) -> None:
        if not self.said:
            print("Compiling the hypervolume kernel; this takes a few seconds, once.", file=sys.stderr, flush=True)
        self.said = True

    def on_end(self, _: object) -> None:
        pass


@cache
def compiled(function: Callable[..., Any], signature: str) -> Callable[..., Any]:
    """Returns the function as machine code, from the disk if it was compiled before."""
    kernel: Callable[..., Any]
    with event.install_listener("numba:compile", _Notice()):
        try:
            kernel = njit(signature, cache=True, nogil=True)(function)
        except (RuntimeError, OSError):  # Neither the installation nor the user's cache folder can be written.
            kernel = njit(signature, nogil=True)(function)
    return kernel
