import os
import signal
from pathlib import Path


def simulate(width, bolts, steel, ribbed):
    calls = Path("calls")  # A file with a number in it has the run interrupted after that many calls.
    if calls.exists():
        calls.write_text(str(left := int(calls.read_text()) - 1))
        if not left:
            os.kill(os.getppid(), signal.SIGINT)
    cost = 10 * width + 2 * bolts + 3 * (steel == "S355") + ribbed
    return {"cost": cost, "stiffness": width**2 * bolts**0.5 * (1 + ribbed / 5), "stress": 900 / (width * bolts)}
