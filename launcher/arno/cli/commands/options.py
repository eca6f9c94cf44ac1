"""Options that several commands share."""

import math
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import click

from arno.formats.durations import read_duration
from arno_protocol.machine.paths import lasting_path

Function = TypeVar("Function", bound=Callable[..., Any])

PATH = click.Path(path_type=Path)


def together(*options: Callable[[Function], Function]) -> Callable[[Function], Function]:
    """Returns one decorator for several options."""

    def decorate(function: Function) -> Function:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


def seconds(text: str) -> float:
    """Reads a duration such as 90, 30m or 8h."""
    try:
        return read_duration(text)
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


def integer(text: str) -> int:
    """Reads a whole number, also as in 1e5."""
    with suppress(ValueError):
        return int(text)
    with suppress(ValueError):
        if float(text).is_integer():
            return int(float(text))
    raise click.BadParameter(f"{text!r} is not a whole number")


def numbers(text: str) -> tuple[float, ...]:
    """Reads numbers between commas."""
    with suppress(ValueError):
        values = tuple(map(float, text.strip("[]() ").split(",")))
        if all(map(math.isfinite, values)):
            return values
    raise click.BadParameter(f"{text!r} is not finite numbers between commas, as in 4,4.5")


def absolute(text: str) -> str:
    """Reads a path so that it keeps its meaning in another working folder."""
    return str(lasting_path(text))


folder = click.argument("folder", metavar="DIR", type=PATH)
problem = click.option(
    "--problem", metavar="SPEC|FILE", help="A built-in problem such as dtlz2:objectives=4, or a problem file."
)
keys = click.option("--keys", type=absolute, metavar="DIR", help="CURVE keys from 'arno keys'; needed beyond loopback.")
quiet = click.option("--quiet", is_flag=True, help="No progress bar and no notes.")
wire = click.option(
    "--wire",
    metavar="zmq|json",
    help="How another program talks: over ZeroMQ, or in JSON lines on its standard streams.  [default: zmq]",
)
workers = click.option("--workers", type=click.IntRange(min=1), help="Evaluations at a time.  [default: 1]")
dask = click.option("--dask", metavar="ADDRESS", help="Work on the Dask cluster with this scheduler.")

starting = together(
    click.option(
        "--offspring", type=int, help="New candidates in each round.  [default: what the selector was designed for]"
    ),
    click.option(
        "--initial",
        type=absolute,
        metavar="FILE|DIR",
        help="Starting points: a table, with or without values, or another run.",
    ),
    click.option(
        "--duplicates",
        metavar="skip|evaluate",
        help="Whether a repeated point is moved or evaluated.  [default: skip; evaluate on a noisy problem, and on a "
        "built-in one with real variables]",
    ),
    click.option("--out", metavar="DIR", help="The run's folder.  [default: a new one in ./runs]"),
    click.option("--force", is_flag=True, help="Overwrite a run in that folder."),
)

working = together(
    click.option(
        "--time-limit", type=seconds, metavar="TIME", help="Start no evaluation after this long: 90, 30m, 8h."
    ),
    click.option(
        "--stall", type=integer, metavar="N", help="Stop when N evaluations add under 0.1% to the hypervolume."
    ),
    click.option("--workers", type=int, help="Evaluations at a time.  [default: 1, or all of a cluster]"),
    click.option(
        "--async", "asynchronous", is_flag=True, default=None, help="Make a new candidate whenever a worker is free."
    ),
    dask,
    click.option("--retries", type=int, help="Further tries of a failed evaluation.  [default: the problem file's]"),
    click.option(
        "--front",
        metavar="all|selector",
        help="The best of all evaluations, or the selector's result.  [default: all; on a built-in problem, selector]",
    ),
    click.option("--plot", metavar="FILE", help="Save a picture of the front: .png, .svg or .pdf."),
    quiet,
)
