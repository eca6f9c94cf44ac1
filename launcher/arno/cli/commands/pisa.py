"""`arno pisa`: stand-ins with the command line of an original module."""

from pathlib import Path

import click

from arno.cli.commands import options

_ARGUMENTS = options.together(
    click.argument("spec"),
    click.argument("paramfile", type=options.PATH),
    click.argument("base"),
    click.argument("poll", type=click.FloatRange(min=0, max=3600, min_open=True)),
)


@click.group()
def pisa() -> None:
    """Stand in for a module of the original PISA.

    \b
    Examples:
      arno pisa selector sms-emoa selector_param.txt PISA_ 0.01
      arno pisa variator de --problem zdt1 variator_param.txt PISA_ 0.01
    """


@pisa.command()
@_ARGUMENTS
def selector(spec: str, paramfile: Path, base: str, poll: float) -> None:
    """Act as a selector module.

    It talks through the files BASEini, BASEvar and so on, and looks at them every POLL seconds.
    """
    from arno.external.pisa.selector_role import stand_in
    from arno_protocol.pisa.files import Files

    stand_in(spec, paramfile, Files(base, poll))


@pisa.command()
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
def variator(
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
    from arno.processes.exits import interrupt_once
    from arno.settings.problems import load_problem
    from arno_protocol.pisa.files import Files

    interrupt_once()
    StandIn(spec, load_problem(problem)[0], paramfile, Files(base, poll), offset).play(workers)


COMMANDS = (pisa,)
