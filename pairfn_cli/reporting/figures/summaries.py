"""The panels of an analysis of a summary: each subject's numbers, their differences, the effect."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from pairfn_cli.reporting.figures.axes import (
    axis_of_differences,
    axis_of_values,
    direction_of_differences,
    direction_of_effect,
    draw_margin,
    draw_zero,
    positive_on_log_axis,
)
from pairfn_cli.reporting.figures.looks import cell_name, look_of
from pairfn_cli.reporting.figures.style import LETTER_MM, LINE_MM, n_lines, wrapped
from pairfn_cli.reporting.figures.tiles import Caption, Tile, ValueAxis
from pairfn_cli.reporting.text import sizes
from pairfn_cli.results.picture import Bundles, CellKey
from pairfn_cli.settings.figures import FigureSettings

_MOST_JOINED = 200
_UPRIGHT_MM = 30  # the length of a line of a name that does not fit under its column


def draw_numbers(axes: Axes, tile: Tile, titles: FigureSettings) -> Caption:
    drawing = tile.drawing
    axis = axis_of_values(tile, titles)
    _draw_with_medians(axes, tile, drawing.curves, axis, joined=not drawing.of_groups)
    if drawing.baseline is not None and (axis.scale != "log" or drawing.baseline > 0):
        draw_zero(axes, drawing.baseline)
    return Caption("Each subject, and the median", axis, columns=list(drawing.curves))


def draw_differences(axes: Axes, tile: Tile, titles: FigureSettings) -> Caption:
    drawing = tile.drawing
    axis = axis_of_differences(tile, titles, direction_of_differences(tile))
    joined = drawing.differences.keys() == drawing.curves.keys() and not drawing.of_groups
    _draw_with_medians(axes, tile, drawing.differences, axis, joined)
    draw_zero(axes)
    title = f"Each subject's {tile.about._quantity.difference}"
    return Caption(title, axis, columns=list(drawing.differences))


def _draw_with_medians(
    axes: Axes, tile: Tile, cells: Bundles, axis: ValueAxis, joined: bool
) -> None:
    shown = positive_on_log_axis(axis)
    draw_subjects(axes, tile, {key: shown(values) for key, values in cells.items()}, joined)
    for place, values in enumerate(cells.values()):
        if len(known := values[~np.isnan(values)]):
            median = np.median(known)
            axes.hlines(median, place - 0.22, place + 0.22, color="black", lw=1.6, zorder=3)


def draw_subjects(axes: Axes, tile: Tile, cells: Bundles, joined: bool) -> None:
    """Draw a column of points for each cell. `joined` links the points of each subject."""
    columns = [values[:, 0] for values in cells.values()]
    # Spread by the subject's number, so that its points line up and the figure repeats.
    across = [
        place + 0.2 * (np.arange(len(values)) * 0.618 % 1 - 0.5)
        for place, values in enumerate(columns)
    ]
    for key, places, values in zip(cells, across, columns, strict=True):
        look = look_of(key, tile.pictures[0])
        axes.plot(places, values, look.marker, color=look.tint(0.8), ms=3, mew=0)
    if joined and len(columns) > 1:
        paths = np.stack([across, columns], axis=-1).swapaxes(0, 1)[:_MOST_JOINED]
        links = [path[~np.isnan(path[:, 1])] for path in paths]
        axes.add_collection(LineCollection(links, colors="#B2B2B2", lw=0.5, zorder=1))


def _column_names(keys: Sequence[CellKey], width_mm: float) -> tuple[list[str], bool]:
    """Return the wrapped names, and whether their words are so long that they stand upright."""
    names = list(map(cell_name, keys))
    room = width_mm / max(len(keys), 1) - 1.5
    longest = max((len(word) for name in names for word in name.split()), default=0)
    upright = longest * LETTER_MM > max(room, 0)
    return [wrapped(name, _UPRIGHT_MM if upright else room) for name in names], upright


def names_mm(keys: Sequence[CellKey], width_mm: float) -> float:
    """Return the height that the names under the columns need."""
    names, upright = _column_names(keys, width_mm)
    if upright:
        return LETTER_MM * max(len(line) for name in names for line in name.splitlines())
    return LINE_MM * max(map(n_lines, names), default=0)


def name_columns(axes: Axes, keys: Sequence[CellKey], width_mm: float) -> None:
    """Write each cell's name under its column."""
    names, upright = _column_names(keys, width_mm)
    axes.set_xticks(range(len(keys)), names, rotation=90 if upright else 0)
    axes.set_xlim(-0.5, max(len(keys), 1) - 0.5)


def draw_effect(axes: Axes, tile: Tile, titles: FigureSettings) -> Caption:
    test = tile.about
    effect = test.effect
    if effect.estimate is None:
        axes.set_axis_off()
        remark = "This comparison has\nno single effect."
        axes.text(0.5, 0.5, remark, ha="center", va="center", transform=axes.transAxes)
        return Caption("", ValueAxis(""))
    draw_zero(axes)
    axes.plot(0, effect.estimate, "s", color="black", ms=5)
    if effect.ci_low is not None and effect.ci_high is not None:
        axes.vlines(0, effect.ci_low, effect.ci_high, color="black", lw=1.2)
    keys = [draw_margin(axes, test, test.equivalence)] if test.equivalence else []
    axis = axis_of_differences(tile, titles, direction_of_effect(test))
    return Caption(f"Effect, with its {sizes.level(effect)}", axis, keys)
