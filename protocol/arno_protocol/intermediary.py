"""The fields that a variator sends for the launcher alone: names, solutions and failures. A selector ignores them."""

from abc import abstractmethod
from difflib import get_close_matches
from typing import NamedTuple

from arno_protocol import fields
from arno_protocol.errors import ProtocolError, quote
from arno_protocol.notes import say_once
from arno_protocol.requests import Hello, Responder, Select, read_solutions
from arno_protocol.solutions import VIOLATION, SolutionPacker, check_name
from arno_protocol.wire import Message, is_nothing

_OWN = {"hello": ("names", "maximized", "resumable"), "select": ("solutions", "failed")}
_KEYS = {
    "hello": {*Hello.__annotations__, "type", "protocol", "again", *_OWN["hello"]},
    "select": {*Select._fields, "type", "round", *_OWN["select"]},
}


class Announcement(NamedTuple):
    """What a `hello` says of the problem."""

    objectives: dict[str, str]
    """By name, "minimize" or "maximize"."""
    resumable: bool

    @classmethod
    def read(cls, message: Message, count: int) -> "Announcement":
        """Returns it, checked, for so many objectives."""
        usual: Message = {"names": [f"f{number + 1}" for number in range(count)], "maximized": [False] * count}
        message = usual | {"resumable": False} | message
        for key in ("names", "maximized"):
            if (length := len(fields.field(message, key, list))) != count:
                raise ProtocolError("wrong-length", f"{key!r} has length {length}, but there are {count} objectives")
        objectives: dict[str, str] = {}
        for name, is_maximized in zip(message["names"], message["maximized"], strict=True):
            check_name(name, ("id", VIOLATION, *objectives))
            objectives[name] = (
                "maximize" if fields.field({"maximized": is_maximized}, "maximized", bool) else "minimize"
            )
        return cls(objectives, fields.field(message, "resumable", bool))


class Outcomes(NamedTuple):
    """What a `select` says beyond the objectives."""

    solutions: dict[int, bytes]
    """By id, packed. Either all of the round's ids have one, or none has; a failed id may."""
    failed: dict[int, str]
    """The reasons, by id."""


class Intermediary(Responder):
    """Stands between a variator and its selector. Its subclasses get these fields too, checked."""

    uses_own_fields = False
    """Whether the variator has sent any of them."""

    @abstractmethod
    def greet(self, hello: Hello, announcement: Announcement) -> Message:
        """As `welcome`. On a resume, it returns `survivors` and `next_id` too."""

    @abstractmethod
    def take(self, request: Select, outcomes: Outcomes) -> Message:
        """As `select`."""

    def answer(self, request: Message) -> Message:
        self._request = request
        self.uses_own_fields |= any(request.get(key) is not None for key in _OWN.get(str(request.get("type")), ()))
        _note_misspelt_keys(request)
        return super().answer(request)

    def welcome(self, hello: Hello) -> Message:
        self.announcement = Announcement.read(self._request, hello.objectives)
        self._pack = SolutionPacker([*self.announcement.objectives, VIOLATION])
        welcome = self.greet(hello, self.announcement)
        self._used.add_all_below(welcome.get("next_id", 0))
        return welcome

    def select(self, request: Select) -> Message:
        failed = list(map(_read_failure, fields.maps(self._request, "failed")))
        self._used.check([*request.ids, *(identity for identity, _ in failed)])
        outcomes = Outcomes(self._read_solutions(request.ids, dict(failed)), dict(failed))
        reply = self.take(request, outcomes)
        self._used.add(list(outcomes.failed))
        return reply

    def _read_solutions(self, ids: list[int], failed: dict[int, str]) -> dict[int, bytes]:
        solutions = read_solutions(self._request)
        if len(solutions) < len(fields.maps(self._request, "solutions")):
            raise ProtocolError("solutions", "two solutions have the same id")
        if strangers := solutions.keys() - ids - failed.keys():
            raise ProtocolError(
                "solutions", f"there is a solution for id {min(strangers)}, which is not among 'ids' or 'failed'"
            )
        if (missing := set(ids) - solutions.keys()) and (len(missing) < len(ids) or self.announcement.resumable):
            why = "a resumable variator sends all" if self.announcement.resumable else "others of its round have one"
            raise ProtocolError("solutions", f"id {min(missing)} has no solution, but {why}")
        return {identity: self._pack(solution) for identity, solution in solutions.items()}


def _note_misspelt_keys(request: Message) -> None:
    """An unknown key is ignored, so `violation` for `violations` would make every candidate feasible."""
    if known := _KEYS.get(str(request.get("type"))):
        for key in request.keys() - known:
            for meant in get_close_matches(key[:100].lower(), known - request.keys(), n=1, cutoff=0.7):
                say_once(f"Note: the key {quote(key)} in {request['type']} is unknown and ignored; is it {meant!r}?")


def _read_failure(entry: Message) -> tuple[int, str]:
    return fields.integer(entry, "id", 0), "" if is_nothing(entry.get("reason")) else fields.field(entry, "reason", str)
