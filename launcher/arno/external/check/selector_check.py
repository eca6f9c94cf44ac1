"""Checks a selector."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, cast, get_args

import numpy as np

from arno.external.check.verdict import Verdict
from arno.external.program import ExternalProgram
from arno.external.silence import TimedLink
from arno.settings.settings import Settings
from arno_protocol.errors import ArnoError, ProtocolError, quote
from arno_protocol.replies import CheckedLink
from arno_protocol.requests import Hello, Mating
from arno_protocol.wire import Message

RULES = {
    "reply": "It answers each request with one message: a map in a frame at ARNO_ENDPOINT, or a flushed line of JSON.",
    "welcome": "welcome has protocol 1, the selector's name, and the offspring that hello asked for.",
    "selection": "selection has the request's round, and parents and dropped as lists of ids.",
    "parents": "There are as many parents as asked for, and all are survivors.",
    "dropped": "It drops only ids that it holds, and never all of them.",
    "population": "It keeps at most the population, plus an archive of non-dominated candidates.",
    "ranking": "If hello asks for it, ranking lists each survivor, then each dropped id.",
    "violations": "Feasible beats infeasible, and a smaller violation beats a larger one.",
    "result": "result lists survivors, with the objectives that were sent.",
    "accepts": "It takes all that is right: unknown keys, integers for floats, any ids, any mating, an empty round.",
    "retry": "The last round, sent again, gets the same reply.",
    "errors": "A wrong request gets an error, with a code and a message.",
    "unchanged": "After an error it goes on as if the request had not come.",
    "bye": "It answers bye with bye, and exits with status 0.",
}

_HELLO = Hello(objectives=2, population=6, offspring=4, seed=1)


class _Conversation:
    """One run of the program."""

    def __init__(self, program: ExternalProgram, verdict: Verdict) -> None:
        self.program, self.frames, self.verdict = program, program.link(), verdict
        self.link = CheckedLink(TimedLink(self.frames, program.silence))
        self.rule = "accepts"
        """The rule that a refusal of a right request would break."""
        self._round, self._rng = 0, np.random.default_rng(0)

    def ask(self, request: Message, what: str) -> Message:
        reply = self.link.exchange(request)
        if reply.get("type") == "error":
            raise ProtocolError(self.rule, f"it refused {what}: {reply.get('message')}")
        return reply

    def request(self, ids: Sequence[int], objectives: Any = None, **more: Any) -> Message:
        rows = self._rng.random((len(ids), 2)).tolist() if objectives is None else objectives
        return {"type": "select", "round": self._round, "ids": list(ids), "objectives": rows, "parents": 4} | more

    def select(self, request: Message, what: str = "a right select") -> Message:
        reply = self.ask(request, what)
        self._round += 1
        return reply

    def refuses(self, wrong: Message | bytes, what: str) -> None:
        self.program.silence.expect()
        try:
            reply = self.frames.exchange_frame(wrong if isinstance(wrong, bytes) else self.frames.encode(wrong))
        except ArnoError as error:
            raise ProtocolError("errors", f"after {what}, {error}") from None
        if reply.get("type") != "error" or not all(
            isinstance(reply.get(key), str) and reply[key] for key in ("code", "message")
        ):
            raise ProtocolError("errors", f"{what} got {quote(reply, 120)}")

    def leave(self) -> None:
        self.rule = "bye"
        self.ask({"type": "bye", "solutions": [{"id": identity, "x": [1, "a"]} for identity in self.link.held]}, "bye")
        self.program.await_end(5)
        if self.program.child.process.returncode != 0:
            raise ProtocolError("bye", f"after bye, it {self.program.child.fate() or 'was still running 5 s later'}")


def _ordinary_run(talk: _Conversation) -> None:
    talk.ask(replace(_HELLO, ranking=True).message(), "a right hello")
    for ids in (range(6), range(6, 10), range(10, 14), range(14, 15)):
        reply = talk.select(request := talk.request(ids))
        if "ranking" not in reply:
            talk.verdict.note("ranking", "hello asked for a ranking, but selection has none")
    talk.program.silence.expect()
    if (again := talk.frames.exchange(request)) not in (reply, reply | {"ranking": []}):
        raise ProtocolError("retry", f"it answered {quote(again, 100)} after {quote(reply, 100)}")
    # Each of these dominates all before it, so an archive needs one place for them.
    talk.select(talk.request(range(20, 60), [[1 / step**3, 1 / step**3] for step in range(20, 60)]))
    talk.ask({"type": "result"}, "result")
    if len(talk.link.held) > _HELLO.population + 1:
        talk.verdict.note("population", f"it holds {len(talk.link.held)} with a population of 6 and a front of 1")


def _unusual_run(talk: _Conversation) -> None:
    talk.ask(Hello(objectives=2, population=3).message() | {"remark": {"a": [1]}}, "a hello with an unknown key")
    talk.select(talk.request([]), "an empty first round")
    talk.select(talk.request([2**40, 7], [[1, -2], [-3, 4]], remark="x"), "integers, large ids or an unknown key")
    talk.select(talk.request([], parents=9), "an empty round")
    talk.select(talk.request([3, 1, 2], [[0.5, 0.5]] * 3, parents=0), "equal vectors, or 0 parents")
    talk.ask({"type": "result", "remark": None}, "a result with an unknown key")


def _constrained_run(talk: _Conversation) -> None:
    talk.ask(_HELLO.message(), "a right hello")
    violations = dict(enumerate([5.0, 3.0, 8.0, 1.0, 7.0, 2.0, 9.0, 4.0, 6.0, 0.5, 0, 0, 0.25, 0]))
    for ids in (range(6), range(6, 10), range(10, 14)):
        # The more a candidate violates, the better its objectives are.
        rows = [
            [10 - violations[identity] + identity / 100, 10 - violations[identity] - identity / 100] for identity in ids
        ]
        reply = talk.select(talk.request(ids, rows, violations=[violations[identity] for identity in ids]))
        worst = max(violations[identity] for identity in talk.link.held)
        for identity in reply["dropped"]:
            if violations[identity] < worst:
                raise ProtocolError(
                    "violations", f"it dropped a violation of {violations[identity]} and kept one of {worst}"
                )


def _wrong_run(talk: _Conversation) -> None:
    hello, talk.rule = _HELLO.message(), "unchanged"
    talk.refuses(b"not a message", "bytes that are no message")
    talk.refuses(talk.frames.encode(cast(Message, [1, 2])), "a list instead of a map")
    talk.refuses({"type": "greetings"}, "an unknown type")
    talk.refuses(talk.request([0]), "a select before hello")
    talk.refuses(hello | {"protocol": 99}, "protocol 99")
    talk.refuses(hello | {"population": 0}, "a population of 0")
    talk.refuses({key: value for key, value in hello.items() if key != "objectives"}, "a hello without objectives")
    talk.ask(hello, "a right hello after wrong ones")
    talk.refuses(hello, "a second hello")
    talk.select(talk.request(range(6)))
    right = talk.request([6, 7])
    for change, what in (
        ({"round": 5}, "a round out of order"),
        ({"ids": [6, 0]}, "an id of an earlier round"),
        ({"ids": [6, 6]}, "an id twice"),
        ({"ids": [6, "7"]}, "text as an id"),
        ({"objectives": [[0.1, 0.2], [math.nan, 0.2]]}, "NaN"),
        ({"objectives": [[0.1, 0.2], [0.3]]}, "a vector that is too short"),
        ({"objectives": [[0.1, 0.2]]}, "fewer vectors than ids"),
        ({"violations": [0.0, -1.0]}, "a negative violation"),
        ({"parents": -1}, "-1 parents"),
    ):
        talk.refuses(right | change, what)
    try:
        talk.select(right, "a right select after wrong ones")
        talk.ask({"type": "result"}, "result")
    except ProtocolError as error:
        raise ProtocolError(error.code if error.code in talk.verdict.broken else "unchanged", str(error)) from None


def _mating_run(mating: Mating) -> Callable[[_Conversation], None]:
    def run(talk: _Conversation) -> None:
        talk.ask(replace(_HELLO, mating=mating).message(), f"the mating {mating!r}")
        talk.select(talk.request(range(8), parents=13))

    return run


def check_selector(command: Sequence[str], patience: float, wire: str | None = None) -> Verdict:
    """Starts the program once for each of several runs."""
    verdict = Verdict(RULES)
    settings = Settings(seed=1, population=_HELLO.population, evaluations=100, silence=patience, wire=wire)
    for run in (_ordinary_run, _unusual_run, _constrained_run, _wrong_run, *map(_mating_run, get_args(Mating))):
        with ExternalProgram("selector", command, settings) as program:
            talk = _Conversation(program, verdict)
            try:
                run(talk)
                talk.leave()
            except ArnoError as error:
                rule = error.code if isinstance(error, ProtocolError) else "bye" if talk.rule == "bye" else "reply"
                verdict.note(rule, str(error))
                verdict.complete &= rule in ("bye", "errors", "violations")
                if rule in ("reply", "welcome"):
                    break
    return verdict
