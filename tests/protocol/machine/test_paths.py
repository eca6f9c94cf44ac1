"""A linked folder stands for a mapped network drive, whose letter must reach the programs that Arno starts."""

import sys
import tempfile
from pathlib import Path

import pytest

import arno
from processes import lines, problem_file, write

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the scripts are for sh")
QUICK = {"algorithm": "nsga2", "population": 2, "evaluations": 2, "seed": 1, "transport": "inline"}


@pytest.fixture
def drive(tmp_path):
    """Its script logs the path by which it was started, and its first argument."""
    (share := tmp_path / "server/share").mkdir(parents=True)
    write(
        share / "solve", f'#!/bin/sh\necho "$0" >> {tmp_path}/programs\necho "$1" >> {tmp_path}/arguments\necho 1 2\n'
    )
    (share / "solve").chmod(0o755)
    (tmp_path / "drive").symlink_to(share)
    return tmp_path / "drive"


@pytest.mark.parametrize("name", ["drive/problem.toml", "server/../drive/problem.toml"])
def test_a_command_starts_by_the_path_that_was_given(drive, name):
    problem_file('command = "./solve {a} {b}"', drive / "problem.toml")
    arno.optimize(name, out="run", **QUICK)
    assert set(lines("programs")) == {str(drive / "solve")}


def test_a_temporary_folder_keeps_its_path(drive, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(drive))
    arno.optimize(str(problem_file('command = "drive/solve {workdir} {a} {b}"')), **QUICK)
    assert {Path(line).parent for line in lines("arguments")} == {drive}


def test_a_study_keeps_its_paths(drive, cli):
    problem_file('command = "./solve {a} {b}"', drive / "problem.toml")
    head = 'runs = 1\nevaluations = 2\npopulation = 2\nindicators = "hv"\n'
    write(drive / "study.toml", head + 'algorithms = ["nsga2"]\nproblems = ["problem.toml"]\n')
    cli("study", "drive/study.toml", "--out", "drive/results")
    assert set(lines("programs")) == {str(drive / "solve")}


@pytest.mark.parametrize("name", ["link.toml", "drive/../share/problem.toml"])
def test_a_problem_file_finds_what_is_beside_it(drive, name):
    Path("link.toml").symlink_to(problem_file('command = "./solve {a} {b}"', drive / "problem.toml"))
    assert not arno.optimize(name, **QUICK).failures


def test_a_problems_own_folder_cannot_be_copied_by_any_path(drive):
    problem_file('command = "./solve {a} {b}"\ncopy = ["."]', drive / "problem.toml")
    with pytest.raises(arno.InputError, match="holds the problem file"):
        arno.optimize("drive/problem.toml", **QUICK)


def test_a_run_keeps_its_paths_when_it_is_resumed_and_when_it_has_moved(drive):
    (drive / "old").mkdir()
    (drive / "solve").rename(drive / "old/solve")
    problem_file('command = "./solve {workdir} {a} {b}"', drive / "old/problem.toml")
    arno.optimize("drive/old/problem.toml", out="drive/old/run", **QUICK)
    arno.resume("drive/old/run", evaluations=4)
    (drive / "old").rename(drive / "new")
    arno.resume("drive/new/run", evaluations=6)
    assert lines("programs") == [str(drive / "old/solve")] * 4 + [str(drive / "new/solve")] * 2
    assert all(Path(line).is_relative_to(drive) for line in lines("arguments"))
