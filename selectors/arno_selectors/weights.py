"""Recombination weights, for a variator with one shared distribution."""

import numpy as np

from arno_protocol.arrays import Indices, Values


def log_weights(count: int) -> Values:
    """Returns the usual weights of CMA-ES for the best `count`, before scaling (equation 7 of Castro et al. 2016)."""
    return np.asarray(np.log(count + 0.5) - np.log(np.arange(1, count + 1)))


def weights_in_order(order: Indices, chosen: Indices, weights: Values) -> Values:
    """Returns a weight for each entry of `order`: those of the chosen candidates, scaled to a sum of 1, and else 0."""
    by_row = np.zeros(len(order))
    by_row[chosen] = weights / weights.sum()
    return by_row[order]
