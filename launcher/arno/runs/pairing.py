"""Reaches the selector that the settings name: inline, in Arno's own process, in another program, or elsewhere."""

import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from arno.external.program import ExternalProgram
from arno.external.silence import Silence, TimedLink
from arno.processes.selector_process import SelectorProcess
from arno.settings.settings import Settings
from arno_protocol.links import InlineLink, Link
from arno_protocol.notes import note
from arno_protocol.options import split_spec
from arno_protocol.replies import CheckedLink
from arno_protocol.transport.keys import Keys
from arno_protocol.transport.sockets import connected
from arno_selectors import SELECTORS

_RECONNECT_SECONDS = 60


@contextmanager
def selector_link(settings: Settings, started: SelectorProcess | Link | None) -> Iterator[Link]:
    """Yields a link to a selector that is ready for `hello`. `started` is the job's, if it has one."""
    with ExitStack() as stack:
        if isinstance(started, Link):
            yield started
        elif settings.connect:
            yield CheckedLink(stack.enter_context(_remote(settings.connect, settings)))
        elif settings.selector_command:
            program = stack.enter_context(ExternalProgram("selector", settings.selector_command, settings))
            yield CheckedLink(TimedLink(program.link(), program.silence))
            program.await_end(2)
        elif split_spec(str(settings.selector))[0] == "pisa":
            silence = Silence("PISA selector", settings)
            yield TimedLink(stack.enter_context(_own(settings, started, silence.watch)), silence)
        else:
            yield stack.enter_context(_own(settings, started, lambda: None))


@contextmanager
def _remote(endpoint: str, settings: Settings) -> Iterator[Link]:
    from arno_protocol.transport.remote import RemoteLink

    keys = Keys.load(Path(settings.keys), "variator") if settings.keys else None
    silence = Silence(f"selector at {endpoint}", settings)
    patience = math.inf if settings.silence else _RECONNECT_SECONDS
    note(f"Connecting to the selector at {endpoint}")
    with closing(RemoteLink(endpoint, keys, patience=patience, watch=silence.watch)) as link:
        yield TimedLink(link, silence)


@contextmanager
def _own(settings: Settings, started: SelectorProcess | None, watch: Callable[[], None]) -> Iterator[Link]:
    """`watch` is called while the selector waits for another program."""
    is_users_class = split_spec(str(settings.selector))[0] in SELECTORS.own
    if settings.transport == "inline" or settings.ask_and_tell or is_users_class:
        from arno_selectors.session import Session

        with Session.from_spec(str(settings.selector), watch) as session:
            yield InlineLink(session)
        return

    def watch_both() -> None:
        process.watch()
        watch()

    with started or SelectorProcess() as process:
        process.become(str(settings.selector))
        with connected(process.endpoint, watch_both, partner=process.id) as link:
            yield link
