"""The `zmq` transport: the selector's loop and the variator's link."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import zmq

from arno_protocol.errors import ArnoError, InputError, ProtocolError
from arno_protocol.links import Link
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


def serve(socket: "zmq.Socket[bytes]", responder: Responder, watch: Callable[[], None] = lambda: None) -> None:
    """Answers requests until `bye`. While none comes, `watch` is called ten times a second, and may raise."""
    while not responder.finished:
        try:
            request = _receive(socket, watch)
        except ProtocolError as error:
            reply = responder.refuse(error)
        else:
            reply = responder.answer(request)
        socket.send(encode(reply))
    socket.linger = 1000  # The last reply must leave before the socket closes.


class SocketLink(Link):
    """A link over ZeroMQ."""

    def __init__(self, socket: "zmq.Socket[bytes]", watch: Callable[[], None], core: SharedCore | None) -> None:
        self._socket, self._watch, self._core = socket, watch, core

    def watch(self) -> None:
        self._watch()

    def exchange(self, request: Message) -> Message:
        frame = encode(request)
        return self._core.during(self.exchange_frame, frame) if self._core else self.exchange_frame(frame)

    def exchange_frame(self, frame: bytes) -> Message:
        """Sends any bytes, and returns the reply."""
        if len(frame) > MAX_BYTES:
            raise ArnoError(f"a message of {len(frame):,} bytes is above the limit of {MAX_BYTES:,}")
        self._socket.send(frame)
        try:
            return _receive(self._socket, self._watch)
        except ProtocolError as error:
            raise ProtocolError("reply", f"the selector broke the rule 'reply': {error}") from None


def connect(socket: "zmq.Socket[bytes]", endpoint: str) -> None:
    """Starts to connect. ZeroMQ goes on with that in the background."""
    try:
        socket.connect(endpoint)
    except zmq.ZMQError as error:
        raise InputError(f"cannot connect to {endpoint}: {zmq.strerror(error.errno or 0)}") from None


@contextmanager
def connected(endpoint: str, watch: Callable[[], None], partner: int | None = None) -> Iterator[SocketLink]:
    """Yields a link to a selector that is starting at this moment, on this machine. `watch` raises if it has gone.

    `partner` is the id of the selector's process, if that may be made to share the caller's core.
    """
    endpoint = check_endpoint(endpoint, has_keys=False)
    core = SharedCore(partner) if partner else None
    with new_socket(zmq.REQ, endpoint) as socket:
        socket.reconnect_ivl = 2
        connect(socket, endpoint)
        yield SocketLink(socket, watch, core)
