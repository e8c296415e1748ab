"""Give one time axis to curves that began at different moments or run through midnight."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pairfn_cli.common.arrays import Floats, equal_runs, mark
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.shell import flags
from pairfn_cli.common.units import DAY, TimeScale, without_unit
from pairfn_cli.common.wording import quoted
from pairfn_cli.curves.curves import check_grid_size
from pairfn_cli.curves.points import Points
from pairfn_cli.curves.transforms import parse_time
from pairfn_cli.settings.reading import CLOCK

_PERCENT = np.arange(101.0)


def align_start(points: Points, scale: TimeScale) -> tuple[Points, TimeScale]:
    """Measure each curve from its first listed time, even if the value there is missing."""
    first, _ = points.ends()
    return _measured_from(points, first, scale, "start")


def align_time(points: Points, text: str, scale: TimeScale) -> tuple[Points, TimeScale]:
    """Measure every curve from the same time."""
    zero = np.full(points.n_curves, parse_time(text, scale, "--align"))
    return _measured_from(points, _on_nearest_day(points, zero, scale), scale, text)


def align_events(
    points: Points, events: Floats, column: str, scale: TimeScale, log: Log
) -> tuple[Points, TimeScale]:
    """Measure each curve from its own event."""
    events = _on_nearest_day(points, events[: points.n_curves], scale)
    first, last = points.ends()
    outside = mark(points.curve, points.n_curves) & ((events < first) | (events > last))
    if outside.any():
        log.warn("event-outside", n=int(outside.sum()), column=column)
    return _measured_from(points, events, scale, without_unit(column))


def _on_nearest_day(points: Points, zero: Floats, scale: TimeScale) -> Floats:
    """Move each curve's time 0, if it is a clock time, to the day nearest to that curve."""
    if scale.kind != "clock":
        return zero
    first, last = points.ends()
    nearest: Floats = zero + DAY * np.round(((first + last) / 2 - zero) / DAY)
    return np.where((first <= zero) & (zero <= last), zero, nearest)


def _measured_from(
    points: Points, zero: Floats, scale: TimeScale, zero_name: str
) -> tuple[Points, TimeScale]:
    """Subtract each curve's time 0, and rename the axis, as in "time since start"."""
    aligned = points.at(points.time - zero[points.curve], np.abs(points.times).max())
    kind = scale.kind if scale.kind == "number" else "duration"
    name = f"{scale.name} since {zero_name}"
    scale = replace(scale, column=scale.name, since=zero_name)
    return aligned, replace(scale, kind=kind, name=name, origin=None, offsets=())


def align_percent(points: Points) -> tuple[Points, TimeScale]:
    """Interpolate each curve to 101 points from its first value to its last.

    A curve with a single value has no length to divide, and is left out.
    """
    points = points.observed().in_order()
    times = points.time
    stretches = [run for run in equal_runs(points.curve) if run.stop - run.start > 1]
    check_grid_size(len(stretches), len(_PERCENT))
    values = np.empty((len(stretches), len(_PERCENT)))
    for row, run in zip(values, stretches, strict=True):
        elapsed = times[run] - times[run.start]
        row[:] = np.interp(_PERCENT, elapsed / elapsed[-1] * 100, points.value[run])
    curves = np.repeat(points.curve[[run.start for run in stretches]], len(_PERCENT))
    slots = np.tile(np.arange(len(_PERCENT)), len(stretches))
    return Points(curves, slots, values.ravel(), _PERCENT, points.full_turn), TimeScale(
        name="progress", unit="%"
    )


def unwrap_clock(points: Points, each_curve: bool, log: Log) -> Points:
    """Add a day to the times after midnight. Curves share one start, unless `each_curve`."""
    points = points.select(np.argsort(points.curve, kind="stable"))
    times = points.time
    stretches = equal_runs(points.curve)
    curves = [times[run] for run in stretches]
    starts = (
        [_start_of_recording([curve]) for curve in curves]
        if each_curve
        else [_start_of_recording(curves)] * len(curves)
    )
    after_midnight = times < np.repeat(starts, list(map(len, curves)))
    if not after_midnight.any():
        return points
    log.note("The clock times cross midnight, so the early hours count as the next day.")
    if all((np.diff(curve) >= 0).all() for curve in curves):
        log.warn("start-unclear", start=TimeScale("clock").label(min(starts)))
    return points.at(times + DAY * after_midnight)


def _start_of_recording(curves: list[Floats]) -> float:
    """Return the clock time at which the recording began.

    There are two clues: the longest silence, which is a stretch of the day with no measurement, and
    the order of the rows.
    """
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
    """Return a start from which every curve's rows run forwards in time, if there is one."""
    for start in np.unique([curve[0] for curve in curves]):
        if all((np.diff(curve + DAY * (curve < start)) >= 0).all() for curve in curves):
            return float(start)
    return None


def require_common_span(
    points: Points, subjects: Sequence[str], per_subject: int, scale: TimeScale
) -> None:
    """Raise a DataError that suggests --align if the curves cover different times."""
    present = mark(points.curve, len(subjects) * per_subject)
    if (mark(points.curve[points.slot == 0], len(present)) == present).all():
        return  # they all start together
    first, last = np.full((2, len(subjects), per_subject), np.nan)
    for ends, curve_ends in zip((first, last), points.ends(), strict=True):
        ends.ravel()[present] = curve_ends[present[: len(curve_ends)]]
    apart = np.nanmax(first, axis=1) > np.nanmin(last, axis=1)
    earliest = np.nanmin(first)
    latest = np.nanmax(last)
    longest = np.nanmax(last - first)
    if scale.kind == "datetime" and latest - earliest > 2 * longest:
        cause = (
            f"the curves lie on different days or hours, between {scale.label(earliest)} "
            f"and {scale.label(latest)}."
        )
    elif apart.mean() >= 0.5:
        subject = int(apart.argmax())
        earlier, later = (
            f"{scale.label(first[subject, side])} to {scale.label(last[subject, side])}"
            for side in sorted((np.nanargmin(last[subject]), np.nanargmax(first[subject])))
        )
        cause = (
            f"the two curves of a pair cover different times: subject {quoted(subjects[subject])} "
            f"has {earlier} and {later}."
        )
    else:
        return
    from_start = {"align": "start"}
    advice = "Add --align start to measure each curve from its own start."
    if scale.kind != "datetime" or len(np.unique(points.times % DAY)) == 1:
        raise DataError(f"{cause} {advice}").with_remedies(from_start)
    by_clock = {"align": CLOCK} | ({"duplicates": "mean"} if longest >= DAY else {})
    raise DataError(
        f"{cause} {advice} Or, to compare the curves by the time of day, add {flags(**by_clock)}"
    ).with_remedies(from_start, by_clock)
