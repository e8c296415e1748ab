"""Rough tests, for deciding whether to warn. They need no SciPy, which is slow to load.

A t on ν degrees of freedom is turned into the normal deviate that is as rare:

    z = √(ν ln(1 + t²/ν)) · (8ν + 1)/(8ν + 3)

and is clear if it passes Bonferroni's bound for all the tests made. Curves are subject × time.
Source: Wallace (1959); Welch (1947).
"""

import math
from collections.abc import Mapping, Sequence
from itertools import permutations
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints, observed_mean, ratio
from pairfn_cli.inference.statistics import unit_columns

_WINDOW_COUNTS = (1, 2, 4, 8, 16, 32, 64)
_FALSE_ALARM_RATE = 0.05
_NOTABLE_Z = 2.0  # a normal deviate, not corrected for the number of windows
_MIN_OPPOSED_SHARE = 0.25  # of the largest clear difference
_MIN_OPPOSED_WINDOWS = 3
_MIN_PAIRS = 5
_STRICT_FALSE_ALARM_RATE = 0.001

_SPREAD_FALSE_ALARM_RATE = 0.03
_MIN_SPREAD_RATIO = 1.5


def changes_sign(differences: Floats) -> bool:
    """Decide whether the mean difference changes sign, by paired t tests on windows.

    One direction must be significant after Bonferroni's correction. The other must be so too, or
    else be notable and sizeable in a few of the finest windows and cancel the first over the whole
    axis.
    """
    deviates, means = _window_tests(differences)
    threshold = -NormalDist().inv_cdf(_FALSE_ALARM_RATE / len(deviates))
    leading = np.sign(deviates[np.abs(deviates).argmax()])
    deviates = deviates * leading
    means = means * leading
    clear = deviates > threshold
    if not clear.any():
        return False
    opposed = (deviates < -_NOTABLE_Z) & (-means > _MIN_OPPOSED_SHARE * means[clear].max())
    finest = opposed[-min(differences.shape[1], _WINDOW_COUNTS[-1]) :]
    cancelled = finest.sum() >= _MIN_OPPOSED_WINDOWS and deviates[0] < _NOTABLE_Z
    return bool(deviates.min() < -threshold or cancelled)


def has_clear_window(scores: Sequence[Floats]) -> bool:
    """Decide whether some window of time is clear at 0.001, after Bonferroni's correction."""
    deviates = np.concatenate([_window_tests(column)[0] for column in scores])
    return bool(np.abs(deviates).max() > bonferroni_z(_STRICT_FALSE_ALARM_RATE, len(deviates)))


def _window_tests(differences: Floats) -> tuple[Floats, Floats]:
    """Return each window's normal deviate and mean difference, the widest windows first."""
    n_times = differences.shape[1]
    finest = np.unique(np.arange(_WINDOW_COUNTS[-1]) * n_times // _WINDOW_COUNTS[-1])
    fine_sums = np.add.reduceat(differences, finest, axis=1)
    fine_counts = np.tile(np.diff(finest, append=n_times), (len(differences), 1))
    gapped = np.isnan(fine_sums).any(axis=1)
    observed = ~np.isnan(differences[gapped])
    fine_sums[gapped] = np.add.reduceat(np.where(observed, differences[gapped], 0), finest, axis=1)
    fine_counts[gapped] = np.add.reduceat(observed, finest, axis=1, dtype=np.int64)

    levels = sorted({min(count, len(finest)) for count in _WINDOW_COUNTS})
    starts = [np.arange(count) * len(finest) // count for count in levels]
    sums = np.hstack([np.add.reduceat(fine_sums, edges, axis=1) for edges in starts])
    counts = np.hstack([np.add.reduceat(fine_counts, edges, axis=1) for edges in starts])
    deviates = _normal_deviates(unit_columns(sums).sum(axis=0), (counts > 0).sum(axis=0))
    return deviates, ratio(sums.sum(axis=0), counts.sum(axis=0))


def _normal_deviates(unit_sums: Floats, pairs: Ints) -> Floats:
    """Return Wallace's deviate for each paired t, where 1 + t²/df is 1 / (1 − u²/m)."""
    df = np.maximum(pairs - 1, 0)
    unexplained = np.clip(1 - ratio(unit_sums**2, pairs), 1e-12, 1)
    size = np.sqrt(-df * np.log(unexplained)) * (8 * df + 1) / (8 * df + 3)
    deviates: Floats = np.sign(unit_sums) * size * (pairs >= _MIN_PAIRS)
    return deviates


def normal_deviate(t: float, df: float) -> float:
    """Return Wallace's approximation to the normal deviate that is as rare as this t."""
    size = math.sqrt(df * math.log1p(t * t / df)) * (8 * df + 1) / (8 * df + 3)
    return math.copysign(size, t)


def welch_z(first: Floats, other: Floats) -> float:
    """Return Welch's t of `first` minus `other` as a normal deviate; 0 for too few values."""
    first = first[~np.isnan(first)]
    other = other[~np.isnan(other)]
    if min(len(first), len(other)) < 2 or (difference := float(first.mean() - other.mean())) == 0:
        return 0.0
    variances = np.array([sample.var(ddof=1) / len(sample) for sample in (first, other)])
    if variances.sum() <= (1e-9 * difference) ** 2:
        return math.copysign(math.inf, difference)
    shares = variances / variances.sum()
    df = 1 / (shares[0] ** 2 / (len(first) - 1) + shares[1] ** 2 / (len(other) - 1))
    return normal_deviate(difference / math.sqrt(variances.sum()), df)


def bonferroni_z(false_alarm_rate: float, n_tests: int) -> float:
    """Return Bonferroni's two-sided critical z for this many tests."""
    return -NormalDist().inv_cdf(false_alarm_rate / (2 * max(n_tests, 1)))


class Spread(NamedTuple):
    wider: str
    narrower: str
    ratio: float


def clear_spread(curves_by_group: Mapping[str, Floats]) -> Spread | None:
    """Return the two groups whose spreads differ most, if any clearly differ.

    The spread is judged both in the subjects' mean levels and in their whole curves.
    """
    distances = {name: _distances(curves) for name, curves in curves_by_group.items()}
    pairs = list(permutations(curves_by_group, 2))
    threshold = bonferroni_z(_SPREAD_FALSE_ALARM_RATE, len(pairs))
    found = []
    for wider, narrower in pairs:
        for wide, narrow in zip(distances[wider], distances[narrower], strict=True):
            if welch_z(wide, narrow) > threshold:
                spread_ratio = (float(wide.mean()) / max(float(narrow.mean()), 1e-9)) ** 2
                found.append(Spread(wider, narrower, spread_ratio))
    return max(
        (spread for spread in found if spread.ratio > _MIN_SPREAD_RATIO),
        key=lambda spread: spread.ratio,
        default=None,
    )


def _distances(curves: Floats) -> tuple[Floats, Floats]:
    """Return how far each subject's level, and its whole curve, lie from the group's.

    The distances are given as square roots, which are nearly normal.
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
