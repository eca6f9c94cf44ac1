"""What a run is asked to do. This is what run.json keeps, so it holds only plain values."""

import math
import numbers
from dataclasses import dataclass

from arno_protocol.callers import setting
from arno_protocol.errors import InputError, quote, unknown
from arno_protocol.limits import MAX_POPULATION

_CHOICES = {
    "transport": ("zmq", "inline"),
    "front": ("all", "selector"),
    "duplicates": ("skip", "evaluate"),
    "wire": ("zmq", "json"),
}
_RANGES = {
    "population": (1, MAX_POPULATION),
    "offspring": (1, MAX_POPULATION),
    "evaluations": (1, 2**62),
    "seed": (0, 2**62),
    "workers": (1, 100_000),
    "retries": (0, 1_000_000),
    "stall": (0, 2**62),
}
_EXCLUSIVE = (
    ("selector", "selector_command"),
    ("variator", "variator_command"),
    *((name, "variator_command") for name in ("problem", "initial", "workers", "dask", "asynchronous", "retries")),
    ("duplicates", "variator_command"),
)


@dataclass(frozen=True)
class Settings:
    """None stands for the default; `defaults.resolve` fills those in."""

    problem: str | None = None
    algorithm: str | None = None
    selector: str | None = None
    variator: str | None = None
    population: int | None = None
    offspring: int | None = None
    evaluations: int | None = None
    seed: int | None = None
    initial: str | None = None
    time_limit: float | None = None
    stall: int | None = None
    workers: int | None = None
    asynchronous: bool = False
    dask: str | None = None
    retries: int | None = None
    transport: str = "zmq"
    selector_command: str | None = None
    variator_command: str | None = None
    silence: float | None = None
    connect: str | None = None
    keys: str | None = None
    directory: str | None = None
    """Where the commands run."""
    front: str | None = None
    duplicates: str | None = None
    wire: str | None = None
    """How external programs talk."""
    normalize: bool | None = None
    """Whether the objectives and the constraints come in any units, so that the method must not depend on those."""
    ask_and_tell: bool = False
    """Whether the user makes the evaluations. Such a run needs no budget, and its selector is in the user's process."""

    def __post_init__(self) -> None:
        for name, (low, high) in _RANGES.items():
            if (value := getattr(self, name)) is not None:
                is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
                if not (is_number and low <= value <= high and value == int(value)):
                    limits = f"from {low}" + (f" to {high:,}" if high < 2**62 else " to 2^62")
                    raise InputError(f"{name} must be a whole number {limits}, not {quote(value)}")
                object.__setattr__(self, name, int(value))
        for name in ("time_limit", "silence"):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, int | float) and 0 < value < math.inf):
                raise InputError(f"{name.replace('_', ' ')} must be a number of seconds above 0, not {quote(value)}")
        for name in ("problem", "algorithm", "selector", "variator", "selector_command", "variator_command", "dask"):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, str) and value.strip()):
                raise InputError(f"{name.replace('_', ' ')} must be text that is not empty, not {quote(value)}")
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in (getattr(Settings, name), *choices):
                raise InputError(unknown(name, getattr(self, name), choices))
        for first, second in _EXCLUSIVE:
            if getattr(self, first) and getattr(self, second):
                raise InputError(f"{setting(first)} and {setting(second)} do not go together")

    @property
    def has_external_variator(self) -> bool:
        """Whether the variator is another program, which brings its own problem."""
        return bool(self.variator_command) or (self.variator or "").partition(":")[0].strip().lower() == "pisa"

    @property
    def has_own_selector(self) -> bool:
        """Whether Arno starts one of its own selectors."""
        return not (self.selector_command or self.connect)

    @property
    def is_replayable(self) -> bool:
        """Arno cannot repeat the order in which workers or a user answer, or a selector or a variator elsewhere."""
        return not (self.asynchronous or self.ask_and_tell or self.connect or self.has_external_variator)
