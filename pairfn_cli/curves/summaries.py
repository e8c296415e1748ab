"""--summary: one number for each curve.

With y the curve, its gaps bridged linearly, and y₀ its baseline or else its first value:

    auc = ∫ y dt,   mean = auc / duration,   iauc = ∫ max(y − y₀, 0) dt

and half-area is the time at which the integral of iauc reaches half its total. All are exact for
the broken line. The slope is that of least squares, on the observed values alone.
The functions take curve × time, and give a number for each curve.
Source: Matthews, Altman, Campbell and Royston (1990).
"""

import re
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
from pairfn_cli.common.units import TimeScale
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

_FEWEST_FOR_SLOPE = 3


def _areas_above_zero(rise: Floats, times: Floats) -> Floats:
    """Between each two times. What lies below counts 0."""
    before = rise[:, :-1]
    after = rise[:, 1:]
    above = np.maximum(before, 0) + np.maximum(after, 0)
    areas: Floats = above * ratio(above, np.abs(before) + np.abs(after)) * np.diff(times) / 2
    return areas


def _half_area(curves: Floats, times: Floats) -> Floats:
    """Exact for the line between two times, under which the area grows as a parabola."""
    areas = _areas_above_zero(curves, times)
    passed = areas.cumsum(axis=1)
    half = passed[:, -1] / 2
    step = np.argmax(passed >= half[:, None] * (1 - 1e-12), axis=1)
    curve = np.arange(len(curves))
    lacking = half - passed[curve, step] + areas[curve, step]
    before = curves[curve, step]
    after = curves[curve, step + 1]
    slope = (after - before) / np.diff(times)[step]
    height = np.maximum(before, 0)
    reached = np.sqrt(np.maximum(height**2 + 2 * slope * lacking, 0))
    surfacing = times[step] + ratio(height - before, slope)
    halfway: Floats = surfacing + ratio(2 * lacking, (height + reached) * (half > 0), np.nan)
    return halfway


def _time_of_max(curves: Floats, times: Floats) -> Floats:
    """The first, where averaging leaves two peaks apart by round-off alone."""
    highest = curves.max(axis=1, keepdims=True)
    first: Floats = times[np.argmax(curves >= highest - 1e-13 * np.abs(highest), axis=1)]
    return first


def _slopes(curves: Floats, times: Floats) -> Floats:
    rise = curves - observed_mean(curves, axis=1)[:, None]
    slopes: Floats = np.nansum(slope_weights(curves, times) * rise, axis=1)
    return slopes


# From curve × time with no gaps, and the times.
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
    of_time = scale.spoken_unit if scale.kind == "number" else "s"
    kind = SUMMARIES[name].unit
    if kind == "area":
        return f"{unit or 'units'} × {of_time or 'time'}" if unit or of_time else None
    if kind == "rate":
        per = re.sub(r"(?<=[a-z]{3})s$", "", of_time or "unit of time")  # per week, and per ms
        return f"{'' if log else unit or ''} per {per}".strip()
    return of_time if kind == "time" else unit


def summary_values(rows: Floats, times: Floats, name: str, baseline: float | None) -> Floats:
    """Of curve × time with no gaps. `baseline` is where it now lies, if there is one."""
    if SUMMARIES[name].incremental:
        rows = rows - (rows[:, :1] if baseline is None else baseline)
    return _FUNCTIONS[name](rows, times)


def summarise(curves: Curves, name: str, settings: InputSettings, log: Log) -> Curves:
    """Curves of one time. NaN where a curve has no such summary."""
    if curves.observed is not None:
        working = summarise(replace(curves, observed=None), name, settings, log)
        return replace(working, observed=_of_observed(curves.as_observed, name))
    summary = SUMMARIES[name]
    times = curves.times
    if len(times) == 1 and (summary.unit != "value" or name == "range"):
        raise DataError(f"--summary {name} needs at least 2 times, and there is 1. See --window.")
    unit = summary_unit(name, curves.unit, curves.scale, settings.log)
    curves = replace(curves, unit=unit, baselines=None)
    if summary.unit == "rate":
        return _rates(curves, name, settings, log)
    whole = _spanning(curves, log, needed=2 if settings.compares else 0)
    rows = bridge_gaps(curves.values[whole], times)
    values = np.full(whole.shape, np.nan)
    has_baseline = settings.baseline is not None
    baseline = 100.0 if settings.in_percent else 0.0 if has_baseline else None
    summary_of = partial(summary_values, times=times, name=name, baseline=baseline)
    values[whole] = summary_of(rows)
    warn_of_bridged_gaps(curves, values, summary_of, summary.peak, log)
    if (flat := whole & np.isnan(values)).any():
        start = start_of_area(has_baseline)
        if flat.sum() > whole.sum() / 2:
            raise DataError(
                f"{curves.some(flat)} never rise above their {start}, and so have no area to "
                "halve. For a response that falls, see --summary time-of-min."
            )
        log.warn("no-area", curves=curves.some(flat), start=start)
    if sign := summary.peak:
        at_edge = np.zeros_like(whole)
        at_edge[whole] = (sign * rows[:, [0, -1]]).max(axis=1) >= (sign * rows).max(axis=1)
        if at_edge.any() and len(times) > 1:
            extreme = "highest" if sign > 0 else "lowest"
            log.warn("peak-at-edge", curves=curves.some(at_edge), extreme=extreme)
    size = max(curves.magnitude, float(np.abs(rows).max(initial=0)))
    sizes = {"value": size, "area": size * np.ptp(times), "time": np.abs(times).max()}
    magnitude = sizes[summary.unit]
    if settings.log:
        if (values <= 0).any():
            raise DataError(
                f"--log needs every {name} to be above 0, but {curves.some(values <= 0)} have "
                "0 or less. Drop --log, or choose another --summary."
            )
        magnitude /= float(np.nanmedian(values)) if whole.any() else 1
        values = np.log(values)
    return replace(curves, values=values[..., None], times=times[:1], magnitude=float(magnitude))


def _of_observed(curves: Curves, name: str) -> Floats:
    """A linear summary of those curves that have one with nothing imputed."""
    values = np.full(curves.present.shape, np.nan)
    if SUMMARIES[name].unit == "rate":
        has_one = (~np.isnan(curves.values)).sum(axis=2) >= _FEWEST_FOR_SLOPE
        rows = curves.values[has_one]
    else:
        has_one = curves.reach_ends
        rows = bridge_gaps(curves.values[has_one], curves.times)
    values[has_one] = _FUNCTIONS[name](rows, curves.times)
    return values[..., None]


def _rates(curves: Curves, name: str, settings: InputSettings, log: Log) -> Curves:
    """A slope needs no ends, so a curve of any span has one."""
    values = curves.values
    size = max(curves.magnitude, float(np.nanmax(np.abs(values))))
    if settings.log and not settings.logs_values:
        if (low := np.asarray((values <= 0).any(axis=2))).any():
            raise DataError(
                f"--log needs values above 0, but {curves.some(low)} have 0 or less. Leave those "
                "times out with --window, or drop --log."
            )
        values = np.log(values)
        size = 1 + float(np.nanmax(np.abs(values)))
    enough = (~np.isnan(values)).sum(axis=2) >= _FEWEST_FOR_SLOPE
    if not enough.any():
        raise DataError(
            f"--summary {name} needs {_FEWEST_FOR_SLOPE} values, and no curve has so many. For the "
            "change between two times, see --baseline."
        )
    if (short := curves.present & ~enough).any():
        log.warn("short-curves", "slope", curves=curves.some(short), needed=_FEWEST_FOR_SLOPE)
    rates = np.full(enough.shape, np.nan)
    rates[enough] = _FUNCTIONS[name](values[enough], curves.times)
    warn_of_uneven_slopes(replace(curves, values=values), rates, log)
    magnitude = size / float(np.ptp(curves.times))
    return replace(curves, values=rates[..., None], times=curves.times[:1], magnitude=magnitude)


def _emptied_group(curves: Curves, whole: Bools) -> str:
    """The end of a sentence, if some group would be left with nobody."""
    if curves.group is not None:
        for place in np.setdiff1d(curves.group, curves.group[whole.any(axis=0)]).tolist():
            return f", which nobody in {quoted(curves.groups[place])} has"
    return ""


def _spanning(curves: Curves, log: Log, needed: int) -> Bools:
    """Areas and peaks over different spans cannot be compared. `needed` subjects must be left."""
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
    emptied = _emptied_group(curves, whole) if needed else ""
    # A subject with many trials can spare some of them.
    can_be_compared = whole.sum(axis=0) >= np.minimum(present.sum(axis=0), 2)
    if emptied or np.count_nonzero(can_be_compared) < needed:
        remedy = "See --window and --bin."
        if span:
            remedy = f"To keep them all, shorten the span with {flags(window=span)}"
        raise DataError(
            f"{curves.some(short)} lack a value at time {first} or {last}, and a summary needs "
            f"both ends{emptied}. {remedy}"
        )
    log.warn("short-curves", curves=curves.some(short), first=first, last=last, shared=span)
    return whole
