import json
from pathlib import Path

import pytest

import arno
from arno.settings.problems import describe, load_problem
from arno_protocol.errors import InputError
from processes import problem_file, write

FILES = ["sim.sh", "sim.py", "read_log.py", "my model.inp", "loads.csv", "calls.txt", "run.log", "sh", "lib/solve.py"]


@pytest.fixture(autouse=True)
def _files(_in_an_empty_folder):
    Path("lib").mkdir()
    for name in FILES:
        write(name, name)


def files(evaluate):
    return describe(load_problem(str(problem_file(evaluate)))[0])["files"]


@pytest.mark.parametrize(
    ("command", "named"),
    [
        ("./sim.sh {a} {b}", {"sim.sh"}),
        ("sh sim.sh 'my model.inp' --loads=loads.csv {a} . lib", {"sim.sh", "my model.inp", "loads.csv"}),
        ("python -m lib.solve {a}", {"lib/solve.py"}),
        ("sh -c './sim.sh $0 <loads.csv >>calls.txt; python read_log.py' {a}", {"sim.sh", "loads.csv", "read_log.py"}),
        ("python sim.py run.log --output-file calls.txt -o loads.csv /dev/stdout " + "x" * 5000, {"sim.py"}),
    ],
    ids=range(5),
)
def test_a_problem_knows_the_files_that_its_command_reads_but_not_those_that_it_writes(command, named):
    assert set(files(f"command = {json.dumps(command)}")) == named


@pytest.mark.parametrize("way", ['function = "sim.py:f"', 'server = "python sim.py"', 'command = "python sim.py"'])
def test_an_edit_changes_the_digest_and_line_ends_do_not(way):
    def digest(content):
        Path("sim.py").write_bytes(content)
        return files(way)["sim.py"]

    assert digest(b"1\n") == digest(b"1\r\n") != digest(b"2\n")


def test_the_user_can_list_the_files_instead():
    assert set(files('command = "sh sim.sh calls.txt"\nfiles = ["sim.sh", "lib/"]')) == {"sim.sh", "lib/solve.py"}
    with pytest.raises(InputError, match="files names 'gone', which does not exist"):
        files('command = "sh sim.sh"\nfiles = "gone"')


def test_a_file_that_the_command_has_made_stops_no_resume():
    write("sim.sh", "echo $1 $2 | tee -a $3")
    problem = problem_file('command = "sh sim.sh {a} {b} tally"')
    arno.optimize(problem, algorithm="nsga2", evaluations=2, transport="inline", quiet=True, out="run")
    assert [arno.resume("run", evaluations=budget, quiet=True).evaluations for budget in (3, 4)] == [3, 4]


def test_a_file_of_a_terabyte_is_sampled():
    with Path("mesh").open("wb", buffering=0) as mesh:
        mesh.truncate(2**40)
        before = files('command = "solve mesh"')
        mesh.seek(2**40 - 1)
        mesh.write(b"1")
    assert files('command = "solve mesh"') != before
    Path("mesh").unlink()
