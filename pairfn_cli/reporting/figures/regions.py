"""Mark the regions: as shading behind a curve, or as bars under the means.

A mark runs from the first time that was found to the last, and no further.
"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from pairfn_cli.design.case import words_of
from pairfn_cli.reporting.figures.axes import direction_of_effect
from pairfn_cli.reporting.figures.style import GREY, n_lines, wrapped
from pairfn_cli.reporting.figures.tiles import Key, Tile
from pairfn_cli.reporting.figures.titles import telling_aspects
from pairfn_cli.reporting.text.locations import locator_name
from pairfn_cli.results.records import Location, Region
from pairfn_cli.settings.figures import Size
from pairfn_cli.settings.methods import regions_of

_PALE_ORANGE = "#F7DFAB"
_CLAIMED: dict[str, Any] = {"color": _PALE_ORANGE, "lw": 3}  # the edge shows a region of one time
_UNCLAIMED: dict[str, Any] = {"fill": False, "edgecolor": GREY, "lw": 0.6, "ls": ":"}
_BAR_MM = 0.5  # the thickness of a bar, inside its outline
_LEAST_BAR = 0.015  # of the axis's length
_BAR_ROW_MM = 1.8
_NAME_MM = 2.9  # of one line of the name above a bar


def region_name(location: Location) -> str:
    noun = regions_of(location.method).key
    return f"joint {noun}" if location.outcomes else noun


def what_is_marked(location: Location) -> str:
    """Finish a caption's sentence that begins with 'A bar marks'."""
    found = (
        "effect" if location.design.over_time or len(location.design.tested) > 1 else "difference"
    )
    found = "effect" if words_of(location).per else found
    joint = "joint " if location.outcomes else ""
    method = locator_name(location)
    return f"each stretch of time in which the {method} found a significant {joint}{found}"


def region_key(location: Location, mark: Patch | Line2D | None) -> Key:
    """Return the legend's entry for the mark or, without one, say that no region was found."""
    noun = region_name(location)
    if mark is None:
        return Key(Patch(visible=False), f"no {noun}", of=Location, is_absent=True)
    return Key(mark, noun, of=Location)


def shade_regions(axes: Axes, tile: Tile) -> list[Key]:
    location = tile.pictures[0].location
    if location is None:
        return []
    claimed = location._claimed
    for region in location.regions:
        style = _CLAIMED if region in claimed else _UNCLAIMED
        axes.axvspan(region.start, region.end, zorder=0, **style)
    keys = [region_key(location, Patch(color=_PALE_ORANGE) if claimed else None)]
    if len(claimed) < len(location.regions):
        keys.append(Key(Patch(**_UNCLAIMED), "fails the adjustment"))
    return keys


def located(tile: Tile) -> list[Location]:
    """Return the tile's analyses that have a region which passes the adjustment."""
    found = [picture.location for picture in tile.pictures if picture.location]
    return [location for location in found if location._claimed]


def _bar_names(tile: Tile, width_mm: float) -> list[str]:
    """With several analyses, each bar has its name above it."""
    if len(tile.pictures) == 1:
        return ["" for _ in located(tile)]
    aspects = telling_aspects([picture.about for picture in tile.pictures])

    def name(location: Location) -> str:
        parts = aspects(location)
        if location.design.kind == "groups" and len(location.design.sizes) == 2:
            return direction_of_effect(location)
        return str(parts._replace(question=parts.question or words_of(location).name))

    return [wrapped(name(location), width_mm) for location in located(tile)]


def bars_mm(tile: Tile, width_mm: float) -> float:
    """Return the height that the bars and their names need."""
    return sum(_BAR_ROW_MM + _NAME_MM * n_lines(name) for name in _bar_names(tile, width_mm))


def _start_and_length(axes: Axes, region: Region) -> tuple[float, float]:
    """A region of one time gets a bar just long enough to be seen."""
    if region.end > region.start:
        return region.start, region.end - region.start
    scale = axes.xaxis.get_transform()
    reach = _LEAST_BAR / 2 * np.ptp(scale.transform(np.array(axes.get_xlim())))
    middle = scale.transform(np.array([region.start]))
    start, end = scale.inverted().transform(middle + np.array([-reach, reach]))
    return start, end - start


def draw_region_bars(axes: Axes, tile: Tile, room: Size) -> list[Key]:
    """Draw a row of bars for each analysis, from the bottom up. `room` is the size of the axes."""
    found = located(tile)
    bottom = 0.9
    for location, name in reversed(list(zip(found, _bar_names(tile, room.width), strict=True))):
        axes.broken_barh(
            [_start_and_length(axes, region) for region in location._claimed],
            (bottom / room.height, _BAR_MM / room.height),
            color="black",
            lw=1.5,
            joinstyle="miter",
            snap=False,
            transform=axes.get_xaxis_transform(),
        )
        if name:
            above = (bottom + _BAR_MM + 0.2) / room.height
            style: dict[str, Any] = {"fontsize": 7, "va": "bottom", "in_layout": False}
            axes.text(0.01, above, name, transform=axes.transAxes, **style)
        bottom += _BAR_ROW_MM + _NAME_MM * n_lines(name)
    mark = Line2D([], [], color="black", lw=2.5, solid_capstyle="butt")
    return [region_key(found[0], mark)] if found else []
