"""The classes of Arno's commands: `--help` grouped by what users come to do, and a note on a repeated flag."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

import click

TASKS = {
    "Optimise a problem": ("run", "resume", "status", "evaluate"),
    "Run experiments by hand": ("ask", "tell"),
    "Look at the results": ("report", "pick", "export"),
    "Compare algorithms": ("compare", "study", "assess", "tune", "list"),
    "Work with other programs and machines": ("check", "selector", "variator", "keys", "pisa"),
}
_SECTIONS = {
    "The problem": ("--problem", "--initial", "--objectives", "--maximize", "--accept-changes", "--discard"),
    "The method": ("--algorithm", "--selector", "--variator", "--population", "--offspring", "--duplicates", "--seed"),
    "The budget": ("--evaluations", "--runs", "--time-limit", "--stall"),
    "The evaluations": ("--workers", "--async", "--dask", "--retries", "--retry-failed"),
    "The indicators": (
        "--indicator",
        "--reference-point",
        "--reference-front",
        "--ideal-point",
        "--normalize",
        "--method",
    ),
    "The statistical tests": ("--compare", "--test", "--one-sided", "--correction"),
    "The output": ("--out", "--force", "--front", "--plot", "--json", "--quiet"),
    "Other programs": ("--selector-command", "--variator-command", "--wire", "--connect", "--keys", "--silence"),
}
_COMPARABLE = ("problem", "selector", "variator")


class TaskGroup(click.Group):
    """Lists its commands by task, each with the whole first paragraph of its help."""

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, words = super().resolve_command(ctx, args)
        if command:
            _note_repeats(command, words, ctx)
        return name, command, words

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for task, names in _grouped(self.commands, TASKS, "Other commands"):
            summaries = ((self.commands[name].help or "").partition("\n\n")[0] for name in names)
            with formatter.section(task):
                formatter.write_dl([(name.ljust(width), text) for name, text in zip(names, summaries, strict=True)])


class SectionedCommand(click.Command):
    """A command with so many options that they need headings."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = (one for one in self.get_params(ctx) if isinstance(one, click.Option))
        rows = {option.opts[-1]: row for option in options if (row := option.get_help_record(ctx))}
        width = max(len(flags) for flags, _ in rows.values())
        for section, flags in _grouped(rows, _SECTIONS, "Other options"):
            with formatter.section(section):
                formatter.write_dl([(rows[flag][0].ljust(width), rows[flag][1]) for flag in flags])


def _grouped(names: Iterable[str], groups: Mapping[str, Iterable[str]], rest: str) -> Iterator[tuple[str, list[str]]]:
    left = list(names)
    for title, members in groups.items():
        if found := [name for name in members if name in left]:
            left = [name for name in left if name not in found]
            yield title, found
    if left:
        yield rest, left


def _note_repeats(command: click.Command, words: list[str], parent: click.Context) -> None:
    """Click keeps only the last of a flag that is given twice."""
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
