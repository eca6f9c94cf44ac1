"""An original PISA module as a child process."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, NamedTuple

from arno_protocol.errors import ArnoError, InputError
from arno_protocol.machine.children import Child, janitor
from arno_protocol.machine.paths import lasting_path
from arno_protocol.options import option
from arno_protocol.pisa.files import Config, Files, Parameters, State

_SHORTEST_POLL = "0.01"


class Quirks(NamedTuple):
    """What a module of ETH Zurich's collection needs and cannot say, as read from its source."""

    population: int | None = None
    """The only alpha that it takes."""
    offspring: int | None = None
    """The only mu that it takes, which is also its lambda."""
    columns: int = 1
    """How many numbers its output file has for each objective."""
    draws_its_problem: bool = False
    """Whether the seed decides the instance of its problem too, so that no two seeds share a Pareto front."""


_KNOWN = {
    "epsmoea": Quirks(offspring=2),
    "semo": Quirks(population=1, offspring=1),
    "lotz": Quirks(population=1, offspring=1),
    "bbv": Quirks(columns=2),
    "knapsack": Quirks(draws_its_problem=True),
}


def quirks_of(program: Path, parameters: Path) -> Quirks:
    """Knows a module by the name of its program, or by that of its shipped parameter file."""
    return _KNOWN.get(program.stem.lower()) or _KNOWN.get(parameters.stem.lower().removesuffix("_param"), Quirks())


@dataclass(frozen=True)
class Running:
    """A module at work, in a folder of its own."""

    child: Child
    files: Files
    folder: Path


@dataclass(frozen=True)
class Module:
    """The options that name an original module."""

    program: str | None = option(None, "the module's executable")
    parameters: str | None = option(None, "its parameter file; the seed in it is replaced by the run's")

    last_state: ClassVar[State]
    """What it writes when it ends as it should."""

    def __post_init__(self) -> None:
        if not (self.program and self.parameters):
            raise InputError("name both files, as in pisa:program=./spea2,parameters=spea2_param.txt")
        found = shutil.which(self.program) or shutil.which(str(lasting_path(self.program)))
        if not found:
            raise InputError(f"the program {self.program} does not exist or is not executable")
        Parameters(Path(self.parameters))
        object.__setattr__(self, "program", str(Path(found).absolute()))
        object.__setattr__(self, "parameters", str(Path(self.parameters).resolve()))

    @property
    def title(self) -> str:
        """What messages call it."""
        return f"PISA module {Path(str(self.program)).name}"

    @property
    def quirks(self) -> Quirks:
        """What it needs that others do not."""
        return quirks_of(Path(str(self.program)), Path(str(self.parameters)))

    @contextmanager
    def running(self, config: Config, watch: Callable[[], None], **changes: object) -> Iterator[Running]:
        """Starts the module with some parameters changed. Its paths are short and have no blanks, as it needs.

        Any wait for its files calls `watch`, and raises if the module has died: PISA itself would wait for ever.
        """

        def watch_module() -> None:
            watch()
            if (fate := child.fate()) and files.state() != self.last_state:
                for log in folder.glob("*error.log"):
                    child.log.write(log.read_bytes()[-2000:])
                raise ArnoError(f"the {self.title} {fate}{child.last_words()}")

        with ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="arno-", ignore_cleanup_errors=True)))
            janitor.note(folder, keep=True)
            stack.callback(janitor.note, folder, keep=False)
            _copy_inputs(Parameters(Path(str(self.parameters))), folder, changes)
            files = Files(folder / "PISA_", poll=0.001, watch=watch_module)
            files.write_config(config)
            command = [str(self.program), "parameters.txt", "PISA_", _SHORTEST_POLL]
            child = stack.enter_context(Child(command, folder=folder))
            yield Running(child, files, folder)


def _copy_inputs(parameters: Parameters, folder: Path, changes: dict[str, object]) -> None:
    """Brings the parameter file into the module's working folder, with the files that it names and MSOPS's weights."""
    named = {}
    for key, values in parameters.values.items():
        if values and key not in changes and os.path.isfile(source := parameters.path.parent / values[0]):  # noqa: PTH113
            named[key] = Path(shutil.copy(source, folder)).name
    for weights in _weight_files(parameters):
        shutil.copy(weights, folder)
    parameters.write_copy(folder / "parameters.txt", **named, **changes)


def _weight_files(parameters: Parameters) -> list[Path]:
    """Those beside the parameter file, or else the smallest shipped set that has enough targets."""
    home = parameters.path.parent
    if (beside := list(home.glob("*.des"))) or "targets" not in parameters.values:
        return beside
    shipped = {int(path.name): path for path in home.glob("msops_weights/*") if path.name.isdecimal()}
    enough = [size for size in shipped if size >= parameters.integer("targets")]
    return list(shipped[min(enough)].glob("*.des")) if enough else []
