"""Another program as one half of a run, watched for death and for silence."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Self

from arno.settings.settings import Settings
from arno_protocol.errors import ArnoError
from arno_protocol.links import Link
from arno_protocol.support.children import Child, command_words, janitor
from arno_protocol.transport.endpoints import private_endpoint
from arno_protocol.wire import Message

_FIRST_WORD_SECONDS = 20
_NOTED_SECONDS = 60


class ForeignProgram:
    """Without `--silence`, a program must speak within 20 s; a later silence, which may be work, is only noted."""

    def __init__(
        self, role: str, command: str | Sequence[str], settings: Settings, note: Callable[[str], None]
    ) -> None:
        self._role, self._limit, self._note = role, settings.silence, note
        self._has_spoken, self._noted, self._since = False, False, math.inf
        with ExitStack() as stack:
            self.endpoint, folder = stack.enter_context(private_endpoint())
            janitor.note(folder, keep=True)
            stack.callback(janitor.note, folder, keep=False)
            environment = {
                "ARNO_ENDPOINT": self.endpoint,
                "ARNO_SEED": str(settings.seed),
                "ARNO_POPULATION": str(settings.population),
                "ARNO_EVALUATIONS": str(settings.evaluations),
            }
            directory = Path(settings.directory) if settings.directory else None
            self.child = stack.enter_context(Child(command_words(command), folder=directory, environment=environment))
            self._stack = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def expect(self) -> None:
        """Starts the clock: it is the program's turn."""
        self._since = time.monotonic()

    def heard(self) -> None:
        """Stops the clock."""
        self._has_spoken, self._since = True, math.inf

    def watch(self) -> None:
        """Raises if the program has ended, or has been silent for too long."""
        if fate := self.child.fate():
            raise ArnoError(f"the {self._role} {fate} before the run was over{self.child.last_words()}")
        silent = time.monotonic() - self._since
        limit = self._limit or (math.inf if self._has_spoken else _FIRST_WORD_SECONDS)
        if silent > limit:
            raise ArnoError(f"the {self._role} was silent for {limit:g} s (see --silence){self.child.last_words()}")
        if silent > _NOTED_SECONDS and not self._noted:
            self._noted = True
            self._note(f"The {self._role} has been silent for {_NOTED_SECONDS} s{self.child.last_words()}")


class TimedLink(Link):
    """Tells a foreign selector's watch when an answer is due."""

    def __init__(self, link: Link, program: ForeignProgram) -> None:
        self._link, self._program = link, program

    def watch(self) -> None:
        self._link.watch()

    def exchange(self, request: Message) -> Message:
        self._program.expect()
        reply = self._link.exchange(request)
        self._program.heard()
        return reply
