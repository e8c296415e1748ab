"""The panel of means: each cell's observed mean with its spread, as papers print it."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.transforms import offset_copy

from pairfn_cli.common.arrays import Floats, ratio
from pairfn_cli.common.wording import upper_first
from pairfn_cli.design.case import words_of
from pairfn_cli.inference.descriptive import describe_columns
from pairfn_cli.reporting.figures.axes import extents, label_time_axis, quantity_label, region_key
from pairfn_cli.reporting.figures.style import (
    CONDITION_COLOURS,
    DASHES,
    GREY,
    LETTER_MM,
    label_text,
    short_text,
)
from pairfn_cli.reporting.figures.tiles import Caption, Tile
from pairfn_cli.reporting.text import naming
from pairfn_cli.reporting.text.formatting import printable
from pairfn_cli.results.picture import CurvesByGroup
from pairfn_cli.results.records import Location
from pairfn_cli.settings.figures import FigureSettings, Size

_FEW_TIMES = 13  # up to which the spread is a bar at each time
_MARKERS = "os^Dv<>Ph"
_MOST_JOINED = 200
_MOST_POINTS = 2_000
_NOTABLE_LOSS = 0.1
_BAR_MM = 1.0  # the thickness of a region's bar
_LINE_POINTS = 9


def cells_of(tile: Tile, working: bool = False) -> CurvesByGroup:
    """Of all its analyses: each pair of three arms holds only two. `working` is for the means."""
    cells: dict[str, Floats] = {}
    times = all_times(tile)
    for picture in tile.pictures:
        drawing = picture.drawings[tile.place]
        held = (drawing.working_cells if working else None) or drawing.cells
        for name in [name for name in held if name not in cells]:
            cells[name] = np.full((len(held[name]), len(times)), np.nan)
            cells[name][:, np.searchsorted(times, drawing.times)] = held[name]
    return cells


def all_times(tile: Tile) -> Floats:
    return np.unique(
        np.concatenate([picture.drawings[tile.place].times for picture in tile.pictures])
    )


def has_dropout(tile: Tile) -> bool:
    for curves in cells_of(tile).values():
        seen = ~np.isnan(curves)
        if seen[:, -1].sum() <= (1 - _NOTABLE_LOSS) * seen.any(axis=1).sum():
            return not tile.about.summary
    return False


def draw_means(axes: Axes, tile: Tile, titles: FigureSettings) -> Caption:
    cells = cells_of(tile)
    if tile.about.summary:
        keys = _draw_subjects(axes, tile, cells, titles)
    else:
        keys = _draw_lines(axes, tile, cells, titles)
    what = {"sd": "SD", "se": "SE", "ci": f"{tile.about.effect.level * 100:g}% CI"}[titles.spread]
    if tile.about._quantity.in_ratios:
        axes.set_yscale("log")
        title = f"geometric mean, {'G' if titles.spread != 'ci' else ''}{what}"
    else:
        title = f"mean, {what}" if titles.spread == "ci" else f"mean ± {what}"
    if tile.about._quantity.is_imputed:
        title += ", with imputed values"
    quantity = quantity_label(tile.about, tile.drawing, titles)
    axes.set_ylabel(f"{label_text(quantity, 36)}\n{title}")
    return Caption(upper_first(title), keys)


def caption(tile: Tile, titles: FigureSettings) -> str:
    """What a legend under the figure would say."""
    level = f"{tile.about.effect.level * 100:g}% interval"
    spread = {"sd": "standard deviation", "se": "standard error", "ci": level}[titles.spread]
    mean = "geometric mean" if tile.about._quantity.in_ratios else "mean"
    quantity = tile.about._quantity
    shown = f"Each subject's value, and the {mean}" if quantity.summary else f"The {mean}"
    of_what = "" if quantity.is_nameless else f" of {quantity.the}"
    sentences = [f"{shown}{of_what} with its {spread}{', for ' if tile.name else ''}{tile.name}."]
    sentences += filter(None, [quantity.means_remark])
    if found := located(tile):
        sentences.append(f"A bar under the curves marks a {region_key(found[0])}.")
    if has_dropout(tile):
        sentences.append("Under the axis are the numbers of subjects with a value.")
    return " ".join(sentences)


def _mean_and_ends(curves: Floats, working: Floats, tile: Tile, titles: FigureSettings) -> Floats:
    """3 × time, on the scale of the values. Under --impute, only the SD is of the observed ones."""
    numbers = describe_columns(working, tile.about.alpha, logarithms=False)
    mean = numbers["mean"]
    if titles.spread == "sd":
        reach = describe_columns(curves, tile.about.alpha, logarithms=False)["sd"]
    elif titles.spread == "se":
        reach = ratio(numbers["sd"], np.sqrt(numbers["n"]), np.nan)
    else:
        reach = numbers["ci_high"] - mean
    return _unlogged(np.array([mean, mean - reach, mean + reach]), tile)


def _unlogged(values: Floats, tile: Tile) -> Floats:
    return np.exp(np.clip(values, -700, 700)) if tile.about._quantity.in_ratios else values


def _draw_lines(
    axes: Axes, tile: Tile, cells: CurvesByGroup, titles: FigureSettings
) -> dict[Artist, str]:
    times = all_times(tile)
    few = len(times) <= _FEW_TIMES
    working = cells_of(tile, working=True)
    keys: dict[Artist, str] = {}
    styles = zip(cycle(CONDITION_COLOURS), cycle(DASHES[len(cells) == 1 :]), cycle(_MARKERS))
    for place, ((name, curves), (colour, dash, marker)) in enumerate(
        zip(cells.items(), styles, strict=False)
    ):
        mean, low, high = _mean_and_ends(curves, working[name], tile, titles)
        seen = ~np.isnan(mean)
        [line] = axes.plot(
            times[seen], mean[seen], color=colour, ls=dash, lw=1.3, zorder=3, label=name
        )
        if few:
            line.set(marker=marker, markersize=3.5)
            bars = axes.vlines(times, low, high, color=colour, lw=0.9)
            # Side by side on the paper, and still at their own times in the data.
            shift = min(2.5, 8 / len(cells)) * (place - (len(cells) - 1) / 2)
            aside = offset_copy(axes.transData, axes.get_figure(root=True), shift, 0, "points")
            line.set_transform(aside)
            bars.set_transform(aside)
        else:
            band = axes.fill_between(
                times[seen], low[seen], high[seen], color=colour, alpha=0.18, lw=0
            )
            band.set_rasterized(len(times) > _MOST_POINTS)
        if name:
            keys[line] = printable(name)
    label_time_axis(axes, tile.drawing, titles)
    axes.margins(x=0.05 if few else 0.01)
    if few and tile.drawing.scale.kind == "number" and _are_apart(times):
        axes.set_xticks(times, [f"{time:g}" for time in times])
    return keys


def _are_apart(times: Floats) -> bool:
    """Whether every time can have a label."""
    letters = max(len(f"{time:g}") for time in times)
    return bool(np.diff(times).min(initial=np.inf) >= np.ptp(times) * (letters + 1) / 24)


def _draw_subjects(
    axes: Axes, tile: Tile, cells: CurvesByGroup, titles: FigureSettings
) -> dict[Artist, str]:
    """A summary: each subject's point, joined to its points in other cells."""
    columns = [_unlogged(curves[:, 0], tile) for curves in cells.values()]
    # Spread by the subject's number, so that its points line up and the figure repeats.
    across = [
        place + 0.2 * (np.arange(len(values)) * 0.618 % 1 - 0.5)
        for place, values in enumerate(columns)
    ]
    styles = zip(cycle(CONDITION_COLOURS), cycle(_MARKERS))
    working = cells_of(tile, working=True)
    for place, (name, (colour, marker)) in enumerate(zip(cells, styles, strict=False)):
        axes.plot(across[place], columns[place], marker, color=colour, ms=3, alpha=0.7, mew=0)
        mean, low, high = _mean_and_ends(cells[name], working[name], tile, titles)[:, 0]
        beside = place + (-0.25 if place == 0 and len(cells) > 1 else 0.25)
        axes.plot(beside, mean, "_", color="black", ms=7, mew=1.5)
        axes.vlines(beside, low, high, color="black", lw=1)
    same_subjects = len(tile.pictures[0].drawings[tile.place].cells) == len(cells)
    if same_subjects:
        paths = np.stack([across, columns], axis=-1).swapaxes(0, 1)[:_MOST_JOINED]
        joined = [path[~np.isnan(path[:, 1])] for path in paths]
        axes.add_collection(LineCollection(joined, colors=GREY, lw=0.5, alpha=0.5, zorder=1))
    width = max(30 // len(cells), 5)
    axes.set_xticks(range(len(cells)), [label_text(name, width) for name in cells])
    axes.set_xlim(-0.5, len(cells) - 0.5)
    return {}


def located(tile: Tile) -> list[Location]:
    """Those with a region that passes."""
    found = [picture.location for picture in tile.pictures if picture.location]
    return [location for location in found if location._claimed]


def _bar_row_mm(tile: Tile) -> float:
    """With several analyses, each bar has its name above it."""
    return _BAR_MM + (3.6 if len(tile.pictures) > 1 else 0.8)


def bars_mm(tile: Tile) -> float:
    return len(located(tile)) * _bar_row_mm(tile)


def leave_room(axes: Axes, share: float) -> None:
    """This share of the height, under the curves."""
    scale = axes.yaxis.get_transform()
    low, high = scale.transform(np.array(axes.get_ylim()))
    axes.set_ylim(*scale.inverted().transform(np.array([high - (high - low) / (1 - share), high])))


def draw_region_bars(axes: Axes, tile: Tile, room: Size) -> dict[Artist, str]:
    """A row for each analysis. `room` is that of the axes."""
    found = located(tile)
    name = naming.namer([picture.about for picture in tile.pictures])
    thickness = _BAR_MM / room.height
    for row, location in enumerate(found[::-1]):
        bottom = (row * _bar_row_mm(tile) + 0.6) / room.height
        spans = [(start, end - start) for start, end in extents(location, location._claimed)]
        along_times = axes.get_xaxis_transform()
        axes.broken_barh(spans, (bottom, thickness), color="black", lw=0, transform=along_times)
        if len(tile.pictures) > 1:
            words = words_of(location)
            of_two_groups = location.design.kind == "groups" and words.directed
            label = words.mean_title if of_two_groups else name(location)
            label = short_text(label, int(room.width / LETTER_MM))
            style: dict[str, Any] = {"fontsize": 7, "va": "bottom", "in_layout": False}
            axes.text(0.01, bottom + thickness, label, transform=axes.transAxes, **style)
    key = Line2D([], [], color="black", lw=2.5, solid_capstyle="butt")
    return {key: region_key(found[0])} if found else {}


def draw_counts(axes: Axes, tile: Tile, width_mm: float) -> None:
    """The subjects that have a value, in a row for each cell under the axis."""
    times = all_times(tile)
    cells = cells_of(tile)
    gap = np.ptp(times) * 8 / width_mm
    ticks = [tick for tick in axes.get_xticks() if times[0] <= tick <= times[-1]]
    wanted = [0, *(int(np.abs(times - tick).argmin()) for tick in ticks)]
    places = [len(times) - 1]
    for place in wanted:
        if np.abs(times[places] - times[place]).min() >= gap:
            places.append(place)
    below = 32 if tile.drawing.scale.origin is None else 42
    for row, (name, curves) in enumerate(cells.items()):
        drop = -below - _LINE_POINTS * row
        style: dict[str, Any] = {"textcoords": "offset points", "va": "top", "fontsize": 7}
        label = f"{short_text(name, 16)}, n" if name else "n"
        axes.annotate(label, (0, 0), (-7, drop), "axes fraction", ha="right", **style)
        for place in sorted(places):
            count = np.count_nonzero(~np.isnan(curves[:, place]))
            at = (times[place], 0)
            axes.annotate(
                str(count),
                at,
                (0, drop),
                ("data", "axes fraction"),
                ha="center",
                annotation_clip=False,
                **style,
            )
