import threading
from pathlib import Path

import pytest
from distributed import LocalCluster

import arno
from arno.driving.execute import execute
from arno.runs.job import Job
from arno.settings.settings import Settings
from processes import descendants, is_running, lines, problem_file, record, rows, wait_for, write


def optimize(problem, cluster, **settings):
    quick = {"seed": 1, "transport": "inline", "algorithm": "nsga2", "population": 4}
    return execute(Job(Settings(str(problem), dask=cluster.scheduler_address, **quick, **settings), "run"))


@pytest.fixture
def cluster():
    """It has no workers yet."""
    loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, threads_per_worker=1, processes=False, **loopback) as cluster:
        yield cluster


@pytest.fixture
def problem():
    write("deck", "f {a}\ng {b}\n")
    outputs = '[outputs]\nf = { file = "result", after = "f" }\ng = { after = "g" }'
    return problem_file(f'command = "tee result"\nstdin = "deck"\n{outputs}')


def test_decks_work_on_a_cluster(cluster, problem):
    cluster.scale(2)
    result = optimize(problem, cluster, evaluations=12)
    assert not result.failures
    assert {folder.name: lines(folder / "result") for folder in Path("run/work").iterdir()} == {
        f"evaluation-{row['id']}": [f"f {row['f']}", f"g {row['g']}"] for row in rows("run/front.csv")
    }


@pytest.mark.parametrize("budget", [1, 100])
def test_a_cluster_without_workers_is_waited_for_aloud_until_the_time_limit(cluster, problem, budget, capsys):
    result = optimize(problem, cluster, evaluations=budget, time_limit=0.3)
    assert (result.reason, result.evaluations) == ("the time limit is reached", 0)
    assert capsys.readouterr().err.count("waiting for a worker") == 1


def test_an_adaptive_cluster_grows_with_the_flag_that_the_note_names(cluster, capsys):
    cluster.adapt(maximum=3, interval="50ms", target_duration="100ms")
    meeting = "echo >> here; until [ $(wc -l < here) -ge 3 ]; do sleep 0.05; done; echo {a} {b}"
    problem = problem_file(f'command = ["sh", "-c", "{meeting}"]\ntimeout = 60')
    assert not optimize(problem, cluster, evaluations=3, workers=3).failures
    assert "--workers N" in capsys.readouterr().err


def test_a_scheduler_that_dies_is_named_as_the_cause(cluster, problem):
    def end():
        wait_for(lambda: cluster.scheduler.tasks)
        cluster.close()

    threading.Thread(target=end, daemon=True).start()
    with pytest.raises(arno.ArnoError, match=r"the Dask scheduler at tcp://127\S+ has gone"):
        optimize(problem, cluster)
    assert record("run")["failures"] == 0


def test_a_scheduler_of_another_version_is_named_as_the_cause(cluster, problem, monkeypatch):
    monkeypatch.setitem(cluster.scheduler.handlers, "identity", lambda: None)  # That of 2023.1 takes no n_workers.
    with pytest.raises(arno.ArnoError, match="does not understand this version of Dask"):
        optimize(problem, cluster)


@pytest.mark.parametrize("way", ["command", "server"])
def test_simulators_end_when_their_run_is_killed(way, cluster, start):
    cluster.scale(1)
    problem = problem_file(f'{way} = ["sh", "-c", "echo $$ > started; exec sleep 600", "{{a}}", "{{b}}"]')
    run = start("arno", "run", "--problem", problem, "--dask", cluster.scheduler_address, "--transport", "inline")
    (simulator,) = wait_for(lambda: lines("started"))
    for process in [*descendants(run), run]:
        process.kill()
    wait_for(lambda: not is_running(int(simulator)), seconds=20)
    assert not [name for name in cluster.scheduler.plugins if "arno" in name]
