import os
import pty
import re
import shlex
import subprocess

import click
import pytest
from click.testing import CliRunner

import arno
from arno.cli import arno as command
from processes import ARNO, record


def help_of(*words):
    return CliRunner().invoke(command, [*words, "--help"], prog_name="arno", terminal_width=80).stdout


def test_each_command_stands_under_a_task_with_its_whole_summary():
    text = help_of()
    assert "Other commands" not in text
    for name, one in command.commands.items():
        assert re.search(rf"^  {name} +{re.escape(one.help.splitlines()[0])}$", text, re.M)


@pytest.mark.parametrize("name", command.commands)
def test_each_command_lists_all_its_flags_and_has_examples_that_it_accepts(name):
    text = help_of(name)
    for parameter in command.commands[name].params:
        assert not isinstance(parameter, click.Option) or re.search(rf"^  {parameter.opts[0]}\b", text, re.M)
    examples = re.findall(r"^ +arno (.*)", text, re.M)
    assert examples
    for example in examples:
        words, called = shlex.split(example), command
        while isinstance(called, click.Group):
            called = called.commands[words.pop(0)]
        called.make_context(name, words, click.Context(command, **command.context_settings))


def test_a_problem_needs_no_flag_and_the_summary_says_what_to_do_next(cli, refusal):
    summary = cli("run", "zdt1", "--evaluations", 20, "--transport", "inline", "--out", "my run").stdout
    assert record("my run")["settings"]["problem"].startswith("zdt1")
    for example in re.findall("'arno (.*?)'", summary.splitlines()[-1])[1:]:
        assert cli(*shlex.split(example)).stdout.startswith("id,x1,")
    assert "'arno report \"my run\"'" in summary.splitlines()[-1]
    assert "both name a problem" in refusal("run", "zdt1", "--problem", "zdt2")


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        (80, ["  id  steel     n      cost  gain", "   0  'a\\x1b'   1  0.333333    10"]),
        (20, ["  id     0", "  steel  'a\\x1b'", "  n      1", "  cost   0.333333", "  gain   10"]),
    ],
)
def test_on_a_terminal_pick_prints_a_table_that_fits(columns, expected):
    variables = {"steel": arno.Choice(["a\x1b"]), "n": arno.Integer(1, 1)}
    problem = arno.Problem(lambda steel, n: (n / 3, 10), variables=variables, objectives=["cost", "gain"])
    arno.optimize(problem, algorithm="nsga2", transport="inline", out="run")
    ours, theirs = pty.openpty()
    subprocess.run([*ARNO, "pick", "run"], stdout=theirs, check=True, env=os.environ | {"COLUMNS": str(columns)})
    assert [line.split() for line in os.read(ours, 1000).decode().splitlines()] == [line.split() for line in expected]
    os.close(ours), os.close(theirs)
