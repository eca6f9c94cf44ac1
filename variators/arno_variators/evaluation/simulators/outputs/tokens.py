"""What a piece of text is: certainly one number, something that stands in the place of one, or a word."""

import re
from functools import lru_cache

from arno_variators.numerals import NUMBER, parse_number

PLAIN = r"[-+]?[0-9]++\.?+[0-9]*+(?:[eE][-+]?[0-9]++)?+"
"""The numbers that most programs print, and that `float` reads."""

_PREFIXED = r"[fpnuµμmcdhkMGT]?(?:m|g|s|A|K|N|Pa|J|W|Wh|Ah|V|VA|F|H|T|C|S|Hz|eV|[Oo]hms?|Ω|mol|bar|rad|[lL]|t|i?B|cal)"
_OTHER = (
    r"(?:micro|milli|kilo)?(?i:seconds?|secs?|minutes?|mins?|hours?|hrs?|days?|years?|met(?:er|re)s?|grams?|watts?"
    r"|volts?|degrees?|deg|percent|bytes?|bits?|ton(?:ne)?s?|hartrees?|kelvin|joules?|newtons?|msec|usec|kb|mb|gb)"
    r"|h|dB[a-zA-Z]?|ft|in|lbf?s?|[pk]si|rpm|ppm|atm|hp|mph|Nm|kNm|Eh|Ha|Ry|a\.u\.|°[CF]?|%|[$€£¥]|USD|EUR|GBP"
)
_SIMPLE_UNIT = rf"(?:{_OTHER}|{_PREFIXED})(?:(?:\^|\*\*)?-?[1-4]|[²³])?"
UNIT = rf"(?!N/A)(?:1/)?{_SIMPLE_UNIT}(?:[/*·.]{_SIMPLE_UNIT})*(?![\w/])"

WITH_THOUSANDS = r"[1-9][0-9]{0,2}(?:,[0-9]{3})++(?:\.[0-9]*+)?"
WITH_COMMA = rf"(?:{WITH_THOUSANDS}|(?:[0-9]++|[0-9]{{1,3}}(?:\.[0-9]{{3}})++),[0-9]++(?:[eE][-+]?[0-9]++)?)"
"""With commas between its thousands, or with a decimal comma."""

_WORDS_FOR_NONE = (
    r"n[/.]?a\.?|\#n/a|n\.d\.|null|nil|none|missing|undef(?:ined)?|unknown|unavailable|invalid|fail(?:ed|ure)?"
    r"|diverged|skipped|time[ ]?out|overflow|\#[a-z/0]+[!?]|<na>"
)
MARKER = rf"(?i:{_WORDS_FOR_NONE}|[*?\#]+|[-–—]{{1,3}})"
"""What programs print where they have no number."""
NO_NUMBER = rf"(?i:{_WORDS_FOR_NONE}|[-+]?(?:[qs]?nan[qs]?(?:\(\w*+\))?|inf(?:inity)?)|\?{{2,}}+)(?!\w)"
"""Such words, and those for what is not finite."""

_TRUTH = r"(?i:\.?(?P<truth>true|false)\b\.?)"
_NOT_FINITE = r"[-+]?(?i:nan|infinity|inf)\b(?!-\w)"
_VALUE = re.compile(
    rf"""{_TRUTH} | (?P<special>{_NOT_FINITE})
      | (?P<sign>[-+](?=[$€£¥][0-9.]))? (?:[$€£¥][ ]?)? (?P<digits>{NUMBER.pattern})""",
    re.VERBOSE,
)
GOES_ON = re.compile(
    r"""[.:/_'’^][0-9] | \.?\# | \*{1,2}[0-9] | \*{3} | \^    # 1.2.3  1:23  1/2  1'234  1.#IND  2*3  12.5***
      | -(?![-a-zA-Z>]) | \+[0-9.]                            # 2026-01-01  12.5-  1+2j
      | (?:[kKMGTBmuµμnpfijeEdD]|(?i:meg|mil|bn)|[uµnpk][0-9]+)(?![\w/^²³])  # 4.7k  4k7  2j  1.5E+
      | [^\W\d]+(?![23](?![\w.]))[0-9] | [kxX][0-9]           # 1h30  0x1F
      | [ ]*[-+][ ]*[0-9.]+(?:[eE][-+]?[0-9]+)?[ij]\b         # 1 + 2i
      | [ ]+/[ ]*[-+]?[0-9.]                                  # 3 / 4
      | [ ][eE][ ]*[-+]?[0-9]+(?![\w.])                       # 1.0 e 6
      | [ ](?:k(?![\w/]|[ ]*[=:])|(?:thousand|million|billion)\b)  # 4.7 k
      | [ ]*[x×*·][ ]*10[ ]*(?:\^|\*\*|[⁻⁰¹²³⁴-⁹])              # 1.5 x 10^3
      | [ ]*(?:d|days?|h|hrs?|hours?|m|mins?|minutes?),?[ ]+(?:and[ ])?[0-9][0-9.]*(?::|[ ]*[hms])  # 2 min 5 s
    """,  # noqa: RUF001
    re.VERBOSE,
)
_TOUCHING_REAL = re.compile(r"-[0-9]*\.[0-9]+[eEdD]")
_THOUSANDS = re.compile(r"[-+]?[0-9]{1,3}[ \u00a0\u2009\u202f][0-9]{3}(?![0-9])")
_DECIMAL_COMMA = re.compile(r"[-+]?(?:[0-9]+,[0-9]|[1-9][0-9]{0,2}\.[0-9]{3},[0-9]+(?![0-9.]))")
_BLANK_FOR_PLUS = re.compile(r"(?<=\.[0-9])([0-9]*[ED]) (?=[0-9]{2}(?![0-9.]))")
_AFTER_A_CELL = re.compile(rf"(?:\s*{UNIT}|\(\w+\))?")
_PLAIN = re.compile(PLAIN)
_NUMERIC = re.compile(
    rf"""[-+]?[$€£¥]?-?(?:{NUMBER.pattern}|[0-9]+(?:[,.' ][0-9]{{3}})*(?:[,.][0-9]+)?(?:[eE][-+]?[0-9]+)?)
        (?:[ ]?{UNIT} | [-kMGunp] | [ED][ ][0-9]{{2}} | [ ]?[x×][ ]?10\^-?[0-9]+)?
      | {_NOT_FINITE}(?:\(\w*\))? | [-+]?1\.\#[\w+-]+ | [-+0-9.eED]*\*{{4,}}[-+0-9.eED*]*""",
    re.VERBOSE,
)
_PART = re.compile(rf"""((?:-?[$€£¥])?{NUMBER.pattern}|{_NOT_FINITE}|\*{{3,}})|([^\W\d][\w./-]*)|(\S)""", re.VERBOSE)
_ONE_DIGIT = str.maketrans("023456789", "1" * 9)
_STAND_IN = re.compile(rf"{MARKER}|{_TRUTH}|(?i:error)|")


def with_plus_signs(text: str) -> str:
    """Old Fortran prints 0.1234E+03 as 0.1234E 03."""
    return _BLANK_FOR_PLUS.sub(r"\1+", text) if "E " in text or "D " in text else text


def name_pattern(name: str) -> re.Pattern[str]:
    """Returns what finds a text with any amount of blanks, but not within a longer name, as CD is in CDp and CL/CD."""
    first, *rest = map(re.escape, name.split())
    start = rf"(?<!\w{first})(?<![\w)][-/*^]{first})(?<!</{first})"  # Behind the word, the search for it stays quick.
    end = rf"(?!\w|-[^\W\d]|[*^]\w|/(?!{UNIT})\w|(?<=[0-9])\.[0-9])" * bool(re.search(r"\w\s*$", name))
    return re.compile(r"[ \t]++".join([first + start * bool(re.match(r"\s*\w", name)), *rest]) + end)


def number_at(text: str, start: int, *, commas_part_fields: bool = False) -> tuple[float, int] | None:
    """Returns the number that begins here and its end, or None if none begins. True is 1, and false is 0.

    Raises ValueError if what follows may be a part of it.
    """
    if not (match := _VALUE.match(text, start)):
        return None
    if match["truth"]:
        return float(match["truth"].lower() == "true"), match.end()
    if match["special"]:
        return float(match["special"]), match.end()
    has_comma = _DECIMAL_COMMA.match(text, match.start("digits")) and not commas_part_fields
    goes_on = GOES_ON.match(text, match.end()) and not _TOUCHING_REAL.match(text, match.end())
    if has_comma or goes_on or _THOUSANDS.match(text, match.start("digits")):
        raise ValueError("it is not certainly one number")
    return parse_number((match["sign"] or "") + match["digits"]), match.end()


def whole_number(cell: str) -> float:
    """Returns the number that a cell holds, perhaps with its unit. Raises ValueError if it holds anything else."""
    if _PLAIN.fullmatch(cell):
        return float(cell)
    cell = with_plus_signs(cell)
    if not ((found := number_at(cell, 0)) and _AFTER_A_CELL.fullmatch(cell, found[1])):
        raise ValueError("it is no number")
    return found[0]


def is_numeric(cell: str) -> bool:
    """Tells whether a cell is meant as a number, even if it cannot be read, as 1,5 or Fortran's stars."""
    return bool(_NUMERIC.fullmatch(cell))


def is_value(cell: str) -> bool:
    """Tells whether a cell belongs in a column of numbers: it is numeric, or empty, or says that there is no number."""
    return bool(_NUMERIC.fullmatch(cell) or _STAND_IN.fullmatch(cell))


def shape_of(text: str) -> str:
    """Returns a line with n for each number and w for each run of words. Its marks stay, and its blanks go."""
    return _shape_of(text.translate(_ONE_DIGIT))


@lru_cache(maxsize=256)
def _shape_of(text: str) -> str:
    shape = "".join(
        "n" if number else "w" if word else mark for number, word, mark in _PART.findall(with_plus_signs(text))
    )
    return re.sub("w+", "w", shape)
