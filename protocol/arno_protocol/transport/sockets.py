"""The `zmq` transport: the selector's loop and the variator's link."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import zmq

from arno_protocol.errors import InputError, ProtocolError
from arno_protocol.links import FrameLink
from arno_protocol.requests import Responder
from arno_protocol.transport.endpoints import check_endpoint, claimed
from arno_protocol.transport.keys import Keys, admit_only_peer
from arno_protocol.transport.shared_core import SharedCore
from arno_protocol.wire import MAX_BYTES, Message, decode, encode

_WATCH_MS = 100


@contextmanager
def new_socket(kind: int, endpoint: str) -> Iterator["zmq.Socket[bytes]"]:
    """Yields a socket within the protocol's limits, in a context of its own."""
    context: zmq.Context[zmq.Socket[bytes]] = zmq.Context()
    socket = context.socket(kind)
    try:
        socket.linger = 0
        socket.rcvtimeo = _WATCH_MS
        socket.maxmsgsize = MAX_BYTES
        socket.rcvhwm = 2
        socket.ipv6 = "[" in endpoint
        yield socket
    finally:
        socket.close()
        context.term()


def _receive(socket: "zmq.Socket[bytes]", watch: Callable[[], None]) -> Message:
    """Returns the next message. Ten times a second without one, `watch` is called."""
    while True:
        try:
            frame = socket.recv(copy=False)
            break
        except zmq.Again:
            watch()
    if frame.more:
        while socket.recv(copy=False).more:
            pass
        raise ProtocolError("malformed", "a message must be one frame, not several")
    return decode(frame.bytes)


@contextmanager
def bound(endpoint: str, keys: Keys | None = None) -> Iterator["zmq.Socket[bytes]"]:
    """Yields a selector's socket."""
    endpoint = check_endpoint(endpoint, has_keys=keys is not None)
    with claimed(endpoint), new_socket(zmq.REP, endpoint) as socket:
        if keys:
            admit_only_peer(socket, keys)
        try:
            socket.bind(endpoint)
        except zmq.ZMQError as error:
            raise InputError(f"cannot bind {endpoint}: {zmq.strerror(error.errno or 0)}") from None
        yield socket


def serve(
    socket: "zmq.Socket[bytes]",
    responder: Responder,
    watch: Callable[[], None] = lambda: None,
    on_reply: Callable[[], None] | None = None,
) -> None:
    """Answers requests until `bye`. While none comes, `watch` is called ten times a second, and may raise."""
    for reply in responder.replies(partial(_receive, socket, watch)):
        socket.send(encode(reply))
        if on_reply:
            on_reply()
    socket.linger = 1000  # The last reply must leave before the socket closes.


def socket_link(socket: "zmq.Socket[bytes]", watch: Callable[[], None], core: SharedCore | None = None) -> FrameLink:
    """Returns a link over a variator's socket."""

    def round_trip(frame: bytes) -> Message:
        socket.send(frame)
        return _receive(socket, watch)

    return FrameLink(encode, partial(core.during, round_trip) if core else round_trip, watch)


def connect(socket: "zmq.Socket[bytes]", endpoint: str) -> None:
    """Starts to connect. ZeroMQ goes on with that in the background."""
    try:
        socket.connect(endpoint)
    except zmq.ZMQError as error:
        raise InputError(f"cannot connect to {endpoint}: {zmq.strerror(error.errno or 0)}") from None


@contextmanager
def connected(endpoint: str, watch: Callable[[], None], partner: int | None = None) -> Iterator[FrameLink]:
    """Yields a link to a selector that is starting at this moment, on this machine. `watch` raises if it has gone.

    `partner` is the id of the selector's process, if that may be made to share the caller's core.
    """
    endpoint = check_endpoint(endpoint, has_keys=False)
    core = SharedCore(partner) if partner and sys.platform == "linux" else None
    with new_socket(zmq.REQ, endpoint) as socket:
        socket.reconnect_ivl = 2
        connect(socket, endpoint)
        yield socket_link(socket, watch, core)
