"""A run's folder where locks are missing, and where an open file cannot be replaced, as on Windows."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

import arno
from arno.results.folder import locked
from arno_protocol.notes import say_once
from processes import lines, record

SETTING = {"selector": "nsga2", "population": 10, "seed": 1, "transport": "inline", "quiet": True}


@pytest.fixture(autouse=True)
def _nothing_said_yet():
    say_once.cache_clear()


def failing_with(code):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    return fail


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_without_any_lock_a_run_says_so_and_works(monkeypatch, capsys, code):
    monkeypatch.setattr("fcntl.flock", failing_with(code))
    monkeypatch.setattr("fcntl.lockf", failing_with(code))
    arno.optimize("zdt1", **SETTING, evaluations=20, out="run")
    assert arno.resume("run", evaluations=30, quiet=True).evaluations == 30
    assert capsys.readouterr().err.count("has no locks") == 1


def test_without_flock_the_other_lock_keeps_a_second_run_out(monkeypatch):
    monkeypatch.setattr("fcntl.flock", failing_with(errno.ENOSYS))
    rival = [sys.executable, "-c", "import fcntl; fcntl.lockf(open('run/.lock', 'a'), fcntl.LOCK_EX | fcntl.LOCK_NB)"]
    with locked(Path("run")):
        assert "BlockingIOError" in subprocess.run(rival, capture_output=True, text=True, check=False).stderr
    subprocess.run(rival, check=True)


@pytest.fixture
def held_open(monkeypatch):
    """The names of files that can be neither replaced nor removed."""
    names = set()

    def guarded(action, target):
        def act(*paths, **options):
            if Path(paths[target]).name in names:
                raise PermissionError(errno.EACCES, "Access is denied")
            return action(*paths, **options)

        return act

    monkeypatch.setattr(Path, "replace", guarded(Path.replace, 1))
    monkeypatch.setattr(Path, "unlink", guarded(Path.unlink, 0))
    return names


def test_a_front_that_is_open_in_excel_neither_ends_a_run_nor_is_lost(held_open, capsys):
    def front_after(evaluations):
        arno.optimize("zdt1", **SETTING, evaluations=evaluations, out="plain", force=True)
        return lines("plain/front.csv")

    expected = {evaluations: front_after(evaluations) for evaluations in (100, 200, 300)}
    arno.optimize("zdt1", **SETTING, evaluations=20, out="run")
    held_open |= {"front.csv", "least-violating.csv"}
    arno.resume("run", evaluations=100, quiet=True)
    assert (record("run")["status"], lines("run/front.newer-1.csv")) == ("finished", expected[100])
    assert "the newest is front.newer-1.csv" in capsys.readouterr().err

    held_open.add("front.newer-1.csv")
    arno.resume("run", evaluations=200, quiet=True)
    assert lines("run/front.newer-2.csv") == expected[200]

    held_open.clear()
    arno.resume("run", evaluations=300, quiet=True)
    assert [lines(path) for path in Path("run").glob("*.csv")] == [expected[300]]


def test_a_file_that_is_being_read_is_replaced_a_moment_later(held_open, monkeypatch):
    arno.optimize("zdt1", **SETTING, evaluations=20, out="run")
    held_open.add("run.json")
    monkeypatch.setattr("time.sleep", lambda _: held_open.clear())
    arno.resume("run", evaluations=30, quiet=True)
    assert (record("run")["evaluations"], held_open) == (30, set())
