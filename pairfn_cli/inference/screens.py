"""A cheap look for a difference that is positive at some times and negative at others."""

from statistics import NormalDist

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints, ratio
from pairfn_cli.inference.statistics import unit_columns

_WINDOW_COUNTS = (1, 2, 4, 8, 16, 32, 64)
_FALSE_ALARMS = 0.05
_NOTABLE = 2.0  # a normal deviate, not corrected for the number of windows
_SIZEABLE = 0.25  # of the largest clear difference
_FEWEST_OPPOSED = 3
_FEWEST_PAIRS = 5


def changes_sign(differences: Floats) -> bool:
    """Paired t on windows of several widths.

    One direction must be clear after Bonferroni's correction. The other must be too, or else be
    notable and sizeable in a few of the finest windows, and cancel the first over the whole axis.
    """
    deviates, means = _window_tests(differences)
    threshold = -NormalDist().inv_cdf(_FALSE_ALARMS / len(deviates))
    leading = np.sign(deviates[np.abs(deviates).argmax()])
    deviates, means = deviates * leading, means * leading
    clear = deviates > threshold
    if not clear.any():
        return False
    opposed = (deviates < -_NOTABLE) & (-means > _SIZEABLE * means[clear].max())
    finest = opposed[-min(differences.shape[1], _WINDOW_COUNTS[-1]) :]
    cancelled = finest.sum() >= _FEWEST_OPPOSED and deviates[0] < _NOTABLE
    return bool(deviates.min() < -threshold or cancelled)


def _window_tests(differences: Floats) -> tuple[Floats, Floats]:
    """The normal deviate and the mean difference of each window, from the widest to the finest."""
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
    """Wallace's approximation to the paired t, in which 1 + t²/df is 1 / (1 − u²/m)."""
    freedom = np.maximum(pairs - 1, 0)
    unexplained = np.clip(1 - ratio(unit_sums**2, pairs), 1e-12, 1)
    size = np.sqrt(-freedom * np.log(unexplained)) * (8 * freedom + 1) / (8 * freedom + 3)
    deviates: Floats = np.sign(unit_sums) * size * (pairs >= _FEWEST_PAIRS)
    return deviates
