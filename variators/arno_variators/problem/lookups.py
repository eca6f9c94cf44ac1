"""Reading a table in a formula: by a place, by a key, or between its rows. What it does not hold is undefined."""

import numpy as np

from arno_protocol.errors import InputError
from arno_variators.problem.arithmetic import (
    Builtin,
    Column,
    as_array,
    equal,
    is_text,
    is_unsized,
    matching,
    mixable,
    numbers,
    snapped,
)

_MOST_COMPARISONS = 2_000_000


def at(array: Column, place: Column) -> Column:
    """Returns the element at a place that differs between candidates. For an array of places, returns an array."""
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
    place, least = np.full(key.shape, np.nan), np.array(np.inf)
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


FUNCTIONS = {"lookup": Builtin(lookup, 3, 3), "interp": Builtin(interp, 3, 3)}
