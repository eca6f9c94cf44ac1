"""What a selector may answer. Each broken rule is named as in SPEC.md."""

import numpy as np

from arno_protocol import fields
from arno_protocol.errors import ProtocolError, quote
from arno_protocol.limits import MAX_POPULATION
from arno_protocol.links import Link
from arno_protocol.requests import VERSION, Hello
from arno_protocol.wire import Message

REPLY_RULES = ("reply", "welcome", "selection", "parents", "dropped", "ranking", "result", "bye")

_ROUNDING = 1e-12
"""Many programs write JSON with 15 digits."""
_REPLY_TYPES = {"hello": "welcome", "select": "selection", "result": "result", "bye": "bye"}


class CheckedLink(Link):
    """A link to a selector that somebody else wrote: it passes on only the replies that keep the rules."""

    def __init__(self, link: Link) -> None:
        self._link, self.watch = link, link.watch
        self._hello = Hello(1, 1)
        self.held: dict[int, list[float]] = {}
        """The objectives of the candidates that the selector has not dropped."""

    def exchange(self, request: Message) -> Message:
        reply = self._link.exchange(request)
        if reply.get("type") == "error":
            return reply
        rule = _REPLY_TYPES[request["type"]]
        try:
            if reply.get("type") != rule:
                raise ProtocolError(rule, f"the reply to {request['type']} has type {quote(reply.get('type'))}")
            if rule == "welcome":
                self._check_welcome(Hello.read(request), reply)
            elif rule == "selection":
                self._check_selection(request, reply)
            elif rule == "result":
                self._check_result(reply)
        except ProtocolError as error:
            code = error.code if error.code in REPLY_RULES else rule
            raise ProtocolError(code, f"the selector broke the rule {code!r}: {error}") from None
        return reply

    def _check_welcome(self, hello: Hello, reply: Message) -> None:
        fields.field(reply, "selector", str)
        if fields.field(reply, "protocol", int) != VERSION:
            raise ProtocolError("welcome", f"it answers with protocol {reply['protocol']}, not {VERSION}")
        offspring = fields.integer(reply, "offspring", 1, MAX_POPULATION)
        if hello.offspring not in (None, offspring):
            raise ProtocolError("welcome", f"hello asked for {hello.offspring} offspring, but welcome has {offspring}")
        self._hello = hello

    def _check_selection(self, request: Message, reply: Message) -> None:
        if fields.field(reply, "round", int) != request["round"]:
            raise ProtocolError("selection", f"round {request['round']} was answered as round {reply['round']}")
        parents, dropped = fields.id_list(reply, "parents"), fields.id_list(reply, "dropped")
        self.held.update(zip(request["ids"], request["objectives"], strict=True))
        for identity in dropped:
            if self.held.pop(identity, None) is None:
                raise ProtocolError("dropped", f"it dropped id {identity}, which it does not hold")
        if dropped and not self.held:
            raise ProtocolError("dropped", "it dropped every candidate")
        if len(parents) != (request["parents"] if self.held else 0):
            raise ProtocolError("parents", f"it gave {len(parents)} parents where {request['parents']} were asked for")
        if strangers := set(parents) - self.held.keys():
            raise ProtocolError("parents", f"parent {min(strangers)} is not a survivor")
        if self.held and reply.get("ranking") == []:  # It has written nothing, so it gives no ranking.
            del reply["ranking"]
        if self._hello.ranking and "ranking" in reply:
            ranking, kept = fields.id_list(reply, "ranking"), len(self.held)
            if set(ranking[:kept]) != self.held.keys() or sorted(ranking[kept:]) != sorted(dropped):
                raise ProtocolError("ranking", "it must list each survivor once, and then each dropped id")
            if "weights" in reply:
                fields.numbers(reply, "weights", len(ranking))

    def _check_result(self, reply: Message) -> None:
        ids = fields.id_list(reply, "ids")
        objectives = fields.rows(reply, "objectives", len(ids), self._hello.objectives)
        if len(set(ids)) < len(ids) or not self.held.keys() >= set(ids) or (self.held and not ids):
            raise ProtocolError("result", "it must list survivors, at least one and each only once")
        for identity, row in zip(ids, objectives, strict=True):
            if not np.allclose(row, self.held[identity], rtol=_ROUNDING, atol=0):
                raise ProtocolError("result", f"the objectives of id {identity} are not those that were sent")
