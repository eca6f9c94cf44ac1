"""`arno study` and `arno tune`."""

from pathlib import Path
from typing import Any

import click

from arno.cli.commands import options

_many_runs = options.together(
    click.argument("file", metavar="FILE|NAME"),
    click.option("--out", type=options.PATH, metavar="DIR", help="The folder.  [default: results/NAME]"),
    click.option("--problem", "problems", metavar="NAME", multiple=True, help="Only this one; * matches anything."),
    click.option("--workers", type=click.IntRange(1, 10_000), help="Runs at a time.  [default: all cores]"),
    options.dask,
    click.option("--force", is_flag=True, help="Repeat the runs that the folder holds already."),
    options.quiet,
)
_RUNS = click.IntRange(1, 100_000)


@click.command()
@click.option("--runs", type=_RUNS, help="Seeds for each algorithm and problem.  [default: the file's]")
@click.option("--algorithm", "algorithms", metavar="NAME", multiple=True, help="Only this one; * matches anything.")
@_many_runs
def study(
    file: str, out: Path | None, runs: int | None, algorithms: tuple[str], problems: tuple[str], **working: Any
) -> None:
    """Run algorithms × problems × seeds, and report on them. The same command goes on after a stop."""
    from arno.processes.exits import interrupt_once
    from arno.studies import find_file
    from arno.studies.runner import Runner
    from arno.studies.study_file import read_study
    from arno_protocol.errors import ArnoError

    interrupt_once()
    path = find_file("study", file)
    plan = read_study(path, runs, algorithms, problems)
    with Runner(out or Path("results", path.stem), plan.title, **working) as runner:
        failed = runner.conduct(plan).failed
    if failed:
        command = "the same command" + " without --force" * working["force"]
        raise ArnoError(f"{len(failed):,} of {len(plan.trials):,} runs failed, and {command} tries them again")


@click.command()
@click.option("--budget", type=_RUNS, help="Runs of the search, on each problem.  [default: the file's]")
@click.option("--runs", type=_RUNS, help="Fresh seeds for the final comparison.  [default: the file's]")
@_many_runs
def tune(
    file: str, out: Path | None, budget: int | None, runs: int | None, problems: tuple[str], **working: Any
) -> None:
    """Search for the options that work best on some problems, and compare them with the defaults."""
    from arno.processes.exits import interrupt_once
    from arno.studies import find_file
    from arno.studies.runner import Runner
    from arno.studies.tuning.search import tune
    from arno.studies.tuning.tuning_file import read_tuning

    interrupt_once()
    path = find_file("tuning", file)
    tuning = read_tuning(path, budget, runs, problems)
    with Runner(out or Path("results", path.stem), tuning.title, **working) as runner:
        click.echo(tune(tuning, runner))


COMMANDS = (study, tune)
