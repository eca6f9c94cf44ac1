"""The page as one HTML file that needs nothing else."""

import base64
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

import jinja2
import numpy as np

from arno.reports.convergence import Curve
from arno.reports.evaluations import Evaluations, Kind
from arno.reports.explorer import findings
from arno.reports.explorer.data import kept_folders, page_data
from arno.reports.explorer.drivers import drivers
from arno.reports.explorer.quantities import quantities_of
from arno.reports.explorer.sample import sample_rows
from arno_assessment.typesetting import Table
from arno_protocol.arrays import Points


@dataclass(frozen=True)
class Page:
    """All that the report of a run shows."""

    title: str
    status: str
    notes: list[str]
    """What a reader must know before trusting the rest."""
    settings: Mapping[str, object]
    run: Evaluations
    front: Table
    """The front or, without one, the least violating candidates."""
    failures: Table
    curve: Curve | None
    true_front: Points | None
    is_bounded: bool
    """The variables cannot leave their bounds."""
    workdirs: Path

    def html(self, path: Path) -> str:
        """Returns the page that is to be saved at `path`, with Plotly's script from the installed package."""
        run = self.run
        rows = sample_rows(run, 2 + len(run.goals.names) + len(run.solutions.names) + len(run.extras))
        data = page_data(run, quantities_of(run, rows), rows) | {
            "curve": self.curve and self.curve._asdict(),
            "trueFront": None if self.true_front is None else self.true_front.T.round(5).tolist(),
            "folders": kept_folders(self.workdirs, run.ids[rows].tolist(), path),
            "nearest": [row[0] for row in self.front.rows[:1] if not run.is_feasible.any()],
        }
        totals, held = (np.bincount(kinds, minlength=len(Kind)).tolist() for kinds in (run.kinds, run.kinds[rows]))
        return _template().render(
            **vars(self),
            kinds=[(kind.word, totals[kind], held[kind]) for kind in Kind if totals[kind]],
            held=len(rows),
            drivers=drivers(run),
            spreads=findings.spreads(run) if self.is_bounded else [],
            regions=list(findings.failure_regions(run, [reason for reason, *_ in self.failures.rows])),
            data=data,
            modules={"imports": _modules()},
            plotly=(files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8"),
        )


def _template() -> jinja2.Template:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, ""),
        autoescape=True,
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    templates.filters["grouped"] = "{:,}".format
    templates.filters["percent"] = "{:.0%}".format
    templates.filters["abbreviated"] = findings.abbreviated
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return templates.get_template("page.html")


def _modules() -> dict[str, str]:
    """Returns each script as an address that holds it, so that the scripts import each other within one file."""
    scripts = sorted((files(__package__) / "scripts").iterdir(), key=lambda script: script.name)
    return {
        script.name: "data:text/javascript;charset=utf-8;base64," + base64.b64encode(script.read_bytes()).decode()
        for script in scripts
    }
