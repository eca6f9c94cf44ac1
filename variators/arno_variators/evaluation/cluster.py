"""A Dask cluster as an executor."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress

from arno_protocol.errors import ArnoError, InputError


@contextmanager
def dask_executor(
    address: str, clean_up: Callable[[], None] | None = None
) -> Iterator[tuple[Executor, Callable[[], int]]]:
    """Yields an executor, and a function that counts its threads. At the end, `clean_up` runs on every worker."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--dask needs Dask: install Arno with its extra, as in pip install '.[cluster]'") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except Exception as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {str(error).splitlines()[0]}") from None
    counted, threads = -float("inf"), 1

    def count() -> int:
        """Workers come and go, as a queueing system grants them."""
        nonlocal counted, threads
        if time.monotonic() > counted + 2:
            try:
                counted, threads = time.monotonic(), max(sum(client.nthreads().values()), 1)
            except Exception as error:
                raise ArnoError(f"the Dask scheduler at {address} has gone") from error
        return threads

    try:
        yield client.get_executor(pure=False), count
    finally:
        if clean_up and client.status == "running":
            with suppress(Exception):
                client.run(clean_up, on_error="ignore")
        client.close()
