"""Which lines of a text are the rows of a table."""

import re
from collections.abc import Iterator
from itertools import islice

from arno_variators.evaluation.simulators.outputs.cells import delimiter_of, split
from arno_variators.evaluation.simulators.outputs.lines import Line, Lookahead
from arno_variators.evaluation.simulators.outputs.tokens import MARKER, is_numeric, is_value, shape_of, with_plus_signs
from arno_variators.numerals import NUMBER

RULE = re.compile(r"(?=.*(?:--|==|__))[-=+|:_*#~.\s]*+")
_COMMENT = re.compile(r"\s*#(?![0-9]|N/A|[A-Z/0]+[!?])")
_GAP = re.compile(r"""[\s,;|"]+|(?<=[0-9.])(?=-[0-9]*+\.[0-9])""")
_BARE_NUMBER = re.compile(rf"{NUMBER.pattern}|[-+]?(?i:nan|inf)|[-+0-9.eED]*+\*{{4,}}|[0-9]*+\.[0-9.]++", re.VERBOSE)
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t])"(?:[^"]|"")*+$')
_SUMMARY = re.compile(r"(?i)(totals?|sum|mean|average|avg|min|max|minimum|maximum):?")
_MOST_LINES_IN_A_CELL = 50


def may_be_row(text: str) -> bool:
    """An empty line, a rule and a comment never are."""
    return bool(text.strip()) and not (RULE.fullmatch(text) or _COMMENT.match(text))


def is_mostly_numbers(text: str) -> bool:
    """Tells whether at least half of the cells are numbers, without units or brackets. Stars alone are a banner."""
    cells = [cell for cell in _GAP.split(with_plus_signs(text)) if cell not in ("", "=")]
    return 2 * sum(map(bool, map(_BARE_NUMBER.fullmatch, cells))) >= len(cells) and bool(re.search(r"\w", text))


def count_titles(text: str, delimiter: str | None = None) -> int:
    """Returns how many cells a line has, or 0 if it has a number and so is no header."""
    return len(split(text, delimiter)) if "n" not in shape_of(text) else 0


def is_first_row(text: str, header: str, following: str, title: str | None) -> bool:
    """A line with few bare numbers begins a table below a header that fits it, or above a line of its own shape."""
    shape = shape_of(text)
    if "n" not in shape or not may_be_row(text):
        return False
    if is_mostly_numbers(text):
        return True
    delimiter = delimiter_of(text, header)
    cells = [cell for cell in split(text, delimiter) if cell != "="]
    count, has_titles = sum(map(is_value, cells)), count_titles(header, delimiter) == len(cells)
    if (delimiter and has_titles) or (title and title in header):
        return bool(count)
    is_repeated = shape_of(following) == shape
    has_gaps = count_titles(header) > len(cells) and shape_of(following).startswith(shape)
    if 2 * count >= len(cells) and (count > 1 or "w" not in shape or has_gaps) and re.search(r"\w", text):
        may_be_header = "." not in text and ("(" in shape or not has_titles)  # As "name 10% 50%" and "(1) (2)" are.
        return is_repeated or not (may_be_header and is_mostly_numbers(following))
    is_labelled = re.search("[:=]", cells[0] if delimiter else text)
    return is_repeated and not is_labelled and bool(delimiter or count > ("w" in shape))


def is_row_above(text: str, below: str, header: str) -> bool:
    """Tells "left wing 5" or "wing N/A N/A" above a row from a line of units, which has no name where rows have one."""
    if shape_of(text) == shape_of(below) and not re.search("[:=]", text):
        return may_be_row(text)
    delimiter = delimiter_of(below, header)
    (name, *cells), (other, *_) = split(text, delimiter) or [""], split(below, delimiter)
    has_failed = any(re.fullmatch(rf"{MARKER}|.*\.#.*", cell) for cell in cells) and is_value(cells[-1])
    return (
        has_failed and is_value(name) == is_value(other) == is_numeric(name) and is_further_row(text, below, delimiter)
    )


def is_further_row(text: str, first: str, delimiter: str | None) -> bool:
    """A row has the first one's shape, or as many values, or mostly numbers."""
    shape = shape_of(text)
    if text == first or not may_be_row(text) or (shape == shape_of(first) and not re.fullmatch("w[:=]n", shape)):
        return may_be_row(text)
    cells, first_cells = split(text, delimiter) or [""], split(first, delimiter)
    if delimiter and len(cells) == 1:
        return "w" not in shape and "n" in shape  # It is cut short.
    if is_numeric(cells[0]) and any(re.fullmatch(f"{MARKER}|not", word) for word in text.split()):
        return True  # It says why it has no values.
    count, due = sum(map(is_value, cells)), sum(map(is_numeric, first_cells))
    is_named = is_numeric(first_cells[0]) and not is_value(cells[0]) and cells[0].rstrip(":").isalpha()
    if is_named and (len(cells) == 2 or count >= len(first_cells) or re.search(r"\w \w+:", text)):
        return bool(_SUMMARY.fullmatch(cells[0]))
    if delimiter:
        return count >= due or 2 * count >= len(cells)
    if count == 1 and is_mostly_numbers(first):  # Among bare numbers, "done 100%" is no row.
        return is_mostly_numbers(text)
    return 2 * count >= len(cells) - cells.count("=") or count >= max(due, 2)


def records(source: Iterator[Line]) -> Iterator[Line]:
    """Yields the lines, with those joined that a quoted cell spans."""
    ahead = Lookahead(source)
    for line in ahead:
        if '"' in line.text and line.text.count('"') % 2 and _OPEN_QUOTE.search(line.text):
            following = islice(ahead.peek(), _MOST_LINES_IN_A_CELL)
            count = next((count for count, other in enumerate(following, 1) if other.text.count('"') % 2), 0)
            line = Line(line.number, " ".join([line.text, *(other.text for other in islice(ahead, count))]))
        yield line
