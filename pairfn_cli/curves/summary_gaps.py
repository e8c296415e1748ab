"""May the gaps that a summary bridges have moved it?"""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, Ints, bridge_gaps, observed_mean
from pairfn_cli.common.notices import Log
from pairfn_cli.curves.curves import Curves
from pairfn_cli.inference.screens import clear_deviate, gap_deviate

_NOTABLE_SHIFT = 0.3  # standard errors of a difference between two cells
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
