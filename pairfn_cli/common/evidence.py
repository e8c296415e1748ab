"""Rough tests, for deciding whether to warn. They need no SciPy, which is slow to load."""

import math
from statistics import NormalDist

import numpy as np

from pairfn_cli.common.arrays import Floats


def normal_deviate(t: float, freedom: float) -> float:
    """Wallace's approximation to the deviate that is as rare as this t."""
    size = math.sqrt(freedom * math.log1p(t * t / freedom)) * (8 * freedom + 1) / (8 * freedom + 3)
    return math.copysign(size, t)


def gap_deviate(one: Floats, other: Floats) -> float:
    """Of Welch's test that the first mean is the larger; 0 where the samples are too small."""
    one, other = one[~np.isnan(one)], other[~np.isnan(other)]
    if min(len(one), len(other)) < 2 or (gap := float(one.mean() - other.mean())) == 0:
        return 0.0
    variances = np.array([own.var(ddof=1) / len(own) for own in (one, other)])
    if variances.sum() <= (1e-9 * gap) ** 2:
        return math.copysign(math.inf, gap)
    shares = variances / variances.sum()
    freedom = 1 / (shares[0] ** 2 / (len(one) - 1) + shares[1] ** 2 / (len(other) - 1))
    return normal_deviate(gap / math.sqrt(variances.sum()), freedom)


def clear_deviate(false_alarms: float, n_looks: int) -> float:
    """What one of so many deviates, of either sign, exceeds that rarely by chance."""
    return -NormalDist().inv_cdf(false_alarms / (2 * max(n_looks, 1)))
