"""The records of a journal. docs/runs.md describes them for other readers."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from arno_protocol.arrays import Indices, Points, Values
from arno_variators.problem.goals import Goals
from arno_variators.problem.solutions import UNKNOWN, as_points
from arno_variators.problem.space import Space

FORMAT = 3

_DOUBLE = np.dtype("<f8")

Record = dict[str, Any]
Extras = dict[str, Values]
"""Outputs and formulas that are no goal: a column for each name."""


class Failure(NamedTuple):
    """Why an evaluation gave no values. Failures are counted by `reason`; `detail` is this one's own."""

    reason: str
    detail: str = ""

    def __str__(self) -> str:
        return self.reason + "".join(f"\n  {line}" for line in self.detail.splitlines())


class Remark(NamedTuple):
    """What a user must know of how an output was read. Its `kind` is "ambiguous" or "default"."""

    kind: str
    output: str
    detail: str


class Members(NamedTuple):
    """Evaluated candidates, in the user's scales and signs."""

    ids: list[int]
    x: Points
    values: Points

    def take(self, rows: Indices) -> "Members":
        """Returns some of them."""
        return Members([self.ids[row] for row in rows.tolist()], self.x[rows], self.values[rows])

    @classmethod
    def none(cls, space: Space, goals: Goals) -> "Members":
        """Returns an empty group."""
        return cls([], np.empty((0, len(space)), space.dtype), np.empty((0, len(goals.names))))

    @classmethod
    def joined(cls, groups: Sequence["Members"]) -> "Members":
        """Returns several groups as one."""
        ids, x, values = zip(*groups, strict=True)
        return cls(list(chain.from_iterable(ids)), np.concatenate(x), np.concatenate(values))


class Evaluated(NamedTuple):
    """Candidates that have come back: all with values, or all with the same failure."""

    ids: Sequence[int]
    x: Points
    values: Points | None
    failure: Failure | None = None
    seconds: float = 0.0
    given: bool = False
    """The values, or the failure, came with the starting points and cost none of the budget."""
    extras: Extras | None = None
    source: str = ""
    """The table in which a person has typed it."""
    remarks: Sequence[Remark] = ()

    def record(self) -> Record:
        """Returns the journal's record of it."""
        record = {"type": "evaluation", "ids": self.ids, **_points(self.x), "seconds": self.seconds}
        if self.given:
            record["given"] = True
        if self.source:
            record["source"] = self.source
        if self.remarks:
            record["remarks"] = [remark._asdict() for remark in self.remarks]
        if self.failure:
            return record | self.failure._asdict()
        assert self.values is not None
        record["values"] = pack(self.values)
        if self.extras:
            record["extras"] = {name: pack(column) for name, column in self.extras.items()}
        return record

    def take(self, rows: list[int]) -> "Evaluated":
        """Returns some of the candidates, with their share of the time."""
        return self._replace(
            ids=[self.ids[row] for row in rows],
            x=self.x[rows],
            values=None if self.values is None else self.values[rows],
            seconds=self.seconds * len(rows) / len(self.ids),
            extras=self.extras and {name: column[rows] for name, column in self.extras.items()},
        )

    def singles(self) -> Iterator["Evaluated"]:
        """Yields each candidate on its own."""
        return (self.take([row]) for row in range(len(self.ids)))

    @classmethod
    def read(cls, record: Record) -> "Evaluated":
        """The inverse of `record`."""
        ids, failed = record["ids"], "reason" in record
        values = None if failed else unpack(record["values"], len(ids))
        failure = Failure(record["reason"], record["detail"]) if failed else None
        extras = {name: unpack(data, len(ids))[:, 0] for name, data in record.get("extras", {}).items()}
        given, source = "given" in record, record.get("source", "")
        remarks = [Remark(**remark) for remark in record.get("remarks", ())]
        return cls(ids, read_points(record), values, failure, record["seconds"], given, extras, source, remarks)


def evaluations(records: Iterable[Record]) -> Iterator[Evaluated]:
    """Yields the evaluations among some records."""
    return (Evaluated.read(record) for record in records if record["type"] == "evaluation")


def pack(rows: Points) -> bytes:
    """Returns an array as little-endian doubles, row by row."""
    return rows.astype(_DOUBLE, copy=False).tobytes()


def unpack(data: bytes, count: int) -> Points:
    """The inverse of `pack`, for `count` rows."""
    return np.ndarray((count, len(data) // 8 // max(count, 1)), _DOUBLE, data)


def _points(x: Points) -> Record:
    return {"solutions": x[:, 0].tolist()} if x.dtype == object else {"x": pack(x)}


def read_points(record: Record) -> Points:
    """Returns a record's points. A record without any numbers in `x` has solutions, known or not."""
    if record.get("x"):
        return unpack(record["x"], len(record["ids"]))
    return as_points(record.get("solutions") or [UNKNOWN] * len(record["ids"]))


def read_members(record: Record) -> Members | None:
    """The inverse of `result`."""
    ids = record["ids"]
    return Members(ids, read_points(record), unpack(record["values"], len(ids))) if ids else None


def head(problem: dict[str, Any]) -> Record:
    """The first record."""
    return {"type": "run", "format": FORMAT, "problem": problem}


def asked(ids: Sequence[int], x: Points) -> Record:
    """Candidates that wait for an evaluation, and must not be forgotten meanwhile."""
    return {"type": "asked", "ids": ids, **_points(x)}


def start(*, replayable: bool) -> Record:
    """A new selector starts from what the journal holds up to here."""
    return {"type": "start", "replayable": replayable}


def selection(dropped: list[int], *, partial: bool = False) -> Record:
    """A round. A partial one closed a run in the middle of a batch, and is void once the run goes on."""
    return {"type": "round", "dropped": dropped, "partial": True} if partial else {"type": "round", "dropped": dropped}


def result(members: Members) -> Record:
    """What the selector named when the run ended. It is void once the run goes on."""
    return {"type": "result", "ids": members.ids, **_points(members.x), "values": pack(members.values)}


def wasted(count: int) -> Record:
    """So many evaluations gave no results: they were in a batch that failed as a whole, and were made again."""
    return {"type": "wasted", "count": count}


def retry(ids: Sequence[int], x: Points) -> Record:
    """These failed evaluations are void, and their candidates wait again."""
    return asked(ids, x) | {"type": "retry"}


def correction(ids: Sequence[int], x: Points) -> Record:
    """As `retry`, for results that were wrong. All rounds so far are void too, as those results took part in them."""
    return retry(ids, x) | {"correction": True}


def discard(ids: Sequence[int]) -> Record:
    """These evaluations count as failed."""
    return {"type": "discard", "ids": ids}


def outage(length: int) -> Record:
    """The failures and the rounds within so many bytes before this record are void: the simulator was down."""
    return {"type": "outage", "bytes": length}
