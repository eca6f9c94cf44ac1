"""`arno evaluate`, `arno export` and `arno pick`: evaluations as tables."""

import sys
from pathlib import Path
from typing import Any

import click

from arno.cli.commands import options


@click.command()
@options.problem
@click.argument("file", type=options.PATH, required=False)
@options.workers
@click.option(
    "--find",
    multiple=True,
    metavar="NUMBER",
    help="Print the entries of [outputs] that read this number. May be repeated.",
)
def evaluate(problem: str | None, file: Path | None, workers: int | None, find: tuple[str, ...]) -> int:
    """Try a problem's simulator on a few points.

    The points are those in FILE, or else three random ones. Arno shows the line that each output was read from.
    With --find, FILE may also be the folder of an earlier evaluation, and then nothing is evaluated.

    \b
    Examples:
      arno evaluate --problem beam.toml
      arno evaluate --problem beam.toml --find 418.0
    """
    from arno.cli.evaluate import try_points
    from arno.cli.find import find_numbers
    from arno.processes.interrupts import interrupt_once

    interrupt_once()
    if find:
        return 0 if find_numbers(find, problem, file, sys.stdout) else 1
    return 0 if try_points(problem, file, workers, sys.stdout) else 1


@click.command()
@options.folder
@click.option("--out", type=options.PATH, metavar="FILE", help="Write to this file.  [default: standard output]")
@click.option("--front", is_flag=True, help="Only the front of all of a run's evaluations, never thinned.")
def export(folder: Path, out: Path | None, front: bool) -> None:
    """Print a run's evaluations, or a study's fronts, as CSV.

    \b
    Examples:
      arno export beam --out all.csv
    """
    from arno.formats.writer import write_rows, write_table
    from arno.results.stored import front_table, journal_table
    from arno.studies.plan import PLAN, Plan
    from arno.studies.results import Results

    if (folder / PLAN).exists():
        columns, rows = Results(Plan.load(folder), folder).points()
    else:
        columns, rows = front_table(folder) if front else journal_table(folder)
    if out:
        write_table(out, columns, rows)
    else:
        write_rows(sys.stdout, [columns])
        write_rows(sys.stdout, rows)


def _weights(text: str) -> dict[str, float]:
    pairs = [item.rpartition("=") for item in text.split(",") if item.strip()]
    try:
        weights = {name.strip(): float(weight) for name, _, weight in pairs}
    except ValueError:
        weights = {}
    if "" in weights or len(weights) < len(pairs):
        raise click.BadParameter(f"{text!r} must name each objective once, as in cost=2,mass=0.5")
    return weights


@click.command()
@options.folder
@click.option("--where", metavar="CONDITION", multiple=True, help='Only designs that meet it, as in "mass <= 3".')
@click.option("--weights", type=_weights, metavar="NAME=W,...", help="How much each objective counts.  [default: 1]")
@click.option("--count", type=int, default=1, help="So many designs that stand for the whole front.  [default: 1]")
def pick(folder: Path, where: tuple[str, ...], weights: dict[str, float] | None, count: int) -> None:
    """Choose the best compromise on a run's Pareto front.

    A terminal gets a table, and a pipe or a file gets CSV with all digits.

    \b
    Examples:
      arno pick beam --count 3
      arno pick beam --where "cost <= 10" --weights deflection=2
    """
    from arno.formats.writer import write_rows
    from arno.results.stored import StoredRun
    from arno_protocol.errors import ArnoError
    from arno_variators.problem.units import labelled

    result = StoredRun.read(folder).result()
    designs = result.pick(where=where, weights=weights, count=count)
    if not result.front.rows:
        raise ArnoError(f"the front of {folder} is empty; 'arno status {folder}' says why")
    if not designs:
        raise ArnoError(f"none of the {len(result.front.rows):,} designs on the front has {' and '.join(where)}")
    header = [labelled(name, result.units) for name in designs[0]]
    rows = [list(design.values()) for design in designs]
    if sys.stdout.isatty():
        click.echo(_side_by_side(header, rows))
    else:
        write_rows(sys.stdout, [header, *rows])


def _side_by_side(header: list[str], rows: list[list[Any]]) -> str:
    """Returns a line for each design if that fits the terminal, and else a line for each name."""
    from shutil import get_terminal_size

    from arno_assessment.typesetting import Table, as_text

    cells = [[_readable(cell) for cell in row] for row in (header, *rows)]
    table = Table("", "", cells[0], cells[1:], digits=6)
    if max(map(len, as_text(table).splitlines())) > get_terminal_size().columns:
        turned = [list(map(table.text, column)) for column in zip(*cells, strict=True)]
        table = Table("", "", turned[0], turned[1:])
    return as_text(table).lstrip("\n")


def _readable(cell: Any) -> Any:
    """A text with control characters is quoted, so that a terminal does not obey them."""
    return ascii(cell) if isinstance(cell, str) and not cell.isprintable() else cell


COMMANDS = (evaluate, export, pick)
