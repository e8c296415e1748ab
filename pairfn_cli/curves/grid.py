"""Put the measurements on one grid of times: bin them, average the trials, and fill the array."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pairfn_cli.common.arrays import Floats, blocks
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.units import TimeScale
from pairfn_cli.common.wording import quoted
from pairfn_cli.curves.binning import bin_evenly, bin_if_jittered
from pairfn_cli.curves.curves import History, check_grid_size
from pairfn_cli.curves.day_bins import bin_span, regular_step, share_times_of_day
from pairfn_cli.curves.days import span_of_window, start_of_day
from pairfn_cli.curves.points import Points
from pairfn_cli.curves.transforms import parse_width, times_inside
from pairfn_cli.curves.trials import Recordings
from pairfn_cli.settings.reading import CLOCK, InputSettings

_Span = tuple[float, float]


def onto_grid(
    recordings: Recordings, scale: TimeScale, settings: InputSettings, log: Log
) -> tuple[Points, History, int]:
    """Bin the times and average the trials.

    Return the points, what was done to them, and the number of times before --window. Only --impute
    and mmrm keep such times. They are binned separately, so that keeping them does not change the
    bins inside the window.
    """
    points = recordings.points
    earlier = None
    spans: tuple[_Span | None, _Span | None] = (None, None)  # before the window, and in it
    if settings.align == CLOCK and not share_times_of_day(recordings.by_curve()):
        start, end = span_of_window(settings)
        spans = ((start_of_day(settings), start), (start, end))
    if settings.keeps_earlier_times and settings.window:
        inside = times_inside(points.times, settings.window, scale, "--window")[points.slot]
        if not inside.all():
            earlier, _ = _binned(points.select(~inside), scale, spans[0], settings, Log())
            points = points.select(inside)
    points, history = _binned(points, scale, spans[1], settings, log)
    if earlier:
        if settings.bin is not None:  # the two parts of a bin that --window cuts need two times
            edge = points.times[0] - parse_width(settings.bin, scale) / 2
            earlier = replace(earlier, times=np.minimum(earlier.times, edge))
        points = _joined(earlier, points)
    if recordings.curve_of is not None and settings.averaging != "error":
        points = replace(recordings, points=points).by_curve().combined(settings.averaging)
    jittered = history.jittered or recordings.history.jittered
    history = replace(recordings.history, jittered=jittered, bin_width=history.bin_width)
    return points, history, len(earlier.times) if earlier else 0


def _joined(earlier: Points, later: Points) -> Points:
    return Points(
        np.concatenate([earlier.curve, later.curve]),
        np.concatenate([earlier.slot, later.slot + len(earlier.times)]),
        np.concatenate([earlier.value, later.value]),
        np.concatenate([earlier.times, later.times]),
    )


def _binned(
    points: Points, scale: TimeScale, span: _Span | None, settings: InputSettings, log: Log
) -> tuple[Points, History]:
    """`span` is the part of the day that the bins are to fill, where no curve's times can."""
    points = points.without_unused_times()
    width = None if settings.bin is None else parse_width(settings.bin, scale)
    if span and (step := width or regular_step(points)):
        binned = bin_span(points, step, *span)
        label = scale.span_label(step)
        if width is None:
            counts = {"before": len(points.times), "after": len(binned.times)}
            log.warn("times-binned", "clock", width=label, **counts)
        return binned, History(jittered=width is None, bin_width=label)
    is_whole_day = settings.align == CLOCK and not settings.window
    day_start = start_of_day(settings) if is_whole_day else None
    if width is None:
        return bin_if_jittered(points, scale, log, day_start)
    return bin_evenly(points, width, day_start), History(bin_width=scale.span_label(width))


def pivot(points: Points, subjects: Sequence[str], per_subject: int, scale: TimeScale) -> Floats:
    """Return the values as layer × subject × time."""
    n_times = len(points.times)
    check_grid_size(per_subject * len(subjects), n_times)
    values = np.full(per_subject * len(subjects) * n_times, np.nan)
    curve_starts = np.arange(0, len(values), n_times).reshape(per_subject, -1).T.ravel()
    for block in blocks(len(points.value), 1 << 16):
        values[curve_starts.take(points.curve[block]) + points.slot[block]] = points.value[block]
    # Aligning and binning move the times, so check that no value has overwritten another.
    if len(values) - np.count_nonzero(np.isnan(values)) < len(points.value):
        ordered = points.in_order()
        twin = int(np.argmax(np.diff(ordered.grid_indices()) == 0))
        raise DataError(
            f"two values of subject {quoted(subjects[ordered.curve[twin] // per_subject])} fall on "
            f"the same time {scale.label(ordered.time[twin])}. Write the times as date-times or "
            "numbers that tell them apart, or average them with --bin."
        )
    return values.reshape(per_subject, len(subjects), n_times)
