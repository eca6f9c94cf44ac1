"""How long a selector or a variator that somebody else wrote may keep a run waiting."""

import math
import time
from collections.abc import Callable

from arno.settings.settings import Settings
from arno_protocol.errors import ArnoError, Stopped
from arno_protocol.links import Link
from arno_protocol.notes import note
from arno_protocol.wire import Message

_NOTED_SECONDS = 60
_GRACE_SECONDS = 2
"""After the time limit, a turn is heard out if it takes at most this plus twice the longest one so far."""


class Silence:
    """The clock that runs during a program's turn. Without `--silence` a long turn may be work, and is only noted."""

    def __init__(
        self,
        who: str,
        settings: Settings,
        *,
        first_limit: float = math.inf,
        last_words: Callable[[], str] = lambda: "",
    ) -> None:
        """`first_limit` holds for the first turn, unless there is a `--silence`."""
        self._who, self._last_words = who, last_words
        self._limit, self._later_limit = settings.silence or first_limit, settings.silence or math.inf
        self._deadline = time.monotonic() + (settings.time_limit or math.inf)
        self._since, self._noted, self._longest_turn = math.inf, False, 0.0

    def expect(self) -> None:
        """Starts the clock."""
        self._since = time.monotonic()

    def heard(self) -> None:
        """Stops the clock."""
        self._longest_turn = max(self._longest_turn, time.monotonic() - self._since)
        self._since, self._limit = math.inf, self._later_limit

    def watch(self) -> None:
        """Raises if the program has been silent for too long."""
        now = time.monotonic()
        silent = now - self._since
        if silent > self._limit:
            raise ArnoError(f"the {self._who} was silent for {self._limit:g} s (see --silence){self._last_words()}")
        if silent > _GRACE_SECONDS + 2 * self._longest_turn and now > self._deadline:
            raise Stopped(f"the time limit is reached, and the {self._who} is silent")
        if silent > _NOTED_SECONDS and not self._noted:
            self._noted = True
            note(f"The {self._who} has been silent for {_NOTED_SECONDS} s{self._last_words()}")


class TimedLink(Link):
    """Runs the clock while a selector's reply is due."""

    def __init__(self, link: Link, silence: Silence) -> None:
        self._link, self._silence, self.watch = link, silence, link.watch

    def exchange(self, request: Message) -> Message:
        self._silence.expect()
        reply = self._link.exchange(request)
        self._silence.heard()
        return reply
