import os
import sys
import time

import pytest

import arno
from arno_protocol.transport.shared_core import SharedCore

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux confines threads")


def test_a_partner_shares_the_core_in_short_turns_and_is_let_go_after_a_long_one(start, monkeypatch):
    now, allowed = [0.0], os.sched_getaffinity(0)
    partner = start(sys.executable, "-c", "input()", stdin=-1).pid
    shared = SharedCore(partner)
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])

    def turn(seconds):
        now[0] += seconds
        return os.sched_getaffinity(0), os.sched_getaffinity(partner)

    first, second, third, fourth = (shared.during(turn, seconds) for seconds in (0, 0, 1, 0))
    assert first == fourth == (allowed, allowed)
    for own, partners in (second, third):
        assert own == partners
        assert len(own) == 1


def test_a_function_is_evaluated_with_all_cores():
    allowed, seen = os.sched_getaffinity(0), []

    def function(x):
        seen.append(os.sched_getaffinity(0))
        return {"f": x, "g": 1 - x}

    problem = arno.Problem(function, variables={"x": arno.Real(0, 1)}, objectives={"f": "minimize", "g": "minimize"})
    arno.optimize(problem, variator="sbx", population=10, evaluations=200, seed=1)
    assert seen == [allowed] * 200
    assert os.sched_getaffinity(0) == allowed
