import socket
from contextlib import contextmanager
from pathlib import Path

import msgpack
import pytest
import zmq
from zmq.auth import load_certificate

from arno_protocol.errors import InputError
from arno_protocol.transport.endpoints import check_endpoint
from arno_protocol.wire import MAX_BYTES
from processes import record, rows, wait_for

HELLO = msgpack.packb({"type": "hello", "protocol": 1, "objectives": 2, "population": 2})


@pytest.fixture
def endpoint():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


@contextmanager
def client(endpoint, kind=zmq.REQ, **options):
    with zmq.Context() as context, context.socket(kind) as connection:
        for name, value in {"linger": 0, "rcvtimeo": 30_000, **options}.items():
            setattr(connection, name, value)
        connection.connect(endpoint)
        yield connection


def ask(connection, *frames):
    connection.send_multipart(frames)
    return msgpack.unpackb(connection.recv_multipart()[-1])


def test_a_selector_goes_on_after_wrong_frames_and_exits_after_bye(start):
    selector = start("arno", "selector", "nsga2", env={"ARNO_ENDPOINT": "ipc://here"})
    with client("ipc://here") as connection:
        for frames in ([b"\xc1"], [b""], [b"\x93\x01\x02\x03"], [HELLO + b"\x00"], [HELLO, HELLO], [b"\x81\x01\x02"]):
            assert ask(connection, *frames)["code"] == "malformed"
    with client("ipc://here") as connection:
        connection.send(bytes(MAX_BYTES + 1))
        assert not connection.poll(300)
    with client("ipc://here", zmq.DEALER) as connection:
        assert ask(connection, b"", HELLO) == {"type": "welcome", "protocol": 1, "selector": "nsga2", "offspring": 2}
        assert ask(connection, b"", msgpack.packb({"type": "bye"})) == {"type": "bye"}
    assert selector.wait(30) == 0
    assert not Path("here").exists()


def test_halves_paired_by_hand_find_the_front_of_a_launched_run(start, cli, endpoint):
    setting = ("--problem", "zdt1", "--evaluations", 500, "--seed", 1)
    variator = start("arno", "variator", "de", "--connect", endpoint, *setting, "--out", "apart")
    cli("selector", "ibea", "--bind", endpoint)
    assert variator.wait(30) == 0
    cli("run", "--selector", "ibea", "--variator", "de", *setting, "--out", "launched")
    assert rows("apart/front.csv") == rows("launched/front.csv")


def test_a_variator_by_hand_ends_once_its_selector_has_been_gone_for_too_long(start, endpoint):
    selector = start("arno", "selector", "nsga2", "--bind", endpoint)
    selector.stderr.readline()
    setting = ("--problem", "zdt1", "--evaluations", 10**9, "--silence", 3, "--out", "r")
    variator = start("arno", "variator", "sbx", "--connect", endpoint, *setting)
    wait_for(lambda: Path("r/journal.msgpack").exists() and Path("r/journal.msgpack").stat().st_size > 10**5)
    selector.kill()
    assert f"the selector at {endpoint} was silent for 3 s" in variator.communicate(timeout=30)[1]
    assert (variator.returncode, record("r")["status"]) == (1, "failed")
    assert rows("r/front.csv")


def test_only_the_right_key_is_served(start, cli, endpoint):
    cli("keys", "ours")
    cli("keys", "theirs")
    assert Path("ours/selector.key_secret").stat().st_mode & 0o077 == 0
    selector = start("arno", "selector", "nsga2", "--bind", endpoint, "--keys", "ours")
    assert "Serving" in selector.stderr.readline()
    public, secret = load_certificate("theirs/variator.key_secret")
    stranger = {
        "curve_publickey": public,
        "curve_secretkey": secret,
        "curve_serverkey": load_certificate("ours/selector.key")[0],
    }
    for options in ({}, stranger):
        with client(endpoint, **options) as connection:
            connection.send(HELLO)
            assert not connection.poll(500)
    variator = ("variator", "sbx", "--connect", endpoint, "--problem", "zdt1", "--evaluations", 300)
    assert "the same --keys" in cli(*variator, "--keys", "theirs", status=1).stderr
    assert "finished" in cli(*variator, "--keys", "ours").stdout
    assert selector.wait(30) == 0


@pytest.mark.parametrize("host", ["*", "0.0.0.0", "192.0.2.1", "[::]", "example.invalid", "127.0.0.1.example.invalid"])
def test_an_address_beyond_loopback_needs_keys(host):
    with pytest.raises(InputError, match="arno keys DIR"):
        check_endpoint(f"tcp://{host}:5555", has_keys=False)
    assert check_endpoint(f"tcp://{host}:5555", has_keys=True) == f"tcp://{host}:5555"


def test_binding_never_replaces_a_file_or_another_selector(start, refusal):
    Path("notes").write_text("mine")
    assert "a file is in the way" in refusal("selector", "nsga2", "--bind", "ipc://notes")
    assert Path("notes").read_text() == "mine"
    start("arno", "selector", "nsga2", "--bind", "ipc://busy").stderr.readline()
    assert "in use" in refusal("selector", "nsga2", "--bind", "ipc://busy")
