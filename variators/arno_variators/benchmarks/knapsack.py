"""The multi-objective knapsack problem (Zitzler and Thiele 1999), with random items or those of a file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from arno_protocol.arrays import Points, Values
from arno_protocol.errors import InputError, about, quote
from arno_protocol.limits import MAX_OBJECTIVES
from arno_protocol.options import option
from arno_variators.problem.benchmark import Benchmark
from arno_variators.problem.variables import MAX_VARIABLES, Binary, Variable

_TITLE = re.compile(r"knapsack problem specification ?\( ?(\d{1,9}) knapsacks, ?(\d{1,9}) items ?\)")
_NUMBER = r" ?: ?\+?(\d{1,15})"
_POSITIVE = r" ?: ?\+?0*([1-9]\d{0,14})"


class Instance(NamedTuple):
    """Weights and profits have a row for each item, and a column for each knapsack."""

    weights: Points
    profits: Points
    capacities: Values


@dataclass(frozen=True)
class Knapsack(Benchmark):
    """Several knapsacks for the same items (Zitzler and Thiele 1999): each objective is the profit left out of one."""

    variables: int = option(None, "how many items: 100, or those of the file", low=1, high=MAX_VARIABLES)
    objectives: int = option(None, "how many knapsacks: 2, or those of the file", low=2, high=MAX_OBJECTIVES)
    instance: int | None = option(None, "the seed of random weights and profits from 10 to 100; by default 1", low=0)
    file: str | None = option(None, "an instance in Zitzler and Thiele's format, instead of a random one")

    def __post_init__(self) -> None:
        defaults = {"variables": 100, "objectives": 2, "instance": 1}
        if self.file:
            if self.instance is not None:
                raise InputError("instance and file do not go together")
            defaults = dict(zip(("variables", "objectives"), self.items.weights.shape, strict=True))
            object.__setattr__(self, "file", str(Path(self.file).expanduser().resolve()))
        for name, default in defaults.items():
            if (given := getattr(self, name)) is None:
                object.__setattr__(self, name, default)
            elif self.file and given != default:
                raise InputError(f"{name} is {given}, but {self.file} has {default}")

    @cached_property
    def items(self) -> Instance:
        """In a random instance, each knapsack holds half of the items' weight."""
        if self.file:
            with about(self.file):
                return _read(Path(self.file).expanduser())
        drawn = np.random.default_rng(self.instance).integers(10, 101, (2, self.variables, self.objectives))
        weights, profits = drawn.astype(float)
        return Instance(weights, profits, weights.sum(axis=0) / 2)

    def space(self) -> list[Variable]:
        return [Binary()] * self.variables

    def evaluate(self, x: Points) -> Points:
        """The greedy repair: while a knapsack overflows, the item whose best profit for its weight is least goes."""
        weights, profits, capacities = self.items
        order = np.argsort(-(profits / weights).max(axis=1), kind="stable")
        chosen = x[:, order]
        fits = ((chosen[:, :, None] * weights[order]).cumsum(axis=1) <= capacities).all(axis=2)
        return np.asarray(profits.sum(axis=0) - (chosen * fits) @ profits[order])


def _read(path: Path) -> Instance:
    lines = _lines(path)
    title = _TITLE.fullmatch(next(lines, (0, ""))[1])
    if not title:
        raise InputError("it must begin as in 'knapsack problem specification (2 knapsacks, 100 items)'")
    knapsacks, items = map(int, title.groups())
    if not (2 <= knapsacks <= MAX_OBJECTIVES and 1 <= items <= MAX_VARIABLES):
        raise InputError(f"it must have 2 to {MAX_OBJECTIVES} knapsacks, and 1 to {MAX_VARIABLES:,} items")

    def take(pattern: str, what: str) -> re.Match[str]:
        number, line = next(lines, (0, ""))
        if not (found := re.fullmatch(pattern, line)):
            raise InputError(f"line {number}: expected {what}, not {quote(line)}" if line else f"it ends before {what}")
        return found

    instance = Instance(np.empty((items, knapsacks)), np.empty((items, knapsacks)), np.empty(knapsacks))
    for knapsack in range(knapsacks):
        take(f"knapsack {knapsack + 1} ?:", f"'knapsack {knapsack + 1}:'")
        instance.capacities[knapsack] = int(take(f"capacity{_NUMBER}", "'capacity:' and a whole number")[1])
        for item in range(items):
            take(f"item {item + 1} ?:", f"'item {item + 1}:'")
            weight = take(f"weight{_POSITIVE}", "'weight:' and a whole number above 0")
            instance.weights[item, knapsack] = int(weight[1])
            instance.profits[item, knapsack] = int(take(f"profit{_NUMBER}", "'profit:' and a whole number")[1])
    if rest := next(lines, None):
        raise InputError(f"line {rest[0]}: there is more than the {knapsacks} knapsacks that its first line announces")
    return instance


def _lines(path: Path) -> Iterator[tuple[int, str]]:
    """Yields each line that says something with its number, in lower case and with single blanks."""
    if not path.is_file():
        raise InputError("there is no such file")
    data = path.read_bytes()
    text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", errors="replace")
    for number, line in enumerate(text.splitlines(), 1):
        if (words := " ".join(line.lower().split())).strip("="):
            yield number, words
