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
from matplotlib.typing import LineStyleType

from pairfn_cli.common.arrays import Floats, observed_mean
from pairfn_cli.common.units import TimeScale
from pairfn_cli.design.case import words_of
from pairfn_cli.reporting.figures.axes import (
    compared_title,
    draw_margin,
    label_differences,
    label_values,
    quantity_label,
    time_ticks,
    with_unit,
)
from pairfn_cli.reporting.figures.style import (
    CONDITION_COLOURS,
    GREY,
    GROUP_COLOURS,
    ORANGE,
    label_text,
)
from pairfn_cli.reporting.text.formatting import printable
from pairfn_cli.results.picture import CurvesByGroup, Drawing
from pairfn_cli.results.records import Location
from pairfn_cli.settings.analysis import FigureSettings
from pairfn_cli.settings.methods import regions_of

_CLAIMED: dict[str, Any] = {"color": ORANGE, "alpha": 0.4, "lw": 0}
_UNCLAIMED: dict[str, Any] = {"fill": False, "edgecolor": GREY, "lw": 0.6, "ls": ":"}
_MAX_CURVES = 100  # more would be a solid smear, and a huge PDF
_MAX_POINTS = 2_000
_MAX_VECTOR_POINTS = 30_000
_MOST_KEYS = 9
_DASHES: tuple[LineStyleType, ...] = ("--", "-", "-.", ":", (0, (7, 2, 1, 2, 1, 2)), (0, (9, 3)))


def draw_curve_panels(
    panels: Sequence[Axes], drawing: Drawing, location: Location, titles: FigureSettings
) -> None:
    curves, differences, where = panels
    drawn_curves = drawing.drawn_curves
    times = drawing.times
    colours = GROUP_COLOURS if drawn_curves.of_groups else CONDITION_COLOURS
    what = f"{'Smoothed' if drawn_curves.curves_smoothed else 'Observed'} curves"
    _draw_groups(curves, times, drawn_curves.curves, colours, what, drawn_curves.crossed)
    colours = (
        colours if drawn_curves.differences.keys() == drawn_curves.curves.keys() else GROUP_COLOURS
    )
    what = (
        f"{'Smoothed' if drawing.smoothed else 'Observed'} {compared_title(location, drawn_curves)}"
    )
    _draw_groups(differences, times, drawn_curves.differences, colours, what, drawn_curves.crossed)
    if drawn_curves.baseline is not None:
        curves.axhline(drawn_curves.baseline, color="black", lw=0.6, zorder=1)

    words = words_of(location)
    located = np.array([point.time for point in location.points])
    has_mean = words.directed or drawing.mean_difference is not None
    for axes in (differences, where) if has_mean else (differences,):
        axes.axhline(0, color="black", lw=0.6, zorder=1)
    title, keys = (
        _draw_mean(where, drawing, location) if has_mean else _draw_p(where, located, location)
    )
    if location.equivalence:
        keys[draw_margin(where, location, location.equivalence)] = "margin"
    _draw_regions(where, located, location, (title, keys))

    quantity = quantity_label(location, drawing, titles)
    label_values(curves, location, quantity)
    label_differences(differences, location, quantity)
    if has_mean:
        label_differences(where, location, quantity, words.per)
    for axes in panels:
        _label_time_axis(axes, times, drawing.scale, titles.xlabel)


def _draw_groups(
    axes: Axes,
    times: Floats,
    curves_by_group: CurvesByGroup,
    colours: Sequence[str],
    title: str,
    crossed: Mapping[str, tuple[str, str]],
) -> None:
    """In an interaction, the first factor has the colours and the others the dashes."""
    levels = crossed or {name: (name, name) for name in curves_by_group}
    colour_of = dict(zip(dict.fromkeys(first for first, _ in levels.values()), cycle(colours)))
    dashes = _DASHES[1:] if len(curves_by_group) == 1 else _DASHES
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
    _caption(axes, title + shown, keys)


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
    return title, {Patch(color=GREY, alpha=0.3 if has_band else 0, lw=0): key}


def _draw_p(axes: Axes, times: Floats, location: Location) -> tuple[str, dict[Artist, str]]:
    """With more than two conditions or groups there is no one difference to draw."""
    p_values = [point.p_adjusted for point in location.points]
    axes.plot(times, p_values, color="black", lw=1.2, marker="o" if len(times) < 15 else "", ms=2.5)
    level = axes.axhline(location.alpha, color="black", lw=0.6, ls="--")
    axes.set(
        yscale="log", ylim=(1.3, min(*p_values, location.alpha) / 2), ylabel="family-wise p (max-t)"
    )
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter("")
    return "Evidence at each time", {level: f"p = {location.alpha:g}"}


def _draw_regions(
    axes: Axes, times: Floats, location: Location, caption: tuple[str, dict[Artist, str]]
) -> None:
    edges = np.concatenate([times[:1], (times[1:] + times[:-1]) / 2, times[-1:]])
    claimed = set(location._claimed)
    for region in location.regions:
        first, last = np.searchsorted(times, [region.start, region.end])
        style = _CLAIMED if region in claimed else _UNCLAIMED
        axes.axvspan(edges[first], edges[last + 1], zorder=0, **style)
    noun = regions_of(location.method).key
    noun = f"joint {noun}" if location.outcomes else noun
    keys: dict[Artist, str] = (
        {Patch(**_CLAIMED): noun} if claimed else {Patch(alpha=0): f"no {noun}"}
    )
    if len(claimed) < len(location.regions):
        keys[Patch(**_UNCLAIMED)] = "fails the adjustment"
    _caption(axes, caption[0], caption[1] | keys)


def _caption(axes: Axes, title: str, keys: dict[Artist, str]) -> None:
    """The legend goes between the title and the axes, where it cannot cover a curve."""
    across = 3 if len(keys) > 2 and max(map(len, keys.values())) <= 10 else 2
    axes.set_title(title, pad=5 + 11 * -(-len(keys) // across))
    legend = axes.legend(
        list(keys),
        [" " for _ in keys],
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=across,
        borderpad=0,
        borderaxespad=0.3,
        columnspacing=1,
        handletextpad=0.5,
        labelspacing=0.3,
    )
    for text, label in zip(legend.get_texts(), keys.values(), strict=True):
        text.set_text(label)  # set afterwards, as matplotlib hides labels that start with _


def _label_time_axis(axes: Axes, times: Floats, scale: TimeScale, xlabel: str | None) -> None:
    unit = scale.unit
    if scale.kind != "number":
        ticks, unit = time_ticks(times[0], times[-1], scale)
        axes.set_xticks(list(ticks), list(ticks.values()))
    axes.set_xlabel(label_text(xlabel or with_unit(scale.name, unit), 50))
    axes.margins(x=0.01)


def _key(condition: str, among: int) -> str:
    """Two must fit side by side; the heading gives the names in full."""
    name = printable(condition)
    if len(name) <= 13 and among <= 2:
        return f"{name} (mean)"
    return name if len(name) <= 20 else f"{name[:9]}…{name[-9:]}"
