"""The panels of an analysis of a summary: each subject's numbers, their differences, the effect."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from pairfn_cli.common.wording import upper_first
from pairfn_cli.design.case import words_of
from pairfn_cli.reporting.figures.axes import (
    compared_title,
    draw_margin,
    label_differences,
    label_values,
    quantity_label,
)
from pairfn_cli.reporting.figures.style import CONDITION_COLOURS, GREY, GROUP_COLOURS, label_text
from pairfn_cli.reporting.figures.tiles import Caption, Tile
from pairfn_cli.reporting.text import sizes
from pairfn_cli.results.picture import CurvesByGroup
from pairfn_cli.settings.figures import FigureSettings

_MOST_JOINED = 200


def draw_numbers(axes: Axes, tile: Tile, titles: FigureSettings) -> Caption:
    drawn = tile.drawing.drawn_curves
    _draw_dots(axes, drawn.curves, joined=not drawn.of_groups)
    if drawn.baseline is not None:
        axes.axhline(drawn.baseline, color="black", lw=0.6, zorder=1)
    label_values(axes, tile.about, quantity_label(tile.about, tile.drawing, titles))
    return Caption("Each subject, and the median", {})


def draw_differences(axes: Axes, tile: Tile, titles: FigureSettings) -> Caption:
    drawn = tile.drawing.drawn_curves
    alike = drawn.differences.keys() == drawn.curves.keys()
    _draw_dots(axes, drawn.differences, joined=alike and not drawn.of_groups)
    axes.axhline(0, color="black", lw=0.6, zorder=1)
    label_differences(axes, tile.about, quantity_label(tile.about, tile.drawing, titles))
    return Caption(upper_first(compared_title(tile.about, drawn)), {})


def _draw_dots(axes: Axes, curves_by_group: CurvesByGroup, joined: bool) -> None:
    columns = [curves[:, 0] for curves in curves_by_group.values()]
    colours = cycle(CONDITION_COLOURS if joined else GROUP_COLOURS)
    places = []
    for place, (name, values, colour) in enumerate(
        zip(curves_by_group, columns, colours, strict=False)
    ):
        # Spread by the subject's number, so that its dots line up and the figure repeats.
        places.append(place + 0.2 * (np.arange(len(values)) * 0.618 % 1 - 0.5))
        axes.plot(places[-1], values, "o", color=colour if name else GREY, ms=3, alpha=0.7, mew=0)
        if len(known := values[~np.isnan(values)]):
            axes.hlines(
                np.median(known), place - 0.22, place + 0.22, color="black", lw=1.6, zorder=3
            )
    if joined and len(columns) > 1:
        across = np.array(places)[:, :_MOST_JOINED]
        heights = np.array(columns)[:, :_MOST_JOINED]
        axes.plot(across, heights, color=GREY, lw=0.5, alpha=0.5, zorder=1)
    width = max(36 // len(curves_by_group), 6)
    axes.set_xticks(
        range(len(curves_by_group)), [label_text(name, width) for name in curves_by_group]
    )
    axes.set_xlim(-0.5, len(curves_by_group) - 0.5)


def draw_effect(axes: Axes, tile: Tile, titles: FigureSettings) -> Caption:
    test = tile.about
    effect = test.effect
    words = words_of(test)
    axes.set(xlim=(-1, 1))
    if effect.estimate is None:
        axes.set_axis_off()
        return Caption("", {})
    axes.axhline(0, color="black", lw=0.6, zorder=1)
    axes.plot(0, effect.estimate, "s", color="black", ms=5)
    if effect.ci_low is not None and effect.ci_high is not None:
        axes.vlines(0, effect.ci_low, effect.ci_high, color="black", lw=1.2)
    title = f"Effect, with its {sizes.level(effect)}"
    if test.equivalence:
        draw_margin(axes, test, test.equivalence)
        title += " and the margin"
    axes.set_xticks([0], [label_text(words.contrast, 36)])
    label_differences(axes, test, quantity_label(test, tile.drawing, titles), words.per)
    return Caption(title, {})
