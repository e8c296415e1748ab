"""The panels of an analysis of curves: the curves, their differences, and where those are clear."""

import textwrap
from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from pairfn_cli.common.arrays import Floats, observed_mean
from pairfn_cli.design.case import words_of
from pairfn_cli.reporting.figures.axes import (
    compared_title,
    draw_margin,
    extents,
    is_signed,
    label_differences,
    label_time_axis,
    label_values,
    quantity_label,
    region_key,
    times_of,
)
from pairfn_cli.reporting.figures.style import (
    CONDITION_COLOURS,
    DASHES,
    GREY,
    GROUP_COLOURS,
    ORANGE,
    VERMILION,
)
from pairfn_cli.reporting.figures.tiles import Caption, Tile
from pairfn_cli.reporting.text.formatting import printable
from pairfn_cli.results.picture import CurvesByGroup, Drawing
from pairfn_cli.results.records import Location
from pairfn_cli.settings.figures import FigureSettings

_CLAIMED: dict[str, Any] = {"color": ORANGE, "alpha": 0.4, "lw": 0}
_UNCLAIMED: dict[str, Any] = {"fill": False, "edgecolor": GREY, "lw": 0.6, "ls": ":"}
_MAX_CURVES = 100  # more would be a solid smear, and a huge PDF
_MAX_POINTS = 2_000
_MAX_VECTOR_POINTS = 30_000
_MOST_KEYS = 9


def draw_each_curve(axes: Axes, tile: Tile, titles: FigureSettings) -> Caption:
    drawn = tile.drawing.drawn_curves
    colours = GROUP_COLOURS if drawn.of_groups else CONDITION_COLOURS
    what = f"{'Smoothed' if drawn.curves_smoothed else 'Observed'} curves"
    caption = _draw_groups(axes, tile.drawing.times, drawn.curves, colours, what, drawn.crossed)
    if drawn.baseline is not None:
        axes.axhline(drawn.baseline, color="black", lw=0.6, zorder=1)
    label_values(axes, tile.about, quantity_label(tile.about, tile.drawing, titles))
    label_time_axis(axes, tile.drawing, titles)
    return caption


def draw_differences(axes: Axes, tile: Tile, titles: FigureSettings) -> Caption:
    drawing = tile.drawing
    drawn = drawing.drawn_curves
    of_conditions = drawn.differences.keys() == drawn.curves.keys() and not drawn.of_groups
    colours = CONDITION_COLOURS if of_conditions else GROUP_COLOURS
    what = f"{'Smoothed' if drawing.smoothed else 'Observed'} {compared_title(tile.about, drawn)}"
    caption = _draw_groups(axes, drawing.times, drawn.differences, colours, what, drawn.crossed)
    axes.axhline(0, color="black", lw=0.6, zorder=1)
    label_differences(axes, tile.about, quantity_label(tile.about, drawing, titles))
    label_time_axis(axes, drawing, titles)
    return caption


def draw_band(axes: Axes, tile: Tile, titles: FigureSettings) -> Caption:
    drawing = tile.drawing
    location = tile.location
    has_mean = is_signed(location) or drawing.mean_difference is not None
    if has_mean:
        axes.axhline(0, color="black", lw=0.6, zorder=1)
    title, keys = _draw_mean(axes, drawing, location) if has_mean else _draw_p(axes, location)
    if location.equivalence:
        keys[draw_margin(axes, location, location.equivalence)] = "margin"
    keys |= shade_regions(axes, location)
    if has_mean:
        quantity = quantity_label(location, drawing, titles)
        label_differences(axes, location, quantity, words_of(location).per)
    label_time_axis(axes, drawing, titles)
    return Caption(title, keys)


def draw_statistic(axes: Axes, tile: Tile, titles: FigureSettings) -> Caption:
    """The t curve or, with no direction, its square over the number of columns."""
    location = tile.location
    times = times_of(location)
    statistic = np.array([point.statistic for point in location.points], dtype=np.float64)
    axes.axhline(0, color="black", lw=0.6, zorder=1)
    [line] = axes.plot(times, statistic, color="black", lw=1.2)
    _mark_lone_points(line, statistic)
    keys: dict[Artist, str] = {}
    if (threshold := location.threshold) is not None:
        both = is_signed(location) and location.alternative == "two-sided"
        for level in (threshold, -threshold) if both else (threshold,):
            rule = axes.axhline(level, color=VERMILION, lw=0.9, ls="--")
        keys[rule] = "max-t threshold"
        axes.autoscale_view()
    keys |= shade_regions(axes, location)
    axes.set_ylabel("t" if is_signed(location) else "F")
    label_time_axis(axes, tile.drawing, titles)
    return Caption("Statistic", keys)


def _draw_groups(
    axes: Axes,
    times: Floats,
    curves_by_group: CurvesByGroup,
    colours: Sequence[str],
    title: str,
    crossed: Mapping[str, tuple[str, str]],
) -> Caption:
    """In an interaction, the first factor has the colours and the others the dashes."""
    levels = crossed or {name: (name, name) for name in curves_by_group}
    colour_of = dict(zip(dict.fromkeys(first for first, _ in levels.values()), cycle(colours)))
    dashes = DASHES[1:] if len(curves_by_group) == 1 else DASHES
    dash_of = dict(zip(dict.fromkeys(rest for _, rest in levels.values()), cycle(dashes)))
    keys: dict[Artist, str] = {}
    most = 0
    for name, curves in curves_by_group.items():
        colour = colour_of[levels[name][0]]
        dash = dash_of[levels[name][1]]
        there = curves[~np.isnan(curves).all(axis=1)]
        most = max(most, len(there))
        _draw_individuals(axes, times, there, colour if name else GREY)
        mean = observed_mean(curves)
        [line] = axes.plot(
            times, mean, color=colour if name else "black", ls=dash, lw=1.8, zorder=3
        )
        _mark_lone_points(line, mean)
        keys[line] = _key(name, len(curves_by_group)) if name else "mean"
    if crossed and len(curves_by_group) > _MOST_KEYS:
        keys = {Line2D([], [], color=colour): _key(name, 3) for name, colour in colour_of.items()}
        keys |= {
            Line2D([], [], color=GREY, ls=dash): _key(name, 3) for name, dash in dash_of.items()
        }
    shown = f" ({_MAX_CURVES} of {most:,} pairs)" if most > _MAX_CURVES else ""
    return Caption(title + shown, keys)


def _mark_lone_points(line: Line2D, values: Floats) -> None:
    """A line breaks where nothing was observed, and so would hide a value between two gaps."""
    seen = np.pad(~np.isnan(values), 1)
    lone = seen[1:-1] & ~seen[:-2] & ~seen[2:]
    if lone.any():
        line.set(marker="o", markersize=2.5, markevery=lone.tolist())


def _draw_individuals(axes: Axes, times: Floats, curves: Floats, colour: str) -> None:
    chosen = np.linspace(0, len(curves) - 1, min(len(curves), _MAX_CURVES)).astype(int)
    stride = -(-len(times) // _MAX_POINTS)
    # Gaps are bridged: a line broken at each one would hide isolated points altogether.
    paths = [
        np.column_stack([times, curve])[~np.isnan(curve)][::stride] for curve in curves[chosen]
    ]
    opacity = float(np.clip(1.6 / np.sqrt(len(chosen)), 0.15, 0.55))
    lines = LineCollection(paths, colors=colour, linewidths=0.5, alpha=opacity)
    lines.set_rasterized(sum(map(len, paths)) > _MAX_VECTOR_POINTS)
    axes.add_collection(lines)
    axes.autoscale_view()


def _draw_mean(axes: Axes, drawing: Drawing, location: Location) -> tuple[str, dict[Artist, str]]:
    times = drawing.times
    marker = "o" if len(drawing.times) < 15 else ""
    if drawing.mean_difference is not None:
        axes.plot(times, drawing.mean_difference, color="black", lw=1.2, marker=marker, ms=2.5)
        return "Observed mean difference", {}
    estimates = [
        (point.mean_difference, point.band_low, point.band_high) for point in location.points
    ]
    mean, low, high = np.array(estimates, dtype=np.float64).T
    axes.plot(times, mean, color="black", lw=1.2, marker=marker, ms=2.5)
    # A one-sided band is open on the other side, and is drawn as far as the mean.
    low = np.where(np.isnan(low), mean, low)
    high = np.where(np.isnan(high), mean, high)
    band = axes.fill_between(times, low, high, color=GREY, alpha=0.3, lw=0)
    band.set_rasterized(len(times) > _MAX_POINTS)
    has_band = (high > low).any()
    key = f"{(1 - location.alpha) * 100:g}% simultaneous band" if has_band else "no band"
    title = textwrap.shorten(printable(words_of(location).mean_title), 48, placeholder=" …")
    key += ", with imputed values" if location._quantity.is_imputed else ""
    return title, {Patch(color=GREY, alpha=0.3 if has_band else 0, lw=0): key}


def _draw_p(axes: Axes, location: Location) -> tuple[str, dict[Artist, str]]:
    """With more than two conditions or groups there is no one difference to draw."""
    times = times_of(location)
    p_values = [point.p_adjusted for point in location.points]
    axes.plot(times, p_values, color="black", lw=1.2, marker="o" if len(times) < 15 else "", ms=2.5)
    level = axes.axhline(location.alpha, color="black", lw=0.6, ls="--")
    axes.set(
        yscale="log", ylim=(1.3, min(*p_values, location.alpha) / 2), ylabel="family-wise p (max-t)"
    )
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter("")
    return "Evidence at each time", {level: f"p = {location.alpha:g}"}


def shade_regions(axes: Axes, location: Location) -> dict[Artist, str]:
    claimed = set(location._claimed)
    for region in location.regions:
        style = _CLAIMED if region in claimed else _UNCLAIMED
        axes.axvspan(*extents(location, [region])[0], zorder=0, **style)
    noun = region_key(location)
    keys: dict[Artist, str] = (
        {Patch(**_CLAIMED): noun} if claimed else {Patch(alpha=0): f"no {noun}"}
    )
    if len(claimed) < len(location.regions):
        keys[Patch(**_UNCLAIMED)] = "fails the adjustment"
    return keys


def _key(condition: str, among: int) -> str:
    """Two must fit side by side; the heading gives the names in full."""
    name = printable(condition)
    if len(name) <= 13 and among <= 2:
        return f"{name} (mean)"
    return name if len(name) <= 20 else f"{name[:9]}…{name[-9:]}"
