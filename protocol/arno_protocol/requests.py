"""What a variator may say, and when. `Responder` holds every selector to the same rules."""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

from arno_protocol import fields
from arno_protocol.arrays import Points, Values
from arno_protocol.errors import InputError, ProtocolError, unknown
from arno_protocol.limits import MAX_OBJECTIVES, MAX_PARENTS, MAX_POPULATION
from arno_protocol.wire import Message

VERSION = 1

Mating = Literal["tournament", "uniform", "nondominated", "each", "best"]


@dataclass(frozen=True)
class Hello:
    """The opening of a run."""

    objectives: int
    population: int
    offspring: int | None = None
    seed: int | None = None
    mating: Mating | None = None
    ranking: bool = False

    @classmethod
    def read(cls, message: Message) -> "Hello":
        """Returns a checked `hello`."""
        if (version := fields.field(message, "protocol", int)) != VERSION:
            raise ProtocolError("version", f"protocol {version} is not supported; this selector speaks {VERSION}")
        mating = fields.field(message, "mating", str) if "mating" in message else None
        if mating not in (None, *get_args(Mating)):
            raise ProtocolError("wrong-value", unknown("mating", mating, get_args(Mating)))
        return cls(
            objectives=fields.integer(message, "objectives", 1, MAX_OBJECTIVES),
            population=fields.integer(message, "population", 1, MAX_POPULATION),
            offspring=fields.integer(message, "offspring", 1, MAX_POPULATION) if "offspring" in message else None,
            seed=fields.integer(message, "seed", 0, 2**64 - 1) if "seed" in message else None,
            mating=mating,
            ranking=fields.field(message, "ranking", bool) if "ranking" in message else False,
        )

    def message(self) -> Message:
        """The inverse of `read`."""
        return {"type": "hello", "protocol": VERSION} | {k: v for k, v in vars(self).items() if v is not None}


class Select(NamedTuple):
    """One round's new candidates. Without `violations`, all are feasible."""

    ids: list[int]
    objectives: Points
    violations: Values | None
    parents: int

    @classmethod
    def read(cls, message: Message, objectives: int) -> "Select":
        """Returns a checked `select`."""
        ids = fields.id_list(message, "ids")
        if len(ids) > MAX_POPULATION:
            raise ProtocolError("limit", f"a round brings {len(ids):,} ids, above the limit of {MAX_POPULATION:,}")
        points = fields.rows(message, "objectives", len(ids), objectives)
        violations = None
        if "violations" in message:
            violations = fields.numbers(message, "violations", len(ids))
            if ids and violations.min() < 0:
                raise ProtocolError("wrong-value", f"'violations' holds {violations.min()}; a violation is 0 or more")
            if not violations.any():
                violations = None
        return cls(ids, points, violations, fields.integer(message, "parents", 0, MAX_PARENTS))

    def message(self, number: int) -> Message:
        """The inverse of `read`, for the round with this number."""
        ids, objectives, violations, parents = self
        message = {"type": "select", "round": number, "ids": ids, "parents": parents, "objectives": objectives.tolist()}
        return message if violations is None or not violations.any() else message | {"violations": violations.tolist()}


def read_solutions(message: Message) -> dict[int, Message]:
    """Returns the `solutions` of a message by id, without their ids."""
    return {
        fields.integer(entry, "id", 0): {name: value for name, value in entry.items() if name != "id"}
        for entry in fields.maps(message, "solutions")
    }


class UsedIds:
    """All ids of a run, as ranges, so that memory stays flat while they count up."""

    def __init__(self) -> None:
        self._edges: list[int] = []
        """Where the ranges start and stop, by turns."""

    def check(self, ids: list[int]) -> None:
        """Refuses ids that repeat each other or an earlier one."""
        if len(set(ids)) < len(ids):
            raise ProtocolError("repeated-id", f"id {Counter(ids).most_common(1)[0][0]} is repeated in this round")
        for identity in ids:
            if bisect_right(self._edges, identity) % 2:
                raise ProtocolError("repeated-id", f"id {identity} is repeated from an earlier round")

    def add(self, ids: list[int]) -> None:
        """Adds ids that `check` has passed. Each is a range of its own, and where two edges meet, both go."""
        for edge in set(ids) ^ {identity + 1 for identity in ids}:
            place = bisect_right(self._edges, edge)
            if place and self._edges[place - 1] == edge:
                del self._edges[place - 1]
            else:
                self._edges.insert(place, edge)

    def add_all_below(self, stop: int) -> None:
        """Adds the ids of the run before it was resumed. No other may have been added."""
        self._edges = [0, stop] if stop else []


class Responder(ABC):
    """The selector's side of a run. Its subclasses see only requests that are right, and in order."""

    def __init__(self) -> None:
        self.finished = False
        self.solutions: dict[int, Message] = {}
        self._hello: Hello | None = None
        self._welcomed: Message = {}
        self._round = 0
        self._last: tuple[Message, Message] | None = None
        self._used = UsedIds()

    @abstractmethod
    def welcome(self, hello: Hello) -> Message:
        """Returns `selector` and `offspring`. Raises InputError if it cannot serve this run."""

    @abstractmethod
    def select(self, request: Select) -> Message:
        """Returns `parents` and `dropped`, and perhaps `ranking` and `weights`."""

    @abstractmethod
    def result(self) -> Message:
        """Returns `ids` and `objectives`."""

    def answer(self, request: Message) -> Message:
        """Returns the reply to any request. A request that gets an `error` has changed nothing."""
        try:
            return self._answer(request)
        except ProtocolError as error:
            return self.refuse(error)

    def replies(self, receive: Callable[[], Message]) -> Iterator[Message]:
        """Yields the reply to each request until `bye`. `receive` raises ProtocolError for what is no message."""
        while not self.finished:
            try:
                request = receive()
            except ProtocolError as error:
                yield self.refuse(error)
            else:
                yield self.answer(request)

    def refuse(self, error: ProtocolError) -> Message:
        """Returns the reply to a wrong request."""
        return {"type": "error", "code": error.code, "message": str(error)}

    def _answer(self, request: Message) -> Message:
        kind = fields.field(request, "type", str)
        if kind == "select" and self._hello:
            return self._selection(request, self._hello)
        if kind == "result" and self._hello:
            return {"type": "result", **self.result()}
        if kind == "hello" and not self._hello:
            return self._welcome(Hello.read(request))
        if kind == "hello" and request.get("again") is True and not self._round and Hello.read(request) == self._hello:
            return self._welcomed
        if kind == "bye":
            self.solutions, self.finished = read_solutions(request), True
            return {"type": "bye"}
        if kind == "hello":
            raise ProtocolError("out-of-order", "a second hello; a selector serves one run, so start it anew")
        if kind in ("select", "result"):
            raise ProtocolError("out-of-order", f"{kind} came before hello")
        raise ProtocolError("unknown-type", unknown("message type", kind, ("hello", "select", "result", "bye")))

    def _welcome(self, hello: Hello) -> Message:
        try:
            reply = {"type": "welcome", "protocol": VERSION, **self.welcome(hello)}
        except InputError as error:
            raise ProtocolError("unsupported", str(error)) from None
        self._hello, self._welcomed = hello, reply
        return reply

    def _selection(self, message: Message, hello: Hello) -> Message:
        number = fields.integer(message, "round", 0)
        request = Select.read(message, hello.objectives)
        if number != self._round:
            if self._last and number == self._round - 1:
                if all(message.get(key) == self._last[0].get(key) for key in Select._fields):
                    return self._last[1]
                raise ProtocolError("out-of-order", f"round {number} came again with other content")
            raise ProtocolError("out-of-order", f"round {number} came where round {self._round} was due")
        self._used.check(request.ids)
        reply = {"type": "selection", "round": number, **self.select(request)}
        self._used.add(request.ids)
        self._round, self._last = number + 1, (message, reply)
        return reply
