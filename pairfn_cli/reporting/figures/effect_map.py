"""The map: analyses × time, coloured by the effect, with the regions that pass outlined."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.colors import Normalize
from matplotlib.patches import Patch, Rectangle

from pairfn_cli.common.arrays import Floats
from pairfn_cli.design.case import words_of
from pairfn_cli.reporting.figures.axes import (
    edges_of,
    extents,
    is_signed,
    label_time_axis,
    region_key,
    times_of,
    undo_logarithms,
)
from pairfn_cli.reporting.figures.style import label_text, short_text
from pairfn_cli.reporting.figures.tiles import Tile
from pairfn_cli.results.records import Location
from pairfn_cli.settings.figures import FigureSettings, Size

ROW_MM = 3.2  # that a label needs
_UNLIKE = 10  # effects whose standard errors differ so many times share no scale


def draw_map(
    axes: Axes, tiles: Sequence[Tile], titles: FigureSettings, size: Size
) -> dict[Artist, str]:
    locations = [tile.location for tile in tiles]
    rows, label = _effects(tiles, titles)
    reach = max(float(np.fmax.reduce(np.abs(row), initial=0)) for row in rows) or 1.0
    signed = any(map(is_signed, locations))
    norm = Normalize(-reach if signed else 0, reach)
    grids: dict[bytes, list[int]] = {}
    for place, location in enumerate(locations):
        grids.setdefault(times_of(location).tobytes(), []).append(place)
    for places in grids.values():
        times = times_of(locations[places[0]])
        colours = np.full((len(tiles), len(times)), np.nan)
        colours[places] = [rows[place] for place in places]
        mesh = axes.pcolormesh(
            edges_of(times),
            np.arange(len(tiles) + 1) - 0.5,
            colours,
            cmap="RdBu_r" if signed else "Reds",
            norm=norm,
            rasterized=True,
        )
    outlines = [
        Rectangle((start, place - 0.5), end - start, 1)
        for place, location in enumerate(locations)
        for start, end in extents(location, location._claimed)
    ]
    axes.add_collection(PatchCollection(outlines, facecolor="none", edgecolor="black", lw=0.8))
    step = math.ceil(len(tiles) * ROW_MM / max(size.height - 22, ROW_MM))
    names = [short_text(tile.name, int(size.width / 6)) for tile in tiles]
    axes.set_yticks(range(0, len(tiles), step), names[::step], fontsize=7)
    axes.set_ylim(len(tiles) - 0.5, -0.5)
    label_time_axis(axes, tiles[0].drawing, titles)
    axes.margins(x=0)
    bar = axes.figure.colorbar(mesh, ax=axes, aspect=max(size.height / 4, 8), pad=0.02)
    bar.set_label(label_text(label, int(size.height / 2.2)))
    if locations[0]._quantity.in_ratios and label.startswith("ratio"):
        undo_logarithms(bar.ax)
    key = region_key(locations[0])
    if not outlines:
        return {Patch(alpha=0): f"no {key}"}
    return {Patch(facecolor="none", edgecolor="black", lw=0.8): key}


def _effects(tiles: Sequence[Tile], titles: FigureSettings) -> tuple[list[Floats], str]:
    """In their own unit if they share one, and otherwise as the statistic."""
    locations = [tile.location for tile in tiles]
    first = locations[0]
    signed = list(map(is_signed, locations))
    units = {(location.unit, words_of(location).per) for location in locations}
    errors = [np.fmax.reduce(_column(location, "se")) for location in locations]
    if all(signed) and len(units) == 1 and max(errors) <= _UNLIKE * min(errors):
        unit = titles.ylabel or first.unit
        label = (
            "ratio" if first._quantity.in_ratios else "difference" + (f", {unit}" if unit else "")
        )
        return [_column(location, "mean_difference") for location in locations], label + words_of(
            first
        ).per
    rows = [_column(location, "statistic") for location in locations]
    if all(signed) or not any(signed):
        return rows, "t" if all(signed) else "F"
    return [
        row if sign else np.sqrt(row) for row, sign in zip(rows, signed, strict=True)
    ], "t, or √F"


def _column(location: Location, name: str) -> Floats:
    return np.array([getattr(point, name) for point in location.points], dtype=np.float64)
