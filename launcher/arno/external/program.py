"""Another program as the selector or the variator of a run, watched for death and for silence."""

import subprocess
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any, Self

from arno.external.silence import Silence
from arno.settings.settings import Settings
from arno_protocol import json_lines
from arno_protocol.callers import setting
from arno_protocol.errors import ArnoError
from arno_protocol.links import FrameLink
from arno_protocol.machine.children import Child, command_words, janitor
from arno_protocol.requests import Responder
from arno_protocol.transport.endpoints import private_endpoint
from arno_protocol.transport.sockets import bound, connected, serve
from arno_protocol.transport.streams import FLUSH, Streams, last_output

_FIRST_WORD_SECONDS = 20


class ExternalProgram:
    """A program that is told the run's sizes in its environment, and talks over ZeroMQ or on its standard streams."""

    def __init__(self, role: str, command: str | Sequence[str], settings: Settings, spent: int = 0) -> None:
        """`spent` is the part of the budget that was used before a resume."""
        self._role = role
        self._streams: Streams | None = None
        environment = {
            "ARNO_SEED": str(settings.seed),
            "ARNO_POPULATION": str(settings.population),
            "ARNO_EVALUATIONS": str(max((settings.evaluations or 0) - spent, 0)),
        }
        directory = Path(settings.directory) if settings.directory else None
        start = partial(Child, command_words(command), folder=directory)
        with ExitStack() as stack:
            if settings.wire == "json":
                pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
                self.child = stack.enter_context(start(environment=environment, **pipes))
                self._streams = Streams(self.child, role, settings.silence or _FIRST_WORD_SECONDS)
                stack.callback(self._streams.close)
            else:
                self._endpoint, folder = stack.enter_context(private_endpoint())
                janitor.note(folder, keep=True)
                stack.callback(janitor.note, folder, keep=False)
                self.child = stack.enter_context(start(environment=environment | {"ARNO_ENDPOINT": self._endpoint}))
            self._stack = stack.pop_all()
        self.silence = Silence(role, settings, first_limit=_FIRST_WORD_SECONDS, last_words=self._on_silence)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def link(self) -> FrameLink:
        """Returns the way to a selector."""
        if self._streams:
            return FrameLink(json_lines.encode, partial(self._streams.round_trip, watch=self.watch), self.watch)
        return self._stack.enter_context(connected(self._endpoint, self.watch))

    def serve(self, responder: Responder, watch: Callable[[], None]) -> None:
        """Answers a variator's requests until `bye`. While none comes, `watch` is called ten times a second."""
        self.silence.expect()
        if not (streams := self._streams):
            serve(self._stack.enter_context(bound(self._endpoint)), responder, watch, self._next_turn)
            return
        for reply in responder.replies(lambda: streams.receive(watch)):
            streams.send(json_lines.encode(reply))
            self._next_turn()

    def _next_turn(self) -> None:
        self.silence.heard()
        self.silence.expect()

    def await_end(self, seconds: float) -> None:
        """Gives the program time to end by itself after `bye`, as it may have files of its own to write."""
        if self._streams:
            self._streams.close()
        self.child.wait(seconds)

    def watch(self) -> None:
        """Raises if the program has ended, or has been silent for too long."""
        if fate := self.child.fate():
            raise ArnoError(f"the {self._role} {fate} before 'bye' had ended the run{self._last_words()}")
        self.silence.watch()

    def _on_silence(self) -> str:
        if not self._streams:
            return self._last_words()
        hint = "it has not read its standard input" if self._streams.is_unread else f"unless it is at work, {FLUSH}"
        return f"; {hint}{self._last_words()}"

    def _last_words(self) -> str:
        if self._streams:
            return last_output(self.child)
        words = self.child.last_words()
        if '"type"' in words and '"hello"' in words:
            return f"; it prints JSON, which needs {setting('wire', 'json')}{words}"
        return words
