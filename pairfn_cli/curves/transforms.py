"""Apply --window, --baseline, --divide-by and --log, and parse the times that options name."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from pairfn_cli.common.arrays import EPSILON, Bools, Floats, Ints, mark, ratio
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.time_text import UNIT_SECONDS, parse_moment, parse_number, parse_seconds
from pairfn_cli.common.units import DAY, TimeScale
from pairfn_cli.common.wording import counted, quoted
from pairfn_cli.curves.points import Points
from pairfn_cli.reading.labels import Rows
from pairfn_cli.reading.observations import Observations, Outcome, position_of
from pairfn_cli.reading.variables import Variable
from pairfn_cli.settings.reading import InputSettings
from pairfn_cli.settings.values import Span

_NO_LOGARITHM = -1e200  # marks a value of 0 or less, and stays beyond _FAR_OUT when averaged
_FAR_OUT = 1e100
_MIN_DIVISOR = 1e-100


def apply_window(points: Points, window: Span, scale: TimeScale, keep_earlier: bool) -> Points:
    """Keep the points inside the window. Imputation also needs those that come before it."""
    kept = times_inside(points.times, window, scale, "--window")
    if keep_earlier:
        kept[: kept.argmax()] = True
    return points.select(kept[points.slot])


def divided(points: Points, divisor: Variable, table: Observations, rows: Rows) -> Points:
    """Divide each value by its --divide-by number. `divisor` has a code for each point."""
    numbers = divisor.numbers[divisor.codes]
    if len(bad := np.flatnonzero((numbers < _MIN_DIVISOR) & ~np.isnan(points.value))):
        raise DataError(
            f"{table.place(position_of(rows, bad[0]))}: {quoted(divisor.name)} is "
            f"{numbers[bad[0]]:g}, and --divide-by needs numbers above 0. If that marks a missing "
            "value, give it to --na."
        )
    return replace(points, value=ratio(points.value, numbers, np.nan))


def from_baseline(
    points: Points, span: Span, scale: TimeScale, in_percent: bool
) -> tuple[Points, Floats, Ints]:
    """Subtract each curve's mean over the span, or express the curve as a percent of it.

    Return the new points, each curve's mean, and the curves that have no value in the span.
    """
    points = points.observed()
    base = points.select(
        times_inside(points.times, span, scale, "--baseline")[points.slot]
    ).in_order()
    if not len(base.value):
        raise DataError(f"no curve has a value in --baseline {span}. Widen it.")
    counts = np.bincount(base.curve, minlength=points.n_curves)
    means = ratio(np.bincount(base.curve, base.value, points.n_curves), counts, np.nan)
    lacking = np.flatnonzero(mark(points.curve, points.n_curves) & (counts == 0))
    if not in_percent:
        return replace(points, value=points.value - means[points.curve]), means, lacking
    if n_bad := int((means < _MIN_DIVISOR).sum()):
        raise DataError(
            f"the mean over --baseline {span} is 0 or less in {counted(n_bad, 'curve')}, so "
            "there is no percent of it. Drop --divide-by, for the difference from the baseline."
        )
    return replace(points, value=100 * points.value / means[points.curve]), means, lacking


def times_inside(times: Floats, window: Span, scale: TimeScale, flag: str) -> Bools:
    """Mark the times from LO to HI, both included. A side that was left empty has no limit."""
    low_text = window.low
    high_text = window.high
    low = parse_time(low_text, scale, flag) if low_text else -math.inf
    high = parse_time(high_text, scale, flag) if high_text else math.inf
    if scale.kind == "clock":
        if times[0] > 0 and (low if low_text else high) <= times[-1] - DAY:
            low = low + DAY
            high = high + DAY
        high += DAY * (high < low)
    # Times that were once held in single precision miss 0.3 by more than a double's round-off.
    single = np.abs(times).max() < 1e38 and (times.astype(np.float32) == times).all()
    tolerance = np.where(single & (times % 1 != 0), 2.0**-24, 4 * EPSILON) * np.abs(times)
    tolerance += 1e-12 * (times[-1] - times[0])
    inside: Bools = (times >= low - tolerance) & (times <= high + tolerance)
    if not inside.any():
        raise DataError(
            f"{flag} {window} holds none of the times, which run from "
            f"{scale.label(times[0])} to {scale.label(times[-1])}."
        )
    return inside


def baseline_times(times: Floats, baseline: Span | None, scale: TimeScale) -> Bools:
    """Mark the times that lie within --baseline."""
    if baseline is not None:
        with suppress(DataError):  # --window may have cut off the whole baseline
            return times_inside(times, baseline, scale, "--baseline")
    return np.zeros(len(times), dtype=bool)


def parse_width(text: str, scale: TimeScale) -> float:
    """Return the width of --bin in the unit of the time axis."""
    return parse_time(text, scale if scale.kind == "number" else TimeScale("duration"), "--bin")


def parse_time(text: str, scale: TimeScale, flag: str) -> float:
    """Return the time that an option names, as a number on the time axis.

    A bare number is in the unit of the axis, which is seconds unless the times are plain numbers.
    """
    if (number := parse_number(text)) is not None:
        return number
    seconds = parse_seconds(text)
    moment = parse_moment(text)
    if seconds is not None and scale.offsets:
        return _on_own_clock(seconds, scale, flag)
    if seconds is not None and scale.kind != "number":
        return seconds
    if seconds is not None and scale.unit in UNIT_SECONDS:
        return seconds / UNIT_SECONDS[scale.unit]
    if moment and scale.origin and (moment.tzinfo is None) == (scale.origin.tzinfo is None):
        return (moment - scale.origin).total_seconds()
    raise DataError(
        f"{flag} has {quoted(text)}, which is not in the form of the times. "
        f"Write it like {scale.label(60)}."
    )


def _on_own_clock(seconds: float, scale: TimeScale, flag: str) -> float:
    """Convert seconds since the first midnight on the file's clock to a time on the axis."""
    if len(scale.offsets) > len({offset for _, offset in scale.offsets}) + 1:
        raise DataError(
            f"the times are in several zones, so {flag} cannot take a clock time. Write it like "
            f"{scale.label(0)}, or use --align start."
        )
    first, ahead = scale.offsets[0]
    shown = seconds + (first + ahead) // DAY * DAY
    begun = [offset for start, offset in scale.offsets if shown - offset >= start]
    return shown - (begun[-1] if begun else ahead)


def logarithms(points: Points) -> Points:
    """Take logarithms, and mark values of 0 or less for `require_logarithms`.

    They are not refused yet, because --window may still leave them out.
    """
    logs = np.where(np.isnan(points.value), np.nan, _NO_LOGARITHM)
    return replace(points, value=np.log(points.value, out=logs, where=points.value > 0))


def without_early_zeros(points: Points, window: Span, scale: TimeScale) -> Points:
    """Drop the values before the window that have no logarithm. They serve only as history."""
    inside = times_inside(points.times, window, scale, "--window")[points.slot]
    return points.select(inside | (np.abs(points.value) < _FAR_OUT))


def require_logarithms(
    prepared: Points,
    baselines: Floats | None,
    table: Observations,
    rows: Rows,
    outcome: Outcome,
    settings: InputSettings,
) -> None:
    """Raise a DataError if a value of 0 or less has reached the points or their baselines."""
    used = np.append(prepared.value, [] if baselines is None else baselines)
    if not (np.abs(used) > _FAR_OUT).any():
        return
    bad = np.flatnonzero(outcome.values[rows] <= 0)
    entry = position_of(rows, bad[0])
    flag = "--where" if settings.keeps_earlier_times and not settings.impute else "--window"
    raise DataError(
        f"--log needs values above 0, but {quoted(outcome.name)} has {counted(len(bad), 'value')} "
        f"of 0 or less, the first in {table.place(entry)}. Leave those times out with {flag}, "
        "take the ratio of a summary such as --summary auc, or drop --log."
    )
