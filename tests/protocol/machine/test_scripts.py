"""A script that exists but cannot run, in each place where Arno starts a program."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest

import arno
from processes import problem_file, write

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows does not read a script's first line")
QUICK = {"population": 4, "evaluations": 4, "seed": 1, "transport": "inline"}


def script(content, name="script"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_bytes(content)
    Path(name).chmod(0o755)


def simulate(evaluate):
    return arno.optimize(str(problem_file(evaluate)), algorithm="nsga2", **QUICK)


def pisa():
    return f"pisa:program=./script,parameters={write('parameters.txt', 'seed 1')}"


ROLES = {
    "command": lambda: simulate('command = "./script {a} {b}"'),
    "template": lambda: simulate('command = "./script {a} {b}"\ntemplates = ["script"]'),
    "server": lambda: simulate('server = "./script"'),
    "selector": lambda: arno.optimize("zdt1", selector_command="./script", **QUICK),
    "variator": lambda: arno.optimize(variator_command="./script", **QUICK),
    "pisa-selector": lambda: arno.optimize("zdt1", selector=pisa(), **QUICK),
    "pisa-variator": lambda: arno.optimize(variator=pisa(), **QUICK),
}
FAULTS = {
    b"#!/bin/sh\r\necho 1 2\r\n": "Windows line ends (CRLF)",
    b"#!/usr/bin/env sh\r\necho 1 2\r\n": "Windows line ends (CRLF)",
    b"#!/opt/gone/python -u\n": "the interpreter '/opt/gone/python'",
    b"#! /usr/bin/env gone-python\n": "the interpreter 'gone-python'",
    b"\xef\xbb\xbf#!/bin/sh\n": "byte-order mark",
    b"echo 1 2\n": "no first line such as #!",
}


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize(("content", "cause"), FAULTS.items(), ids=range(len(FAULTS)))
def test_the_message_names_the_cause(role, content, cause):
    script(content)
    with pytest.raises(arno.ArnoError, match=rf"cannot start '.*script': .*{re.escape(cause)}[^\n]*$"):
        ROLES[role]()


@pytest.mark.skipif(sys.platform != "linux", reason="the loader is that of Linux")
def test_a_program_whose_loader_is_missing():
    script(Path(shutil.which("true")).read_bytes().replace(b"/ld-", b"/no-"))
    with pytest.raises(arno.ArnoError, match="it exists, but its loader does not"):
        ROLES["command"]()


@pytest.mark.parametrize(
    "first_line", [b"#!/bin/sh -e", b"#!/usr/bin/env -S sh -e", b"#!/usr/bin/env\tsh ", b"#!bin/own"]
)
def test_a_script_that_can_run_does(first_line, caplog):
    Path("bin").mkdir()
    Path("bin/own").symlink_to("/bin/sh")
    script(first_line + b"\necho 1 2\n")
    assert not ROLES["command"]().failures
    assert not caplog.messages


def test_a_broken_script_on_the_path_gives_way_to_the_next(monkeypatch):
    script(b"#!/opt/gone/sh\n", "old/solver")
    script(b"#!/bin/sh\necho 1 2\n", "new/solver")
    monkeypatch.setenv("PATH", f"{Path('old').absolute()}:{Path('new').absolute()}:{os.environ['PATH']}")
    assert not simulate('command = "solver {a} {b}"').failures


def test_a_shell_that_is_given_windows_line_ends_gets_one_note(cli):
    script(b"echo 1 2\r\n", "solve.sh")
    file = problem_file('command = "sh -e solve.sh {a} {b}"')
    assert cli("evaluate", "--problem", file).stderr.count("solve.sh has Windows line ends") == 1


def test_python_takes_windows_line_ends_without_a_note(cli):
    script(b"#!/usr/bin/env python\r\nprint(1, 2)\r\n", "solve.py")
    assert not cli("evaluate", "--problem", problem_file('command = "python solve.py {a} {b}"')).stderr


@pytest.mark.parametrize("way", ["command", "server"])
@pytest.mark.parametrize("content", list(FAULTS)[:5], ids=range(5))
def test_a_script_that_cannot_start_leaves_no_folder_and_deletes_none(way, content):
    arno.optimize("zdt1", out="earlier", **QUICK)
    script(content)
    for folder in ("new", "earlier"):
        with pytest.raises(arno.InputError, match="cannot start"):
            arno.optimize(problem_file(f'{way} = "./script"'), out=folder, force=True, algorithm="nsga2", **QUICK)
    assert (Path("new").exists(), arno.load("earlier").evaluations) == (False, 4)


def test_a_template_may_have_its_interpreter_filled_in():
    script(b"#!{shell}\necho {a} {b}\n")
    assert not simulate('command = "./script"\ntemplates = ["script"]\n[constants]\nshell = "/bin/sh"').failures
