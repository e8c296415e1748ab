"""The panels of single curves: each subject's curves, and each subject's difference."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from pairfn_cli.common.arrays import Floats
from pairfn_cli.reporting.figures.axes import (
    axis_of_differences,
    axis_of_values,
    direction_of_differences,
    draw_zero,
    positive_on_log_axis,
)
from pairfn_cli.reporting.figures.looks import Look, cell_name, look_of
from pairfn_cli.reporting.figures.style import GREY, TRANSLUCENT
from pairfn_cli.reporting.figures.tiles import Caption, Key, Tile, ValueAxis
from pairfn_cli.results.picture import Bundles
from pairfn_cli.settings.figures import FigureSettings

_MAX_CURVES = 100  # more would be a solid smear, and a huge PDF
_MAX_POINTS = 2_000
_MAX_VECTOR_POINTS = 30_000
_MARKERS_ON_A_LINE = 8


def draw_each_curve(axes: Axes, tile: Tile, titles: FigureSettings) -> Caption:
    drawing = tile.drawing
    title = f"{'Smoothed' if drawing.curves_smoothed else 'Observed'} curves"
    axis = axis_of_values(tile, titles)
    caption = _draw_bundles(axes, tile, drawing.curves, drawing.curve_means, title, axis)
    if drawing.baseline is not None and (axis.scale != "log" or drawing.baseline > 0):
        draw_zero(axes, drawing.baseline)
    return caption


def draw_differences(axes: Axes, tile: Tile, titles: FigureSettings) -> Caption:
    drawing = tile.drawing
    kind = "Smoothed" if drawing.differences_smoothed else "Observed"
    title = f"{kind} {tile.about._quantity.difference}s"
    axis = axis_of_differences(tile, titles, direction_of_differences(tile))
    caption = _draw_bundles(axes, tile, drawing.differences, drawing.difference_means, title, axis)
    draw_zero(axes)
    return caption


def _draw_bundles(
    axes: Axes, tile: Tile, bundles: Bundles, means: Bundles, title: str, axis: ValueAxis
) -> Caption:
    times = tile.drawing.times
    shown = positive_on_log_axis(axis)
    keys = []
    most = 0
    for key, curves in bundles.items():
        look = look_of(key, tile.pictures[0])
        there = shown(curves[~np.isnan(curves).all(axis=1)])
        most = max(most, len(there))
        _draw_individuals(axes, times, there, look.colour if key else GREY)
        line = draw_mean_line(axes, times, shown(means[key]), look, width=1.8)
        name = f"{cell_name(key)} (mean)" if len(bundles) <= 2 else cell_name(key)
        keys.append(Key(line, name if key else "mean", of=key))
    thinned = f" ({_MAX_CURVES} of {most:,} pairs)" if most > _MAX_CURVES else ""
    return Caption(title + thinned, axis, keys)


def draw_mean_line(axes: Axes, times: Floats, mean: Floats, look: Look, width: float) -> Line2D:
    """Draw a line in a cell's look. It breaks where nothing was observed."""
    [line] = axes.plot(times, mean, color=look.colour, ls=look.dashes, lw=width, zorder=3)
    seen = np.pad(~np.isnan(mean), 1)
    marked = seen[1:-1] & ~seen[:-2] & ~seen[2:]  # a value between two gaps would be invisible
    if look.needs_marker:
        marked[:: math.ceil(len(times) / _MARKERS_ON_A_LINE)] = True
    if marked.any():
        line.set(marker=look.marker, markersize=3.5, markevery=marked.tolist())
    return line


def _draw_individuals(axes: Axes, times: Floats, curves: Floats, colour: str) -> None:
    chosen = np.linspace(0, len(curves) - 1, min(len(curves), _MAX_CURVES)).astype(int)
    stride = math.ceil(len(times) / _MAX_POINTS)
    # Gaps are bridged: a line broken at each one would hide isolated points altogether.
    paths = [
        np.column_stack([times, curve])[~np.isnan(curve)][::stride] for curve in curves[chosen]
    ]
    opacity = float(np.clip(1.6 / np.sqrt(max(len(chosen), 1)), 0.15, 0.55))
    lines = LineCollection(paths, colors=colour, linewidths=0.5, alpha=opacity, zorder=TRANSLUCENT)
    lines.set_rasterized(sum(map(len, paths)) > _MAX_VECTOR_POINTS)
    axes.add_collection(lines)
    axes.autoscale_view()
