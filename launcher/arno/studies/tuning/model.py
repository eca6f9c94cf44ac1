"""A Gaussian process that predicts how good a setting is, and says which to try next. Smaller scores are better."""

import numpy as np
from numpy.random import Generator
from scipy import stats

from arno_protocol.arrays import Points, Values
from arno_variators.models.model import fit
from arno_variators.models.threads import one_thread
from arno_variators.problem.space import Space

_CANDIDATES = 2000


def normal_scores(values: Values) -> Values:
    """Returns the values' ranks, spread like a normal sample: free of units, of outliers, and of infinities."""
    return np.asarray(stats.norm.ppf(stats.rankdata(values) / (len(values) + 1)))


class ScoreModel:
    """Its values are means of `repeats` runs, so that all are equally noisy. A setting with more runs has several."""

    @one_thread()
    def __init__(self, space: Space, units: Points, scores: list[Values], repeats: int) -> None:
        means = [[part.mean() for part in np.array_split(runs, max(len(runs) // repeats, 1))] for runs in scores]
        points, values = np.repeat(units, list(map(len, means)), axis=0), np.concatenate(means)
        order = np.random.default_rng(0).permutation(len(values))  # The first ones have to stand for all.
        self._units, self._model = units, fit(space, points[order], values[order], noisy=True)
        self._own = self._model.posterior(units)
        self.predicted = self._own.median()
        """The settings' own scores, with the noise smoothed out."""

    @one_thread()
    def suggest(self, count: int, rng: Generator) -> Points:
        """Returns settings of high expected improvement: from all over the cube, and ever nearer to the best."""
        shape, best, chosen = (_CANDIDATES, self._units.shape[1]), self._units[self.predicted.argmin()], []
        for turn in range(count):
            candidates = (best + rng.normal(0, 0.4 / 2**turn, shape)).clip(0, 1) if turn else rng.random(shape)
            _, mean, deviation = self._model.posterior(candidates)
            z = (self._own.mean.min() - mean) / deviation
            chosen.append(candidates[(deviation * (z * stats.norm.cdf(z) + stats.norm.pdf(z))).argmax()])
        return np.array(chosen)
