"""Clock times lie on a circle. Find where a recording starts, so that it can cross midnight."""

import numpy as np

from pairfn_cli.common.arrays import Floats
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.timescale import DAY, TimeScale
from pairfn_cli.curves.points import Points, runs


def unwrap_clock(points: Points, each_curve: bool, log: Log) -> Points:
    """Add a day to the times after midnight. Curves share one start, unless `each_curve`."""
    points = points.select(np.argsort(points.curve, kind="stable"))
    times, stretches = points.time, runs(points.curve)
    curves = [times[run] for run in stretches]
    starts = [_start([curve]) for curve in curves] if each_curve else [_start(curves)] * len(curves)
    after_midnight = times < np.repeat(starts, list(map(len, curves)))
    if not after_midnight.any():
        return points
    log.note("The clock times cross midnight, so the early hours count as the next day.")
    if all((np.diff(curve) >= 0).all() for curve in curves):
        log.warn(
            "start-unclear",
            f"The curves were taken to start at {TimeScale('clock').label(min(starts))} and run "
            "through midnight, though their rows start earlier. If these are hours elapsed, write "
            "them as numbers or with a leading +.",
        )
    return points.at(times + DAY * after_midnight)


def _start(curves: list[Floats]) -> float:
    """Two clues: the longest silence on the clock face, and the order of the rows."""
    times = np.unique(np.concatenate(curves))
    silences = np.diff(times, prepend=times[-1] - DAY)  # each ends at the time of its index
    if len(times) == 1 or any(np.ptp(curve) >= DAY for curve in curves):  # 0:00 to 24:00
        return float(times[0])
    runner_up, longest = np.sort(silences)[-2:]
    after_silence = float(times[silences.argmax()])
    by_order = _start_by_order(curves)
    # Rows in plain order with a long pause may be a sparse day, or a night sorted by the clock.
    # A night runs through midnight at its usual pace.
    sparse_day = by_order == times[0] and silences[0] > np.sort(silences[1:])[:-1].max(initial=0)
    if after_silence == DAY and by_order != DAY:  # 24:00 ends a day
        return float(times[0]) if by_order is None else by_order
    if longest > DAY / 2 and not sparse_day:
        return after_silence
    if by_order is not None:
        return by_order
    if longest > 1.5 * runner_up:
        return after_silence
    raise DataError(
        "the clock times go round the day and the rows are not in time order, so the start of the "
        "recording is unknown. Put each curve's rows in order, or give date-times."
    )


def _start_by_order(curves: list[Floats]) -> float | None:
    """A start from which every curve's rows run forwards, if there is one."""
    for start in np.unique([curve[0] for curve in curves]):
        if all((np.diff(curve + DAY * (curve < start)) >= 0).all() for curve in curves):
            return float(start)
    return None
