"""A block is one panel of a figure: a grid of tiles with one legend, or a map."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from pairfn_cli.reporting.figures import effect_map
from pairfn_cli.reporting.figures.axes import set_value_ticks
from pairfn_cli.reporting.figures.counts import counts_mm, draw_counts, has_dropout
from pairfn_cli.reporting.figures.legends import Arrangement, draw_legend, merged
from pairfn_cli.reporting.figures.looks import cell_name
from pairfn_cli.reporting.figures.panels import draw_panel, draw_x_axis, y_title
from pairfn_cli.reporting.figures.regions import bars_mm, draw_region_bars
from pairfn_cli.reporting.figures.style import LINE_MM, n_lines, wrapped
from pairfn_cli.reporting.figures.summaries import names_mm
from pairfn_cli.reporting.figures.tiles import Caption, Key, Tile, ValueAxis
from pairfn_cli.reporting.figures.titles import by_levels
from pairfn_cli.results.picture import CellKey
from pairfn_cli.settings.figures import FigureSettings, Size

# In millimetres.
NARROWEST_TILE = 40
_COMFORTABLE_TILE = 55
_NARROWEST_CROSSED_TILE = 28
_X_AXIS = 12  # the height of its ticks and title
_Y_AXIS = 20  # and the width
_TALLEST_MAP = 200

_TITLE_PAD = 6  # in points, so that a panel's letter clears the top tick
_UNLIKE = 3  # ranges that would shrink so many times do not share an axis


@dataclass(frozen=True)
class Block:
    """One panel, at the width in millimetres that the figure gives it."""

    panel: str
    tiles: Sequence[Tile]
    width: float
    heading: str = ""  # of one of several maps

    @cached_property
    def places(self) -> list[tuple[int, int]]:
        """Each tile's row and column."""
        if crossed := _places_by_two_columns(self.tiles, self.width):
            return crossed
        has_room = len(self.tiles) <= 9 and self.width >= 3 * _COMFORTABLE_TILE
        most = max(int(self.width // (_COMFORTABLE_TILE if has_room else NARROWEST_TILE)), 1)
        n_columns = math.ceil(len(self.tiles) / math.ceil(len(self.tiles) / most))
        return [divmod(number, n_columns) for number in range(len(self.tiles))]

    @cached_property
    def shape(self) -> tuple[int, int]:
        rows, columns = zip(*self.places, strict=True)
        return max(rows) + 1, max(columns) + 1

    @cached_property
    def has_counts(self) -> bool:
        return self.panel == "means" and any(map(has_dropout, self.tiles))

    @cached_property
    def axes_mm(self) -> float:
        """About how wide each tile's axes will be."""
        n_columns = self.shape[1]
        needs_more = self.has_counts or bool(self.tiles[0].about._quantity.is_timeless)
        beside = _Y_AXIS + 8 * needs_more
        # Where the tiles are narrow, they are also alike, and share the labels of the y axis.
        each = beside if self.width / n_columns >= _COMFORTABLE_TILE else 9
        return max((self.width - beside - each * (n_columns - 1)) / n_columns, 12)

    @cached_property
    def names(self) -> list[str]:
        """The tiles' titles. A single tile needs none."""
        several = len(self.tiles) > 1
        return [wrapped(tile.name, self.axes_mm) if several else "" for tile in self.tiles]

    @cached_property
    def bars_mm(self) -> float:
        """The height of the regions' bars under the means."""
        return max(bars_mm(tile, self.axes_mm) for tile in self.tiles) * (self.panel == "means")

    @cached_property
    def frame_mm(self) -> float:
        """The height of all but the axes: the legend, the titles, the time axis and the counts."""
        legend = Arrangement.of(self._likely_keys(), self.width).height_mm + 4
        if self.panel == "map":
            return legend + _X_AXIS + LINE_MM * n_lines(wrapped(self.heading, self.width / 2))
        each = LINE_MM * max(map(n_lines, self.names)) + 3
        if self.has_counts:
            each += max(counts_mm(tile, self.axes_mm) for tile in self.tiles)
        n_rows = self.shape[0]
        if self.tiles[0].about._quantity.is_timeless:
            names = max(names_mm(self._cells([tile]), self.axes_mm) for tile in self.tiles)
            return n_rows * (each + names + 3) + LINE_MM
        return legend + n_rows * each + _X_AXIS * (n_rows if self.has_counts else 1)

    def _cells(self, tiles: Sequence[Tile]) -> list[CellKey]:
        """Return the cells that this panel shows in these tiles."""
        field = {"means": "cells", "curves": "curves", "differences": "differences"}.get(self.panel)
        drawings = (each.drawings[tile.place] for tile in tiles for each in tile.pictures)
        held = (getattr(drawing, field) for drawing in drawings) if field else ()
        return list(dict.fromkeys(key for bundles in held for key in bundles))

    def _likely_keys(self) -> list[str]:
        """Return texts as long as the legend's, whose height must be known before it is drawn."""
        band = ["95% simultaneous band"] if self.panel == "band" else []
        return [*map(cell_name, self._cells(self.tiles)), *band, "scan region"]

    def height(self, of_axes: float, at_least: bool = False) -> float:
        """Return the block's height if each tile's axes are this high."""
        if self.panel != "map":
            return self.frame_mm + self.shape[0] * (of_axes + self.bars_mm)
        rows = min(len(self.tiles) * effect_map.row_mm(self.tiles, self.width), _TALLEST_MAP)
        return self.frame_mm + (of_axes if at_least else max(rows, of_axes))

    def draw(self, part: SubFigure, titles: FigureSettings, height: float) -> list[Axes]:
        """Draw the block at this height, and return the axes of its tiles."""
        if self.panel == "map":
            grid = [part.subplots()]
            room = Size(self.width, height - self.frame_mm)
            keys = effect_map.draw_map(grid[0], self.tiles, titles, room)
            grid[0].set_title(wrapped(self.heading, self.width / 2), fontsize=8, pad=_TITLE_PAD)
        else:
            spec = part.add_gridspec(*self.shape)
            grid = [part.add_subplot(spec[place]) for place in self.places]
            room = Size(self.axes_mm, (height - self.frame_mm) / self.shape[0])
            keys = self._draw_grid(part, grid, titles, room)
        draw_legend(part, merged(keys), self.width, loc="outside upper center")
        return grid

    def _draw_grid(
        self, part: SubFigure, grid: Sequence[Axes], titles: FigureSettings, room: Size
    ) -> list[Key]:
        """`room` is the size of each tile's axes."""
        tiles = self.tiles
        captions = [
            draw_panel(axes, self.panel, tile, titles)
            for axes, tile in zip(grid, tiles, strict=True)
        ]
        keys = [key for caption in captions for key in caption.keys]
        same_x = (
            not tiles[0].about._quantity.is_timeless and len({t.drawing.scale for t in tiles}) == 1
        )
        same_y = _share_y(grid, [caption.values for caption in captions])
        taken = set(self.places)
        for number, (axes, tile, caption) in enumerate(zip(grid, tiles, captions, strict=True)):
            row, column = self.places[number]
            axes.set_title(self.names[number], fontsize=8, pad=_TITLE_PAD)
            draw_x_axis(axes, tiles if same_x else [tile], caption, titles, room.width)
            if not (same_y and number):
                _leave_room(axes, self.bars_mm / room.height)
                set_value_ticks(axes, caption.values)
            if self.panel == "means":
                keys += draw_region_bars(axes, tile, room)
            if self.has_counts:
                draw_counts(axes, tile, room.width)
            elif same_x and (row + 1, column) in taken:
                axes.set_xlabel("")
                axes.tick_params(labelbottom=False)
            if same_y and (row, column - 1) in taken:
                axes.tick_params(labelleft=False)
        self._title_values(part, grid, captions, room)
        return keys

    def _title_values(
        self, part: SubFigure, grid: Sequence[Axes], captions: Sequence[Caption], room: Size
    ) -> None:
        """Write once the lines of the y title that all tiles share, and the others on each tile."""
        lines = [(caption.values.name, caption.values.detail) for caption in captions]
        several = len(grid) > 1
        is_shared = [several and len(set(line)) == 1 for line in zip(*lines, strict=True)]
        for axes, own, tile in zip(grid, lines, self.tiles, strict=True):
            kept = [line for line, shared in zip(own, is_shared, strict=True) if not shared]
            said_by_title = several and own[1] == tile.name and not is_shared[1]
            axes.set_ylabel(y_title(kept[:-1] if said_by_title else kept, room.height + 4))
        common = [line for line, shared in zip(lines[0], is_shared, strict=True) if shared]
        if any(common):
            part.supylabel(y_title(common, room.height * self.shape[0] + 8), fontsize=8)


def _places_by_two_columns(tiles: Sequence[Tile], width: float) -> list[tuple[int, int]] | None:
    """With two --by columns, put the first in the rows and the second in the columns, if it fits.

    Several tiles of the same two levels, such as outcomes, repeat that grid below it.
    """
    levels = [tuple(by_levels(tile.about)) for tile in tiles]
    if any(len(pair) != 2 for pair in levels):
        return None
    for down, across in ((0, 1), (1, 0)):
        rows = list(dict.fromkeys(pair[down] for pair in levels))
        columns = list(dict.fromkeys(pair[across] for pair in levels))
        if min(len(rows), len(columns)) > 1 and len(columns) * _NARROWEST_CROSSED_TILE <= width:
            return [
                (
                    levels[:number].count(pair) * len(rows) + rows.index(pair[down]),
                    columns.index(pair[across]),
                )
                for number, pair in enumerate(levels)
            ]
    return None


def _share_y(grid: Sequence[Axes], values: Sequence[ValueAxis]) -> bool:
    """Share the y axis if the unit is known to be the same, and no range would flatten another."""
    kinds: set[Hashable] = {(axis.unit or axis.name, axis.scale) for axis in values}
    if len(kinds) > 1:
        return False
    limits = np.array([axes.get_ylim() for axes in grid])
    drawn = grid[0].yaxis.get_transform().transform(limits.ravel()).reshape(-1, 2)
    are_p_values = values[0].scale == "p"  # whose axis runs downwards
    if not are_p_values and np.ptp(drawn) > _UNLIKE * np.diff(drawn).min():
        return False
    for axes in grid[1:]:
        axes.sharey(grid[0])
    grid[0].set_ylim(sorted([limits.min(), limits.max()], reverse=are_p_values))  # type: ignore[arg-type]
    return True


def _leave_room(axes: Axes, share: float) -> None:
    """Keep this share of the height free under the curves."""
    scale = axes.yaxis.get_transform()
    low, high = scale.transform(np.array(axes.get_ylim()))
    axes.set_ylim(*scale.inverted().transform(np.array([high - (high - low) / (1 - share), high])))
