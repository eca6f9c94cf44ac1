"""The one reader for answers: whatever a function returns or a program prints becomes named numbers."""

import dataclasses
import json
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from contextlib import suppress
from itertools import islice
from types import SimpleNamespace
from typing import Any

import numpy as np

from arno_protocol.arrays import Values
from arno_protocol.errors import quote
from arno_variators.evaluation.simulators.simulator import EvaluationError
from arno_variators.numerals import parse_number

_C_LIBRARY_NAN = re.compile(r"[-+]?(nan\(\w*\)|1\.#(IND|QNAN|INF)0*)", re.IGNORECASE)


def read_answer(answer: Any, names: Sequence[str]) -> dict[str, float]:
    """Returns the numbers of `names`, which an answer has by name or in this order, and any others that it names."""
    items = _by_name(answer, names)
    return _converted(_in_order(answer, names) if items is None else items, names, _number)


def read_batch(answer: Any, names: Sequence[str], count: int) -> dict[str, Values]:
    """The same for many points: columns, by name or in a sequence, or an array with a row for each point."""
    items = _by_name(answer, names)
    if items is None:
        items = dict(zip(names, _columns(answer, count, len(names)), strict=True))
    return _converted(items, names, lambda item: _column(item, count))


def _converted(items: dict[str, Any], names: Sequence[str], convert: Callable[[Any], Any]) -> dict[str, Any]:
    """An item that is not among `names` may be anything, and is left out if it is no number."""
    numbers = {name: convert(items.pop(name)) for name in names}
    for name, item in items.items():
        with suppress(EvaluationError):
            numbers[name] = convert(item)
    return numbers


def read_line(line: str, names: Sequence[str]) -> dict[str, float]:
    """The same for a line: a JSON object or list, or numbers between blanks, commas or semicolons."""
    text = line.removeprefix("\ufeff").strip()
    try:
        answer = _parse(text)
    except (ValueError, RecursionError):
        raise EvaluationError("answered text instead of numbers", f"answer: {quote(text, 200)}") from None
    return read_answer(answer if text else None, names)


def is_answer(line: str) -> bool:
    """Tells a line that is meant as an answer, be it a wrong one, from a line of a log."""
    text = line.removeprefix("\ufeff").strip()
    try:
        return bool(re.match(r'\{\s*"', text) or _numbers(text.strip("[]").replace(",", " ")))
    except ValueError:
        return False


def _parse(text: str) -> Any:
    if text.startswith(("{", "[")):
        with suppress(json.JSONDecodeError):
            return json.loads(text, object_pairs_hook=_unique, parse_int=float)
    is_bracketed = text[:1] + text[-1:] in ("[]", "()")
    return _numbers(text[1:-1] if is_bracketed else text)


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    named: dict[str, Any] = {}
    for name, value in pairs:
        if name in named and named[name] != value:
            raise EvaluationError(f"answered twice for {quote(name)}")
        named[name] = value
    return named


def _numbers(text: str) -> list[float]:
    """Where blanks or semicolons part the numbers, a comma within one is refused. So is an empty place."""
    if re.search(r"^\s*[,;]|[,;]\s*[,;]", text):
        raise ValueError("a number is left out")
    words = [word for part in text.replace(";", " ").split() if (word := part.removesuffix(","))]
    if len(words) == 1:
        words = words[0].split(",")
    return [math.nan if _C_LIBRARY_NAN.fullmatch(word) else parse_number(word) for word in words]


def _by_name(answer: Any, names: Sequence[str]) -> dict[str, Any] | None:
    """Returns the items of an answer that names them, with all `names` among them; None if its order counts."""
    if answer is None:
        raise EvaluationError("answered nothing")
    labelled = _labelled(answer)
    if labelled is None:
        return None
    items = {label: item for label, item in labelled if isinstance(label, str)}
    if any(name not in items for name in names):
        items = {_spelled_as(label, items, names): item for label, item in items.items()}
    missing = [name for name in names if name not in items]
    if not missing:
        return items
    if isinstance(answer, tuple | np.void):  # Its order counts, unless one of its names contradicts that.
        if all(label == name or label not in names for label, name in zip(items, names, strict=False)):
            return None
    elif not items and not isinstance(answer, Mapping):  # A Series or a DataFrame without labels.
        return None
    raise EvaluationError(f"answered without {missing[0]!r}", f"answer: {quote(answer, 200)}")


def _labelled(answer: Any) -> list[tuple[Any, Any]] | None:
    """Returns the labels and items of a map, a Series, a namedtuple, a NumPy record or a dataclass."""
    if type(answer) in (list, tuple):
        return None
    if hasattr(answer, "keys"):
        return [(label, answer[label]) for label in answer.keys()]  # noqa: SIM118
    if isinstance(answer, tuple) and hasattr(answer, "_fields"):
        return list(zip(answer._fields, answer, strict=True))
    if isinstance(answer, np.ndarray | np.void) and answer.dtype.names:
        return [(label, answer[label]) for label in answer.dtype.names]
    if dataclasses.is_dataclass(answer):
        return [(field.name, getattr(answer, field.name)) for field in dataclasses.fields(answer)]
    return list(vars(answer).items()) if isinstance(answer, SimpleNamespace) else None


def _spelled_as(label: str, labels: Iterable[str], names: Sequence[str]) -> str:
    """Returns the name that differs from a label in letter case at most, if neither has a rival; else the label."""
    alike = [name for name in names if name.casefold() == label.casefold()]
    rivals = [other for other in labels if other.casefold() == label.casefold()] if alike else []
    return alike[0] if len(alike) == len(rivals) == 1 else label


def _in_order(answer: Any, names: Sequence[str]) -> dict[str, Any]:
    if isinstance(answer, Set):
        raise EvaluationError("answered a set, which has no order", f"answer: {quote(answer, 200)}")
    items = _items(answer, len(names) + 10)
    if len(items) == 1 and _labelled(items[0]) is None:  # It may be a table of one row.
        items = _items(items[0], len(names) + 10)
    if len(items) != len(names):
        numbers = [_number(item) for item in items]
        raise EvaluationError(
            f"answered too {'few' if len(items) < len(names) else 'many'} numbers",
            f"expected {', '.join(names)}; got {quote(numbers, 200)}",
        )
    return dict(zip(names, items, strict=True))


def _items(answer: Any, limit: int) -> list[Any]:
    """Returns the first items of a sequence. Anything else is its own only item."""
    if type(answer) in (list, tuple):
        return list(answer[:limit])
    if isinstance(answer, np.matrix) or hasattr(answer, "to_numpy"):
        answer = np.asarray(answer)
    elif isinstance(answer, str | bytes | bytearray | Set | Mapping):
        return [answer]
    try:
        return list(islice(answer, limit))
    except TypeError:
        return [answer]


def _number(item: Any) -> float:
    """None, JSON's null and a masked value all say that there is no value, as NaN does."""
    if type(item) is float:
        return item
    if item is None or (hasattr(item, "filled") and item.size == 1 and np.ma.is_masked(item)):
        return math.nan
    try:
        is_time = getattr(getattr(item, "dtype", None), "kind", "") in ("m", "M")
        plain = item.item() if hasattr(item, "item") else item
        if not is_time and hasattr(plain, "__float__") and not isinstance(plain, str | bytes | np.complexfloating):
            return float(plain)
    except OverflowError:
        return math.inf
    except (TypeError, ValueError, RuntimeError):
        pass
    raise EvaluationError("answered something that is not a number", f"answer: {quote(item, 200)}")


def _columns(answer: Any, count: int, width: int) -> Iterable[Any]:
    if isinstance(answer, list | tuple):  # Each is a column, or a block of columns.
        columns = [column for block in answer for column in _table(block).T]
        shape = (len(columns[0]) if columns else 0, len(columns))
    else:
        table = _table(answer)
        columns, shape = list(table.T), table.shape
    if shape != (count, width):
        raise EvaluationError("answered an array of the wrong shape", f"expected {(count, width)}, got {shape}")
    return columns


def _table(block: Any) -> Any:
    array = _array(block)
    return array.reshape(-1, 1) if array.ndim < 2 else array


def _array(block: Any) -> Any:
    """A list stays one of objects, as NumPy would take a masked value in it for a number."""
    try:
        if isinstance(block, list | tuple):
            return np.array(block, dtype=object)
        return block if hasattr(block, "filled") else np.asarray(block)
    except ValueError:
        raise EvaluationError("answered an array of the wrong shape", f"answer: {quote(block, 200)}") from None


def _column(item: Any, count: int) -> Values:
    """Whatever is no real number is NaN, so that only its own point fails."""
    column = _array(item)
    if column.size != count or column.shape[:1] not in ((count,), ()):
        raise EvaluationError("answered an array of the wrong shape", f"expected {(count,)}, got {column.shape}")
    if column.dtype.kind == "O":
        return np.array([_number_or_nan(cell) for cell in column.ravel()])
    if column.dtype.kind == "c":  # One complex value makes its whole array complex.
        column = column.real + np.where(column.imag == 0, 0.0, math.nan)
    if column.dtype.kind not in "biuf":
        raise EvaluationError("answered something that is not a number", f"answer: {quote(item, 200)}")
    values = column.astype(np.float64).ravel()
    return np.asarray(values.filled(math.nan) if hasattr(values, "filled") else values)


def _number_or_nan(item: Any) -> float:
    try:
        return _number(item)
    except EvaluationError:
        return math.nan
