"""A formula: arithmetic on named columns. It is parsed, never run as Python, and costs one array operation a word.

A column has an entry for each candidate. An array is a column for each of its elements, stacked along the first axis.
"""

import ast
import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from functools import reduce
from typing import Any

import numpy as np

from arno_protocol.errors import InputError, quote, unknown
from arno_variators.problem import arithmetic
from arno_variators.problem.arithmetic import FUNCTIONS, Column

MAX_LENGTH = 10_000
MAX_DEPTH = 200

Columns = Mapping[str, Column]
_Term = Column | Callable[[Columns], Column]
"""A constant, or what works a value out from the columns."""

_CONSTANTS = {"pi": math.pi, "true": 1.0, "True": 1.0, "false": 0.0, "False": 0.0}
_SPELLINGS = {"^": "**", "≤": "<=", "≥": ">=", "≠": "!=", "−": "-", "–": "-", "×": "*"}
_HINTS = {
    "=": "compare with ==",
    "&|!": "write 'and', 'or' and 'not'",
    "{}$": "write a name as it is",
    "‘’“”": "use straight quotes",  # noqa: RUF001
}
_WORD = re.compile(
    r"""(?P<sign>\*\*|//|[<>=!]=|[-+*/%^<>()\[\],:≤≥≠−–×]|(?:if|else|and|or|not)\b)
      | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
      | (?P<text>'[^']*'|"[^"]*")
      | (?P<name>[^\W\d]\w*|`[^`]+`)
      | (?P<other>\S)""",
    re.VERBOSE,
)
_SIGNS: dict[type[ast.AST], Callable[..., Column]] = {
    ast.Add: arithmetic.on_numbers(arithmetic.add),
    ast.Sub: arithmetic.on_numbers(arithmetic.subtract),
    ast.Mult: arithmetic.on_numbers(np.multiply),
    ast.Div: arithmetic.on_numbers(np.divide),
    ast.FloorDiv: arithmetic.on_numbers(arithmetic.floor_divide),
    ast.Mod: arithmetic.on_numbers(arithmetic.remainder),
    ast.Pow: arithmetic.on_numbers(np.power),
    ast.UAdd: arithmetic.on_numbers(np.positive),
    ast.USub: arithmetic.on_numbers(np.negative),
    ast.Not: arithmetic.on_numbers(arithmetic.negation),
    ast.And: arithmetic.on_numbers(arithmetic.both),
    ast.Or: arithmetic.on_numbers(arithmetic.one_of),
    ast.Lt: arithmetic.on_numbers(arithmetic.below),
    ast.LtE: arithmetic.on_numbers(arithmetic.at_most),
    ast.Gt: arithmetic.on_numbers(lambda first, second: arithmetic.below(second, first)),
    ast.GtE: arithmetic.on_numbers(lambda first, second: arithmetic.at_most(second, first)),
    ast.Eq: arithmetic.equal,
    ast.NotEq: arithmetic.unequal,
}


def words_of(text: str) -> str:
    """Returns a formula's text with the same blanks, however it was typed."""
    return " ".join(word[0] for word in _WORD.finditer(text))


class Formula:
    """A parsed formula. Whatever is wrong with it raises InputError, in one line that quotes it."""

    def __init__(self, text: str, constants: Columns | None = None) -> None:
        """The user's `constants` count as if they were written out."""
        try:
            parser = _Parser(text, constants or {})
            self._term = parser.parse()
        except InputError as error:
            raise InputError(f"{quote(text)}: {error}") from None
        self.text, self.words = text, words_of(text)
        self.mentioned = list(parser.names)
        """All names in it, also those of constants."""
        self._constants = parser.used_constants
        self.names = [name for name in parser.names if name not in _CONSTANTS and name not in self._constants]
        """The columns that it needs, in the order in which it names them."""
        self.texts = parser.texts
        """What it has in quotes, but for the texts that it compares something with."""
        self.thresholds = parser.thresholds
        """For each name, the constants that it is compared with, as in `x > 5`."""
        self.calculated = {name for name in self.names if parser.names[name]}
        """The names that it uses in any other way."""
        self._compared, self._longest_list = parser.compared, parser.longest_list
        self._tables = [] if {"if", "and", "or"} & set(self.words.split()) else parser.tables

    def __call__(self, columns: Columns, *, may_be_text: bool = False) -> Column:
        """Returns floats: 1 for true, 0 for false, NaN where undefined. With only constants, there is one entry."""
        try:
            with np.errstate(all="ignore"):
                value = _value(self._term, columns)
                return value if may_be_text and arithmetic.is_text(value) else arithmetic.numbers(value)
        except InputError as error:
            raise InputError(f"{quote(self.text)}: {error}") from None

    def check_comparisons(self, texts: Collection[str]) -> None:
        """Refuses a comparison with a text that is none of these, and so is probably misspelt."""
        for text in self._compared:
            if text not in texts and text not in self.texts:
                raise InputError(unknown("choice", text, texts))

    def check_tables(self, values_of: Callable[[str], Column]) -> None:
        """Refuses a constant table that lacks a value which a name can take, unless a condition may guard it."""
        for name, reading in self._tables:
            values, lacking = values_of(name), []
            with suppress(InputError), np.errstate(all="ignore"):  # A table may be made of other columns.
                found = _value(reading, {name: values})
                lacking = values[found != found].tolist()
            if lacking:
                hint = "; places count from 0" * isinstance(lacking[0], int) * ("[" in self.words)
                raise InputError(f"{quote(self.text)}: {name} can be {lacking[0]!r}, which the table lacks{hint}")

    def cost(self, columns: Columns) -> int:
        """Returns a bound on the operations for one candidate: its names and signs times its largest array."""
        count = sum(not word["number"] and word[0] != "," for word in _WORD.finditer(self.text))
        return count * max([self._longest_list, *(len(columns[name]) for name in self.names if columns[name].ndim > 1)])

    def __reduce__(self) -> tuple[Any, ...]:
        return Formula, (self.text, self._constants)


class _Parser:
    """Python's parser lends only its grammar: it sees our signs, and a numbered stand-in for each other word."""

    def __init__(self, text: str, constants: Columns) -> None:
        if len(text) > MAX_LENGTH:
            raise InputError(f"it has {len(text):,} characters, above the limit of {MAX_LENGTH:,}")
        if not text.strip():
            raise InputError("it is empty")
        self._words, self._constants = list(_WORD.finditer(text)), constants
        self.names = Counter[str]()
        """How often each stands elsewhere than in a comparison with constants."""
        self.thresholds: dict[str, list[Column]] = {}
        self.used_constants: dict[str, Column] = {}
        self.texts: list[str] = []
        self.compared: list[str] = []
        self.tables: list[tuple[str, _Term]] = []
        """Each reading of a table at a bare name, with that name."""
        self.longest_list = 1

    def parse(self) -> _Term:
        source = " ".join(_stand_in(place, word) for place, word in enumerate(self._words))
        try:
            return self._term(ast.parse(source, mode="eval").body, 0)
        except (RecursionError, MemoryError):
            raise _too_deep() from None
        except SyntaxError as error:
            raise _too_deep() if "too many nested" in error.msg else self._unreadable(source, error) from None

    def _unreadable(self, source: str, error: SyntaxError) -> InputError:
        if source.count("(") != source.count(")") or source.count("[") != source.count("]"):
            return InputError("its brackets do not pair up")
        if not error.offset:
            return InputError("it ends too early")
        word = self._words[source[: error.offset - 1].count(" ")]
        return InputError(f"a sign or a value is missing near {quote(word.string[word.start() :], 30)}")

    def _term(self, node: ast.expr, depth: int) -> _Term:
        if depth > MAX_DEPTH:
            raise _too_deep()

        def terms(*nodes: ast.expr) -> list[_Term]:
            return [self._term(inner, depth + 1) for inner in nodes]

        match node:
            case ast.Name():
                return self._atom(self._word(node))
            case ast.UnaryOp(sign, operand):
                return _applied(_SIGNS[type(sign)], *terms(operand))
            case ast.BinOp(left, sign, right):
                return _applied(_SIGNS[type(sign)], *terms(left, right))
            case ast.BoolOp(sign, operands):
                return _applied(lambda *values: reduce(_SIGNS[type(sign)], values), *terms(*operands))
            case ast.Compare(left, signs, others):
                sides = [self._compared(side, depth + 1) for side in (left, *others)]
                self._note_thresholds([left, *others], sides)
                return _applied(arithmetic.chained([_SIGNS[type(sign)] for sign in signs]), *sides)
            case ast.IfExp(condition, first, second):
                return _applied(arithmetic.either, *terms(condition, first, second))
            case ast.List(elements) if elements:
                self.longest_list = max(self.longest_list, len(elements))
                return _applied(arithmetic.listed, *terms(*elements))
            case ast.Subscript(array, ast.Slice(first, last, step)):
                part = slice(*(end and _whole(*terms(end)) for end in (first, last, step)))
                return _applied(lambda values: arithmetic.part(values, part), *terms(array))
            case ast.Subscript(array, index):
                return self._element(index, *terms(array, index))
            case ast.Call(ast.Name() as name, arguments, []):
                function = _function(self._word(name)[0], len(arguments))
                call = _applied(function, *terms(*arguments))
                return self._noted(arguments[0], call) if function is arithmetic.lookup else call
            case ast.Tuple([_, _, *_]):
                raise InputError("a comma stands outside a function or a list; write decimals with a point")
        raise InputError("a sign or a value is missing")

    def _compared(self, node: ast.expr, depth: int) -> _Term:
        term = self._term(node, depth)
        if isinstance(node, ast.Name) and self._word(node)["text"]:
            self.compared.append(self.texts.pop())
        return term

    def _note_thresholds(self, nodes: list[ast.expr], sides: list[_Term]) -> None:
        match [node for node, side in zip(nodes, sides, strict=True) if callable(side)]:
            case [ast.Name() as only]:
                name = self._word(only)[0].strip("`")
                self.names[name] -= 1
                self.thresholds.setdefault(name, []).extend(side for side in sides if not callable(side))

    def _element(self, index: ast.expr, array: _Term, place: _Term) -> _Term:
        if callable(place) or place.ndim > 1:
            return self._noted(index, _applied(arithmetic.at, array, place))
        whole = _whole(place)
        return _applied(lambda values: arithmetic.part(values, whole), array)

    def _noted(self, key: ast.expr, reading: _Term) -> _Term:
        if isinstance(key, ast.Name) and callable(reading):
            self.tables.append((self._word(key)[0].strip("`"), reading))
        return reading

    def _word(self, stand_in: ast.Name) -> re.Match[str]:
        return self._words[int(stand_in.id[1:])]

    def _atom(self, word: re.Match[str]) -> _Term:
        if word["number"]:
            return _finite(np.array([float(word[0])]))
        if word["text"]:
            self.texts.append(word[0][1:-1])
            return np.array(self.texts[-1:], dtype=object)
        name = word[0].strip("`")
        self.names[name] += 1
        if name in self._constants:
            self.used_constants[name] = constant = self._constants[name]
            self.longest_list = max(self.longest_list, len(constant))
            return constant
        return lambda columns: _column(name, columns)


def _stand_in(place: int, word: re.Match[str]) -> str:
    if word["other"]:
        hint = next((f"; {hint}" for signs, hint in _HINTS.items() if word[0] in signs), "")
        raise InputError(f"{word[0]!r}, its character {word.start() + 1}, has no meaning in a formula{hint}")
    return _SPELLINGS.get(word[0], word[0]) if word["sign"] else f"_{place}"


def _too_deep() -> InputError:
    return InputError(f"its brackets or signs go more than {MAX_DEPTH} deep")


def _function(name: str, count: int) -> Callable[..., Column]:
    if name not in FUNCTIONS:
        raise InputError(unknown("function", name, FUNCTIONS))
    function, least, most = FUNCTIONS[name]
    if not least <= count <= most:
        raise InputError(f"{name} cannot take {count} value{'s' * (count != 1)}")
    return function


def _column(name: str, columns: Columns) -> Column:
    with suppress(KeyError):
        return columns[name]
    if name not in _CONSTANTS:
        raise InputError(unknown("name", name, columns))
    return np.array([_CONSTANTS[name]])


def _value(term: _Term, columns: Columns) -> Column:
    return term(columns) if callable(term) else term


def _applied(function: Callable[..., Column], *terms: _Term) -> _Term:
    """What is made of constants alone is worked out at once, so that a mistake in it shows before any evaluation."""
    if any(map(callable, terms)):
        return lambda columns: function(*[_value(term, columns) for term in terms])
    with np.errstate(all="ignore"):
        return _finite(function(*terms))


def _finite(constant: Column) -> Column:
    if (constant != constant).any() or (constant.dtype != object and np.isinf(constant).any()):
        raise InputError("a number in it is too large, or undefined")
    return constant


def _whole(term: _Term) -> int:
    if callable(term) or term.shape != (1,) or arithmetic.numbers(term)[0] % 1:
        raise InputError("a place in an array must be a whole number, and in a slice a fixed one, as in share[:3]")
    return int(term[0])
