"""Plain, slow versions of what Arno computes quickly, written from the definitions."""

import math
from fractions import Fraction
from itertools import combinations, product

import numpy as np


def dominates(a, b):
    return all(x <= y for x, y in zip(a, b, strict=True)) and tuple(a) != tuple(b)


def fronts(points):
    left, found = set(range(len(points))), []
    while left:
        found.append({i for i in left if not any(dominates(points[j], points[i]) for j in left)})
        left -= found[-1]
    return found


def hypervolume(points, reference):
    """By inclusion and exclusion, in exact fractions."""
    boxes = [[max(Fraction(r) - Fraction(x), 0) for x, r in zip(point, reference, strict=True)] for point in points]
    return sum(
        (-1) ** (size + 1) * math.prod(map(min, zip(*subset, strict=True)))
        for size in range(1, len(boxes) + 1)
        for subset in combinations(boxes, size)
    )


def contributions(points, reference):
    whole = hypervolume(points, reference)
    return [float(whole - hypervolume(np.delete(points, i, axis=0), reference)) for i in range(len(points))]


def spea2_survivors(points, keep, k):
    everyone = range(len(points))
    strength = [sum(dominates(a, b) for b in points) for a in points]
    raw = [sum(strength[j] for j in everyone if dominates(points[j], points[i])) for i in everyone]

    def distances(i, among):
        return sorted(math.dist(points[i], points[j]) for j in among if j != i)

    front = [i for i in everyone if raw[i] == 0]
    if len(front) <= keep:
        return set(sorted(everyone, key=lambda i: raw[i] + 1 / (distances(i, everyone)[k - 1] + 2))[:keep])
    while len(front) > keep:
        front.remove(min(front, key=lambda i: distances(i, front)))
    return set(front)


def ibea_survivors(points, keep, indicator, kappa=0.05, rho=1.1):
    scaled = (points - points.min(axis=0)) / np.ptp(points, axis=0)
    reference = [rho] * points.shape[1]

    def compare(a, b):
        if indicator == "epsilon":
            return max(a - b)
        return float(hypervolume([b] if dominates(a, b) else [a, b], reference) - hypervolume([a], reference))

    values = {(i, j): compare(scaled[i], scaled[j]) for i, j in product(range(len(points)), repeat=2)}
    scale, left = kappa * max(map(abs, values.values())), list(range(len(points)))
    while len(left) > keep:
        left.remove(max(left, key=lambda j: math.fsum(math.exp(-values[i, j] / scale) for i in left if i != j)))
    return set(left)


def sms_emoa_survivors(points, keep, reference=None):
    left = list(range(len(points)))
    while len(left) > keep:
        worst = [left[i] for i in fronts(points[left])[-1]]
        values = contributions(points[worst], points[worst].max(axis=0) + 1 if reference is None else reference)
        left.remove(worst[int(np.argmin(values))])
    return set(left)


def sphere_points(rng, count, objectives, noise=0.0):
    points = np.abs(rng.normal(size=(count, objectives)))
    return points / np.linalg.norm(points, axis=1, keepdims=True) * (1 + noise * rng.random((count, 1)))


def relative_dtlz2_volume(front):
    """As in section 3.4.1 of Beume 2011."""
    import moocore

    m = front.shape[1]
    return moocore.hypervolume(front, ref=[1.1] * m) / (1.1**m - math.pi ** (m / 2) / math.gamma(m / 2 + 1) / 2**m)
