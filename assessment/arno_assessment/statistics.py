"""Rank tests on samples of indicator values. Smaller values are better throughout."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from arno_assessment.arrays import Points, Values

LEVEL = 0.05
"""The level of significance."""

_MOST_COUNTED = 5000
"""The smaller sample's size times that of both, up to which a rank sum's distribution is counted out: 50 runs each."""


def _ranks(samples: Sequence[Values]) -> list[Values]:
    """The tests see only ranks, so an infinite value is simply the worst."""
    return np.split(stats.rankdata(np.concatenate(samples)), np.cumsum([len(sample) for sample in samples])[:-1])


def _all_equal(samples: Sequence[Values]) -> bool:
    return len(np.unique(np.concatenate(samples))) < 2


def kruskal_wallis(samples: Sequence[Values]) -> float:
    """Returns the p-value of all samples having one distribution."""
    return 1.0 if len(samples) < 2 or _all_equal(samples) else float(stats.kruskal(*_ranks(samples)).pvalue)


def mann_whitney(first: Values, second: Values, side: Literal["two-sided", "less"] = "two-sided") -> float:
    """Returns the p-value of the U test; "less" asks whether the first sample is better."""
    if _all_equal((first, second)):
        return 1.0
    ranks = _ranks((first, second))
    has_ties = len(np.unique(np.concatenate(ranks))) < len(first) + len(second)
    if not (has_ties and _can_be_counted(ranks)):
        return float(stats.mannwhitneyu(*ranks, alternative=side).pvalue)
    # With ties, SciPy takes the normal distribution, which finds differences where there are too few runs to tell.
    less, greater = _exact_tails([ranks])
    return less if side == "less" else min(1.0, 2 * less, 2 * greater)


def _can_be_counted(ranks: Sequence[Values]) -> bool:
    return min(map(len, ranks)) * sum(map(len, ranks)) <= _MOST_COUNTED


def _exact_tails(pairs: Iterable[Sequence[Values]]) -> tuple[float, float]:
    """Returns the chances that the first samples' ranks, dealt anew within each pair, sum to no more and no less."""
    chances, observed = np.ones(1), 0
    for ranks in pairs:
        first, second = ((2 * sample).astype(int) for sample in ranks)  # A tied rank may end in a half.
        if len(first) > len(second):  # The smaller sample is quicker to deal, and tells as much from the other end.
            first, second = (2 * (len(first) + len(second) + 1) - sample for sample in (second, first))
        sums = _rank_sums(np.concatenate((first, second)), len(first))
        chances, observed = np.convolve(chances, sums / sums.sum()), observed + first.sum()
    return float(chances[: observed + 1].sum()), float(chances[observed:].sum())


def _rank_sums(ranks: NDArray[np.int_], size: int) -> Values:
    """Counts the subsets of `size` ranks that have each sum."""
    ways = np.zeros((size + 1, np.sort(ranks)[-size:].sum() + 1))
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, : ways.shape[1] - rank].copy()
    return np.asarray(ways[size])


def van_elteren(pairs: Iterable[tuple[Values, Values]]) -> float:
    """The one-sided U test over several problems at once (van Elteren 1960): are the first samples better overall?"""
    ranked = [_ranks(pair) for pair in pairs]
    weigh_alike = len({sum(map(len, ranks)) for ranks in ranked}) == 1
    if weigh_alike and all(map(_can_be_counted, ranked)):
        return min(1.0, _exact_tails(ranked)[0])
    excess = variance = 0.0
    for first, second in ranked:
        total = len(first) + len(second)
        excess += first.sum() / (total + 1) - len(first) / 2
        variance += np.concatenate((first, second)).var() * len(first) * len(second) / (total - 1) / (total + 1) ** 2
    return float(stats.norm.cdf(excess / variance**0.5)) if variance else 1.0


def sign_test(sample: Values, limit: float) -> float:
    """Returns the one-sided p-value that asks whether the median is below the limit."""
    return float(stats.binom.sf(np.count_nonzero(sample < limit) - 1, np.count_nonzero(sample != limit), 0.5))


def holm(p_values: Sequence[float]) -> list[float]:
    """Returns p-values corrected for being asked together (Holm 1979)."""
    order, corrected = np.argsort(p_values, kind="stable"), np.empty(len(p_values))
    corrected[order] = np.maximum.accumulate(np.take(p_values, order) * np.arange(len(order), 0, -1)).clip(max=1)
    return corrected.tolist()


def effect_size(first: Values, second: Values) -> float:
    """Vargha and Delaney's A: the chance that a run of the first beats a run of the second, with ties counted half."""
    return float((_ranks((first, second))[1].mean() - (len(second) + 1) / 2) / len(first))


def friedman(table: Points) -> tuple[Values, float]:
    """Takes a row a problem and a column an algorithm. Returns the mean ranks, and the p-value of their being alike."""
    ranks = stats.rankdata(table, axis=1)
    if (ranks == ranks[:, :1]).all():
        p_value = 1.0
    elif table.shape[1] == 2:  # With two columns this is the sign test, which scipy keeps apart.
        p_value = stats.binomtest(int((ranks[:, 0] == 1).sum()), int((ranks[:, 0] != 1.5).sum())).pvalue
    else:
        p_value = stats.friedmanchisquare(*ranks.T).pvalue
    return ranks.mean(axis=0), float(p_value)


class Duel(NamedTuple):
    """How one sample fares against another."""

    effect: float
    p_value: float
    """Two-sided, and corrected for all pairs."""
    wins: bool
    """Whether it is significantly better, both in the overall test and in this one."""


class Comparison(NamedTuple):
    """Several algorithms on one problem."""

    p_value: float
    duels: dict[tuple[str, str], Duel]


def compare(samples: Mapping[str, Values]) -> Comparison:
    """Kruskal-Wallis on all samples, then Mann-Whitney with Holm's correction on each pair."""
    overall, pairs, duels = kruskal_wallis(list(samples.values())), list(combinations(samples, 2)), {}
    for (a, b), p_value in zip(pairs, holm([mann_whitney(samples[a], samples[b]) for a, b in pairs]), strict=True):
        effect, significant = effect_size(samples[a], samples[b]), max(overall, p_value) < LEVEL
        duels[a, b] = Duel(effect, p_value, significant and effect > 0.5)
        duels[b, a] = Duel(1 - effect, p_value, significant and effect < 0.5)
    return Comparison(overall, duels)
