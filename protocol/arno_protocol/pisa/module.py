"""An original PISA module as a child process."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from arno_protocol.errors import ArnoError, InputError
from arno_protocol.pisa.files import Config, Files, Parameters
from arno_protocol.support.children import Child, janitor
from arno_protocol.support.options import option

_SHORTEST_POLL = "0.01"


@dataclass(frozen=True)
class Running:
    """A module at work, in a folder of its own."""

    child: Child
    files: Files
    folder: Path
    name: str

    def watch(self) -> None:
        """Raises if the module has ended: PISA itself would wait for ever."""
        if fate := self.child.fate():
            for log in self.folder.glob("*error.log"):
                self.child.log.write(log.read_bytes()[-2000:])
            raise ArnoError(f"the PISA module {self.name} {fate}{self.child.last_words()}")


@dataclass(frozen=True)
class Module:
    """The options that name an original module."""

    program: str | None = option(None, "the module's executable")
    parameters: str | None = option(None, "its parameter file; the seed in it is replaced by the run's")

    def __post_init__(self) -> None:
        if not (self.program and self.parameters):
            raise InputError("name both files, as in pisa:program=./spea2,parameters=spea2_param.txt")
        found = shutil.which(self.program) or shutil.which(str(Path(self.program).resolve()))
        if not found:
            raise InputError(f"the program {self.program} does not exist or is not executable")
        Parameters(Path(self.parameters))
        object.__setattr__(self, "program", str(Path(found).absolute()))
        object.__setattr__(self, "parameters", str(Path(self.parameters).resolve()))

    @contextmanager
    def running(self, config: Config, **changes: object) -> Iterator[Running]:
        """Starts the module with some parameters changed. Its paths are short and have no blanks, as it needs."""
        program, parameters = Path(str(self.program)), Path(str(self.parameters))
        with tempfile.TemporaryDirectory(prefix="arno-", ignore_cleanup_errors=True) as name:
            folder = Path(name)
            janitor.note(folder, keep=True)
            try:
                Parameters(parameters).write_copy(folder / "parameters.txt", **changes)
                for weights in parameters.parent.glob("*.des"):  # MSOPS looks for them in its working folder.
                    shutil.copy(weights, folder)
                files = Files(folder / "PISA_", poll=0.001)
                files.write_config(config)
                with Child([str(program), "parameters.txt", "PISA_", _SHORTEST_POLL], folder=folder) as child:
                    yield Running(child, files, folder, program.name)
            finally:
                janitor.note(folder, keep=False)
