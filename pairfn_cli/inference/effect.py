"""The size of the difference: Hodges–Lehmann on each pair's time-averaged difference."""

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints, bridge_gaps, observed_ends, trapezoid_weights
from pairfn_cli.inference.nulls import signed_rank_critical

_MAX_LISTED = 100_000


def time_averaged_differences(values: Floats, times: Floats) -> Floats:
    """Each pair's mean difference over the span that both its curves cover, gaps bridged.

    `values` is condition × pair × time. A pair whose curves do not overlap is left out.
    """
    differences = values[1] - values[0]
    gapped = np.isnan(differences).any(axis=1)
    control, treatment = (bridge_gaps(curves[gapped], times) for curves in values)
    differences[gapped] = treatment - control
    first, last = observed_ends(values)
    starts, stops = first.max(axis=0), last.min(axis=0) + 1
    weights = trapezoid_weights(times)
    averages = differences @ weights / weights.sum()
    for pair in np.flatnonzero((starts < stops) & (stops - starts < len(times))):
        span = slice(starts[pair], stops[pair])
        averages[pair] = np.average(differences[pair, span], weights=trapezoid_weights(times[span]))
    overlapping: Floats = averages[starts < stops]
    return overlapping


def hodges_lehmann(sample: Floats, alpha: float) -> tuple[float | None, float | None, float | None]:
    """The median of the Walsh averages and its two-sided interval; None where undefined."""
    if len(sample) == 0:
        return None, None, None
    halves = np.sort(sample) / 2
    total = len(halves) * (len(halves) + 1) // 2
    estimate = (_walsh(halves, (total - 1) // 2) + _walsh(halves, total // 2)) / 2
    outside = signed_rank_critical(len(halves), alpha / 2)
    if outside == 0:
        return estimate, None, None
    return estimate, _walsh(halves, outside - 1), _walsh(halves, total - outside)


def _walsh(halves: Floats, position: int) -> float:
    """The Walsh average at a sorted position, without listing all n(n+1)/2 of them.

    Row i's candidates are halves[i] + halves[start[i]:stop[i]]. Splitting them at the weighted
    median of the rows' middles discards at least a quarter each round.
    """
    rows = np.arange(len(halves))
    start, stop = rows, np.full(len(halves), len(halves))
    while (widths := stop - start).sum() > _MAX_LISTED:
        live = np.flatnonzero(widths)
        middles = halves[live] + halves[(start[live] + stop[live]) // 2]
        order = np.argsort(middles)
        pivot = middles[order[np.searchsorted(widths[live][order].cumsum(), widths.sum() / 2)]]
        below = _first_reaching(halves, start, stop, pivot)
        through = _first_reaching(halves, start, stop, np.nextafter(pivot, np.inf))
        if position < (below - rows).sum():
            stop = below
        elif position >= (through - rows).sum():
            start = through
        else:
            return float(pivot)
    columns = np.arange(widths.sum()) + np.repeat(stop - widths.cumsum(), widths)
    candidates = np.repeat(halves, widths) + halves[columns]
    position -= int((start - rows).sum())
    return float(np.partition(candidates, position)[position])


def _first_reaching(halves: Floats, start: Ints, stop: Ints, bound: float) -> Ints:
    """Bisect every row at once, on the sums themselves: `bound − half` would round differently."""
    while (undecided := start < stop).any():
        middle = (start + stop) // 2
        short = undecided & (halves + halves.take(middle, mode="clip") < bound)
        start, stop = np.where(short, middle + 1, start), np.where(short, stop, middle)
    return start
