"""`arno check`, `selector`, `variator`, `keys` and `pisa`: working with other programs and machines."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from arno.cli.commands import options
from arno.cli.help import SectionedCommand

_ARGUMENTS = options.together(
    click.argument("spec"),
    click.argument("paramfile", type=options.PATH),
    click.argument("base"),
    click.argument("poll", type=click.FloatRange(min=0, max=3600, min_open=True)),
)


@click.command()
@click.argument("half", metavar="selector|variator", type=click.Choice(["selector", "variator"]))
@click.argument("command", nargs=-1, required=True)
@click.option(
    "--silence",
    type=options.seconds,
    default="20",
    metavar="TIME",
    show_default=True,
    help="How long to wait for a message.",
)
@options.wire
def check(half: str, command: tuple[str, ...], silence: float, wire: str | None) -> int:
    """Test an external program against the protocol.

    \b
    Examples:
      arno check variator --wire json -- Rscript schedule.R
      arno check selector -- python plain_selector.py
    """
    from arno.external.check.selector_check import check_selector
    from arno.external.check.variator_check import check_variator
    from arno.processes.interrupts import interrupt_once
    from arno_protocol.machine.children import command_words

    interrupt_once()
    words = command_words(command[0] if len(command) == 1 and not Path(command[0]).exists() else command)
    verdict = (check_selector if half == "selector" else check_variator)(words, silence, wire)
    click.echo(verdict)
    return 1 if verdict.broken else 0


def _endpoint(flag: str, meaning: str) -> Callable[[options.Function], options.Function]:
    return click.option(flag, metavar="ENDPOINT", envvar="ARNO_ENDPOINT", required=True, show_envvar=True, help=meaning)


@click.command()
@click.argument("spec")
@_endpoint("--bind", "ipc://PATH or tcp://HOST:PORT.")
@options.keys
def selector(spec: str, bind: str, keys: str | None) -> None:
    """Serve one run as a selector, for a variator elsewhere.

    \b
    Examples:
      arno selector nsga2 --bind tcp://127.0.0.1:5555
    """
    from arno.processes.interrupts import interrupt_once
    from arno.processes.startup import start_quickly

    interrupt_once()
    start_quickly()
    from arno_protocol.transport.keys import Keys
    from arno_protocol.transport.sockets import bound, serve
    from arno_selectors.session import Session

    with Session.from_spec(spec) as session, bound(bind, Keys.load(Path(keys), "selector") if keys else None) as socket:
        click.echo(f"Serving {spec} at {bind}", err=True)
        serve(socket, session)


@click.command(cls=SectionedCommand)
@click.argument("spec")
@options.problem
@_endpoint("--connect", "The selector's endpoint.")
@options.keys
@click.option(
    "--evaluations",
    type=options.integer,
    envvar="ARNO_EVALUATIONS",
    show_envvar=True,
    help="The budget; by default 25000.",
)
@click.option("--seed", type=int, envvar="ARNO_SEED", show_envvar=True, help="By default a fresh one.")
@click.option("--population", type=int, envvar="ARNO_POPULATION", show_envvar=True, help="By default 100.")
@click.option(
    "--silence",
    type=options.seconds,
    metavar="TIME",
    help="End the run if the selector is silent this long.  [default: 60 s after a lost connection]",
)
@options.starting
@options.working
def variator(spec: str, out: str | None, force: bool, quiet: bool, plot: str | None, **flags: Any) -> int:
    """Run a variator against a selector elsewhere.

    \b
    Examples:
      arno variator sbx --problem zdt1 --connect tcp://127.0.0.1:5555
    """
    from arno.driving.launch import launch
    from arno.results.folder import default_folder
    from arno.runs.job import Job
    from arno.settings.settings import Settings

    settings = Settings(**{name: value for name, value in flags.items() if value is not None}, variator=spec)
    if out is None and "ARNO_EVALUATIONS" not in os.environ:  # Else a launcher has started us, and keeps the files.
        out = default_folder(settings.problem)
    return launch(Job(settings, out, force=force, quiet=quiet, plot=plot))


@click.command()
@options.folder
def keys(folder: Path) -> None:
    """Make the keys for a run across two machines.

    \b
    Examples:
      arno keys keys
    """
    from arno_protocol.transport.keys import make_keys

    make_keys(folder)
    click.echo(f"The selector's machine needs {folder / 'selector.key_secret'} and {folder / 'variator.key'}.")
    click.echo(f"The variator's machine needs {folder / 'variator.key_secret'} and {folder / 'selector.key'}.")


@click.group()
def pisa() -> None:
    """Stand in for a module of the original PISA.

    \b
    Examples:
      arno pisa selector sms-emoa selector_param.txt PISA_ 0.01
      arno pisa variator de --problem zdt1 variator_param.txt PISA_ 0.01
    """


@pisa.command("selector")
@_ARGUMENTS
def pisa_selector(spec: str, paramfile: Path, base: str, poll: float) -> None:
    """Act as a selector module.

    It talks through the files BASEini, BASEvar and so on, and looks at them every POLL seconds.
    """
    from arno.external.pisa.selector_role import stand_in
    from arno_protocol.pisa.files import Files

    stand_in(spec, paramfile, Files(base, poll))


@pisa.command("variator")
@_ARGUMENTS
@options.problem
@click.option(
    "--offset",
    type=options.numbers,
    default="0",
    metavar="A,B,...",
    help="Added to the objectives: PISA bans negative ones.",
)
@options.workers
def pisa_variator(
    spec: str,
    paramfile: Path,
    base: str,
    poll: float,
    problem: str | None,
    offset: tuple[float, ...],
    workers: int | None,
) -> None:
    """Act as a variator module.

    It talks through the files BASEini, BASEvar and so on, and looks at them every POLL seconds.
    """
    from arno.driving.pisa_stand_in import StandIn
    from arno.processes.interrupts import interrupt_once
    from arno.settings.problems import load_problem
    from arno_protocol.pisa.files import Files

    interrupt_once()
    StandIn(spec, load_problem(problem)[0], paramfile, Files(base, poll), offset).play(workers)


COMMANDS = (check, selector, variator, keys, pisa)
