"""The time axis: its title, and ticks that fit."""

import math
from datetime import timedelta

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import AutoLocator, FixedLocator, NullFormatter

from pairfn_cli.common.arrays import Floats
from pairfn_cli.common.units import DAY, TimeScale, without_unit
from pairfn_cli.reporting.figures.axes import round_ratios, with_unit
from pairfn_cli.reporting.figures.style import LETTER_MM, wrapped
from pairfn_cli.settings.figures import FigureSettings

FEW_TIMES = 13  # up to which each time has a tick, and each mean a marker and a bar
_MOST_TICKS = 5
_STEPS = [
    count * seconds
    for seconds, counts in (
        (0.001, (1, 2, 5, 10, 20, 50, 100, 200, 500)),
        (1, (1, 2, 5, 10, 15, 30)),
        (60, (1, 2, 5, 10, 15, 30)),
        (3600, (1, 2, 3, 6, 12)),
    )
    for count in counts
]


def draw_time_axis(
    axes: Axes, times: Floats, scale: TimeScale, titles: FigureSettings, width_mm: float
) -> None:
    """Set the axis's range, ticks and title. `width_mm` is the length that it will have."""
    is_log = "x" in titles.log_axis
    few = len(times) <= FEW_TIMES
    if is_log:
        axes.set_xscale("log")
    ends = np.log(times[[0, -1]]) if is_log else times[[0, -1]]
    margin = (0.05 if few else 0.01) * np.ptp(ends) or 0.5
    limits = ends + np.array([-margin, margin])
    axes.set_xlim(*(np.exp(limits) if is_log else limits))

    ticks = times if few else _round_times(times, scale, is_log)
    unit = scale.unit
    if len(ticks):
        labels, unit = _tick_labels(ticks, scale)
        places = ((np.log(ticks) if is_log else ticks) - limits[0]) / np.ptp(limits) * width_mm
        letters = [max(map(len, label.splitlines())) for label in labels]
        kept = spaced_out(places, np.array(letters) * LETTER_MM * 1.15)
        axes.set_xticks(ticks[kept], [labels[at] for at in kept])
        axes.xaxis.set_minor_locator(FixedLocator(ticks.tolist()))
        axes.xaxis.set_minor_formatter(NullFormatter())
    else:
        axes.xaxis.set_major_locator(AutoLocator())
    axes.set_xlabel(wrapped(titles.xlabel or time_title(scale, unit), width_mm))


def time_title(scale: TimeScale, unit: str | None) -> str:
    name = f"{without_unit(scale.column)} since {scale.since}" if scale.since else scale.name
    return with_unit(without_unit(name), unit) if unit else name


def spaced_out(places: Floats, widths: Floats) -> list[int]:
    """Choose labels that do not touch, from those centred at these places in rising order."""
    needed = (widths[:, None] + widths) / 2 + 1
    clash = np.abs(places[:, None] - places) < needed
    count = len(places)
    if count > 2 and np.allclose(np.diff(places), places[1] - places[0]):
        step = next(step for step in range(1, count + 1) if not clash.diagonal(step).any())
        return list(range(0, count, step))
    kept: list[int] = []
    for at in dict.fromkeys([0, count - 1, *range(count)]):
        if not clash[at, kept].any():
            kept.append(at)
    return sorted(kept)


def _round_times(times: Floats, scale: TimeScale, is_log: bool) -> Floats:
    """Return round times for the ticks, or none where matplotlib's own will do."""
    first, last = times[[0, -1]]
    if is_log:
        return np.array(round_ratios(math.log(first), math.log(last)))
    if scale.kind == "number":
        return np.array([])
    # Dates are wide, so fewer of them fit.
    least = (last - first) / (_MOST_TICKS - 2 if scale.origin else _MOST_TICKS)
    step = next((step for step in _STEPS if step >= least), DAY * math.ceil(least / DAY))
    return np.arange(math.ceil(first / step), math.floor(last / step) + 1) * float(step)


def _tick_labels(ticks: Floats, scale: TimeScale) -> tuple[list[str], str | None]:
    """Return the labels, and the unit to put in the axis's title."""
    if scale.kind == "number":
        return [f"{tick:.6g}".replace("-", "−") for tick in ticks], scale.unit
    in_minutes = not (ticks % 60).any()
    if scale.origin is None:
        labels = [_hours_and_minutes(at, scale) if in_minutes else scale.label(at) for at in ticks]
        return labels, "h:mm" if in_minutes else "h:mm:ss"
    moments = [scale.origin + timedelta(seconds=tick) for tick in ticks]
    clocks = [moment.time().isoformat("minutes" if in_minutes else "auto") for moment in moments]
    labels = [
        f"{clock}\n{moment.date()}" if (ticks % DAY).any() else str(moment.date())
        for clock, moment in zip(clocks, moments, strict=True)
    ]
    return labels, "UTC" if scale.origin.tzinfo else None


def _hours_and_minutes(seconds: float, scale: TimeScale) -> str:
    seconds = seconds % DAY if scale.kind == "clock" else seconds
    hours, minutes = divmod(round(abs(seconds) / 60), 60)
    return f"{'−' if seconds < 0 else ''}{hours:02}:{minutes:02}"
