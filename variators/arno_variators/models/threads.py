"""Linear algebra on one thread. More are slower on matrices this small, and round differently on each machine."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_turn = threading.RLock()
_controller = cache(ThreadpoolController)


@contextmanager
def one_thread() -> Iterator[None]:
    """Runs in several threads take turns. The limit may be the whole process's, and one would restore the other's."""
    with _turn, _controller().limit(limits=1, user_api="blas"):
        yield
