"""Compiles kernels with numba. Importing it takes half a second, so only a run that gains by it does."""

from collections.abc import Callable
from functools import cache
from typing import Any

from numba import njit
from numba.core import event

from arno_protocol.notes import say_once


class _Notice(event.Listener):  # type: ignore[misc]
    """Explains the pause, if the kernel is not in numba's cache yet."""

    def on_start(self, _: object) -> None:
        say_once("Compiling a part of the selector; this takes a few seconds, once.")

    def on_end(self, _: object) -> None:
        pass


@cache
def compiled(function: Callable[..., Any], signature: str) -> Callable[..., Any]:
    """Returns the function as machine code, from the disk if it was compiled before."""
    kernel: Callable[..., Any]
    with event.install_listener("numba:compile", _Notice()):
        try:
            kernel = _cached(function, signature)
        except (RuntimeError, OSError):  # Neither the installation nor the user's cache folder can be written.
            kernel = njit(signature, nogil=True)(function)
    return kernel


def _cached(function: Callable[..., Any], signature: str) -> Any:
    try:
        return njit(signature, cache=True, nogil=True)(function)
    except Exception:  # A damaged cache raises whatever unpickling it leads to.
        njit(cache=True, nogil=True)(function).recompile()  # With no signature to compile, this only empties it.
        return njit(signature, cache=True, nogil=True)(function)
