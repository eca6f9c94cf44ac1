import json

import pytest

from arno_protocol.errors import ProtocolError
from arno_protocol.intermediary import Intermediary
from arno_protocol.json_lines import decode
from arno_selectors.session import Session

HELLO = {"type": "hello", "protocol": 1, "objectives": 2, "population": 2}
SELECT = {"type": "select", "round": 0, "ids": [0, 1], "objectives": [[1, 2], [2, 1]], "parents": 0}


@pytest.mark.parametrize(
    ("loose", "strict"),
    [
        ('"ids": 7, "objectives": [1, 2], "violations": 0', {"ids": [7], "objectives": [[1, 2]], "violations": [0]}),
        ('"ids": [7, 8], "objectives": [1, 2]', {"ids": [7, 8], "objectives": [[1], [2]]}),
        ('"ids": 7, "objectives": 1', {"ids": [7], "objectives": [[1]]}),
        (
            '"ids": [1e+05], "round": 2.0, "solutions": {"id": 1e+05, "x": 1.0}',
            {"ids": [100000], "round": 2, "solutions": [{"id": 100000, "x": 1.0}]},
        ),
        ('"ids": {}, "objectives": [], "failed": {}', {"ids": [], "objectives": []}),
        (
            '"ids": [9223372036854775807], "objectives": [100000000000000000000]',
            {"ids": [2**63 - 1], "objectives": [[1e20]]},
        ),
    ],
)
def test_the_forms_of_octave_r_and_javascript_are_read(loose, strict):
    message = decode(f'\ufeff {{"type": "select", {loose}}}\r\n'.encode())
    assert repr(message) == repr({"type": "select"} | strict)


@pytest.mark.parametrize("line", [b"", b"ans = 3", b'{"level": 1}', b'{"event": {"type": 1}}', b"\xff{", b'[1] "type"'])
def test_other_lines_are_the_log(line):
    assert decode(line) is None


@pytest.mark.parametrize(
    ("line", "code"),
    [
        (b'{"type": "select", "ids": [1,]}', "malformed"),
        (b'{"type": "\xff"}', "malformed"),
        (b'{"type": "bye", "solutions": ' + b"[" * 66 + b"]" * 66 + b"}", "limit"),
        (b'{"type": ' + b"[" * 10**5, "limit"),
    ],
    ids=range(4),
)
def test_a_broken_message_is_refused_and_not_taken_for_the_log(line, code):
    with pytest.raises(ProtocolError) as refusal:
        decode(line)
    assert refusal.value.code == code


class Listener(Intermediary):
    def greet(self, hello, announcement):
        return {}

    def take(self, request, outcomes):
        return {"failed": outcomes.failed}

    def result(self):
        return {}


WRONG = [
    ({"names": ["a"]}, {}, "wrong-length"),
    ({"names": ["a", 1]}, {}, "wrong-type"),
    ({"names": ["a", "violation"]}, {}, "name-clash"),
    ({"names": ["a", "b" * 201]}, {}, "limit"),
    ({"maximized": [0, 1]}, {}, "wrong-type"),
    ({"resumable": "yes"}, {}, "wrong-type"),
    ({"resumable": True}, {}, "solutions"),
    ({}, {"solutions": [{"id": 0}]}, "solutions"),
    ({}, {"solutions": [{"id": 0}, {"id": 1}, {"id": 1}]}, "solutions"),
    ({}, {"solutions": [{"id": 0}, {"id": 1}, {"id": 2}]}, "solutions"),
    ({}, {"solutions": [{"id": 0, "x": b"bytes"}, {"id": 1}]}, "wrong-type"),
    ({}, {"solutions": [{"id": 0, "x": json.loads('"\\ud800"')}, {"id": 1}]}, "wrong-type"),
    ({}, {"failed": [{"id": 1, "reason": "it is among the ids too"}]}, "repeated-id"),
    ({}, {"failed": [{"reason": "no id"}]}, "missing-field"),
    ({}, {"failed": [{"id": 2, "reason": 7}]}, "wrong-type"),
    ({}, {"failed": [2]}, "wrong-type"),
]


@pytest.mark.parametrize(("hello", "select", "code"), WRONG)
def test_the_launcher_refuses_a_wrong_field_and_a_selector_ignores_it(hello, select, code):
    listener, selector = Listener(), Session.from_spec("nsga2")
    assert (
        next(reply["code"] for reply in map(listener.answer, (HELLO | hello, SELECT | select)) if "code" in reply)
        == code
    )
    assert [selector.answer(request)["type"] for request in (HELLO | hello, SELECT | select)] == [
        "welcome",
        "selection",
    ]


def test_a_failed_id_is_used_up():
    listener = Listener()
    listener.answer(HELLO)
    assert listener.answer(SELECT | {"failed": [{"id": 2, "reason": "no mesh"}]})["failed"] == {2: "no mesh"}
    assert listener.answer(SELECT | {"round": 1, "ids": [2, 3]})["code"] == "repeated-id"
