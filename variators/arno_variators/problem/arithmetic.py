"""What the signs and functions of a formula do to columns. All numbers are floats, so no result can grow in size."""

import math
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from arno_protocol.errors import InputError

ROUNDING = 1e-12
"""Numbers that differ by no more than this share count as equal."""
_CANCELLED = 1e-14
_LARGEST_SNAP = 1e-6
"""However large a number is, a larger fraction than this is not put down to rounding."""
_EXACT = 1e15
"""Whole numbers below this, such as part numbers, are exact. So a difference of 1 between them is no rounding."""

Column = NDArray[Any]
Operation = Callable[..., Column]
_MOST_COMPARISONS = 2_000_000


def is_text(column: Column) -> bool:
    """Tells whether a column can hold text. It may hold numbers beside that, and NaN for what is undefined."""
    return column.dtype.kind in "OU"


def mixable(column: Column) -> Column:
    """Returns a column that numbers can join without being turned into text."""
    return column.astype(object) if is_text(column) else column


def numbers(column: Column) -> Column:
    """Returns a column as floats. Refuses text."""
    if is_text(column):
        raise InputError("text is no number: it can only be compared, with == or !=")
    return column.astype(np.float64, copy=False)


def on_numbers(function: Operation) -> Operation:
    """Returns a function that works element by element, with its arguments checked."""
    return lambda *columns: function(*map(numbers, matching(*columns)))


def unsized(count: int) -> Column:
    """Returns what stands for an array of unknown size when formulas are tried. No real array is empty, as this is."""
    return np.ones((0, count))


def is_unsized(column: Column) -> bool:
    """See `unsized`."""
    return not len(column) and column.ndim > 1


def matching(*columns: Column) -> tuple[Column, ...]:
    """Refuses arrays of different sizes. One of unknown size takes that of the others."""
    sizes = sorted({len(column) for column in columns if column.ndim > 1} - {0})
    if len(sizes) > 1:
        raise InputError(f"it joins arrays of {sizes[0]} and of {sizes[1]} elements")
    return tuple(np.ones((*sizes, column.shape[1])) if sizes and is_unsized(column) else column for column in columns)


def _is_rounding(difference: Column, number: Column, share: float) -> Column:
    gap, size = np.abs(difference), np.abs(number)
    return np.asarray((gap < share * size) & ((gap < 1) | (size >= _EXACT)))


def add(first: Column, second: Column) -> Column:
    """What is left of two numbers that cancel but for rounding is 0, so that 0.3 - (0.1 + 0.2) is not negative."""
    total = first + second
    return np.where(_is_rounding(total, first, _CANCELLED), 0.0, total)


def subtract(first: Column, second: Column) -> Column:
    """See `add`."""
    return add(first, -second)


def snapped(values: Column) -> Column:
    """Makes whole what is whole but for rounding, so that floor(0.3 / 0.1) is 3."""
    whole = np.rint(values)
    return np.where(np.abs(values - whole) < np.minimum(ROUNDING * np.abs(whole), _LARGEST_SNAP), whole, values)


def _divided(first: Column, second: Column) -> tuple[Column, Column]:
    """Returns the whole quotient and the remainder, up to rounding. Whole numbers have none, and divide exactly."""
    quotient, rest = np.divmod(first, second)
    ratio = snapped(first / second)
    goes_evenly = (ratio % 1 == 0) & (ratio != 0) & ((first % 1 != 0) | (second % 1 != 0))
    return np.where(goes_evenly, ratio, quotient), np.where(goes_evenly, 0.0, rest)


def floor_divide(first: Column, second: Column) -> Column:
    """Divides up to rounding: 0.3 // 0.1 is 3."""
    return _divided(first, second)[0]


def remainder(first: Column, second: Column) -> Column:
    """Divides up to rounding: 0.6 % 0.2 is 0."""
    return _divided(first, second)[1]


def at_most(first: Column, second: Column) -> Column:
    """Compares up to rounding."""
    return (first < second) | equal(first, second)


def below(first: Column, second: Column) -> Column:
    """Compares up to rounding."""
    return (first < second) & unequal(first, second)


def equal(first: Column, second: Column) -> Column:
    """Compares texts exactly, and numbers up to rounding."""
    first, second = matching(first, second)
    if is_text(first) or is_text(second):
        return np.asarray(first.astype(object) == second.astype(object))
    return np.asarray((first == second) | _is_rounding(numbers(first) - second, numbers(first), ROUNDING))


def unequal(first: Column, second: Column) -> Column:
    """The opposite of `equal`."""
    return ~equal(first, second)


def chained(comparisons: Sequence[Operation]) -> Operation:
    """Returns the operation for a chain such as `1 < x <= 2`."""

    def holds(*columns: Column) -> Column:
        columns = matching(*columns)
        links = zip(comparisons, columns, columns[1:], strict=False)
        return reduce(both, [_unless_undefined(compare(left, right), left, right) for compare, left, right in links])

    return holds


def both(first: Column, second: Column) -> Column:
    """False if one of them is, even if the other is undefined."""
    return np.where((first == 0) | (second == 0), 0.0, _unless_undefined(np.ones(1), first, second))


def negation(condition: Column) -> Column:
    """Undefined stays undefined."""
    return _unless_undefined(condition == 0, condition)


def one_of(first: Column, second: Column) -> Column:
    """True if one of them is, even if the other is undefined."""
    return negation(both(negation(first), negation(second)))


def _unless_undefined(truth: Column, *columns: Column) -> Column:
    """A missing output must not pass for a false condition."""
    is_undefined = reduce(np.logical_or, [column != column for column in columns])
    return np.where(is_undefined, np.nan, truth)


def either(condition: Column, first: Column, second: Column) -> Column:
    """Takes `first` where the condition holds, and `second` elsewhere."""
    condition, first, second = matching(condition, first, second)
    return _unless_undefined(np.where(numbers(condition) != 0, mixable(first), mixable(second)), condition)


def listed(*elements: Column) -> Column:
    """Makes an array."""
    if any(element.ndim > 1 for element in elements):
        raise InputError("a list cannot hold an array")
    return np.stack(np.broadcast_arrays(*map(mixable, elements)))


def part(array: Column, place: int | slice) -> Column:
    """Returns an element of an array, or a slice."""
    if is_unsized(array):
        return array if isinstance(place, slice) else np.ones(array.shape[1])
    size = len(as_array(array))
    try:
        if range(size)[place] != range(0):
            return np.asarray(array[place])
    except (IndexError, ValueError):
        pass
    raise InputError(f"it reaches outside an array, whose places are 0 to {size - 1}")


def as_array(column: Column) -> Column:
    """Refuses a single value."""
    if column.ndim < 2:
        raise InputError("it takes a single value for an array")
    return column


def _folding(function: np.ufunc) -> Operation:
    """Returns a function of one array, or of several values. It goes from left to right, in a batch of any size."""

    def fold(*columns: Column) -> Column:
        if len(columns) > 1:
            return reduce(on_numbers(function), columns)
        return part(function.accumulate(numbers(as_array(*columns))), -1)

    return fold


_sum = _folding(np.add)


def _mean(*columns: Column) -> Column:
    return _sum(*columns) / len(columns if len(columns) > 1 else columns[0])


def _round(values: Column, digits: Column | float = 0.0) -> Column:
    """Rounds halves away from zero, as a spreadsheet does."""
    return np.asarray(np.trunc(snapped(values * 10.0**digits + np.copysign(0.5, values))) / 10.0**digits)


def at(array: Column, place: Column) -> Column:
    """Returns the element at a place that differs between candidates. It is undefined outside the array."""
    place, size = snapped(numbers(place)), len(as_array(array))
    if is_unsized(array):
        return np.ones(np.broadcast_shapes(place.shape, array.shape[1:]))
    is_inside = (place % 1 == 0) & (-size <= place) & (place < size)
    rows = np.where(is_inside, place, 0).astype(np.intp)
    return np.where(is_inside, mixable(array[rows, np.arange(array.shape[1])]), np.nan)


def lookup(key: Column, keys: Column, values: Column) -> Column:
    """Returns the value beside the first of the keys that equal `key`. If they differ by rounding, of the nearest."""
    keys, values = matching(as_array(keys), as_array(values))
    if key.ndim > 1 and len(key) * len(keys) > _MOST_COMPARISONS:
        raise InputError(f"it compares {len(key):,} values with {len(keys):,} keys, above {_MOST_COMPARISONS:,} pairs")
    is_whole = key.dtype.kind in "iu"  # A variable's whole numbers have no rounding errors, however large they are.
    place, least = np.full(key.shape, np.nan), np.array(1.0 if is_whole else np.inf)
    for row, other in enumerate(keys):
        gap = 0.0 if is_text(key) or is_text(keys) else np.fmax(np.abs(numbers(key) - other), 0)  # inf - inf is NaN.
        is_nearer = equal(key, other) & (gap < least)
        place, least = np.where(is_nearer, row, place), np.where(is_nearer, gap, least)
    return at(values, place)


def interp(x: Column, xs: Column, ys: Column) -> Column:
    """Interpolates linearly in a table whose rows come in any order. Beyond an end, that end's value holds."""
    xs, ys = np.broadcast_arrays(*map(numbers, matching(as_array(xs), as_array(ys))))
    x = np.broadcast_to(numbers(x), np.broadcast_shapes(x.shape, xs.shape[1:]))
    if is_unsized(xs):
        return np.ones(x.shape)
    if xs.shape[1] == 1:  # One table serves all candidates.
        return _between(x, xs[:, 0], ys[:, 0])
    found = np.empty(x.shape)
    for candidate in range(xs.shape[1]):
        found[..., candidate] = _between(x[..., candidate], xs[:, candidate], ys[:, candidate])
    return found


def _between(x: Column, xs: Column, ys: Column) -> Column:
    order = xs.argsort(kind="stable")
    return np.where(np.isnan(xs).any() | np.isnan(x), np.nan, np.interp(x, xs[order], ys[order]))


class Builtin(NamedTuple):
    """A function, and how many values it takes."""

    operation: Operation
    least: int = 1
    most: float = 1


_OF_ONE = ("abs", "sign", "sqrt", "cbrt", "exp", "log", "log2", "log10", "degrees", "radians")
_OF_ANGLES = ("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")

FUNCTIONS = {
    **{name: Builtin(on_numbers(getattr(np, name))) for name in (*_OF_ONE, *_OF_ANGLES)},
    "floor": Builtin(on_numbers(lambda values: np.floor(snapped(values)))),
    "ceil": Builtin(on_numbers(lambda values: np.ceil(snapped(values)))),
    "ln": Builtin(on_numbers(np.log)),
    "round": Builtin(on_numbers(_round), 1, 2),
    "atan2": Builtin(on_numbers(np.atan2), 2, 2),
    "hypot": Builtin(on_numbers(np.hypot), 2, 2),
    "pow": Builtin(on_numbers(np.power), 2, 2),
    "min": Builtin(_folding(np.minimum), 1, math.inf),
    "max": Builtin(_folding(np.maximum), 1, math.inf),
    "sum": Builtin(_sum, 1, math.inf),
    "prod": Builtin(_folding(np.multiply), 1, math.inf),
    "mean": Builtin(_mean, 1, math.inf),
    "lookup": Builtin(lookup, 3, 3),
    "interp": Builtin(interp, 3, 3),
}
