"""Reaches the selector that the settings name: inline, in Arno's own process, in another program, or elsewhere."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from arno.foreign.program import ForeignProgram, TimedLink
from arno.runs.selector_process import SelectorProcess
from arno.settings.settings import Settings
from arno_protocol.links import InlineLink, Link
from arno_protocol.replies import CheckedLink
from arno_protocol.transport.keys import Keys
from arno_protocol.transport.sockets import connected


@contextmanager
def selector_link(
    settings: Settings, note: Callable[[str], None], started: SelectorProcess | None = None
) -> Iterator[Link]:
    """Yields a link to a selector that is ready for `hello`. `started` is a process that waits for its orders."""
    with ExitStack() as stack:
        if settings.connect:
            keys = Keys.load(Path(settings.keys), "variator") if settings.keys else None
            note(f"Connecting to the selector at {settings.connect}")
            yield CheckedLink(stack.enter_context(connected(settings.connect, keys=keys)))
        elif settings.selector_command:
            program = stack.enter_context(ForeignProgram("selector", settings.selector_command, settings, note))
            yield CheckedLink(TimedLink(stack.enter_context(connected(program.endpoint, program.watch)), program))
            program.child.wait(2)
        elif settings.transport == "inline":
            from arno_selectors.session import Session

            yield InlineLink(stack.enter_context(Session.from_spec(str(settings.selector))).answer)
        else:
            process = stack.enter_context(started or SelectorProcess())
            process.become(str(settings.selector))
            yield stack.enter_context(connected(process.endpoint, process.watch, partner=process.id))
