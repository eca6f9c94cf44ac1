"""The seeded results of every part. `python tests/revisions.py` records them in tests/data/revisions.json.

Each part is tried without the others, so that a change is blamed on the part that has changed. Runs are short, because
the rounding errors of different processors grow from round to round.
"""

import json
import os
import subprocess
import sys
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import arno
from arno.settings.algorithms import ALGORITHMS
from arno.settings.auto import with_auto
from arno.settings.settings import Settings
from arno.studies import keys
from arno_protocol.options import options_of
from arno_selectors import SELECTORS, Selector
from arno_variators import PROBLEMS, VARIATORS, Benchmark
from talk import Talk

RECORD = Path(__file__).with_name("data") / "revisions.json"
COMMAND = "python tests/revisions.py"
ADVICE = (
    "If the change is meant, raise the revision of the part that you changed, or for code around the parts "
    f"SHARED_REVISION in studies/keys.py. Then run {COMMAND}"
)
TOLERANCE = 1e-8
"""Processors and libraries for linear algebra differ by less than 1e-12 here."""
REGISTRIES = {registry.kind: registry for registry in (SELECTORS, VARIATORS, PROBLEMS)}
FURTHER_OPTIONS = {
    "selector spea2": ["k=3,recombine=3"],
    "selector eps-moea": ["epsilon=0.1"],
    "selector rso": ["restart=2,isolated=true"],
    "selector paes": ["recombine=3"],
    "variator derandomized": ["restart=2"],
    "variator gradient": ["switch=8", "switch=8,normalize=true,penalty=false,result=ascent"],
    "variator kriging": ["since=8,design=2", "until=8"],
}
"""For code that a short run with the defaults would not reach."""


def specs(registry, name):
    """A part with its defaults, and with each other word that one of its options takes."""
    yield name
    yield from (f"{name}:{options}" for options in FURTHER_OPTIONS.get(f"{registry.kind} {name}", ()))
    for key, option in options_of(registry.load(name)).items():
        yield from (f"{name}:{key}={word}" for word in option.choices if option.parse(word) != option.default)


def checksum(value):
    return f"{zlib.crc32(json.dumps(value).encode()):08x}"


def weighted_mean(numbers):
    """One number that moves with each of many, and with their order. Large ones do not hide small ones."""
    numbers = np.arcsinh(np.ravel(numbers).astype(float))
    return round(float(np.average(numbers, weights=2 + np.sin(np.arange(len(numbers))))), 12)


# Selectors

STREAMS = {
    "2 objectives": {"objectives": 2},
    "3 objectives": {"objectives": 3},
    "5 objectives": {"objectives": 5},
    "one at a time": {"objectives": 2, "batch": 1},
    "one at a time, 3 objectives": {"objectives": 3, "batch": 1},
    "copies": {"objectives": 2, "distinct": 6},
    "ties": {"objectives": 3, "floor": 0.3},
    "infeasible": {"objectives": 2, "infeasible": 0.6},
    "ranking": {"objectives": 3, "ranking": True},
}


def replies(spec, objectives, batch=8, distinct=None, floor=0.0, infeasible=0.0, ranking=False):
    """What a selector answers to candidates that do not depend on its answers. Many are near one front."""
    rng, talk = np.random.default_rng(1), Talk(spec, objectives, 10, offspring=batch, ranking=ranking)
    points = rng.dirichlet(np.ones(objectives), 60) * (1 + rng.random((60, 1)) ** 3) * np.arange(1, objectives + 1)
    points = np.maximum(points[rng.integers(distinct, size=60)] if distinct else points, floor)
    violations = rng.random(60) * (rng.random(60) < infeasible)
    answers = [
        talk.select(points[rows], parents=batch, violations=violations[rows].tolist())
        for rows in np.split(np.arange(60), range(10, 60, batch))
    ]
    ids = [[answer["parents"], sorted(answer["dropped"]), answer.get("ranking")] for answer in answers]
    weights = [weight for answer in answers for weight in answer.get("weights", ())]
    return [checksum([ids, sorted(talk.result())]), *([weighted_mean(weights)] if weights else [])]


def of_selector(name):
    default, *others = specs(SELECTORS, name)
    results = {case: replies(default, **stream) for case, stream in STREAMS.items()}
    for spec in others:
        results[spec] = [*replies(spec, 2), *replies(spec, 3, ranking=True)]
    return results


# Variators and algorithms


@dataclass(frozen=True)
class FewDominators(Selector):
    def order(self, objectives, keep, rng):
        dominators = (objectives[:, None] <= objectives).all(axis=2).sum(axis=0)
        return np.lexsort((rng.random(len(objectives)), dominators))


@dataclass(frozen=True)
class Bowls(Benchmark):
    """It is run as a built-in problem is: objectives as they are, and repeated points evaluated again."""

    objectives: int = 2
    variables: int = 3

    def space(self):
        return [arno.Real(-1, 2)] * self.variables

    def evaluate(self, x):
        centres = np.sin(np.arange(self.objectives * self.variables)).reshape(self.objectives, 1, -1) ** 2
        return np.square(x - centres).sum(axis=2).T


def _bracket(width, depth, ribs, size, alloy, hollow):
    strength = {"steel": 3.1, "brass": 1.3, "zinc": 0.7}[alloy] * (1 + ribs / 7) * size**0.3
    return 100 * width * depth * strength / (1.4 if hollow else 1), 1 / (width * depth**2 * strength), width + depth


MIXED = arno.Problem(
    _bracket,
    variables={
        "width": arno.Real(0.5, 3),
        "depth": arno.Real(0.5, 3),
        "ribs": arno.Integer(0, 6),
        "size": arno.Choice([4, 6, 10, 16]),
        "alloy": arno.Choice(["steel", "brass", "zinc"]),
        "hollow": arno.Binary(),
    },
    objectives=["mass", "sag"],
    constraints={"girth": "<= 4.5"},
)


def run(problem, evaluations=48, **method):
    """All that a short run has evaluated, and which of it is the result."""
    method = {"population": 8, "front": "selector"} | method
    result = arno.optimize(problem, evaluations=evaluations, seed=1, transport="inline", quiet=True, **method)
    values = [[design[name] for name in result.goals.objectives] for design in result.history]
    return [checksum(sorted(design["id"] for design in result.designs)), weighted_mean(values)]


def of_variator(name):
    default, *others = specs(VARIATORS, name)
    method = {"selector": FewDominators(), "evaluations": 14 if name == "kriging" else 48}
    return {
        "real": run(Bowls(), variator=default, **method),
        "real, one at a time": run(Bowls(3), variator=default, **method | {"offspring": 1}),
        "mixed": run(MIXED, variator=default, **method),
        **{spec: run(Bowls(), variator=spec, **method) for spec in others},
    }


def of_algorithm(name):
    """Its sizes, and what `auto` does with a large budget, would show only in a long run. So they are compared."""
    row = ALGORITHMS[name]
    results = {"sizes": [row.population, row.offspring, row.generational], "parts": [row.selector, row.variator]}
    if name != "auto":  # With more variables, a covariance may have equal eigenvalues, whose axes rounding decides.
        return results | {"real": run(Bowls(variables=2), algorithm=name, offspring=row.offspring and 8)}
    for budget in (100, 5000, 10_000, 100_000):
        settings = with_auto(Settings(evaluations=budget), MIXED)
        results[f"{budget} evaluations"] = [settings.variator, settings.population, settings.offspring]
    cases = {"real": Bowls(), "7 objectives": Bowls(7), "mixed": MIXED}
    return results | {case: run(problem, 12, algorithm=name) for case, problem in cases.items()}


# Problems


def of_problem(name):
    """What it gives for the random points with which a run begins."""
    sizes = [f"{name}:objectives=4"] if "objectives" in options_of(PROBLEMS.load(name)) else []
    return {
        spec: run(spec, 50, population=50, selector=FewDominators())[1:] for spec in [*specs(PROBLEMS, name), *sizes]
    }


# The record


def names(kind):
    """Arno's own parts, without installed plug-ins, and without the selector that starts another program."""
    if kind == "algorithm":
        return list(ALGORITHMS)
    own, registry = ("arno_selectors.", "arno_variators."), REGISTRIES[kind]
    return [name for name in registry if name != "pisa" and registry.load(name).__module__.startswith(own)]


def revision(kind, name):
    """What a study's keys count for a part. An algorithm has those of its selector and its variator too."""
    if kind != "algorithm":
        return keys.SHARED_REVISION + REGISTRIES[kind].load(name).revision
    problems = (arno.Problem.from_benchmark(Bowls(objectives)) for objectives in (2, 7))
    few, many = (keys.revisions(Settings(algorithm=name), problem) for problem in problems)
    return sum((few | many).values())


def measure():
    """Returns today's record. NumPy's routines for newer processors sort ties differently, so they are switched off."""
    features = np.show_config(mode="dicts")["SIMD Extensions"].get("found", [])
    disabled = " ".join([*features, os.environ.get("NPY_DISABLE_CPU_FEATURES", "")])
    environment = os.environ | {"NPY_DISABLE_CPU_FEATURES": disabled}
    child = subprocess.run([sys.executable, __file__, "--print"], env=environment, stdout=subprocess.PIPE, check=True)
    return json.loads(child.stdout)


def _measure_here():
    of_kind = {"selector": of_selector, "variator": of_variator, "algorithm": of_algorithm, "problem": of_problem}
    return {
        f"{kind} {name}": {"revision": revision(kind, name), "results": results(name)}
        for kind, results in of_kind.items()
        for name in names(kind)
    }


def _is_same(first, second):
    return len(first) == len(second) and all(
        a == b or (type(a) is type(b) is float and abs(a - b) <= TOLERANCE) for a, b in zip(first, second, strict=True)
    )


def broken_promises(recorded, today):
    """Returns a line for each part whose results have changed while its revision has not risen."""
    lines = []
    for part in filter(today.__contains__, recorded):
        old, new = recorded[part], today[part]
        cases = [
            case for case, result in old["results"].items() if not _is_same(result, new["results"].get(case, result))
        ]
        if new["revision"] < old["revision"]:
            lines.append(f"{part}: its revision has fallen from {old['revision']} to {new['revision']}")
        elif cases and new["revision"] == old["revision"]:
            lines.append(f"{part}: its results have changed, but not its revision ({'; '.join(cases)})")
    return lines


def updated(recorded, today):
    """Returns today's record, but with the recorded digits under each revision that is the same."""
    record = {}
    for part, entry in today.items():
        kept = recorded[part]["results"] if recorded.get(part, {}).get("revision") == entry["revision"] else {}
        record[part] = entry | {"results": {case: kept.get(case, new) for case, new in entry["results"].items()}}
    return record


def save(today, path=RECORD):
    """Refuses to put other results under a revision that is recorded."""
    recorded = json.loads(path.read_text())
    if lines := broken_promises(recorded, today):
        sys.exit("\n".join([*lines, ADVICE]))
    entries = (f"{json.dumps(part)}: {json.dumps(entry)}" for part, entry in updated(recorded, today).items())
    path.write_text("{\n" + ",\n".join(entries) + "\n}\n")


if __name__ == "__main__":
    if sys.argv[1:] == ["--print"]:
        print(json.dumps(_measure_here()))
    else:
        save(measure())
