import os
import subprocess
import sys

TWO_RUNS = """
import threading
import arno
from threadpoolctl import threadpool_info
from arno_variators.operators.kriging.surrogate import Surrogate

first_is_in, second_is_in, fit = threading.Event(), threading.Event(), Surrogate.fit

def overlapping_fit(*arguments):
    if threading.current_thread() is first:
        first_is_in.set()
        second_is_in.wait(1)  # In vain, if the runs take turns.
    else:
        second_is_in.set()
        first.join()
    fit(*arguments)

def run():
    problem = arno.Problem(lambda a: (a, 1 - a), variables={"a": arno.Real(0, 1)}, objectives=["f", "g"])
    arno.optimize(problem, evaluations=9, seed=1, transport="inline", quiet=True)

Surrogate.fit, before = overlapping_fit, threadpool_info()
first = threading.Thread(target=run)
first.start()
first_is_in.wait()
run()
assert threadpool_info() == before, threadpool_info()
"""


def test_runs_in_two_threads_give_the_linear_algebra_its_threads_back():
    """The first run enters its only proposal before the second, and leaves it before the second, too."""
    subprocess.run(
        [sys.executable, "-c", TWO_RUNS], env=os.environ | {"OPENBLAS_NUM_THREADS": "2"}, check=True, timeout=120
    )
