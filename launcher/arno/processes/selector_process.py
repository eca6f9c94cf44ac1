"""One of Arno's own selectors in a process of its own."""

import json
import subprocess
from contextlib import ExitStack, suppress
from typing import Self

from arno_protocol.errors import ArnoError
from arno_protocol.machine import system
from arno_protocol.machine.children import python_module
from arno_protocol.transport.endpoints import private_endpoint


class SelectorProcess:
    """It starts at once, and learns later which selector to be. It ends when its parent does."""

    def __init__(self) -> None:
        self._stack = ExitStack()
        self.endpoint, folder = self._stack.enter_context(private_endpoint())
        self._process = subprocess.Popen(
            [*python_module("arno.processes.selector_main"), str(folder)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            bufsize=0,
            **system.OWN_GROUP,
        )
        self.id = self._process.pid

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._stack, self._process:
            self._process.kill()

    def become(self, spec: str) -> None:
        """Has the process serve this selector."""
        assert self._process.stdin
        with suppress(OSError):  # `watch` says how it ended.
            self._process.stdin.write(json.dumps({"selector": spec, "endpoint": self.endpoint}).encode() + b"\n")

    def watch(self) -> None:
        """Raises if the process has ended."""
        if (status := self._process.poll()) is not None:
            raise ArnoError(f"the selector {system.describe_exit(status)}")
