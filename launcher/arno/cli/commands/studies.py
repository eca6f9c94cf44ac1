"""`arno compare`, `study`, `tune` and `list`: comparing algorithms."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from arno.cli.commands import options
from arno.cli.help import SectionedCommand
from arno.studies.tuning import LEAST_BUDGET

if TYPE_CHECKING:
    from arno.studies.plan import Plan
    from arno.studies.runner import Runner

_working = options.together(
    click.option("--workers", type=click.IntRange(1, 10_000), help="Runs at a time.  [default: all cores]"),
    options.dask,
    click.option("--force", is_flag=True, help="Repeat the runs that the folder holds already."),
    options.quiet,
)
_many_runs = options.together(
    click.argument("file", metavar="FILE|NAME"),
    click.option("--out", type=options.PATH, metavar="DIR", help="The folder.  [default: results/NAME]"),
    click.option("--problem", "problems", metavar="NAME", multiple=True, help="Only this one; * matches anything."),
    _working,
)
_RUNS = click.IntRange(1, 100_000)


def _several(flag: str, metavar: str, meaning: str) -> Callable[[options.Function], options.Function]:
    return click.option(f"--{flag}", f"{flag.replace('-', '_')}s", metavar=metavar, multiple=True, help=meaning)


@click.command(cls=SectionedCommand)
@_several("problem", "SPEC|FILE", "A built-in problem or a problem file.")
@_several("selector", "SPEC", "A row of the matrix.  [default: NSGA-II, SPEA2, IBEA, SMS-EMOA, ε-MOEA]")
@_several("variator", "SPEC", "A column of the matrix.  [default: SBX, DE, CMA]")
@_several("selector-command", "COMMAND", "A row: an external selector.")
@_several("variator-command", "COMMAND", "A column: an external variator, which brings its own problem.")
@options.wire
@_several("indicator", "NAME,...", "What the fronts are measured by.  [default: igd+]")
@click.option("--runs", type=_RUNS, default=10, show_default=True, help="Seeds for each pair and problem.")
@click.option("--population", type=int, default=20, show_default=True, help="How many candidates a selector keeps.")
@click.option(
    "--evaluations",
    type=options.integer,
    metavar="N",
    help="The budget of a run.  [default: 2,000; on your own problem, 500]",
)
@click.option("--duplicates", metavar="skip|evaluate", help="What becomes of an offspring that repeats a point.")
@click.option(
    "--out", type=options.PATH, metavar="DIR", default="results/compare", show_default=True, help="The folder."
)
@_working
def compare(out: Path, workers: int | None, dask: str | None, force: bool, quiet: bool, **flags: Any) -> None:
    """Run each selector with each variator, and rank them.

    The flags for problems, selectors, variators and indicators may be repeated. The same command goes on after a stop.

    \b
    Examples:
      arno compare --problem zdt1 --problem dtlz2
      arno compare --problem beam.toml --selector nsga2 --selector ibea --variator de
      arno compare --wire json --variator-command "node variator.js"
    """
    from arno.processes.interrupts import interrupt_once
    from arno.studies.comparison import STUDY_FILE, Comparison, check_replaceable, save
    from arno.studies.runner import Runner
    from arno.studies.study_file import plan_study
    from arno_protocol.notes import note

    interrupt_once()
    flags["indicators"] = [name for names in flags["indicators"] for name in names.split(",")]
    content = Comparison(**flags).content(out)
    plan = plan_study(content, out / STUDY_FILE)
    check_replaceable(out / STUDY_FILE)
    with Runner(out, plan.title, workers, dask, quiet, force) as runner:
        save(content, out / STUDY_FILE)
        total = len(plan.trials) * content["evaluations"]
        note(f"This comparison has {total:,} evaluations. Its study file is {out / STUDY_FILE}.")
        _conduct(plan, runner)


@click.command()
@click.option("--runs", type=_RUNS, help="Seeds for each algorithm and problem.  [default: the file's]")
@click.option("--algorithm", "algorithms", metavar="NAME", multiple=True, help="Only this one; * matches anything.")
@_many_runs
def study(
    file: str, out: Path | None, runs: int | None, algorithms: tuple[str], problems: tuple[str], **working: Any
) -> None:
    """Run the experiment of a study file, or a published one.

    The same command goes on after a stop. 'arno list studies' shows the published ones.

    \b
    Examples:
      arno study mine.toml
      arno study many-objective --runs 3
    """
    from arno.processes.interrupts import interrupt_once
    from arno.studies import find_file
    from arno.studies.runner import Runner
    from arno.studies.study_file import read_study

    interrupt_once()
    path = find_file("study", file)
    plan = read_study(path, runs, algorithms, problems)
    with Runner(out or Path("results", path.stem), plan.title, **working) as runner:
        _conduct(plan, runner)


def _conduct(plan: "Plan", runner: "Runner") -> None:
    from arno_protocol.errors import ArnoError

    if failed := runner.conduct(plan).failed:
        command = "the same command" + " without --force" * runner.force
        raise ArnoError(f"{len(failed):,} of {len(plan.trials):,} runs failed, and {command} tries them again")


@click.command()
@click.option(
    "--budget",
    type=click.IntRange(LEAST_BUDGET, _RUNS.max),
    help="Runs of the search, on each problem.  [default: the file's]",
)
@click.option("--runs", type=_RUNS, help="Fresh seeds for the final comparison.  [default: the file's]")
@_many_runs
def tune(
    file: str, out: Path | None, budget: int | None, runs: int | None, problems: tuple[str], **working: Any
) -> None:
    """Search for the options that work best on some problems.

    The best setting is then compared with the defaults, on fresh seeds.

    \b
    Examples:
      arno tune tune-de --budget 50
    """
    from arno.processes.interrupts import interrupt_once
    from arno.studies import find_file
    from arno.studies.runner import Runner
    from arno.studies.tuning.search import tune
    from arno.studies.tuning.tuning_file import read_tuning

    interrupt_once()
    path = find_file("tuning", file)
    tuning = read_tuning(path, budget, runs, problems)
    with Runner(out or Path("results", path.stem), tuning.title, **working) as runner:
        click.echo(tune(tuning, runner))


@click.command("list")
@click.argument("what", required=False)
def list_components(what: str | None) -> None:
    """Show the methods, problems, indicators and studies.

    WHAT narrows the list to one kind or to one name, and adds the options.

    \b
    Examples:
      arno list selectors
      arno list ibea
    """
    from arno.cli.catalog import catalog

    click.echo(catalog(what))


COMMANDS = (compare, study, tune, list_components)
