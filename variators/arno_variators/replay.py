"""Resuming: the same seed makes the same candidates, and the journal answers for them."""

from collections.abc import Callable, Iterable

import numpy as np

from arno_variators.journal.records import Evaluated, Record
from arno_variators.search import Search


class Diverged(Exception):
    """The run does not repeat its journal."""


def replay(search: Search, records: Iterable[Record], on_round: Callable[[], None]) -> list[int]:
    """Leads a new search through the records that followed its start. Returns the ids that are left to evaluate."""
    waiting = set(search.breed())
    for record in records:
        if record["type"] == "evaluation":
            answer = Evaluated.read(record)
            if not waiting.issuperset(answer.ids) or not np.array_equal(search.x(answer.ids), answer.x):
                raise Diverged(f"candidate {answer.ids[0]} is not the one in the journal")
            waiting.difference_update(answer.ids)
            search.tell(answer)
        elif record["type"] == "wasted":
            search.waste(record["count"])
        elif record["type"] == "round" and not record.get("partial"):
            if waiting:
                raise Diverged(f"candidate {min(waiting)} is not in the journal")
            if set(search.select()) != set(record["dropped"]):
                raise Diverged("the selector drops other candidates than before")
            on_round()
            waiting = set(search.breed())
    return sorted(waiting)
