"""Put times that the curves do not share into bins. Nothing here knows a curve's condition."""

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints, mark, renumber
from pairfn_cli.common.notices import Log
from pairfn_cli.common.units import TimeScale
from pairfn_cli.curves.curves import History
from pairfn_cli.curves.points import Points

_ROUND_OFF = 1e-6  # in bin widths or steps


def bin_evenly(points: Points, width: float) -> Points:
    """Bins centred on the curves' typical first time and on whole widths from it."""
    first, _ = points.ends()
    anchor = float(np.median(first[mark(points.curve, points.n_curves)]))
    bins = np.floor((points.times - anchor) / width + 0.5 + _ROUND_OFF)
    round_anchor = round(anchor / width * 10) * width / 10
    return points.moved(round_anchor + bins * width).combined("mean")


def bin_if_jittered(points: Points, scale: TimeScale, log: Log) -> tuple[Points, History]:
    """Leave a shared grid alone, however uneven or gapped; gather jittered times."""
    sharing = np.bincount(points.slot)
    n_curves = int(np.count_nonzero(mark(points.curve, points.n_curves)))
    # Times that over half of the curves hold also meet within one curve, so they are distinct.
    if 2 * sharing.min() > n_curves:
        return points, History()
    ordered = points.in_order()
    within = np.diff(ordered.curve) == 0
    steps = np.diff(ordered.time)[within]
    if not len(steps):
        return points, History()

    # Two times stand for one if they lie far closer than any curve's own neighbours there.
    room = np.full(len(points.times), np.inf)
    np.minimum.at(room, ordered.slot[1:][within], steps)
    np.minimum.at(room, ordered.slot[:-1][within], steps)
    room[np.isinf(room)] = np.median(steps)
    gaps = np.diff(points.times) * (1 + _ROUND_OFF)
    close = gaps < np.minimum(room[1:], room[:-1]) / 2
    jittered = (gaps[close] < np.quantile(steps, 0.05, method="lower") / 2).any()
    unshared = n_curves >= 8 and np.median(sharing[points.slot]) <= 2
    if not (jittered or unshared):
        return points, History()

    cluster = renumber(np.append(True, ~close))
    binned = points.moved(_medians(points.times, sharing, cluster)[cluster])
    label = None
    if binned.count_repeats() or np.median(np.bincount(binned.slot)[binned.slot]) <= 2:
        binned, width = _bin_at_typical_step(points, steps)
        label = scale.span_label(width)
    variant = "bins" if label else ""
    log.warn(
        "times-binned", variant, width=label, before=len(points.times), after=len(binned.times)
    )
    return binned, History(jittered=True, bin_width=label)


def _bin_at_typical_step(points: Points, steps: Floats) -> tuple[Points, float]:
    """The median step withstands gaps, and a curve's mean step jitter. Take what merges least."""
    first, last = points.ends()
    counts = np.bincount(points.curve)
    mean_steps = (last - first)[counts > 1] / (counts[counts > 1] - 1)
    widths = (float(np.median(steps)), float(np.median(mean_steps)))
    candidates = ((bin_evenly(points, width), width) for width in widths)
    return max(candidates, key=lambda candidate: len(candidate[0].value))


def _medians(times: Floats, counts: Ints, cluster: Ints) -> Floats:
    """The median time of each cluster's points, which is the nominal time if most keep to it."""
    sizes = np.bincount(cluster, counts)
    medians: Floats = times[np.searchsorted(counts.cumsum(), sizes.cumsum() - sizes / 2)]
    return medians
