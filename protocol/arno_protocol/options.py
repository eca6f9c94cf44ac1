"""Components as users name them: `NAME` or `NAME:key=value,key=value`, read into the fields of a dataclass."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import Field, dataclass, field, fields
from functools import cache
from importlib import import_module
from types import NoneType, UnionType
from typing import Any, Generic, Literal, TypeVar, Union, cast, get_args, get_origin, get_type_hints

from arno_protocol.errors import InputError, about, quote, unknown

T = TypeVar("T")

_type_hints = cache(get_type_hints)


def option(
    default: Any, meaning: str, *, low: float = -math.inf, high: float = math.inf, above: float = -math.inf
) -> Any:
    """Declares a field of a part's dataclass as an option. `arno list`, parsing and error messages come from it.

    Args:
        default: Its value if the user gives none.
        meaning: A phrase for `arno list`.
        low: The lowest allowed value.
        high: The highest allowed value.
        above: A value that it must be greater than.

    Returns:
        A dataclass field. Its type must be bool, int, float, str, a `Literal` or `tuple[float, ...]`.

    Examples:
        >>> from dataclasses import dataclass
        >>> from arno_variators import Variator, option
        >>> @dataclass(frozen=True)
        ... class Jitter(Variator):
        ...     sigma: float = option(0.1, "the size of a step", above=0)
        >>> Jitter().sigma
        0.1
    """
    return field(default=default, metadata={"meaning": meaning, "low": low, "high": high, "above": above})


@dataclass(frozen=True)
class Option:
    """One option of a component: a bool, int, float, str, `Literal` or `tuple[float, ...]`, perhaps or None."""

    name: str
    kind: Any
    default: Any
    meaning: str = ""
    low: float = -math.inf
    high: float = math.inf
    above: float = -math.inf

    @property
    def choices(self) -> tuple[str, ...]:
        """The words that the option takes, if it takes words."""
        if self.kind is bool:
            return ("true", "false")
        return get_args(self.kind) if get_origin(self.kind) is Literal else ()

    def parse(self, text: str) -> Any:
        """Returns the value that the text stands for."""
        if self.choices:
            if text.lower() not in self.choices:
                raise InputError(unknown(self.name, text, self.choices))
            return text.lower() == "true" if self.kind is bool else text.lower()
        if get_origin(self.kind) is tuple:
            items = text[1:-1].split(",") if text.startswith("[") and text.endswith("]") else [text]
            return tuple(self._number(item.strip(), float) for item in items)
        return self._number(text, self.kind) if self.kind in (int, float) else text

    def _number(self, text: str, kind: type[int] | type[float]) -> float:
        try:
            value = kind(text)
            finite = math.isfinite(value)
        except (ValueError, OverflowError):
            finite = False
        if not finite:
            raise InputError(f"{self.name} must be a {'whole' if kind is int else 'finite'} number, not {quote(text)}")
        for wrong, words, bound in (
            (value < self.low, "at least", self.low),
            (value > self.high, "at most", self.high),
            (value <= self.above, "above", self.above),
        ):
            if wrong:
                raise InputError(f"{self.name} must be {words} {bound:.15g}, not {text}")
        return value


def options_of(component: type) -> dict[str, Option]:
    """Returns the options of a component's class, by name."""
    hints = _type_hints(component)

    def as_option(entry: Field[Any]) -> Option:
        kind = hints[entry.name]
        if get_origin(kind) in (Union, UnionType):
            (kind,) = (member for member in get_args(kind) if member is not NoneType)
        return Option(entry.name, kind, entry.default, **entry.metadata)

    return {entry.name: as_option(entry) for entry in fields(component) if entry.init}


def split_spec(spec: str) -> tuple[str, dict[str, str]]:
    """Returns a component's name, and its options as text."""
    name, _, rest = spec.partition(":")
    settings: dict[str, str] = {}
    for item in filter(str.strip, re.split(r",(?![^\[]*\])", rest)):
        key, equals, value = (part.strip() for part in item.partition("="))
        if not (key and equals and value):
            raise InputError(f"{quote(spec)}: expected key=value, not {quote(item)}; a list is written [0.1,0.05]")
        if key.lower() in settings:
            raise InputError(f"{quote(spec)}: {key} is given twice")
        settings[key.lower()] = value
    return name.strip().lower(), settings


def join_spec(name: str, settings: Mapping[str, object]) -> str:
    """The inverse of `split_spec`. Options that are None are left out."""
    listed = ",".join(f"{key}={spell(value)}" for key, value in settings.items() if value is not None)
    return f"{name}:{listed}" if listed else name


def spell(value: object) -> str:
    """Returns an option's value as a user would type it."""
    if isinstance(value, tuple | list):
        return spell(value[0]) if len(value) == 1 else f"[{','.join(map(spell, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)


def find_name(name: str, known: Iterable[str]) -> str | None:
    """Returns the known name that a published one stands for, such as nsga2 for NSGA-II."""
    return next((other for other in known if _bare(other) == _bare(name)), None)


def _bare(name: str) -> str:
    name = re.sub("^(ε|ϵ|epsilon|e(?=-))", "eps", name.lower())
    return re.sub(r"[\W_]", "", re.sub("ii+$", lambda numeral: str(len(numeral[0])), name))


class Registry(Generic[T]):
    """The components of one kind: those built in, those of other distributions' entry points, and a program's own."""

    def __init__(self, kind: str, base: type[T], built_in: Mapping[str, str]) -> None:
        """`built_in` maps names to `module:Class`; a module is imported only when its name is asked for."""
        self.kind, self._base, self._built_in = kind, base, dict(built_in)
        self.own: dict[str, type[T]] = {}
        """The classes that `spec_of` has met. No other process knows them."""

    def __iter__(self) -> Iterator[str]:
        return iter(self._built_in | self._plugged_in())

    def _plugged_in(self) -> dict[str, str]:
        from importlib.metadata import entry_points

        found = {entry.name.lower(): entry.value for entry in entry_points(group=f"arno.{self.kind}s")}
        return {name: target for name, target in found.items() if name not in self._built_in}

    def name(self, name: str) -> str:
        """Returns a component's name as Arno writes it. It may be given as it was published."""
        if name in self._built_in or name in self.own or name in self._plugged_in():
            return name
        if found := find_name(name, self):
            return found
        raise InputError(unknown(self.kind, name, self, "'arno list' shows them all"))

    def load(self, name: str) -> type[T]:
        """Returns the class behind a name."""
        if (name := self.name(name)) in self.own:
            return self.own[name]
        target = self._built_in.get(name) or self._plugged_in()[name]
        module, _, attribute = target.partition(":")
        try:
            component = getattr(import_module(module), attribute)
        except Exception as error:
            raise InputError(f"{self.kind} {name!r} does not load from {target}: {error!r}") from error
        if not (isinstance(component, type) and issubclass(component, self._base)):
            raise InputError(f"{self.kind} {name!r}: {target} is not a subclass of {self._base.__name__}")
        return component

    def attribute(self, class_name: str) -> type[T]:
        """Returns a built-in class by the name that it has in Python, for a package's `__getattr__`."""
        for name, target in self._built_in.items():
            if target.endswith(f":{class_name}"):
                return self.load(name)
        raise AttributeError(f"there is no {self.kind} or other attribute {class_name!r}")

    def create(self, spec: str) -> T:
        """Returns the component that a spec describes."""
        name, settings = split_spec(spec)
        component = self.load(name)
        known = options_of(component)
        with about(f"{self.kind} {name}"):
            for key in settings:
                if key not in known:
                    raise InputError(unknown("option", key, known))
            return component(**{key: known[key].parse(text) for key, text in settings.items()})

    def resolve(self, spec: str) -> str:
        """Returns the spec with its defaults written out, so that it keeps its meaning when they change."""
        return _written_out(self.name(split_spec(spec)[0]), self.create(spec))

    def spec_of(self, component: T | str | None) -> str | None:
        """Returns the spec of a component that is given as an object. Anything else is returned as it is."""
        if not isinstance(component, self._base):
            return cast(str | None, component)
        kind, targets = type(component), self._built_in | self._plugged_in()
        name = next((name for name in targets if targets[name] == f"{kind.__module__}:{kind.__name__}"), None)
        if name is None:
            name = kind.__name__.lower()
            name = f"own-{name}" if find_name(name, targets) else name
            self.own[name] = kind
        for known in options_of(kind).values():
            if not (known.choices or known.kind in (int, float, str) or get_origin(known.kind) is tuple):
                raise InputError(f"{self.kind} {name}: {known.name} must be a number, a text, a boolean or a tuple")
        if set(vars(component)) - {entry.name for entry in fields(cast(Any, kind))}:
            raise InputError(f"{self.kind} {name} must be a frozen dataclass whose fields are its options")
        return _written_out(name, component)


def _written_out(name: str, component: object) -> str:
    return join_spec(name, {key: getattr(component, key) for key in options_of(type(component))})
