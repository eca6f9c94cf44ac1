import sys
import time
from types import SimpleNamespace

import pytest

import arno
from arno import progress
from arno.driving import monitor


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0, strftime=time.strftime, time=time.time)
    clock.monotonic = lambda: clock.now
    for module in (monitor, progress):
        monkeypatch.setattr(module, "time", clock)
    return clock


def lines_of(clock, capsys, seconds, **options):
    def simulate(x):
        clock.now += seconds
        return (x, -x) if clock.now > seconds else None

    problem = arno.Problem(simulate, variables={"x": arno.Real(0, 1)}, objectives=["a", "b"])
    arno.optimize(problem, algorithm="nsga2", population=10, evaluations=100, transport="inline", **options)
    return [line.partition(" ")[2] for line in capsys.readouterr().err.splitlines()]


def test_without_a_terminal_a_line_comes_now_and_then(clock, capsys):
    lines = lines_of(clock, capsys, 40)
    assert lines[1] == "nsga2: 2 of 100 evaluations, 1 failed, front of 1, about 1:05:20 left"  # 98 times 40 s
    assert 10 < len(lines) < 40


def test_the_time_limit_bounds_the_time_left(clock, capsys):
    assert lines_of(clock, capsys, 40, time_limit=200)[1].endswith("about 0:02:00 left")


@pytest.mark.parametrize(("seconds", "quiet"), [(0.25, False), (40, True)])
def test_a_short_run_and_a_quiet_one_print_nothing(clock, capsys, seconds, quiet):
    assert not lines_of(clock, capsys, seconds, quiet=quiet)


def test_what_a_function_prints_beside_the_bar_stays_text(monkeypatch, capsys):
    def simulate(x):
        print("reading [/data/mesh.msh] :x:", end="", file=sys.stderr, flush=True)
        return x, -x

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    problem = arno.Problem(simulate, variables={"x": arno.Real(0, 1)}, objectives=["a", "b"])
    assert not arno.optimize(problem, algorithm="nsga2", population=4, evaluations=12, transport="inline").failures
    assert capsys.readouterr().err.count("reading [/data/mesh.msh] :x:") == 12
