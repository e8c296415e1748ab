"""--align: give curves that began at different moments a common time axis."""

from dataclasses import replace

import numpy as np

from pairfn_cli.common.timescale import TimeScale
from pairfn_cli.curves.curves import check_grid_size
from pairfn_cli.curves.points import Points, runs

_PERCENT = np.arange(101.0)


def align_start(points: Points, scale: TimeScale) -> tuple[Points, TimeScale]:
    """Measure each curve from its first listed time, even if the value there is missing."""
    first, _ = points.ends()
    aligned = points.at(points.time - first[points.curve], np.abs(points.times).max())
    kind = scale.kind if scale.kind == "number" else "duration"
    return aligned, replace(
        scale, kind=kind, name=f"{scale.name} since start", origin=None, offsets=()
    )


def align_percent(points: Points) -> tuple[Points, TimeScale]:
    """Interpolate each curve to 101 points from its first value to its last.

    A curve with a single value has no length to divide, and is left out.
    """
    points = points.observed().in_order()
    times = points.time
    stretches = [run for run in runs(points.curve) if run.stop - run.start > 1]
    check_grid_size(len(stretches), len(_PERCENT))
    values = np.empty((len(stretches), len(_PERCENT)))
    for row, run in zip(values, stretches, strict=True):
        elapsed = times[run] - times[run.start]
        row[:] = np.interp(_PERCENT, elapsed / elapsed[-1] * 100, points.value[run])
    curves = np.repeat(points.curve[[run.start for run in stretches]], len(_PERCENT))
    slots = np.tile(np.arange(len(_PERCENT)), len(stretches))
    return Points(curves, slots, values.ravel(), _PERCENT, points.turn), TimeScale(
        name="progress", unit="%"
    )
