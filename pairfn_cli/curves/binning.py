"""Put times that the curves do not share into bins. Nothing here knows a curve's condition."""

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints, mark, renumber
from pairfn_cli.common.notices import Log
from pairfn_cli.common.units import DAY, TimeScale
from pairfn_cli.curves.curves import History
from pairfn_cli.curves.points import Points

_ROUND_OFF = 1e-6  # in bin widths or steps


def bin_evenly(points: Points, width: float, day_start: float | None = None) -> Points:
    """Average each curve within bins of one width.

    One bin is centred on the curves' median first time. With a `day_start` the axis is a whole day,
    so that a bin centred on 24:00 is the bin of 00:00.
    """
    first, _ = points.ends()
    anchor = float(np.median(first[mark(points.curve, points.n_curves)]))
    bins = np.floor((points.times - anchor) / width + 0.5 + _ROUND_OFF)
    round_anchor = round(anchor / width * 10) * width / 10
    centres = round_anchor + bins * width
    if day_start is not None:
        centres = day_start + (centres - day_start).round(6) % DAY
    return points.moved(centres).combined("mean")


def bin_if_jittered(
    points: Points, scale: TimeScale, log: Log, day_start: float | None = None
) -> tuple[Points, History]:
    """Merge times that differ only by jitter, and return the points and what was done.

    A grid that the curves share is left alone, even if it is uneven or has gaps.
    """
    points_per_time = np.bincount(points.slot)
    n_curves = int(np.count_nonzero(mark(points.curve, points.n_curves)))
    # If over half of the curves hold each time, any two times share a curve and so are distinct.
    if 2 * points_per_time.min() > n_curves:
        return points, History()
    ordered = points.in_order()
    same_curve = np.diff(ordered.curve) == 0
    steps = np.diff(ordered.time)[same_curve]
    if not len(steps):
        return points, History()

    # Two times are merged if they are far closer than neighbouring times within a curve.
    nearest_step = np.full(len(points.times), np.inf)
    np.minimum.at(nearest_step, ordered.slot[1:][same_curve], steps)
    np.minimum.at(nearest_step, ordered.slot[:-1][same_curve], steps)
    nearest_step[np.isinf(nearest_step)] = np.median(steps)
    gaps = np.diff(points.times) * (1 + _ROUND_OFF)
    close = gaps < np.minimum(nearest_step[1:], nearest_step[:-1]) / 2
    jittered = (gaps[close] < np.quantile(steps, 0.05, method="lower") / 2).any()
    unshared = n_curves >= 8 and np.median(points_per_time[points.slot]) <= 2
    if not (jittered or unshared):
        return points, History()

    cluster = renumber(np.append(True, ~close))
    binned = points.moved(_medians(points.times, points_per_time, cluster)[cluster])
    label = None
    if binned.count_repeats() or np.median(np.bincount(binned.slot)[binned.slot]) <= 2:
        binned, width = _bin_at_typical_step(points, steps, day_start)
        label = scale.span_label(width)
    variant = "bins" if label else ""
    log.warn(
        "times-binned", variant, width=label, before=len(points.times), after=len(binned.times)
    )
    return binned, History(jittered=True, bin_width=label)


def _bin_at_typical_step(
    points: Points, steps: Floats, day_start: float | None
) -> tuple[Points, float]:
    """Bin at the typical step between times, and return the points and the width.

    The median step is robust to gaps, and a curve's mean step is robust to jitter. Of these two
    widths, the one that merges fewer points is used.
    """
    first, last = points.ends()
    counts = np.bincount(points.curve)
    mean_steps = (last - first)[counts > 1] / (counts[counts > 1] - 1)
    widths = (float(np.median(steps)), float(np.median(mean_steps)))
    candidates = ((bin_evenly(points, width, day_start), width) for width in widths)
    return max(candidates, key=lambda candidate: len(candidate[0].value))


def _medians(times: Floats, counts: Ints, cluster: Ints) -> Floats:
    """Return each cluster's median time, which is the planned time if most points keep to it."""
    sizes = np.bincount(cluster, counts)
    medians: Floats = times[np.searchsorted(counts.cumsum(), sizes.cumsum() - sizes / 2)]
    return medians
