"""May the gaps that a summary bridges have moved it?"""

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
from pairfn_cli.inference.screens import clear_deviate, gap_deviate

_NOTABLE_SHIFT = 0.3  # standard errors of a difference between two cells
_CLEAR_BEND = 2.5  # standard errors of the bias itself
_MANY_PEAKS = 0.25  # of a cell's curves
_FEWEST_PEAKS = 3
_CLEAR_SHARE = 0.05  # of the times
_FALSE_ALARMS = 0.03


def warn_of_bridged_gaps(
    curves: Curves, summaries: Floats, summary_of: Callable[[Floats], Floats], peak: int, log: Log
) -> None:
    """`summaries` are layer × subject, and `peak` is the sign of one that is about a peak."""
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
    elif _shift_the_mean_curve(rows, cells, curves.times, summary_of, _spread(summaries)):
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
        standard_error = _spread(slopes) * np.sqrt(2 / len(members))
        round_off = 1e-9 * np.nanmax(np.abs(members)) / np.ptp(curves.times)
        if abs(bias) > max(_NOTABLE_SHIFT * standard_error, _CLEAR_BEND * noise, round_off):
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
    padded = np.pad(np.isnan(rows), [(0, 0), (1, 1)])
    top = np.nanargmax(rows, axis=1)
    curve = np.arange(len(rows))
    beside: Bools = padded[curve, top] | padded[curve, top + 2]
    enough = np.maximum(_MANY_PEAKS * np.bincount(cells), _FEWEST_PEAKS)
    return bool((np.bincount(cells, beside) >= enough).any())


def _shift_the_mean_curve(
    rows: Floats, cells: Ints, times: Floats, summary_of: Callable[[Floats], Floats], spread: float
) -> bool:
    """Give a cell's mean curve the gaps of each of its curves, and see how its summary moves."""
    pooled = bridge_gaps(observed_mean(rows)[None], times)
    for cell in np.unique(cells):
        members = rows[cells == cell]
        mean = pooled + bridge_gaps(observed_mean(members) - pooled, times)
        gapped = bridge_gaps(np.where(np.isnan(members), np.nan, mean), times)
        shift = abs(float(np.mean(summary_of(gapped) - summary_of(mean))))
        if shift > _NOTABLE_SHIFT * spread * np.sqrt(2 / len(members)) + 1e-9 * np.ptp(mean):
            return True
    return False


def _spread(summaries: Floats) -> float:
    """The standard deviation within subjects or, with one curve each, between them."""
    residuals = summaries - observed_mean(summaries, axis=1)[:, None]
    counts = (~np.isnan(summaries)).sum(axis=0)
    freedom = counts.sum() - 1
    if counts.max() > 1:
        residuals = residuals - observed_mean(residuals)
        freedom = np.maximum(counts - 1, 0).sum()
    return float(np.sqrt(np.nansum(residuals**2) / max(freedom, 1)))


def _differ_in_share(missing: Floats, cells: Ints) -> bool:
    pairs = list(combinations([missing[cells == cell] for cell in np.unique(cells)], 2))
    threshold = clear_deviate(_FALSE_ALARMS, len(pairs))
    return any(
        abs(first.mean() - second.mean()) > _CLEAR_SHARE
        and abs(gap_deviate(first, second)) > threshold
        for first, second in pairs
    )
