"""Notes about the machine, from code that is far below any run."""

import sys
from functools import cache


@cache
def say_once(text: str) -> None:
    """Prints a note on standard error, unless this process has done so already."""
    print(text, file=sys.stderr, flush=True)
