"""`arno check`."""

import click

from arno.cli.commands import options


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
    from pathlib import Path

    from arno.external.check.selector_check import check_selector
    from arno.external.check.variator_check import check_variator
    from arno.processes.exits import interrupt_once
    from arno_protocol.machine.children import command_words

    interrupt_once()
    words = command_words(command[0] if len(command) == 1 and not Path(command[0]).exists() else command)
    verdict = (check_selector if half == "selector" else check_variator)(words, silence, wire)
    click.echo(verdict)
    return 1 if verdict.broken else 0


COMMANDS = (check,)
