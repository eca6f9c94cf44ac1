"""A link to a selector that was started elsewhere. It outlasts a lost connection."""

import time
from collections.abc import Callable
from contextlib import ExitStack, suppress

import zmq
from zmq.utils.monitor import recv_monitor_message

from arno_protocol.errors import ArnoError
from arno_protocol.links import Link
from arno_protocol.notes import note
from arno_protocol.transport.endpoints import check_endpoint
from arno_protocol.transport.keys import Keys
from arno_protocol.transport.sockets import connect, new_socket, socket_link
from arno_protocol.wire import Message

_PAUSE_SECONDS = 0.2
_BYE_SECONDS = 3
_REFUSALS = 3
"""One alone may be a tunnel that came up just after the handshake had failed."""
_NEVER_MS = 10**9
_SIGNATURE = b"\xff"
"""The first byte that any ZeroMQ socket sends."""


class _Lost(Exception):
    """A connection has ended, or could not be made."""


class _Connection:
    """One connection. ZeroMQ's own reconnecting is off, since a REQ socket would wait for a lost reply for ever."""

    def __init__(self, endpoint: str, keys: Keys | None, watch: Callable[[], None]) -> None:
        self._watch, self.was_admitted = watch, False
        with ExitStack() as stack:
            socket = stack.enter_context(new_socket(zmq.REQ, endpoint))
            if keys:
                socket.curve_publickey, socket.curve_secretkey = keys.public, keys.secret
                socket.curve_serverkey = keys.peer
            socket.heartbeat_ivl, socket.heartbeat_timeout = 5_000, 60_000
            socket.reconnect_ivl, socket.sndtimeo = _NEVER_MS, 0
            events = zmq.EVENT_HANDSHAKE_SUCCEEDED | zmq.EVENT_DISCONNECTED | zmq.EVENT_CONNECT_RETRIED
            self._monitor = stack.enter_context(socket.get_monitor_socket(events))
            stack.callback(socket.disable_monitor)
            connect(socket, endpoint)
            self._socket, self._link = socket, socket_link(socket, self._look)
            self.close = stack.pop_all().close

    def exchange(self, request: Message) -> Message:
        """Returns the reply, or raises _Lost."""
        try:
            reply = self._link.exchange(request)
        except zmq.Again:  # There is nobody to send to.
            raise _Lost from None
        self.was_admitted = True
        return reply

    def _look(self) -> None:
        while self._monitor.poll(0):
            if recv_monitor_message(self._monitor)["event"] == zmq.EVENT_HANDSHAKE_SUCCEEDED:
                self.was_admitted = True
            elif not self._socket.poll(0):
                raise _Lost
        self._watch()


class RemoteLink(Link):
    """Waits for the selector to appear. After a lost connection it sends the request again, for `patience` seconds."""

    def __init__(
        self,
        endpoint: str,
        keys: Keys | None,
        *,
        patience: float,
        watch: Callable[[], None],
    ) -> None:
        """`watch` is called while a reply is due, and may raise."""
        self._endpoint, self._keys = check_endpoint(endpoint, has_keys=keys is not None), keys
        self._patience, self._watch = patience, watch
        self._connection = _Connection(self._endpoint, keys, watch)
        self._refusals = 0

    def close(self) -> None:
        """Ends the connection."""
        self._connection.close()

    def exchange(self, request: Message) -> Message:
        is_bye, deadline = request["type"] == "bye", None
        while True:
            with suppress(_Lost):
                return self._connection.exchange(request)
            if deadline is None and self._connection.was_admitted:
                note(f"The connection to {self._endpoint} is lost; trying again")
                deadline = time.monotonic() + (_BYE_SECONDS if is_bye else self._patience)
            elif deadline is None:
                self._check_refusal()
            self._reconnect()
            if deadline is not None and time.monotonic() > deadline:
                if is_bye:  # It has exited, as it should, and only its reply was lost.
                    return {"type": "bye"}
                raise ArnoError(f"the selector at {self._endpoint} has gone; start it anew, then 'arno resume'")
            if request["type"] == "hello":
                request = request | {"again": True}

    def _reconnect(self) -> None:
        self._connection.close()
        self._watch()
        time.sleep(_PAUSE_SECONDS)
        self._connection = _Connection(self._endpoint, self._keys, self._watch)

    def _check_refusal(self) -> None:
        """Wrong keys and a tunnel with no far end both close the connection. Only with the first is anyone there."""
        self._refusals = self._refusals + 1 if _speaks_zeromq(self._endpoint) else 0
        if self._refusals >= _REFUSALS:
            raise ArnoError(
                f"the selector at {self._endpoint} refused the connection; do both sides have the same --keys?"
            )


def _speaks_zeromq(endpoint: str) -> bool:
    with new_socket(zmq.STREAM, endpoint) as probe:
        probe.stream_notify = False
        connect(probe, endpoint)
        return bool(probe.poll(500)) and probe.recv_multipart()[-1].startswith(_SIGNATURE)
