"""What the panels of curves and of summaries share: labels, ratios and margins."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from pairfn_cli.common.arrays import Floats
from pairfn_cli.common.units import DAY, TimeScale, without_unit
from pairfn_cli.reporting.figures.style import GREEN, label_text
from pairfn_cli.results.picture import Drawing, DrawnCurves
from pairfn_cli.results.records import Analysis, Equivalence, EquivalentTimes, Location, Region
from pairfn_cli.settings.figures import FigureSettings
from pairfn_cli.settings.methods import regions_of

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


def with_unit(name: str, unit: str | None) -> str:
    """Add the unit in brackets, in place of any that the name ends with."""
    return f"{without_unit(name)} ({unit})" if unit else name


def quantity_label(about: Analysis, drawing: Drawing, titles: FigureSettings) -> str:
    """Say what the numbers on an axis are. A given title names the outcome and its unit."""
    quantity = replace(about._quantity, outcome=drawing.outcome, unit=drawing.unit)
    if titles.ylabel and not quantity.summary:
        return titles.ylabel
    if titles.ylabel:
        quantity = replace(quantity, outcome=titles.ylabel)
    return f"{quantity.name} ({quantity.level_unit})" if quantity.level_unit else quantity.name


def label_differences(axes: Axes, about: Analysis, quantity: str, per: str = "") -> None:
    """After all is drawn."""
    if about._quantity.in_ratios:
        undo_logarithms(axes)
    label = f"ratio{per}" if about._quantity.in_ratios else f"{quantity},{per or ' difference'}"
    axes.set_ylabel(label_text(label, 36))


def label_values(axes: Axes, about: Analysis, quantity: str) -> None:
    if about._quantity.in_ratios:
        undo_logarithms(axes)
    axes.set_ylabel(label_text(quantity, 36))


def undo_logarithms(axes: Axes) -> None:
    """Label an axis of logarithms with the round numbers that they stand for."""
    shown = round_ratios(*np.clip(axes.get_ylim(), -700, 700))
    axes.set_yticks(np.log(shown), [f"{ratio:.6g}" for ratio in shown])


def round_ratios(low: float, high: float) -> list[float]:
    """Those whose logarithms lie between these."""
    if high - low < 3:
        ratios = np.asarray(
            MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(math.exp(low), math.exp(high))
        )
    else:
        ratios = 2.0 ** np.asarray(
            MaxNLocator(6, integer=True).tick_values(low / math.log(2), high / math.log(2))
        )
    return [ratio for ratio in ratios.tolist() if ratio > 0 and low <= math.log(ratio) <= high]


def draw_margin(axes: Axes, about: Analysis, margin: Equivalence | EquivalentTimes) -> Artist:
    ends = (margin.low, margin.high)
    lines = [
        axes.axhline(
            math.log(end) if about._quantity.in_ratios else end, color=GREEN, lw=0.9, ls="--"
        )
        for end in ends
        if end is not None
    ]
    return lines[0]


def compared_title(about: Analysis, drawn_curves: DrawnCurves) -> str:
    noun, word = ("ratios", "to") if about._quantity.in_ratios else ("differences", "from")
    return f"{noun} {word} {drawn_curves.reference}" if drawn_curves.reference else noun


def times_of(location: Location) -> Floats:
    return np.array([point.time for point in location.points])


def is_signed(location: Location) -> bool:
    return any(point.mean_difference is not None for point in location.points)


def edges_of(times: Floats) -> Floats:
    """Each time stands for the stretch up to half way to its neighbours."""
    if len(times) == 1:
        return np.array([times[0] - 0.5, times[0] + 0.5])
    return np.concatenate([times[:1], (times[1:] + times[:-1]) / 2, times[-1:]])


def extents(location: Location, regions: Sequence[Region]) -> list[tuple[float, float]]:
    times = times_of(location)
    edges = edges_of(times)
    places = (np.searchsorted(times, [region.start, region.end]) for region in regions)
    return [(edges[first], edges[last + 1]) for first, last in places]


def region_key(location: Location) -> str:
    noun = regions_of(location.method).key
    return f"joint {noun}" if location.outcomes else noun


def label_time_axis(axes: Axes, drawing: Drawing, titles: FigureSettings) -> None:
    scale = drawing.scale
    unit = scale.unit
    if scale.kind != "number":
        ticks, unit = time_ticks(drawing.times[0], drawing.times[-1], scale)
        axes.set_xticks(list(ticks), list(ticks.values()))
    axes.set_xlabel(label_text(titles.xlabel or with_unit(scale.name, unit), 50))
    axes.margins(x=0.01)


def time_ticks(first: float, last: float, scale: TimeScale) -> tuple[dict[float, str], str | None]:
    """Labels at round times, and the unit to put in the axis title."""
    # Dates are wide, so fewer of them fit.
    least = (last - first) / (_MOST_TICKS - 2 if scale.origin else _MOST_TICKS)
    step = next((step for step in _STEPS if step >= least), DAY * math.ceil(least / DAY))
    ticks = {}
    for count in range(math.ceil(first / step), math.floor(last / step) + 1):
        date, _, clock = scale.label(count * step).removesuffix("+00:00").rpartition("T")
        clock = clock.removesuffix(":00") if step >= 60 else clock
        ticks[count * step] = date if date and step >= DAY else f"{clock}\n{date}".strip()
    if scale.origin:
        return ticks, "UTC" if scale.origin.tzinfo else None
    return ticks, "h:mm" if step >= 60 else "h:mm:ss"
