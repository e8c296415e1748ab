"""The map: analyses × time, coloured by the effect, with the regions that pass outlined."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.colors import Normalize
from matplotlib.patches import Patch, Rectangle

from pairfn_cli.common.arrays import Floats
from pairfn_cli.design.case import words_of
from pairfn_cli.reporting.figures.axes import (
    axis_of_differences,
    direction_of_effect,
    set_value_ticks,
    with_unit,
)
from pairfn_cli.reporting.figures.effects import column_of, is_signed
from pairfn_cli.reporting.figures.regions import region_key, region_name
from pairfn_cli.reporting.figures.style import LETTER_MM, LINE_MM, n_lines, wrapped
from pairfn_cli.reporting.figures.tiles import Key, Tile, ValueAxis
from pairfn_cli.reporting.figures.time_axis import draw_time_axis
from pairfn_cli.results.records import Location
from pairfn_cli.settings.figures import FigureSettings, Size

_UNLIKE = 10  # effects whose standard errors differ so many times share no scale
_NAMES_SHARE = 0.35  # of the width, at most
_BAR_MM = 28  # the width of the colour bar with its labels


def row_names(tiles: Sequence[Tile], width_mm: float) -> list[str]:
    return [wrapped(tile.name, width_mm * _NAMES_SHARE) for tile in tiles]


def row_mm(tiles: Sequence[Tile], width_mm: float) -> float:
    """Return the height that each row needs for its name."""
    return LINE_MM * max(1, *map(n_lines, row_names(tiles, width_mm))) - 0.2


def draw_map(axes: Axes, tiles: Sequence[Tile], titles: FigureSettings, room: Size) -> list[Key]:
    """`room` is the width of the whole panel, and the height of its axes."""
    locations = [tile.over_time for tile in tiles]
    rows, axis = _effects(tiles, titles)
    reach = max(float(np.fmax.reduce(np.abs(row), initial=0)) for row in rows) or 1.0
    signed = any(map(is_signed, locations))
    norm = Normalize(-reach if signed else 0, reach)
    is_log = "x" in titles.log_axis
    grids: dict[bytes, list[int]] = {}
    for place, location in enumerate(locations):
        grids.setdefault(column_of(location, "time").tobytes(), []).append(place)
    for places in grids.values():
        edges = _edges(locations[places[0]], is_log).ravel()
        # Every second column of the mesh is the gap between two times, which stays blank.
        colours = np.full((len(tiles), len(edges) - 1), np.nan)
        colours[places, ::2] = [rows[place] for place in places]
        mesh = axes.pcolormesh(
            edges,
            np.arange(len(tiles) + 1) - 0.5,
            colours,
            cmap="RdBu_r" if signed else "Reds",
            norm=norm,
            rasterized=True,
        )
    keys = _outline_regions(axes, tiles, is_log)

    names = row_names(tiles, room.width)
    step = math.ceil(len(tiles) * row_mm(tiles, room.width) / room.height - 1e-6)
    axes.set_yticks(range(0, len(tiles), step), names[::step], fontsize=7)
    axes.set_ylim(len(tiles) - 0.5, -0.5)
    widest = max((len(line) for name in names for line in name.splitlines()), default=0)
    width = max(room.width - widest * LETTER_MM - _BAR_MM, 15)
    times = np.unique(np.concatenate([column_of(location, "time") for location in locations]))
    draw_time_axis(axes, times, tiles[0].drawing.scale, titles, width)
    axes.set_xlim(*axes.dataLim.intervalx)

    bar = axes.figure.colorbar(mesh, ax=axes, aspect=max(room.height / 3, 8), pad=0.02)
    lines = (axis.name,) if axis.name == titles.ylabel else (axis.name, axis.detail)
    bar.set_label("\n".join(wrapped(line, room.height) for line in lines if line))
    set_value_ticks(bar.ax, axis)
    return keys


def _edges(location: Location, is_log: bool) -> Floats:
    """Return time × 2: each time's cell reaches half way to the next, but not far into a gap."""
    times = column_of(location, "time")
    places = np.log(times) if is_log else times
    steps = np.diff(places)
    usual = np.median(steps) if len(steps) else 1.0
    halves = np.concatenate([[usual], np.where(steps > 2 * usual, usual, steps), [usual]]) / 2
    edges = np.column_stack([places - halves[:-1], places + halves[1:]])
    edges = np.maximum.accumulate(edges.ravel()).reshape(-1, 2)  # whatever the round-off
    return np.exp(edges) if is_log else edges


def _outline_regions(axes: Axes, tiles: Sequence[Tile], is_log: bool) -> list[Key]:
    """Without colour the map shows no sign, so the outline of a negative effect is dashed."""
    marked = [tile.pictures[0].location for tile in tiles]
    outlines = []
    dashes = []
    for place, location in enumerate(marked):
        if location and location._claimed:
            edges = _edges(location, is_log)
            for region in location._claimed:
                first, last = column_of(location, "time").searchsorted([region.start, region.end])
                start, end = edges[first, 0], edges[last, 1]
                outlines.append(Rectangle((start, place - 0.5), end - start, 1))
                dashes.append("--" if region.direction == "lower" else "-")
    if marked[0] is None:
        return []
    if not outlines:
        return [region_key(marked[0], None)]
    style: dict[str, Any] = {"facecolor": "none", "edgecolor": "black", "lw": 0.8}
    axes.add_collection(PatchCollection(outlines, linestyles=dashes, **style))
    name = region_name(marked[0])
    texts = {"-": f"{name}, higher" if "--" in dashes else name, "--": f"{name}, lower"}
    return [Key(Patch(ls=dash, **style), texts[dash]) for dash in sorted(set(dashes))]


def _effects(tiles: Sequence[Tile], titles: FigureSettings) -> tuple[list[Floats], ValueAxis]:
    """Return the effects in their own unit if they share one, and otherwise as the statistic."""
    locations = [tile.over_time for tile in tiles]
    signed = list(map(is_signed, locations))
    if not any(signed):
        return [column_of(location, "statistic") for location in locations], ValueAxis("F")
    if not all(signed):
        rows = (column_of(location, "statistic") for location in locations)
        roots = [row if sign else np.sqrt(row) for row, sign in zip(rows, signed, strict=True)]
        return roots, ValueAxis("t, or √F")
    directions = set(map(direction_of_effect, locations))
    direction = directions.pop() if len(directions) == 1 else ""
    if axis := _shared_axis(tiles, titles, direction):
        return [column_of(location, "mean_difference") for location in locations], axis
    return [column_of(location, "statistic") for location in locations], ValueAxis("t", direction)


def _shared_axis(tiles: Sequence[Tile], titles: FigureSettings, direction: str) -> ValueAxis | None:
    """Return one axis for all the effects, if they are known to have one unit and a like size."""
    only_panel = replace(titles, panels=titles.panels or ("map",))
    each = [axis_of_differences(tile, only_panel, direction) for tile in tiles]
    axis = each[0]
    slopes = {words_of(tile.about).per for tile in tiles}
    errors = [np.fmax.reduce(column_of(tile.over_time, "se")) for tile in tiles]
    if len(slopes) > 1 or not max(errors) <= _UNLIKE * min(errors):
        return None
    if len({other.name for other in each}) == 1:
        return axis
    if axis.scale == "logarithms" or (axis.unit and len({other.unit for other in each}) == 1):
        return axis._replace(name=with_unit(tiles[0].about._quantity.difference, axis.unit))
    return None
