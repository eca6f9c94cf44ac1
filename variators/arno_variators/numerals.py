"""Numbers as programs print them."""

import re

NUMBER = re.compile(
    r"""[-+]?(?:
        [0-9]*+\.[0-9]++[-+][1-3][0-9]{2}(?![0-9.])  # Fortran drops the letter of an exponent with three digits.
        | (?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eEdDqQ][-+]?[0-9]++)?
    )""",
    re.VERBOSE,
)
_NOT_FINITE = re.compile(r"[-+]?(nan|inf|infinity)", re.IGNORECASE | re.ASCII)
_EXPONENT = re.compile(r"[dDqQ]|(?<=[0-9])(?=[-+])")


def parse_number(word: str) -> float:
    """Reads a number, NaN or infinity; also Fortran's 1.5D+02 and 0.25-120. Raises ValueError for all else."""
    if NUMBER.fullmatch(word):
        return float(_EXPONENT.sub("e", word))
    if _NOT_FINITE.fullmatch(word):
        return float(word)
    raise ValueError("not a number")
