"""`arno assess` and `arno report`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from arno.cli.commands import options
from arno.cli.help import SectionedCommand

if TYPE_CHECKING:
    from arno.measuring.assess import Assessed


def _items(texts: tuple[str, ...]) -> list[str]:
    return [item for text in texts for item in text.split(",") if item.strip()]


@click.command(cls=SectionedCommand)
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option(
    "--indicator",
    metavar="NAME,...",
    multiple=True,
    help="Such as hv, eps or igd+; see 'arno list indicators'.  [default: hv]",
)
@click.option("--reference-point", type=options.numbers, metavar="X,Y,...", help="Bounds the hypervolume.")
@click.option("--reference-front", type=options.PATH, metavar="FILE", help="[default: the best points of all sets]")
@click.option("--problem", metavar="SPEC", help="Take this built-in problem's true front as the reference front.")
@click.option("--ideal-point", type=options.numbers, metavar="X,Y,...", help="From where r2 measures.")
@click.option("--objectives", metavar="COLUMN,...", multiple=True, help="Their columns, by name or number from 1.")
@click.option("--maximize", metavar="OBJECTIVE,...", multiple=True, help="Maximised objectives, by name or number.")
@click.option("--normalize", is_flag=True, help="Scale the reference front, or else all sets, from 0 (best) to 1.")
@click.option("--method", type=click.Choice(["fastest", "hoy", "estimate"]), default="fastest", help="For hv.")
@click.option("--compare", is_flag=True, help="Test for differences between files, or a table's algorithms.")
@click.option(
    "--test",
    type=click.Choice(["mann-whitney", "kruskal-wallis", "wilcoxon"], case_sensitive=False),
    help="One of PISA's tests, for --compare.  [default: Kruskal-Wallis, then Mann-Whitney]",
)
@click.option("--one-sided", is_flag=True, default=None, help="Ask whether the one is better, not whether two differ.")
@click.option(
    "--correction",
    type=click.Choice(["holm", "none"], case_sensitive=False),
    help="For testing many pairs.  [default: holm]",
)
@click.option("--plot", type=options.PATH, metavar="FILE", help="Save the attainment surfaces: .png, .svg or .pdf.")
@click.option("--json", "as_json", is_flag=True, help="Print each value, or with --compare each pair, as JSON.")
def assess(
    files: tuple[str, ...], indicator: tuple[str, ...], compare: bool, plot: Path | None, as_json: bool, **flags: Any
) -> None:
    """Measure fronts with quality indicators, and test them.

    A FILE is a run's folder, a file of PISA or MOEA Framework, or CSV.

    \b
    Examples:
      arno assess first second --indicator hv,igd+
      arno assess spea2.txt nsga2.txt --compare --test kruskal-wallis
    """
    from arno.measuring.assess import Assessment
    from arno.measuring.references import Measuring, indicator_names
    from arno_assessment.indicators import VOLUMES

    names = indicator_names(_items(indicator) or ["hv"])
    if flags["reference_point"] and "r2" in names and set(names).isdisjoint(VOLUMES):
        raise click.UsageError("--reference-point bounds the hypervolume; r2 measures from --ideal-point")
    testing = {key: value for key in ("test", "one_sided", "correction") if (value := flags.pop(key))}
    if testing and not compare:
        raise click.UsageError(f"--{next(iter(testing)).replace('_', '-')} needs --compare")
    if plot:
        from arno.results.plot import check_plot

        check_plot(plot, None)
    measured = [name for name in names if not (compare and name == "coverage")]  # That needs no reference front.
    measuring = Measuring(measured, **{key: flags.pop(key) for key in ("normalize", "reference_point", "ideal_point")})
    flags.update(objectives=_items(flags["objectives"]), maximize=_items(flags["maximize"]))
    assessed = Assessment(measuring, **flags).of(files)
    if plot:
        from arno.measuring.contests import Contests

        Contests(assessed).plot(plot)
    click.echo(_comparison(assessed, names, testing, as_json) if compare else _values(assessed, names, as_json))


def _values(assessed: "list[Assessed]", names: list[str], as_json: bool) -> str:
    import json

    from arno_assessment.typesetting import Table, as_text

    if as_json:
        entries = [
            {"file": row.file, **row.labels, "set": row.set, "indicator": name}
            | {"value": value if math.isfinite(value) else None}
            for row in assessed
            for name, value in row.values.items()
        ]
        return json.dumps(entries, indent=2)
    labels = list(dict.fromkeys(label for row in assessed for label in row.labels))
    rows = [[row.file, row.set, *map(row.labels.get, labels), *row.values.values()] for row in assessed]
    return as_text(Table("", "", ["file", "set", *labels, *names], rows, digits=10))


def _comparison(assessed: "list[Assessed]", names: list[str], testing: dict[str, Any], as_json: bool) -> str:
    import json

    from arno.measuring.contests import Contests
    from arno_assessment.comparing import Procedure
    from arno_assessment.typesetting import as_text

    contests, procedure = Contests(assessed), Procedure(**testing)
    if as_json:
        return json.dumps([entry for name in names for entry in contests.pairs(name, procedure)], indent=2)
    return "\n\n".join(as_text(table) for name in names for table in contests.tables(name, procedure))


@click.command()
@options.folder
@click.option("--out", type=options.PATH, metavar="FILE", help="[default: DIR/report.html]")
@click.option("--figures", type=click.Choice(["pdf", "svg", "png"]), help="Also save each picture in DIR/figures.")
def report(folder: Path, out: Path | None, figures: str | None) -> None:
    """Write the HTML report of a run or a study.

    Its tables are saved as CSV and LaTeX too.

    \b
    Examples:
      arno report beam
      arno report results/compare --figures pdf
    """
    from arno.reports.run import write_run_report
    from arno.results.folder import RUN_FILE
    from arno.studies.plan import PLAN, Plan

    if (folder / PLAN).is_file():
        from arno.studies.report import StudyReport
        from arno.studies.results import Results

        click.echo(StudyReport(Results(Plan.load(folder), folder)).write(folder, out, figures))
    elif (folder / RUN_FILE).is_file():
        click.echo(write_run_report(folder, out, figures))
    else:
        raise click.UsageError(f"{folder} holds no run and no study: there is no {RUN_FILE} or {PLAN}")


COMMANDS = (assess, report)
