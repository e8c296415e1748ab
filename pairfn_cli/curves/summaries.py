"""Reduce each curve to one number, for --summary.

With y the curve, its gaps bridged linearly, and y₀ its baseline or else its first value:

    auc = ∫ y dt,   mean = auc / duration,   iauc = ∫ max(y − y₀, 0) dt

and half-area is the time at which the integral of iauc reaches half its total. All are exact for
the broken line. The slope is that of least squares, on the observed values alone.
The functions take curve × time, and give a number for each curve.
Source: Matthews, Altman, Campbell and Royston (1990).
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from pairfn_cli.common.arrays import (
    Bools,
    Floats,
    bridge_gaps,
    observed_mean,
    ratio,
    trapezoid_weights,
)
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.shell import flags
from pairfn_cli.common.units import TimeScale, singular
from pairfn_cli.common.wording import quoted
from pairfn_cli.curves.curves import Curves
from pairfn_cli.curves.summary_gaps import (
    slope_weights,
    warn_of_bridged_gaps,
    warn_of_uneven_slopes,
)
from pairfn_cli.settings.reading import InputSettings
from pairfn_cli.settings.summaries import SUMMARIES, start_of_area
from pairfn_cli.settings.values import Span

_MIN_VALUES_FOR_SLOPE = 3


def _areas_above_zero(rise: Floats, times: Floats) -> Floats:
    """Return the area above 0 between neighbouring times, as curve × (time − 1)."""
    before = rise[:, :-1]
    after = rise[:, 1:]
    above = np.maximum(before, 0) + np.maximum(after, 0)
    areas: Floats = above * ratio(above, np.abs(before) + np.abs(after)) * np.diff(times) / 2
    return areas


def _half_area(curves: Floats, times: Floats) -> Floats:
    """Return the time at which each curve has reached half of its area above 0.

    Between two times the curve is a line, so its area grows as a parabola, which is solved exactly.
    A curve with no area gets NaN.
    """
    areas = _areas_above_zero(curves, times)
    cumulative = areas.cumsum(axis=1)
    half = cumulative[:, -1] / 2
    step = np.argmax(cumulative >= half[:, None] * (1 - 1e-12), axis=1)
    curve = np.arange(len(curves))
    remaining = half - cumulative[curve, step] + areas[curve, step]
    before = curves[curve, step]
    after = curves[curve, step + 1]
    slope = (after - before) / np.diff(times)[step]
    height = np.maximum(before, 0)
    final_height = np.sqrt(np.maximum(height**2 + 2 * slope * remaining, 0))
    start = times[step] + ratio(height - before, slope)
    halfway: Floats = start + ratio(2 * remaining, (height + final_height) * (half > 0), np.nan)
    return halfway


def _time_of_max(curves: Floats, times: Floats) -> Floats:
    """Return the time of each curve's peak: the first, if several are equal up to round-off."""
    highest = curves.max(axis=1, keepdims=True)
    first: Floats = times[np.argmax(curves >= highest - 1e-13 * np.abs(highest), axis=1)]
    return first


def _slopes(curves: Floats, times: Floats) -> Floats:
    rise = curves - observed_mean(curves, axis=1)[:, None]
    slopes: Floats = np.nansum(slope_weights(curves, times) * rise, axis=1)
    return slopes


# Each takes the curves, curve × time, and the times. Only the slope allows gaps.
_FUNCTIONS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "auc": lambda curves, times: curves @ trapezoid_weights(times),
    "iauc": lambda curves, times: _areas_above_zero(curves, times).sum(axis=1),
    "mean": lambda curves, times: np.average(curves, 1, trapezoid_weights(times)),
    "max": lambda curves, _: curves.max(axis=1),
    "min": lambda curves, _: curves.min(axis=1),
    "range": lambda curves, _: np.ptp(curves, axis=1),
    "time-of-max": _time_of_max,
    "time-of-min": lambda curves, times: _time_of_max(-curves, times),
    "half-area": _half_area,
    "slope": _slopes,
}


def summary_unit(name: str, unit: str | None, scale: TimeScale, log: bool) -> str | None:
    """Return the unit of a summary, from the units of the values and of the times."""
    time_unit = scale.spoken_unit if scale.kind == "number" else "s"
    kind = SUMMARIES[name].unit
    if kind == "area":
        return f"{unit or 'units'} × {time_unit or 'time'}" if unit or time_unit else None
    if kind == "rate":
        per = singular(time_unit or "unit of time")
        return f"{'' if log else unit or ''} per {per}".strip()
    return time_unit if kind == "time" else unit


def summary_values(rows: Floats, times: Floats, name: str, baseline: float | None) -> Floats:
    """Return the summary of each row of curve × time, which must have no gaps.

    `baseline` is the value that stands for no change: 0 after subtracting a baseline, and 100 for
    percent. If it is None, incremental summaries start from each curve's first value.
    """
    if SUMMARIES[name].incremental:
        rows = rows - (rows[:, :1] if baseline is None else baseline)
    return _FUNCTIONS[name](rows, times)


def summarise(curves: Curves, name: str, settings: InputSettings, log: Log) -> Curves:
    """Replace each curve by its summary, so that the values are layer × subject × 1.

    A curve that has no such summary gets NaN.
    """
    if curves.observed is not None:
        working = summarise(replace(curves, observed=None), name, settings, log)
        return replace(working, observed=_observed_summaries(curves.as_observed, name))
    summary = SUMMARIES[name]
    if len(curves.times) == 1 and (summary.unit != "value" or name == "range"):
        raise DataError(
            f"--summary {name} needs at least 2 times, but there is only 1. See --window."
        )
    unit = summary_unit(name, curves.unit, curves.scale, settings.log)
    curves = replace(curves, unit=unit, baselines=None)
    if summary.unit == "rate":
        return _summarise_by_slope(curves, name, settings, log)
    return _summarise_whole_span(curves, name, settings, log)


def _summarise_whole_span(curves: Curves, name: str, settings: InputSettings, log: Log) -> Curves:
    """Take a summary such as an area or a peak, which needs the first and the last time."""
    summary = SUMMARIES[name]
    times = curves.times
    whole = _curves_with_both_ends(curves, log, min_subjects=2 if settings.compares else 0)
    rows = bridge_gaps(curves.values[whole], times)
    has_baseline = settings.baseline is not None
    baseline = None
    if settings.in_percent:
        baseline = 100.0
    elif has_baseline:
        baseline = 0.0
    summary_of = partial(summary_values, times=times, name=name, baseline=baseline)
    values = np.full(whole.shape, np.nan)
    values[whole] = summary_of(rows)

    warn_of_bridged_gaps(curves, values, summary_of, summary.peak, log)
    _check_areas(curves, values, whole, has_baseline, log)
    if summary.peak and len(times) > 1:
        _warn_of_peaks_at_edge(curves, rows, whole, summary.peak, log)

    size = max(curves.magnitude, float(np.abs(rows).max(initial=0)))
    magnitudes = {"value": size, "area": size * np.ptp(times), "time": np.abs(times).max()}
    magnitude = magnitudes[summary.unit]
    if settings.log:
        _require_positive(curves, values, name)
        magnitude /= float(np.nanmedian(values)) if whole.any() else 1
        values = np.log(values)
    return replace(curves, values=values[..., None], times=times[:1], magnitude=float(magnitude))


def _check_areas(
    curves: Curves, summaries: Floats, whole: Bools, has_baseline: bool, log: Log
) -> None:
    """Warn of curves that have no area to halve, or raise a DataError if most have none."""
    flat = whole & np.isnan(summaries)
    if not flat.any():
        return
    start = start_of_area(has_baseline)
    if flat.sum() > whole.sum() / 2:
        raise DataError(
            f"{curves.some(flat)} never rise above their {start}, and so have no area to "
            "halve. For a response that falls, see --summary time-of-min."
        )
    log.warn("no-area", curves=curves.some(flat), start=start)


def _warn_of_peaks_at_edge(curves: Curves, rows: Floats, whole: Bools, sign: int, log: Log) -> None:
    """Warn of curves that peak at the first or last time. `sign` is −1 for a minimum."""
    at_edge = np.zeros_like(whole)
    at_edge[whole] = (sign * rows[:, [0, -1]]).max(axis=1) >= (sign * rows).max(axis=1)
    if at_edge.any():
        extreme = "highest" if sign > 0 else "lowest"
        log.warn("peak-at-edge", curves=curves.some(at_edge), extreme=extreme)


def _require_positive(curves: Curves, summaries: Floats, name: str) -> None:
    if (summaries <= 0).any():
        raise DataError(
            f"--log needs every {name} to be above 0, but it is 0 or less in "
            f"{curves.some(summaries <= 0)}. Drop --log, or choose another --summary."
        )


def _observed_summaries(curves: Curves, name: str) -> Floats:
    """Return the summaries without imputation, layer × subject × 1; NaN where there is none."""
    values = np.full(curves.present.shape, np.nan)
    if SUMMARIES[name].unit == "rate":
        has_summary = (~np.isnan(curves.values)).sum(axis=2) >= _MIN_VALUES_FOR_SLOPE
        rows = curves.values[has_summary]
    else:
        has_summary = curves.reach_ends
        rows = bridge_gaps(curves.values[has_summary], curves.times)
    values[has_summary] = _FUNCTIONS[name](rows, curves.times)
    return values[..., None]


def _summarise_by_slope(curves: Curves, name: str, settings: InputSettings, log: Log) -> Curves:
    """Take each curve's least-squares slope, which does not need the first or the last time."""
    values = curves.values
    size = max(curves.magnitude, float(np.nanmax(np.abs(values))))
    if settings.log and not settings.logs_values:
        if (low := np.asarray((values <= 0).any(axis=2))).any():
            raise DataError(
                f"--log needs values above 0, but {curves.some(low)} have a value of 0 or less. "
                "Leave those times out with --window, or drop --log."
            )
        values = np.log(values)
        size = 1 + float(np.nanmax(np.abs(values)))
    enough = (~np.isnan(values)).sum(axis=2) >= _MIN_VALUES_FOR_SLOPE
    if not enough.any():
        raise DataError(
            f"--summary {name} needs {_MIN_VALUES_FOR_SLOPE} values, but no curve has that many. "
            "For the change between two times, see --baseline."
        )
    if (short := curves.present & ~enough).any():
        log.warn("short-curves", "slope", curves=curves.some(short), needed=_MIN_VALUES_FOR_SLOPE)
    rates = np.full(enough.shape, np.nan)
    rates[enough] = _FUNCTIONS[name](values[enough], curves.times)
    warn_of_uneven_slopes(replace(curves, values=values), rates, log)
    magnitude = size / float(np.ptp(curves.times))
    return replace(curves, values=rates[..., None], times=curves.times[:1], magnitude=magnitude)


def _emptied_group(curves: Curves, whole: Bools) -> str:
    """Return the end of a sentence that names a group with no whole curve, if there is one."""
    if curves.group is not None:
        for index in np.setdiff1d(curves.group, curves.group[whole.any(axis=0)]).tolist():
            return f", which nobody in {quoted(curves.groups[index])} has"
    return ""


def _curves_with_both_ends(curves: Curves, log: Log, min_subjects: int) -> Bools:
    """Mark the curves that have the first and the last time, as layer × subject.

    Areas and peaks over different spans cannot be compared, so the other curves are left out with a
    warning. It is an error if that empties a group or leaves fewer than `min_subjects`.
    """
    seen = ~np.isnan(curves.values)
    present = curves.present
    scale = curves.scale
    whole = curves.reach_ends
    if not (short := present & ~whole).any():
        return whole
    first, last = map(scale.label, curves.times[[0, -1]])
    shared = curves.times[seen[present].all(axis=0)]
    span = None
    if len(shared) > 1:
        span = Span.parse([scale.label(shared[0]), scale.label(shared[-1])], "--window")
    emptied = _emptied_group(curves, whole) if min_subjects else ""
    # A subject with many trials can spare some of them.
    can_be_compared = whole.sum(axis=0) >= np.minimum(present.sum(axis=0), 2)
    if emptied or np.count_nonzero(can_be_compared) < min_subjects:
        remedy = "See --window and --bin."
        if span:
            remedy = f"To keep them all, shorten the span with {flags(window=span)}"
        raise DataError(
            f"{curves.some(short)} lack a value at time {first} or {last}, and a summary needs "
            f"both ends{emptied}. {remedy}"
        )
    log.warn("short-curves", curves=curves.some(short), first=first, last=last, shared=span)
    return whole
