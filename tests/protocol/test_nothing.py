"""Languages differ in how they write an empty list, an empty map, and no value. Each way is read on both wires."""

import json
import shlex
import sys

import msgpack
import pytest

import arno
from arno_protocol import json_lines, wire
from arno_protocol.intermediary import Intermediary
from arno_protocol.links import CallLink
from arno_protocol.replies import CheckedLink
from processes import ROOT, write

HELLO = {"type": "hello", "protocol": 1, "objectives": 2, "population": 2}
SELECT = {"type": "select", "round": 0, "ids": [0], "objectives": [[1, 2]], "parents": 0}
WIRES = {
    "json": lambda message: json_lines.decode(json.dumps(message).encode()),
    "msgpack": lambda message: wire.decode(msgpack.packb(message)),
}


@pytest.fixture(params=[None, [], {}], ids=["nil", "list", "map"])
def nothing(request):
    return request.param


@pytest.fixture(params=WIRES)
def sent(request):
    return WIRES[request.param]


class Echo(Intermediary):
    def greet(self, hello, announcement):
        return {"heard": (hello, announcement)}

    def take(self, request, outcomes):
        return {"heard": (request.ids, request.objectives.tolist(), request.violations, outcomes.failed)}

    def result(self):
        return {}


def test_an_optional_field_that_holds_nothing_is_absent(sent, nothing):
    optional = {
        "hello": ("offspring", "seed", "mating", "ranking", "again", "names", "maximized", "resumable"),
        "select": ("violations", "solutions", "failed"),
        "bye": ("solutions",),
    }
    loose, strict = Echo(), Echo()
    for request in (HELLO, SELECT, {"type": "bye"}):
        reply = loose.answer(sent(request | dict.fromkeys(optional[request["type"]], nothing)))
        assert reply == strict.answer(request)
        assert reply["type"] != "error"


def test_a_round_of_failures_has_empty_lists(sent, nothing):
    echo = Echo()
    echo.answer(HELLO)
    failed = [nothing, {"id": 0, "reason": nothing}, {"id": 1, "reason": "no mesh"}]
    request = SELECT | {"ids": nothing, "objectives": nothing, "failed": failed, "solutions": [nothing]}
    assert echo.answer(sent(request))["heard"] == ([], [], None, {0: "", 1: "no mesh"})


def test_a_number_that_is_due_cannot_be_nothing(sent, nothing):
    assert Echo().answer(sent(HELLO | {"objectives": nothing}))["message"] == "the message has no 'objectives'"


def test_a_selector_may_write_its_empty_lists_in_any_way(sent, nothing):
    replies = [
        {"type": "welcome", "protocol": 1, "selector": "mine", "offspring": 1},
        {"type": "selection", "round": 0} | dict.fromkeys(("parents", "dropped", "ranking", "weights"), nothing),
        {"type": "result", "ids": nothing, "objectives": nothing},
    ]
    link = CheckedLink(CallLink(lambda _: sent(replies.pop(0))))
    link.ask(HELLO | {"ranking": True})
    selection = link.ask(SELECT | {"ids": [], "objectives": []})
    assert selection == {"type": "selection", "round": 0, "parents": [], "dropped": [], "ranking": []}
    assert link.ask({"type": "result"}) == {"type": "result", "ids": [], "objectives": []}


def test_a_selector_that_writes_nothing_as_its_ranking_gives_none(sent, nothing):
    replies = [
        {"type": "welcome", "protocol": 1, "selector": "mine", "offspring": 1},
        {"type": "selection", "round": 0, "parents": [], "dropped": [], "ranking": nothing},
    ]
    link = CheckedLink(CallLink(lambda _: sent(replies.pop(0))))
    link.ask(HELLO | {"ranking": True})
    assert "ranking" not in link.ask(SELECT)


@pytest.mark.parametrize("variator", ["sbx", "cma"])
def test_a_selector_that_writes_null_as_go_does_gives_the_same_run(variator):
    plain = ROOT / "selectors/examples/plain_selector.py"
    nulls = "json.dumps({'weights': []} | {key: None if value == [] else value for key, value in reply.items()})"
    write("nulls.py", plain.read_text(encoding="utf-8").replace("json.dumps(reply)", nulls))
    setting = {"variator": variator, "population": 6, "evaluations": 30, "seed": 1, "wire": "json"}
    ours, theirs = (
        arno.optimize("zdt1", selector_command=shlex.join([sys.executable, str(file)]), **setting)
        for file in (plain, "nulls.py")
    )
    assert ours.designs == theirs.designs


@pytest.mark.toolchains
def test_a_variator_in_r_goes_on_after_an_evaluation_that_failed():
    write(
        "one.R",
        """
        input <- file("stdin", "r")
        ask <- function(...) {
          writeLines(jsonlite::toJSON(list(...), auto_unbox = TRUE))
          flush(stdout())
          stopifnot(jsonlite::fromJSON(readLines(input, 1))$type != "error")
        }
        ask(type = "hello", protocol = 1, objectives = 2, population = 4, seed = NULL)
        for (id in 0:3) {
          ask(type = "select", round = id, parents = 1, violations = NULL,
              ids = if (id != 2) id, objectives = if (id != 2) c(id, -id), failed = list(if (id == 2) list(id = id)))
        }
        ask(type = "bye")
        """,
    )
    result = arno.optimize(variator_command="Rscript one.R", wire="json", population=4, evaluations=5)
    assert (result.evaluations, result.failures) == (4, {"failed": 1})
    assert sorted(result.objectives.tolist()) == [[0, 0], [1, -1], [3, -3]]
