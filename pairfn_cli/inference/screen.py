"""A cheap look for a difference that is clearly positive at some times and negative at others."""

from statistics import NormalDist

import numpy as np

from pairfn_cli.arrays import Floats, ratio
from pairfn_cli.inference.flips import unit_columns

_WINDOW_COUNTS = (2, 4, 8, 16, 32, 64)
_FALSE_ALARMS = 0.05


def changes_sign(differences: Floats) -> bool:
    """Paired t on sums over windows of several widths, Bonferroni-corrected in each direction."""
    n_times = differences.shape[1]
    observed = ~np.isnan(differences)
    filled = np.where(observed, differences, 0.0)
    finest = np.unique(np.arange(_WINDOW_COUNTS[-1]) * n_times // _WINDOW_COUNTS[-1])
    sums = np.add.reduceat(filled, finest, axis=1)
    seen = np.logical_or.reduceat(observed, finest, axis=1)

    deviates = []
    for count in {min(count, len(finest)) for count in _WINDOW_COUNTS}:
        starts = np.arange(count) * len(finest) // count
        pairs = np.logical_or.reduceat(seen, starts, axis=1).sum(axis=0)
        unit_sums = unit_columns(np.add.reduceat(sums, starts, axis=1)).sum(axis=0)
        # Wallace's approximation turns t into a normal deviate; 1 + t²/df is 1 / (1 − u²/m).
        freedom = np.maximum(pairs - 1, 0)
        unexplained = np.clip(1 - ratio(unit_sums**2, pairs), 1e-12, 1)
        size = np.sqrt(-freedom * np.log(unexplained)) * (8 * freedom + 1) / (8 * freedom + 3)
        deviates.append(np.sign(unit_sums) * size * (pairs >= 5))
    everywhere = np.concatenate(deviates)
    clear = -NormalDist().inv_cdf(_FALSE_ALARMS / len(everywhere))
    return bool(everywhere.max() > clear and everywhere.min() < -clear)
