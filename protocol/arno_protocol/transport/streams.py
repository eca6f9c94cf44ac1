"""The `json` wire: messages on a program's standard streams. Threads read and write, so no program can block a run."""

import io
import queue
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import cast

from arno_protocol import json_lines
from arno_protocol.errors import ArnoError, ProtocolError
from arno_protocol.machine import pipes
from arno_protocol.machine.children import Child, tail
from arno_protocol.wire import MAX_BYTES, Message

FLUSH = "print each message alone on one whole line, and flush standard output"

_WATCH_SECONDS = 0.1
_LOOK_SECONDS = 1.0
_LINE_END_BYTES = 2


def last_output(child: Child) -> str:
    """As `Child.last_words`, but nothing for an empty log: the program may well have printed messages."""
    return child.last_words() if tail(child.log) else ""


class Streams:
    """The standard input and output of a child that was started with unbuffered pipes for both."""

    def __init__(self, child: Child, role: str, patience: float) -> None:
        """The child may leave a message unread for `patience` seconds."""
        assert child.process.stdin
        self._child, self._role, self._patience = child, role, patience
        self._input, self._output = child.process.stdin, io.BufferedReader(cast(io.RawIOBase, child.process.stdout))
        self._descriptor = self._input.fileno()
        self._incoming: queue.SimpleQueue[Message | ProtocolError] = queue.SimpleQueue()
        self._outgoing: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._room = threading.Semaphore(2)
        """A program that prints messages without end must not fill the memory."""
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()
        threading.Thread(target=self._write, daemon=True).start()

    def close(self) -> None:
        """Ends the child's input after what has been sent. The threads end once the child has."""
        self._outgoing.put(None)
        self._room.release(2**20)

    def send(self, line: bytes) -> None:
        """Returns at once."""
        self._outgoing.put(line + b"\n")

    def receive(self, watch: Callable[[], None]) -> Message:
        """Returns the next message. Ten times a second without one, `watch` is called."""
        began = looked = time.monotonic()
        was_waiting = False
        while (message := self._next()) is None:
            watch()
            if (now := time.monotonic()) > looked + _LOOK_SECONDS:
                is_waiting = pipes.only_waits_for(self._descriptor, self._child.process.pid)
                if is_waiting and was_waiting and self._incoming.empty():
                    raise self._broken(f"waits for a message, but its own has not arrived; {FLUSH}")
                if now > began + self._patience and self.is_unread:
                    raise self._broken(f"has not read its standard input for {self._patience:g} s")
                looked, was_waiting = now, is_waiting
        if self.is_unread:
            raise self._broken("has sent a message without reading the last one from its standard input")
        if isinstance(message, ProtocolError):
            raise message
        return message

    def round_trip(self, line: bytes, watch: Callable[[], None]) -> Message:
        """Sends a request, and returns the reply."""
        self.send(line)
        return self.receive(watch)

    @property
    def is_unread(self) -> bool:
        """Whether the child has left a message unread, as far as can be told."""
        return self._outgoing.qsize() > 1 or pipes.unread_bytes(self._descriptor) > _LINE_END_BYTES

    def _broken(self, how: str) -> ArnoError:
        return ArnoError(f"the {self._role} {how}{last_output(self._child)}")

    def _next(self) -> Message | ProtocolError | None:
        if self._child.fate():  # Its last lines may still be on their way.
            self._reader.join(_WATCH_SECONDS)
        with suppress(queue.Empty):
            message = self._incoming.get(timeout=_WATCH_SECONDS)
            self._room.release()
            return message
        return None

    def _read(self) -> None:
        with suppress(OSError, ValueError), self._output:  # The log closes with the child.
            while line := self._output.readline(MAX_BYTES + 1):
                try:
                    message: Message | ProtocolError | None = json_lines.decode(line)
                except ProtocolError as error:
                    message = error
                if message is None:
                    self._child.log.write(line)
                    self._child.log.flush()
                    continue
                while line and not line.endswith(b"\n"):
                    line = self._output.readline(MAX_BYTES)
                self._room.acquire()
                self._incoming.put(message)

    def _write(self) -> None:
        with suppress(OSError, ValueError):  # Whoever waits for the child says how it ended.
            while data := self._outgoing.get():
                while data:
                    data = data[self._input.write(data) :]
            self._input.close()
