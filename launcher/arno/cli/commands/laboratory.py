"""`arno ask` and `arno tell`."""

from collections import Counter
from pathlib import Path
from typing import Any

import click

from arno.cli.commands import options


@click.command()
@options.folder
@click.option("--count", type=click.IntRange(0, 10_000), default=1, help="So many new experiments.  [default: 1]")
@click.option("--problem", metavar="FILE", help="The problem file; needed the first time, and after it has moved.")
@click.option("--initial", type=options.absolute, metavar="FILE|DIR", help="Earlier experiments: a table, or a run.")
@click.option("--seed", type=int, help="The same seed and results give the same experiments.  [default: a fresh one]")
@click.option("--algorithm", metavar="SPEC", help="The method, as for 'arno run'.  [default: auto]")
@click.option("--selector", metavar="SPEC", help="The selector, in the place of the algorithm's.")
@click.option("--variator", metavar="SPEC", help="The variator, in the place of the algorithm's.")
@click.option("--population", type=int, help="The population size.  [default: the algorithm's]")
def ask(folder: Path, count: int, **flags: Any) -> None:
    """Suggest experiments to do by hand.

    They are added to DIR/experiments.csv. The results that you have typed there are recorded first.

    \b
    Examples:
      arno ask cake --problem cake.toml --count 5
      arno ask cake --count 5
    """
    from arno.laboratory.session import Session
    from arno.results.folder import RUN_FILE
    from arno.settings.settings import Settings
    from arno_assessment.typesetting import Table, as_text

    if not flags["problem"] and not (folder / RUN_FILE).exists():
        raise click.UsageError(f"{folder} holds no run yet; begin one with --problem FILE")
    session = Session(folder, Settings(**flags))
    if session.recorded:
        click.echo(_recorded(session.recorded))
    session.ask(count)
    if session.waiting:
        rows = [[int(cell) if isinstance(cell, bool) else cell for cell in row.values()] for row in session.waiting]
        title = f"These experiments wait in {session.table.path}:"
        next_step = f"Type their results there, and save the file. Then run 'arno tell {folder}'."
        click.echo(as_text(Table("", title, list(session.waiting[0]), rows, next_step, digits=6)))


@click.command()
@options.folder
@click.argument("file", type=options.PATH, required=False)
@click.option("--problem", metavar="FILE", help="Where the problem file is now, if it has moved.")
def tell(folder: Path, file: Path | None, problem: str | None) -> None:
    """Record the results of experiments.

    They are read from DIR/experiments.csv, and from FILE if you name one.

    \b
    Examples:
      arno tell cake
      arno tell cake results.csv
    """
    from arno.cli.status import status_of
    from arno.laboratory.session import Session
    from arno.results.run_file import RunFile
    from arno.settings.settings import Settings

    RunFile.read(folder)  # Only `ask` begins a run.
    session = Session(folder, Settings(problem), file)
    click.echo(_recorded(session.recorded))
    session.finish()
    click.echo(status_of(folder).text)


def _recorded(counts: Counter[str]) -> str:
    kinds = [f"{count:,} {kind}{'s' * (count > 1)}" for kind, count in counts.items()]
    return f"Recorded: {', '.join(kinds)}." if kinds else "There are no new results."


COMMANDS = (ask, tell)
