"""Where selector and variator meet, and which addresses need keys."""

import ipaddress
import os
import re
import shutil
import socket
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from arno_protocol.errors import InputError, quote
from arno_protocol.machine import system

_LONGEST_IPC_PATH = 100


@contextmanager
def private_endpoint() -> Iterator[tuple[str, Path]]:
    """Yields an unused endpoint on this machine, and the temporary folder that goes with it."""
    folder = Path(tempfile.mkdtemp(prefix="arno-"))
    try:
        path = folder / "socket"
        if system.HAS_IPC and len(os.fsencode(path)) <= _LONGEST_IPC_PATH:
            yield f"ipc://{path}", folder
        else:
            with socket.create_server(("127.0.0.1", 0)) as probe:
                port = probe.getsockname()[1]
            yield f"tcp://127.0.0.1:{port}", folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def check_endpoint(endpoint: str, *, has_keys: bool) -> str:
    """Returns the endpoint as ZeroMQ takes it. Refuses one that other machines could reach, unless there are keys."""
    if re.fullmatch(r"ipc://.+", endpoint):
        return endpoint
    match = re.fullmatch(r"tcp://([^;/\s]+):([0-9]{1,5})", endpoint)
    if not match or not 0 < int(match[2]) < 2**16:
        raise InputError(f"{quote(endpoint)} is not an endpoint; write ipc://PATH or tcp://HOST:PORT")
    host = "127.0.0.1" if match[1].lower() == "localhost" else match[1]
    if not has_keys and not _is_loopback(host):
        raise InputError(
            f"{endpoint} is beyond loopback, so both sides need keys: "
            "make them with 'arno keys DIR' and give each side --keys DIR"
        )
    return f"tcp://{host}:{match[2]}"


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return False


@contextmanager
def claimed(endpoint: str) -> Iterator[None]:
    """Guards an ipc path while it is bound: ZeroMQ would replace whatever is there, and leave its file behind."""
    if not endpoint.startswith("ipc://"):
        yield
        return
    path = Path(endpoint.removeprefix("ipc://"))
    if os.path.lexists(path) and (not path.is_socket() or _is_listening(path)):
        raise InputError(f"cannot bind {endpoint}: {'it is in use' if path.is_socket() else 'a file is in the way'}")
    try:
        yield
    finally:
        if os.path.lexists(path):
            path.unlink(missing_ok=True)


def _is_listening(path: Path) -> bool:
    with socket.socket(socket.AF_UNIX) as probe:
        return probe.connect_ex(str(path)) == 0
