"""`arno evaluate` and `arno export`: evaluations as CSV."""

import sys
from pathlib import Path

import click

from arno.cli.commands import options


@click.command()
@options.problem
@click.argument("file", type=options.PATH, required=False)
@click.option("--workers", type=click.IntRange(min=1), help="Evaluations at a time.  [default: 1]")
def evaluate(problem: str | None, file: Path | None, workers: int | None) -> int:
    """Try a simulator's wiring on the points in FILE, or on three random ones."""
    from arno.processes.exits import interrupt_once
    from arno.runs.wiring import try_points

    interrupt_once()
    return 0 if try_points(problem, file, workers, sys.stdout) else 1


@click.command()
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.option("--out", type=options.PATH, metavar="FILE", help="Write to this file.  [default: standard output]")
@click.option("--front", is_flag=True, help="Only the front of all of a run's evaluations, never thinned.")
def export(folder: Path, out: Path | None, front: bool) -> None:
    """Print as CSV all evaluations of a run, or all fronts of a study."""
    from arno.formats.tables import write_rows, write_table
    from arno.results.export import front_table, journal_table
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


COMMANDS = (evaluate, export)
