"""Judges a paper's claims by a study's runs.

A claim is a number of comparisons, each with a one-sided test for it and one against it. It is reproduced if all tests
for it are significant, which needs no correction, and refuted if one against it is, after Holm's correction.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from arno.studies.plan import Claim
from arno.studies.results import Results
from arno_assessment.arrays import Values
from arno_assessment.indicators import INDICATORS
from arno_assessment.statistics import LEVEL, holm, mann_whitney, sign_test, van_elteren
from arno_assessment.typesetting import Table

VERDICTS = _REPRODUCED, _REFUTED, _UNDECIDED = "reproduced", "not reproduced", "not decided by this many runs"
_COUNTS = ("for", "open", "against", "not run")
_NAMED = 3


class _Test(NamedTuple):
    what: str
    supports: float
    refutes: float
    is_whole: bool = True
    """Whether all its problems were run."""
    side: str = ""
    """Where the median lies, if it is outside the limits around a published value: "better" or "worse"."""


class Judged(NamedTuple):
    """A claim with its verdict."""

    text: str
    verdict: str
    counts: Counter[str]
    """How many of its comparisons are "for" it, "open", "against" it, and "not run"."""
    remarks: list[str]


def judge(results: Results) -> list[Judged]:
    """Returns each claim with its verdict."""
    return [_judged(claim.text, list(_tests(claim, results))) for claim in results.plan.claims]


def claims_table(claims: Sequence[Judged]) -> Table:
    """Returns a row for each claim."""
    rows = [
        [text, verdict, *(counts[kind] for kind in _COUNTS), "; ".join(more)] for text, verdict, counts, more in claims
    ]
    note = "Reproduced: every comparison is significant at 5%. Not reproduced: one is significant the other way."
    return Table("claims", "Claims", ["claim", "verdict", *_COUNTS, "remarks"], rows, note)


def counted(counts: Counter[str]) -> str:
    """Returns the counts of comparisons as a phrase."""
    return ", ".join(f"{counts[kind]:,} {kind}" for kind in _COUNTS if counts[kind] or kind != "not run")


def _judged(text: str, tests: list[_Test | None]) -> Judged:
    made = [test for test in tests if test]
    corrected = holm([test.refutes for test in made]) if made else []
    against = [test for test, p_value in zip(made, corrected, strict=True) if p_value < LEVEL]
    holding = [test for test in made if test.supports < LEVEL]
    counts = Counter({"for": len(holding), "against": len(against), "not run": len(tests) - len(made)})
    counts["open"] = len(tests) - counts.total()
    evidence = []
    if not all(test.is_whole for test in made):
        evidence.append("not all problems were run")
    for side in ("better", "worse"):
        if beyond := [test.what for test in made if test.side == side]:
            evidence.append(f"{side} than published: {_some(beyond)}")
    if beaten := [test.what for test in against if not test.side]:
        evidence.append(f"the other way: {_some(beaten)}")
    if any(test.is_whole for test in against):
        return Judged(text, _REFUTED, counts, evidence)
    is_reproduced = tests and sum(test.is_whole for test in holding) == len(tests)
    return Judged(text, _REPRODUCED if is_reproduced else _UNDECIDED, counts, evidence)


def _some(names: list[str]) -> str:
    more = len(names) - _NAMED
    return ", ".join(names[:_NAMED]) + (f" and {more} more" if more > 0 else "")


def _tests(claim: Claim, results: Results) -> Iterator[_Test | None]:
    """Yields None for a comparison that lacks runs. All values are turned so that smaller is better."""
    sign = INDICATORS[claim.indicator].sign

    def sample(problem: str, algorithm: str) -> Values:
        found = results.problems.get(problem)
        samples = found.samples(claim.indicator, claim.problems[problem]) if found else {}
        return np.multiply(sign, samples.get(algorithm, []), dtype=np.float64)

    for ours, theirs in product(claim.algorithms, claim.than):
        pairs = {name: (sample(name, ours), sample(name, theirs)) for name in claim.problems}
        run = {name: pair for name, pair in pairs.items() if all(map(len, pair))}
        if claim.overall:
            p_values = van_elteren(run.values()), van_elteren(pair[::-1] for pair in run.values())
            yield _Test(f"{ours} against {theirs}", *p_values, len(run) == len(pairs)) if run else None
            continue
        for name, (a, b) in pairs.items():
            what = f"{ours} against {theirs} on {name}"
            yield _Test(what, mann_whitney(a, b), mann_whitney(b, a)) if name in run else None
    for name, algorithm in product(claim.problems, () if claim.than else claim.algorithms):
        values, limits = sample(name, algorithm), _limits(claim, results, name, algorithm)
        if limits and len(values):
            low, high = limits
            supports = max(sign_test(values, high), sign_test(-values, -low) if low > -math.inf else 0.0)
            refutes = min(sign_test(-values, -high), sign_test(values, low))
            side = _side(float(np.median(values)), low, high) if claim.limit is None else ""
            yield _Test(f"{algorithm} on {name}", supports, refutes, side=side)
        elif limits:
            yield None


def _side(median: float, low: float, high: float) -> str:
    if median < low:
        return "better"
    return "worse" if median > high else ""


def _limits(claim: Claim, results: Results, problem: str, algorithm: str) -> tuple[float, float] | None:
    sign = INDICATORS[claim.indicator].sign
    if claim.limit is not None:
        return -math.inf, sign * claim.limit
    for figure in results.plan.published:
        if figure[:4] == (claim.indicator, problem, claim.problems[problem], algorithm):
            low, high = _around(sign * figure.value, figure.deviation or 0, claim)
            return -math.inf if claim.or_better else low, high
    return None


def _around(value: float, deviation: float, claim: Claim) -> list[float]:
    if claim.factor:
        return sorted([value / claim.factor, value * claim.factor])
    assert claim.within
    slack = float(np.dot(claim.within, (1, abs(value), deviation)))
    slack = max(slack, 1e-300)  # A value that equals the published one is within.
    return [value - slack, value + slack]
