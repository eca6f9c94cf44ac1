"""How a result shows in a notebook."""

from html import escape
from typing import Any

from arno.results.designs import Designs

_ROWS = 20
_VARIABLES = 12


def as_html(summary: str, designs: Designs) -> str:
    """Returns the summary above a table of the designs. Of many, it shows some from each part of the front."""
    count, first_value = len(designs.rows), 1 + designs.variables
    shown = min(count, _ROWS)
    rows = [designs.rows[place * (count - 1) // max(shown - 1, 1)] for place in range(shown)]
    variables = min(designs.variables, _VARIABLES)
    columns = [*range(1 + variables), *range(first_value, len(designs.columns))]
    parts = [f"<pre>{escape(summary)}</pre>"]
    if rows:
        header = "".join(f"<th>{escape(designs.columns[column])}</th>" for column in columns)
        body = "".join(f"<tr>{''.join(_cell(row[column]) for column in columns)}</tr>" for row in rows)
        # The classes keep Jupyter from setting a user's dollar signs as mathematics.
        parts.append(f'<table class="tex2jax_ignore mathjax_ignore"><thead><tr>{header}</tr></thead>')
        parts.append(f"<tbody>{body}</tbody></table>")
    if shown < count or variables < designs.variables:
        sizes = f"{shown} of {count:,} designs and {variables} of {designs.variables:,} variables"
        parts.append(f"<p>{sizes}; <code>designs</code> has them all.</p>")
    return "".join(parts)


def _cell(value: Any) -> str:
    text = f"{value:.6g}" if isinstance(value, float) else "" if value is None else str(value)
    return f"<td>{escape(text)}</td>"
