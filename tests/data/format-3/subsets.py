"""A variator on JSON lines: `python subsets.py [QUIRK…]`. Item k weighs k + 1 and is worth (k + 1)²."""

import json
import os
import random
import signal
import sys
import time

quirks = dict(word.partition("=")[::2] for word in sys.argv[1:])
seed, population, left = (int(os.environ[f"ARNO_{name}"]) for name in ("SEED", "POPULATION", "EVALUATIONS"))
random.seed(seed)


def ask(**request):
    print(json.dumps(request), flush=True)
    reply = json.loads(input())
    if reply["type"] == "error" and (reply["code"] != "finished" or "gives-up" in quirks):
        sys.exit(reply["message"])
    return reply


def solution(identity, items):
    usual = {"id": identity, "items": items, "count": len(items), "_seed": seed}
    return usual | json.loads(quirks.get("with", "{}"))


def objectives(items):
    return [sum(item + 1 for item in items), -sum((item + 1) ** 2 for item in items)]


print("A log line, and one that is JSON:", json.dumps({"level": "info"}), sep="\n")
hello = {"names": ["weight", "worth"], "maximized": [False, True], "resumable": "secretive" not in quirks}
welcome = ask(
    type="hello", protocol=1, objectives=2, population=population, **hello | json.loads(quirks.get("hello", "{}"))
)
pool = {one["id"]: one["items"] for one in welcome.get("survivors", ())}
next_id, number = 0 if "forgetful" in quirks else welcome.get("next_id", 0), 0
batch = [] if pool else [sorted(random.sample(range(12), 4)) for _ in range(population)]
while left:
    new = dict(enumerate(batch[:left], next_id))
    next_id, left = next_id + len(new), left - len(new)
    if number and "interrupts" in quirks:
        os.kill(os.getppid(), signal.SIGINT)
    time.sleep(float(quirks.get("pause", 0)))
    failed = [{"id": key, "reason": "=item 0\nis sold out"} for key in new if "failing" in quirks and 0 in new[key]]
    good = {key: items for key, items in new.items() if key not in [one["id"] for one in failed]}
    request = {"round": number, "ids": list(good), "objectives": list(map(objectives, good.values())), "failed": failed}
    if "secretive" not in quirks:
        request["solutions"] = [solution(*pair) for pair in new.items()]
    pool |= good
    reply = ask(type="select", parents=welcome["offspring"], **request)
    if reply["type"] == "error":
        break
    number, batch = number + 1, [sorted({*pool[parent]} ^ {random.randrange(12)}) for parent in reply["parents"]]
    for key in reply["dropped"]:
        del pool[key]
ask(type="bye", solutions=[solution(*pair) for pair in pool.items()] if "secretive" in quirks else [])
