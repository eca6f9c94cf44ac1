"""Watching the processes and files of a run from outside."""

import csv
import json
import sys
import textwrap
import time
from pathlib import Path

import psutil

ARNO = [sys.executable, "-m", "arno"]
ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "variators" / "examples"


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return value


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def descendants(process):
    return psutil.Process(process.pid).children(recursive=True)


def rows(path):
    with Path(path).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def record(folder):
    return json.loads(Path(folder, "run.json").read_text())


def lines(path):
    return Path(path).read_text().splitlines() if Path(path).exists() else []


def write(path, text):
    Path(path).write_text(textwrap.dedent(text).lstrip(), encoding="utf-8")
    return Path(path)


def problem_file(evaluate, name="problem.toml"):
    """Two real variables a and b, and two objectives f and g."""
    variables = 'a = { type = "real", low = 0, high = 1 }\nb = { type = "real", low = 0, high = 1 }'
    return write(
        name, f'[variables]\n{variables}\n[objectives]\nf = "minimize"\ng = "minimize"\n[evaluate]\n{evaluate}\n'
    )
