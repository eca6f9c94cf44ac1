"""The evaluations as the page's scripts get them. scripts/run.js is the other side."""

import base64
from typing import Any

import numpy as np

from arno.reports.evaluations import Evaluations, Kind
from arno.reports.explorer.quantities import Quantity, own_name
from arno.reports.explorer.sample import Rows, sample_details
from arno_protocol.arrays import Values


def page_data(run: Evaluations, quantities: list[Quantity], rows: Rows) -> dict[str, Any]:
    """Returns some rows of a run, for JSON. Numbers keep all their digits."""
    reasons = {reason: place for place, reason in enumerate(dict.fromkeys(f.reason for f in run.failures.values()))}
    details = sample_details(run, rows)
    failed = ((place, run.failures[row]) for place, row in enumerate(rows.tolist()) if row in run.failures)
    return {
        "quantities": [{**vars(quantity), "values": _packed(quantity.values[rows])} for quantity in quantities],
        "kindNames": [kind.word for kind in Kind],
        "kinds": run.kinds[rows].tolist(),
        "reasons": list(reasons),
        "details": list(details),
        "failures": {place: [reasons[failure.reason], details.get(failure.detail)] for place, failure in failed},
        "ownColumns": [own_name(name, quantities) for name in ("kind", "failure")],
    }


def _packed(values: Values) -> str:
    return base64.b64encode(np.asarray(values, dtype="<f8").tobytes()).decode()
