"""A selector behind a proxy on loopback that misbehaves as a tunnel does."""

import select
import socket
import threading
from contextlib import closing, contextmanager, suppress

import msgpack
import pytest

import arno
from arno.driving.execute import execute
from arno.runs.job import Job
from arno.settings.settings import Settings
from arno_protocol.requests import Hello
from arno_protocol.transport.remote import RemoteLink
from arno_protocol.transport.sockets import bound, serve
from arno_selectors.session import Session

SETTING = {"problem": "zdt1", "variator": "sbx", "population": 10, "evaluations": 100, "seed": 1}


class Tunnel(threading.Thread):
    """Closes the first `down` connections at once, and one more in place of passing on the bytes that hold `cut`."""

    def __init__(self, far_port, *, cut=None, down=0):
        super().__init__(daemon=True)
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.endpoint = f"tcp://127.0.0.1:{self.listener.getsockname()[1]}"
        self.far_port, self.cut, self.down = far_port, cut, down
        self.start()

    def run(self):
        with suppress(OSError):
            while True:
                with self.listener.accept()[0] as near, suppress(ConnectionError):
                    if self.down:
                        self.down -= 1
                    else:
                        with socket.create_connection(("127.0.0.1", self.far_port)) as far:
                            self.forward(near, far)

    def forward(self, near, far):
        while True:
            source = select.select([near, far], [], [])[0][0]
            if not (data := source.recv(2**16)):
                return
            if self.cut and self.cut in data:
                self.cut = None
                return
            (far if source is near else near).sendall(data)

    def close(self):
        self.listener.shutdown(socket.SHUT_RDWR)
        self.listener.close()
        self.join()


@contextmanager
def tunnel_to_a_selector(**faults):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    is_bound, session = threading.Event(), Session.from_spec("nsga2")

    def work():
        with bound(f"tcp://127.0.0.1:{port}") as server:
            is_bound.set()
            serve(server, session)

    threading.Thread(target=work, daemon=True).start()
    is_bound.wait()
    with closing(Tunnel(port, **faults)) as tunnel:
        yield tunnel
    assert session.finished


def pair(key, value):
    return msgpack.packb(key) + msgpack.packb(value)


@pytest.mark.parametrize(
    "faults",
    [
        pytest.param({"cut": pair("type", "hello")}, id="hello"),
        pytest.param({"cut": pair("type", "welcome")}, id="welcome"),
        pytest.param({"cut": pair("type", "select") + pair("round", 3)}, id="select"),
        pytest.param({"cut": pair("type", "selection") + pair("round", 3)}, id="selection"),
        pytest.param({"cut": b"\x83" + pair("type", "result")}, id="the reply to result"),
        pytest.param({"cut": b"\x82" + pair("type", "bye")}, id="bye"),
        pytest.param({"cut": b"\x81" + pair("type", "bye")}, id="the reply to bye"),
        pytest.param({"down": 8}, id="the far end is not up yet"),
    ],
)
def test_a_lost_message_leaves_the_front_as_it_would_have_been(faults):
    with tunnel_to_a_selector(**faults) as tunnel:
        result = execute(Job(Settings(**SETTING, connect=tunnel.endpoint), quiet=True))
    assert (tunnel.cut, tunnel.down) == (None, 0)
    assert result.designs == arno.optimize(**SETTING, selector="nsga2", transport="inline", quiet=True).designs


def test_a_selector_that_stays_away_is_given_up(caplog):
    with tunnel_to_a_selector(cut=pair("type", "result")) as tunnel:
        link = RemoteLink(tunnel.endpoint, None, patience=0.5, watch=lambda: None)
        with closing(link):
            link.ask(Hello(2, 2).message())
            tunnel.down = 10**6
            with pytest.raises(arno.ArnoError, match="has gone; start it anew"):
                link.ask({"type": "result"})
            tunnel.down = 0
            link.ask({"type": "bye"})
    assert caplog.messages == [f"The connection to {tunnel.endpoint} is lost; trying again"]


def test_only_the_same_hello_may_come_again_and_only_before_the_first_round():
    session, hello = Session.from_spec("nsga2"), Hello(2, 2, seed=1).message()
    welcome = session.answer(hello)
    assert session.answer(hello | {"again": True}) == welcome
    assert session.answer(hello | {"again": True, "seed": 2})["code"] == "out-of-order"
    session.answer({"type": "select", "round": 0, "ids": [], "objectives": [], "parents": 0})
    assert session.answer(hello | {"again": True})["code"] == "out-of-order"
