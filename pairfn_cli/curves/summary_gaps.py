"""Warn when gaps in the curves may have biased a summary."""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from pairfn_cli.common.arrays import (
    Bools,
    Floats,
    Ints,
    bridge_gaps,
    observed_ends,
    observed_mean,
    ratio,
)
from pairfn_cli.common.notices import Log
from pairfn_cli.curves.curves import Curves
from pairfn_cli.inference.screens import bonferroni_z, welch_z

_MAX_SHIFT = 0.3  # standard errors of a difference between two cells
_MIN_BIAS_Z = 2.5  # standard errors of the bias itself
_MIN_SHARE_OF_PEAKS = 0.25  # of a cell's curves
_MIN_PEAKS = 3
_MIN_SHARE_DIFFERENCE = 0.05  # of the times
_FALSE_ALARM_RATE = 0.03


def warn_of_bridged_gaps(
    curves: Curves, summaries: Floats, summary_of: Callable[[Floats], Floats], peak: int, log: Log
) -> None:
    """Warn if gaps lie beside peaks, are uneven between cells, or shift the summary.

    `summaries` is layer × subject. `peak` is 1 for a summary of the maximum, −1 for one of the
    minimum, and otherwise 0.
    """
    used = ~np.isnan(summaries)
    rows = curves.values[used]
    gaps = np.isnan(rows)
    if not gaps.any():
        return
    cells = np.unique(curves.cells[used], return_inverse=True)[1]
    if peak and _lie_beside_peaks(peak * rows, cells):
        variant = "peak"
    elif _differ_in_share(gaps.mean(axis=1), cells):
        variant = "uneven"
    elif _shift_the_mean_curve(rows, cells, curves.times, summary_of, _summary_sd(summaries)):
        variant = ""
    else:
        return
    gapped = used & np.isnan(curves.values).any(axis=2)
    log.warn("gaps-in-summary", variant, curves=curves.some(gapped))


def warn_of_uneven_slopes(curves: Curves, slopes: Floats, log: Log) -> None:
    """Warn if the mean curve bends, so that slopes over different spans measure different things.

    `slopes` are layer × subject. The bias is the change in the slope of a cell's mean curve when it
    is given the gaps of each of the cell's curves.
    """
    used = ~np.isnan(slopes)
    gapped = used & np.isnan(curves.values).any(axis=2)
    if not gapped.any():
        return
    cells = curves.cells
    for cell in np.unique(cells[gapped]):
        members = curves.values[used & (cells == cell)]
        bias, noise = _slope_bias(members, curves.times)
        standard_error = _summary_sd(slopes) * np.sqrt(2 / len(members))
        round_off = 1e-9 * np.nanmax(np.abs(members)) / np.ptp(curves.times)
        if abs(bias) > max(_MAX_SHIFT * standard_error, _MIN_BIAS_Z * noise, round_off):
            log.warn("gaps-in-summary", "slope", curves=curves.some(gapped))
            return


def slope_weights(rows: Floats, times: Floats) -> Floats:
    """Return weights whose product with each row is its least-squares slope. A gap weighs 0."""
    span = np.ptp(times)
    own_times = np.where(np.isnan(rows), np.nan, (times - times[0]) / span)
    centred = np.nan_to_num(own_times - observed_mean(own_times, axis=1)[:, None])
    weights: Floats = centred / np.sum(centred**2, axis=1, keepdims=True) / span
    return weights


def _slope_bias(rows: Floats, times: Floats) -> tuple[float, float]:
    """Return the bias of the mean slope, and the standard error of that bias.

    The mean curve is built from the curves' own steps, so that it does not jump where one ends.
    """
    seen = ~np.isnan(rows).all(axis=0)
    rows, times = rows[:, seen], times[seen]
    change = slope_weights(rows, times).mean(axis=0) - slope_weights(times[None], times)[0]
    first, last = observed_ends(rows)
    place = np.arange(len(times) - 1)
    followed = (place >= first[:, None]) & (place < last[:, None])
    steps = np.where(followed, np.diff(bridge_gaps(rows, times)), np.nan)
    step_weights = change[::-1].cumsum()[::-1][1:]
    mean_steps = np.nan_to_num(observed_mean(steps))
    influence = ratio(np.nan_to_num(steps - mean_steps), followed.sum(axis=0)) @ step_weights
    return float(mean_steps @ step_weights), float(np.linalg.norm(influence))


def _lie_beside_peaks(rows: Floats, cells: Ints) -> bool:
    """Decide whether many curves of some cell have a gap next to their highest value."""
    padded = np.pad(np.isnan(rows), [(0, 0), (1, 1)])
    top = np.nanargmax(rows, axis=1)
    curve = np.arange(len(rows))
    beside: Bools = padded[curve, top] | padded[curve, top + 2]
    enough = np.maximum(_MIN_SHARE_OF_PEAKS * np.bincount(cells), _MIN_PEAKS)
    return bool((np.bincount(cells, beside) >= enough).any())


def _shift_the_mean_curve(
    rows: Floats, cells: Ints, times: Floats, summary_of: Callable[[Floats], Floats], sd: float
) -> bool:
    """Decide whether the curves' gaps, put into their cell's mean curve, move its summary."""
    pooled = bridge_gaps(observed_mean(rows)[None], times)
    for cell in np.unique(cells):
        members = rows[cells == cell]
        mean = pooled + bridge_gaps(observed_mean(members) - pooled, times)
        gapped = bridge_gaps(np.where(np.isnan(members), np.nan, mean), times)
        shift = abs(float(np.mean(summary_of(gapped) - summary_of(mean))))
        if shift > _MAX_SHIFT * sd * np.sqrt(2 / len(members)) + 1e-9 * np.ptp(mean):
            return True
    return False


def _summary_sd(summaries: Floats) -> float:
    """Return the SD within subjects or, if each has one curve, the SD between subjects."""
    residuals = summaries - observed_mean(summaries, axis=1)[:, None]
    counts = (~np.isnan(summaries)).sum(axis=0)
    df = counts.sum() - 1
    if counts.max() > 1:
        residuals = residuals - observed_mean(residuals)
        df = np.maximum(counts - 1, 0).sum()
    return float(np.sqrt(np.nansum(residuals**2) / max(df, 1)))


def _differ_in_share(missing: Floats, cells: Ints) -> bool:
    """Decide whether the share of missing values clearly differs between two cells."""
    pairs = list(combinations([missing[cells == cell] for cell in np.unique(cells)], 2))
    threshold = bonferroni_z(_FALSE_ALARM_RATE, len(pairs))
    return any(
        abs(first.mean() - second.mean()) > _MIN_SHARE_DIFFERENCE
        and abs(welch_z(first, second)) > threshold
        for first, second in pairs
    )
