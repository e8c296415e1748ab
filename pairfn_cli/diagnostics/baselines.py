"""Is the baseline steady enough to divide by?

A baseline that is low by chance raises a curve's percentages more than a high one lowers them. So
the mean of the percentages lies above the percentage of the means, and that gap is the bias.
"""

import numpy as np

from pairfn_cli.common.arrays import observed_mean
from pairfn_cli.common.notices import Log
from pairfn_cli.curves.curves import Curves
from pairfn_cli.settings.reading import InputSettings

_MAX_BIAS = 0.35  # in standard errors of the mean percentage
_MIN_BIAS = 0.0025  # as a share of that mean
_MIN_T = 2.0  # of the correlation between the baselines and the percentages
_MIN_CURVES = 4


def check_baselines(curves: Curves, settings: InputSettings, log: Log) -> None:
    """Warn if --divide-by baseline divides by baselines that are noisy or near 0."""
    if not (curves.baselines and curves.baselines.in_percent):
        return
    present = curves.present
    group = np.unique(curves.cells[present], return_inverse=True)[1]
    n_curves = len(group)
    if n_curves < _MIN_CURVES + group.max():
        return
    values = curves.values[present]
    percent = observed_mean(values - observed_mean(values), axis=1) + np.nanmean(values)
    baseline = curves.baselines.levels[present]
    sizes = np.bincount(group)
    deviation = percent - (np.bincount(group, percent) / sizes)[group]
    shortfall = 1 - baseline / (np.bincount(group, baseline) / sizes)[group]
    bias = np.mean(shortfall * deviation)
    min_bias = _MIN_BIAS * np.abs(percent).mean()
    if bias <= max(_MAX_BIAS * deviation.std() / np.sqrt(n_curves), min_bias):
        return
    r = bias / (shortfall.std() * deviation.std())
    if r**2 * (n_curves - len(sizes) - 1) <= _MIN_T**2 * (1 - r**2):
        return
    worst = int(np.argmax(shortfall * deviation * (shortfall > 0)))
    log.warn(
        "unsteady-baseline",
        "" if np.nanmin(values) > 0 and not settings.log else "no remedy",
        subject=curves.subjects[np.nonzero(present)[1][worst]],
        baseline=baseline[worst],
        percent=percent[worst],
    )
