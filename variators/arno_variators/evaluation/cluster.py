"""A Dask cluster as an executor."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from typing import Any

from arno_protocol.errors import ArnoError, InputError
from arno_protocol.notes import note

_RECOUNT_SECONDS = 2.0


class Threads:
    """Counts a cluster's threads. Workers come and go, as a queueing system grants them."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._counted, self._count = -float("inf"), 1

    def __call__(self) -> int:
        """Returns 1 at least, since only a waiting task makes an adaptive cluster start a worker."""
        return 1 if self.are_missing() else self._count

    def are_missing(self) -> bool:
        """Tells whether the cluster has no worker."""
        if time.monotonic() > self._counted + _RECOUNT_SECONDS:
            try:
                count = sum(self._client.nthreads().values())
            except Exception as error:
                raise _gone(self._address) from error
            if self._count and not count:
                note(
                    f"Note: waiting for a worker to join the Dask cluster at {self._address}. "
                    "An adaptive cluster grows with its queue, which --workers N keeps N long."
                )
            self._counted, self._count = time.monotonic(), count
        return not self._count


@contextmanager
def dask_executor(address: str, clean_up: Callable[[], None] | None = None) -> Iterator[tuple[Executor, Threads]]:
    """Yields an executor, and what counts its threads. At the end, `clean_up` runs on every worker."""
    client = _connect(address)
    try:
        if clean_up:
            _leave_a_will(client, clean_up)
        yield client.get_executor(pure=False), Threads(client, address)
    except ArnoError as error:
        if client.status != "running":  # Dask then cancels all work, and does not say why.
            raise _gone(address) from error
        raise
    finally:
        if clean_up and client.status == "running":
            with suppress(Exception):
                client.run(clean_up, on_error="ignore")
        client.close()


def _leave_a_will(client: Any, clean_up: Callable[[], None]) -> None:
    """Has the scheduler order the clean-up once this client has gone, as a killed one cannot do so itself."""
    import asyncio

    from distributed import SchedulerPlugin
    from distributed.protocol.pickle import dumps

    testator, order = client.id, {"op": "run", "function": dumps(clean_up)}

    class Will(SchedulerPlugin):  # A local class travels by value, so the scheduler imports nothing of Arno.
        name = f"arno-{testator}"

        def remove_client(self, scheduler: Any, client: str) -> None:
            if client == testator:
                scheduler.remove_plugin(self.name)
                self.execution = asyncio.ensure_future(scheduler.broadcast(msg=order, on_error="ignore"))

    client.register_plugin(Will())


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError("--dask needs Dask: install Arno with its extra, as in pip install '.[cluster]'") from None
    try:
        return distributed.Client(address, timeout=10, set_as_default=False)
    except Exception as error:
        cause = str(error).partition("\n")[0] or type(error).__name__
        if isinstance(error, OSError | ValueError | RuntimeError):
            raise InputError(f"cannot reach a Dask scheduler at {address}: {cause}") from None
        from importlib.metadata import version

        raise InputError(
            f"the Dask scheduler at {address} answers, but does not understand this version of Dask, "
            f"{version('distributed')}; install the same one on all machines ({cause})"
        ) from None


def _gone(address: str) -> ArnoError:
    return ArnoError(f"the Dask scheduler at {address} has gone")
