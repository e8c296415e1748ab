"""Do some sets of curves clearly differ in spread?"""

import math
from collections.abc import Mapping
from itertools import permutations
from typing import NamedTuple

import numpy as np

from pairfn_cli.common.arrays import Floats, observed_mean
from pairfn_cli.common.evidence import clear_deviate, gap_deviate

_FALSE_ALARMS = 0.03
_CLEAR_RATIO = 1.5


class Spread(NamedTuple):
    wider: str
    narrower: str
    ratio: float


def clear_spread(bundles: Mapping[str, Floats]) -> Spread | None:
    """Two whose spreads clearly differ, in the subjects' levels or in their whole curves."""
    clues = {name: _distances(curves) for name, curves in bundles.items()}
    pairs = list(permutations(bundles, 2))
    threshold = clear_deviate(_FALSE_ALARMS, len(pairs))
    found = []
    for wider, narrower in pairs:
        for one, other in zip(clues[wider], clues[narrower], strict=True):
            if gap_deviate(one, other) > threshold:
                times = (float(one.mean()) / max(float(other.mean()), 1e-9)) ** 2
                found.append(Spread(wider, narrower, times))
    return max(
        (one for one in found if one.ratio > _CLEAR_RATIO), key=lambda one: one.ratio, default=None
    )


def _distances(curves: Floats) -> tuple[Floats, Floats]:
    """How far each subject's level, and its whole curve, lie from the others'.

    Their square roots are given, which are nearly normal.
    """
    deviations = (curves - observed_mean(curves))[~np.isnan(curves).all(axis=1)]
    if (n := len(deviations)) < 2:
        return np.empty(0), np.empty(0)
    deviations *= math.sqrt(n / (n - 1))
    levels = observed_mean(deviations, axis=1)
    levels = np.abs(levels - np.median(levels))
    whole = observed_mean(np.abs(deviations), axis=1)
    # One subject's level is the median, or as far from it as another's.
    return np.sqrt(np.sort(levels)[1:]), np.sqrt(whole)
