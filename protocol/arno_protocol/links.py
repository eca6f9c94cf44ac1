"""The variator's end of a transport."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from arno_protocol.errors import ArnoError, Finished, InputError, ProtocolError
from arno_protocol.requests import Responder, Select
from arno_protocol.wire import MAX_BYTES, Message


class Link(ABC):
    """A way to reach one selector."""

    watch: Callable[[], None] = staticmethod(lambda: None)
    """Raises ArnoError if the selector has gone. Whoever waits for something else calls this meanwhile."""

    @abstractmethod
    def exchange(self, request: Message) -> Message:
        """Returns the selector's reply, which may be an `error`."""

    def ask(self, request: Message) -> Message:
        """Returns the selector's reply, and raises if it is an `error`."""
        reply = self.exchange(request)
        if reply.get("type") == "error":
            if reply.get("code") == "unsupported":
                raise InputError(str(reply.get("message")))
            if reply.get("code") == "finished":
                raise Finished(str(reply.get("message")))
            raise ArnoError(f"the selector refused {request['type']}: {reply.get('message')}")
        return reply

    def select(self, number: int, request: Select) -> Message:
        """Returns the selection of the round with this number."""
        return self.ask(request.message(number))


class FrameLink(Link):
    """A link to another process, on which each message is one frame of bytes."""

    def __init__(
        self, encode: Callable[[Message], bytes], round_trip: Callable[[bytes], Message], watch: Callable[[], None]
    ) -> None:
        self.encode, self._round_trip, self.watch = encode, round_trip, watch

    def exchange(self, request: Message) -> Message:
        return self.exchange_frame(self.encode(request))

    def exchange_frame(self, frame: bytes) -> Message:
        """Sends any bytes, and returns the reply."""
        if len(frame) > MAX_BYTES:
            raise ArnoError(f"a message of {len(frame):,} bytes is above the limit of {MAX_BYTES:,}")
        try:
            return self._round_trip(frame)
        except ProtocolError as error:
            raise ProtocolError("reply", f"the selector broke the rule 'reply': {error}") from None


class CallLink(Link):
    """The same messages, by function call."""

    def __init__(self, answer: Callable[[Message], Message]) -> None:
        self._answer = answer

    def exchange(self, request: Message) -> Message:
        return self._answer(request)


class InlineLink(CallLink):
    """The `inline` transport. Both sides are Arno's own, so a round is neither put into a message nor checked.

    With messages, a steady-state run takes an eighth longer.
    """

    def __init__(self, responder: Responder) -> None:
        super().__init__(responder.answer)
        self._responder = responder

    def select(self, number: int, request: Select) -> Message:
        return self._responder.select(request)
