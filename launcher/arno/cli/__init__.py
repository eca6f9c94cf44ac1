"""The `arno` command."""

import sys
from typing import NoReturn

import click

from arno.cli.commands import assess, laboratory, points, programs, runs, studies
from arno.cli.help import TaskGroup
from arno.processes.exits import exit_with
from arno.version import __version__


@click.group(cls=TaskGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, message="arno %(version)s")
def arno() -> None:
    """Arno finds the Pareto front of a problem with several objectives, with any selector and any variator.

    \b
    Examples:
      arno run zdt1 --out first
      arno report first
      arno run --help
    """


for module in (runs, laboratory, points, assess, studies, programs):
    for command in module.COMMANDS:
        arno.add_command(command)


def main() -> NoReturn:
    """Runs the command line."""
    exit_with(_dispatch)


def _dispatch() -> int:
    from arno_assessment.errors import IndicatorError
    from arno_protocol.errors import InputError

    try:
        return int(arno.main(prog_name="arno", standalone_mode=False) or 0)
    except click.exceptions.NoArgsIsHelpError as error:
        print(error.format_message(), file=sys.stderr)
        return 2
    except click.ClickException as error:
        raise InputError(" ".join(error.format_message().split())) from None
    except IndicatorError as error:
        raise InputError(str(error)) from None
    except click.Abort:
        raise KeyboardInterrupt from None
