import json
import shlex
import sys

import pytest

import arno
from arno.driving.execute import execute
from arno.runs.job import Job
from arno.settings.settings import Settings
from processes import rows, write

VARIATOR = """
    import json, os, sys, msgpack, zmq

    link = zmq.Context().socket(zmq.REQ)
    link.connect(os.environ["ARNO_ENDPOINT"])
    solution = {"id": 0, "load": {1: {2.5: "a"}, 7: [1]}, "_step": 0.5}
    hello, select = json.loads(sys.argv[2]) if sys.argv[2:] else ({}, {})
    for request in (
        {"type": "hello", "protocol": 1, "objectives": 2, "population": 1, **hello},
        {"type": "select", "round": 0, "ids": [0], "objectives": [[1, 2]], "parents": 0, **select},
        {"type": "bye", "solutions": [solution], "padding": "." * int(sys.argv[1])},
    ):
        link.send(msgpack.packb(request))
        link.recv()
"""


@pytest.mark.parametrize("padding", [0, 10**5])
def test_a_map_with_numbers_as_keys_is_written_as_json(padding):
    command = shlex.join([sys.executable, str(write("variator.py", VARIATOR)), str(padding)])
    execute(Job(Settings(variator_command=command, transport="inline"), out="run", quiet=True))
    assert json.loads(rows("run/front.csv")[0]["load"]) == {"1": {"2.5": "a"}, "7": [1]}


@pytest.mark.parametrize("newer", [({}, {}), ({"maximized": [False, False]}, {}), ({"resumable": False}, {})])
def test_an_underscore_hides_a_column_only_for_a_variator_with_the_newer_fields(newer):
    command = shlex.join([sys.executable, str(write("variator.py", VARIATOR)), "0", json.dumps(newer)])
    arno.optimize(variator_command=command, transport="inline", out="run")
    assert ("_step" in rows("run/front.csv")[0]) == ("_step" in arno.load("run").designs[0]) == (not any(newer))
