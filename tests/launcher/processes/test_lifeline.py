import subprocess
import sys

HALF = """
import os, threading
from arno.processes.lifeline import watch_lifeline

asked = threading.Event()
watch_lifeline(asked.set, patience=60)
print(os.path.samestat(os.fstat(0), os.stat(os.devnull)), flush=True)
print(asked.wait(60))
"""


def test_no_thread_waits_on_standard_input_which_would_hang_imports_on_windows(start):
    half = start(sys.executable, "-c", HALF, stdin=subprocess.PIPE)
    assert half.stdout.readline() == "True\n"
    assert half.communicate(".")[0] == "True\n"
