"""What makes a process of Arno's own start quickly."""

import atexit
import gc
import os


def start_quickly() -> None:
    """Imports NumPy into a process that is Arno's alone, set up for short runs with small matrices."""
    gc.set_threshold(100_000)  # Imports make many objects, and no garbage.
    atexit.register(gc.freeze)
    # BLAS threads would only fight. The setting is taken back, so that no simulator inherits it.
    added = [name for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS") if name not in os.environ]
    os.environ.update(dict.fromkeys(added, "1"))
    import numpy

    numpy.empty(2**21)  # Once it has freed so large a block, glibc reuses smaller ones instead of mapping each anew.

    for name in added:
        del os.environ[name]
