"""`arno run`, `arno resume` and `arno status`."""

from pathlib import Path
from typing import Any

import click

from arno.cli.commands import options
from arno.cli.help import SectionedCommand


@click.command(cls=SectionedCommand)
@click.argument("named", metavar="[PROBLEM]", required=False)
@options.problem
@click.option("--selector", metavar="SPEC", help="The selector.  [default: sms-emoa; ibea above 6 objectives]")
@click.option("--variator", metavar="SPEC", help="The variator.  [default: sbx]")
@click.option(
    "--algorithm",
    metavar="SPEC",
    help="A published pair of a selector and a variator. Other flags override it.  "
    "[default: auto, on your own problem if neither part is named]",
)
@click.option(
    "--evaluations", type=options.integer, metavar="N", help="How many evaluations to make.  [default: 25000]"
)
@click.option("--seed", type=int, help="The same seed gives the same front.  [default: a fresh one]")
@click.option(
    "--population", type=int, help="How many candidates the selector keeps.  [default: the algorithm's, or 100]"
)
@options.starting
@options.working
@click.option(
    "--transport",
    metavar="zmq|inline",
    help="Run the selector in its own process, or in the variator's.  [default: zmq]",
)
@click.option("--selector-command", metavar="COMMAND", help="Another program as the selector.")
@click.option("--variator-command", metavar="COMMAND", help="Another program as the variator, with its own problem.")
@options.wire
@click.option(
    "--silence", type=options.seconds, metavar="TIME", help="End the run if that program is silent this long."
)
def run(named: str | None, out: str | None, force: bool, quiet: bool, plot: str | None, **flags: Any) -> int:
    """Optimise a problem file or a built-in problem.

    A selector decides which candidates survive, and a variator makes new ones. Each is written as NAME or as
    NAME:option=value,... and 'arno list' shows them all.

    \b
    Examples:
      arno run beam.toml --evaluations 200 --out beam
      arno run zdt1 --selector spea2 --variator de
      arno run --wire json --variator-command "Rscript schedule.R"
    """
    from arno.driving.launch import launch
    from arno.results.folder import default_folder
    from arno.runs.job import Job
    from arno.settings.settings import Settings

    if named and flags["problem"]:
        raise click.UsageError(f"{named!r} and --problem both name a problem; 'arno compare' runs several")
    flags["problem"] = named or flags["problem"]
    settings = Settings(
        **{name: value for name, value in flags.items() if value is not None}, directory=str(Path.cwd())
    )
    return launch(Job(settings, out or default_folder(settings.problem), force=force, quiet=quiet, plot=plot))


@click.command(cls=SectionedCommand)
@click.argument("folder", metavar="DIR")
@click.option("--evaluations", type=options.integer, metavar="N", help="A new total budget.")
@click.option("--problem", metavar="FILE", help="Where the problem file is now, if it has moved.")
@click.option("--accept-changes", is_flag=True, help="Go on although [evaluate] or a file that it names has changed.")
@click.option("--retry-failed", is_flag=True, help="Evaluate the failed points again, at no further cost in budget.")
@click.option(
    "--discard", type=int, metavar="ID", multiple=True, help="Count this evaluation as failed. May be repeated."
)
@options.working
def resume(folder: str, **flags: Any) -> int:
    """Go on with a run after a stop, or to a larger budget.

    \b
    Examples:
      arno resume beam
      arno resume beam --evaluations 500 --workers 4
    """
    from arno.driving.launch import launch
    from arno.runs.job import Job
    from arno.runs.resume import resumed_settings

    orders = {name: flags.pop(name) for name in ("accept_changes", "retry_failed", "discard", "quiet", "plot")}
    return launch(Job(resumed_settings(Path(folder), flags), folder, resume=True, **orders))


@click.command()
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.option("--json", "as_json", is_flag=True, help="Print a JSON object.")
def status(folder: Path, as_json: bool) -> None:
    """Show how far a run or a study is, also while it goes on.

    \b
    Examples:
      arno status beam
    """
    import json

    from arno.cli.status import status_of

    text, facts = status_of(folder)
    click.echo(json.dumps(facts, indent=2) if as_json else text)


COMMANDS = (run, resume, status)
