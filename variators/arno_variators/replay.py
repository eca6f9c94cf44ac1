"""Resuming: the same seed makes the same candidates, and the journal answers for them."""

from collections.abc import Iterable

import numpy as np

from arno_variators.journal.records import Evaluated, Record
from arno_variators.search import Search


class Diverged(Exception):
    """The run does not repeat its journal."""


class Replay:
    """Goes through a journal one round at a time."""

    def __init__(self, records: Iterable[Record] = ()) -> None:
        self._records = iter(records)
        self._read_round()

    def _read_round(self) -> None:
        self._answers: list[Evaluated] = []
        self._dropped: list[int] | None = None
        for record in self._records:
            if record["type"] == "evaluation":
                self._answers.append(Evaluated.read(record))
            elif record["type"] == "round" and not record.get("partial"):
                self._dropped = record["dropped"]
                break
        self.active = bool(self._answers) or self._dropped is not None

    def answer(self, search: Search, ids: list[int]) -> list[int]:
        """Tells the search what the journal knows of a batch, and returns the ids that are left to evaluate."""
        left = set(ids)
        for answer in self._answers:
            if not left.issuperset(answer.ids) or not np.array_equal(search.x(answer.ids), answer.x):
                raise Diverged(f"candidate {answer.ids[0]} is not the one in the journal")
            left.difference_update(answer.ids)
            search.tell(answer.ids, answer.values)
        self.active = self._dropped is not None
        if left and self.active:
            raise Diverged(f"candidate {min(left)} is not in the journal")
        return sorted(left)

    def confirm(self, dropped: list[int]) -> None:
        """Holds a round to the journal, and goes on to the next."""
        if set(dropped) != set(self._dropped or ()):
            raise Diverged("the selector drops other candidates than before")
        self._read_round()
