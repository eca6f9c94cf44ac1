"""A note on a flag that is given twice, since click keeps only the last."""

from collections import Counter

import click

_COMPARABLE = ("problem", "selector", "variator")


class NotingGroup(click.Group):
    """Looks at the flags of whichever command is called."""

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, words = super().resolve_command(ctx, args)
        if command:
            _note_repeats(command, words, ctx)
        return name, command, words


def _note_repeats(command: click.Command, words: list[str], parent: click.Context) -> None:
    parser = command.make_parser(click.Context(command, parent, resilient_parsing=True))
    values, _, given = parser.parse_args(list(words))
    for flag, count in Counter(given).items():
        if count > 1 and isinstance(flag, click.Option) and not (flag.multiple or flag.is_flag):
            from arno_protocol.notes import warn

            can_compare = command.name == "run" and flag.name in _COMPARABLE
            warn(
                f"Note: {flag.opts[0]} is given {count} times, and only the last counts: {values[str(flag.name)]}."
                + " 'arno compare' runs several and compares them." * can_compare
            )
