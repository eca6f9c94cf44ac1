"""Crossover and bit flips on a binary coding, as in PISA's modules lotz2 and knapsack."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.random import Generator

from arno_protocol.arrays import Mask, Points
from arno_protocol.options import option
from arno_variators.operators.variator import Breeder, Brood, Variator
from arno_variators.problem.space import Space, clipped

_MOST_BITS = 50
"""A float holds this many, with room for rounding."""


@dataclass(frozen=True)
class Bits(Variator):
    """Codes the variables as one bit string; two parents exchange bits, and then bits flip."""

    recombination_type: Literal["one-point", "two-point", "uniform"] = option("one-point", "the kind of crossover")
    recombination_probability: float = option(0.8, "probability that a pair is recombined", low=0, high=1)
    mutation_type: Literal["independent", "one-bit"] = option("independent", "each bit may flip, or exactly one does")
    mutation_probability: float = option(1.0, "probability that a child is mutated", low=0, high=1)
    bit_turn_probability: float | None = option(
        None, "probability that an independent bit flips; by default 1 / the string's length", low=0, high=1
    )
    bits: int = option(30, "how many bits code a real variable", low=1, high=_MOST_BITS)

    def start(self, space: Space, objectives: int) -> Breeder:
        return _BitBreeder(self, _Coding(space, self.bits))


class _Coding:
    """Each variable is a binary number, with its highest bit first.

    The numbers of a real variable run from its lower bound to its upper one. A discrete variable gets as few bits as
    its values need, and its numbers stand for the middles of equal cells.
    """

    def __init__(self, space: Space, bits: int) -> None:
        is_log = np.array([getattr(kind, "log", False) for kind in space.variables.values()])
        is_counted = (space.levels > 0) & ~is_log  # On a log scale, the cells of the values are not equal.
        needed = np.ceil(np.log2(space.levels.clip(2, 2.0**_MOST_BITS)))
        widths = np.where(is_counted, needed, bits).astype(np.int64)
        self.length = int(widths.sum())
        self._starts, self._largest = widths.cumsum() - widths, 2**widths - 1
        self._variable = np.repeat(np.arange(len(widths)), widths)
        self._shift = widths.cumsum()[self._variable] - 1 - np.arange(self.length)
        self._margin = is_counted / 2
        self._span = self._largest + 2 * self._margin

    def strings(self, points: Points) -> Mask:
        numbers = np.rint(clipped(points) * self._span - self._margin).astype(np.int64).clip(0, self._largest)
        return np.asarray((numbers[:, self._variable] >> self._shift) & 1, dtype=bool)

    def points(self, strings: Mask) -> Points:
        numbers = np.add.reduceat(strings.astype(np.int64) << self._shift, self._starts, axis=1)
        return np.asarray((numbers + self._margin) / self._span)


class _BitBreeder(Breeder):
    def __init__(self, options: Bits, coding: _Coding) -> None:
        self._options, self._coding = options, coding

    def parents(self, offspring: int) -> int:
        return offspring + offspring % 2

    def first_points(self, count: int, space: Space, rng: Generator) -> Points:
        return self._coding.points(rng.random((count, self._coding.length)) < 0.5)

    def breed(self, brood: Brood) -> Points:
        strings = self._coding.strings(brood.points)
        changed = (strings[0::2] ^ strings[1::2]) & self._exchanged(len(strings) // 2, brood.rng)
        children = (strings ^ np.repeat(changed, 2, axis=0))[: len(brood.ids)]
        return self._coding.points(children ^ self._flipped(len(children), brood.rng))

    def _exchanged(self, pairs: int, rng: Generator) -> Mask:
        """Tells for each pair which bits it exchanges. As in PISA, a cut may lie in front of the first bit."""
        options, length = self._options, self._coding.length
        if options.recombination_type == "uniform":
            exchanged = rng.random((pairs, length)) < 0.5
        else:
            cuts = rng.integers(length, size=(1 if options.recombination_type == "one-point" else 2, pairs, 1))
            exchanged = np.logical_xor.reduce(np.arange(length) < cuts)
        return exchanged & (rng.random((pairs, 1)) < options.recombination_probability)

    def _flipped(self, children: int, rng: Generator) -> Mask:
        options, length = self._options, self._coding.length
        flipped: Mask
        if options.mutation_type == "one-bit":
            flipped = np.arange(length) == rng.integers(length, size=(children, 1))
        else:
            probability = 1 / length if options.bit_turn_probability is None else options.bit_turn_probability
            flipped = rng.random((children, length)) < probability
        return flipped & (rng.random((children, 1)) < options.mutation_probability)
