"""A report as one HTML file that needs nothing else."""

import base64
import io
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import jinja2

from arno_assessment.typesetting import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Picture(NamedTuple):
    """A figure with its caption."""

    name: str
    figure: "Figure"
    caption: str

    def address(self) -> str:
        """Returns the figure as the source of an image."""
        text = io.StringIO()
        self.figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
        svg = text.getvalue()[text.getvalue().index("<svg") :]
        return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()


@dataclass(frozen=True)
class Section:
    """A heading, and what stands below it, in this order."""

    title: str
    text: str = ""
    facts: Mapping[str, object] = field(default_factory=dict)
    pictures: Sequence[Picture] = ()
    tables: Sequence[Table] = ()


def as_html(title: str, sections: Sequence[Section]) -> str:
    """Returns the page. Call it inside `plots.style`."""
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__), autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined
    )
    templates.filters["sort_key"] = lambda number: repr(number) if math.isfinite(number) else f"{number:+}"[0] + "1e999"
    return templates.get_template("page.html").render(title=title, sections=sections)
