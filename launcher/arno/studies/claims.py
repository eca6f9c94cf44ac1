"""Judges a paper's claims by a study's runs, and counts how far the runs agree with its published values.

A claim is a number of comparisons, each with a one-sided test for it and one against it. It is reproduced if all tests
for it are significant, which needs no correction, and refuted if one against it is, after Holm's correction.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from arno.studies.plan import Claim, PublishedValue
from arno.studies.results import Results
from arno_assessment.arrays import Values
from arno_assessment.indicators import INDICATORS
from arno_assessment.statistics import LEVEL, holm, mann_whitney, sign_test, van_elteren
from arno_assessment.typesetting import Table

VERDICTS = _REPRODUCED, _REFUTED, _UNDECIDED = "reproduced", "not reproduced", "not decided by this many runs"
_COUNTS = ("for", "open", "against", "not run")
_NAMED = 3
DEVIATIONS = 2
"""A paper's own scatter reaches this many of its standard deviations from its value: about 95% of its runs."""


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
    corrected = holm([test.refutes for test in made])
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


class Beside(NamedTuple):
    """A published value, and our runs for it."""

    published: PublishedValue
    values: list[float]
    average: float

    @property
    def is_within_their_scatter(self) -> bool:
        """False where the paper gives no standard deviation."""
        value, deviation = self.published.value, self.published.deviation
        return deviation is not None and abs(self.average - value) <= DEVIATIONS * deviation

    @property
    def is_within_our_runs(self) -> bool:
        """Whether the published value lies between the best and the worst of our runs."""
        return min(self.values) <= self.published.value <= max(self.values)


def beside_published(results: Results) -> list[Beside]:
    """Returns the published values for which there are runs."""
    middle, found = np.mean if results.plan.average == "mean" else np.median, []
    for figure in results.plan.published:
        problem = results.problems.get(figure.problem)
        is_measured = problem and figure.indicator in problem.measuring.indicators
        samples = problem.samples(figure.indicator, figure.evaluations) if problem and is_measured else {}
        if values := samples.get(figure.algorithm):
            found.append(Beside(figure, values, float(middle(values))))
    return found


def agreement(claims: Sequence[Judged], figures: Sequence[Beside], published: int) -> dict[str, str]:
    """Returns a line on the claims, their comparisons and the published values, as far as the study has those."""
    lines = {}
    if claims:
        verdicts = Counter(claim.verdict for claim in claims)
        lines["claims"] = ", ".join(f"{verdicts[verdict]:,} {verdict}" for verdict in VERDICTS)
        lines["comparisons"] = counted(sum((claim.counts for claim in claims), Counter[str]()))
    if published:
        stated = [figure for figure in figures if figure.published.deviation is not None]
        parts = [f"{sum(figure.is_within_our_runs for figure in figures):,} of {len(figures):,} lie within our runs"]
        if stated:
            within = sum(figure.is_within_their_scatter for figure in stated)
            parts.insert(0, f"ours are within {DEVIATIONS} published deviations for {within:,} of {len(stated):,}")
        if missing := published - len(figures):
            parts.append(f"{missing:,} not run")
        lines["published values"] = "; ".join(parts)
    return lines
