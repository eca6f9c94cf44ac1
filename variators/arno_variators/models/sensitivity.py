"""First-order Sobol indices of a model: the share of the output's variance that each variable explains on its own.

The variables are independent, and uniform on the unit cube. The posterior mean is taken at random points, which are
then grouped by each variable in turn (the correlation ratio). So one sample serves all variables.
"""

from typing import NamedTuple

import numpy as np

from arno_protocol.arrays import Indices, Values
from arno_variators.models.model import Model
from arno_variators.problem.space import Space

_SAMPLES = 4000
"""The standard error of an index is then at most 0.01."""
_GROUPS = 20
"""They miss 1/400 of a linear effect."""
_STRONG = 0.01
"""Chance does not reach this index: its standard error near 0 is 0.0015."""
_STEADY = 0.8
"""The correlation with its variable from which an effect counts as rising or falling."""


class Sensitivity(NamedTuple):
    """What an output depends on."""

    explained: float
    """The share of the variance that the model accounts for: the lower of its cross-validated R², and of what it
    expects of itself over the whole cube, where there may be no evaluations."""
    shares: Values
    """Each variable's index, times `explained`. The estimates are unbiased, so one near 0 can be negative."""
    directions: Values
    """1 where the output rises with the variable, -1 where it falls, and otherwise 0."""
    is_logarithmic: bool
    """The variance is that of the output after the model has compressed its heavy tail."""


def sensitivity(model: Model, space: Space) -> Sensitivity:
    """A conditional variable counts only where it is used. The effect of using it goes to the variable that decides."""
    x = space.decode(np.random.default_rng(0).random((_SAMPLES, len(space))))
    points, is_used = space.encode(x), ~space.unused(x)
    _, mean, deviation = model.posterior(points)
    explained = min(model.r_squared(), mean.var() / (mean.var() + np.square(deviation).mean()))
    groups = (points * np.where(space.unordered, space.levels, _GROUPS)).astype(np.intp)
    indices, trends = np.zeros((2, len(space)))
    rest, total = mean.copy(), max(_SAMPLES * mean.var(), 1e-300)
    columns = [(group[used], used) for group, used in zip(groups.T, is_used.T, strict=True)]
    # Strong effects are taken out first, or their scatter would show up as small effects of other variables.
    for at in np.argsort([-_main_effect(group, mean[used])[1] for group, used in columns], kind="stable"):
        group, used = columns[at]
        effect, squares = _main_effect(group, rest[used])
        indices[at] = squares / total
        if indices[at] > _STRONG:
            rest[used] -= effect
            trends[at] = np.corrcoef(group, effect)[0, 1]
    directions = np.sign(trends) * ((np.abs(trends) > _STEADY) & ~space.unordered)
    return Sensitivity(explained, explained * indices, directions, bool(model.transform.knee))


def _main_effect(groups: Indices, y: Values) -> tuple[Values, float]:
    """Returns how far the mean of each point's group is from that of all, and its sum of squares beyond chance."""
    _, members, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    if not 1 < len(sizes) < len(y):
        return np.zeros(len(y)), 0.0
    effect = (np.bincount(members, y - y.mean()) / sizes)[members]
    by_chance = len(y) * (y - effect).var() * (len(sizes) - 1) / (len(y) - len(sizes))
    return effect, effect @ effect - by_chance
