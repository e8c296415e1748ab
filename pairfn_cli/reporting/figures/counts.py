"""The numbers of subjects who are still followed, under the axis of the means."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from pairfn_cli.common.arrays import Bools, Floats
from pairfn_cli.reporting.figures.looks import cell_name
from pairfn_cli.reporting.figures.style import LETTER_MM, MM, n_lines, wrapped
from pairfn_cli.reporting.figures.tiles import Tile
from pairfn_cli.reporting.figures.time_axis import spaced_out
from pairfn_cli.reporting.text.formatting import printable

_NOTABLE_LOSS = 0.1
_LINE_MM = 3.2
_LONGEST_BESIDE = 12  # letters of a name that stands beside its numbers, and not above them
_HEADING = "Subjects still followed"


def _followed(tile: Tile, at: Floats) -> list[list[int]]:
    """Count, for each cell and each of these times, the subjects seen at that visit or later."""
    times = tile.times
    seen = [~np.isnan(curves) for curves in tile.merged("cells").values()]
    return [
        [int(cell[:, _start_of_visit(time, times, cell) :].any(axis=1).sum()) for time in at]
        for cell in seen
    ]


def _start_of_visit(time: float, times: Floats, seen: Bools) -> int:
    """Return the first of the times that, for one cell, belong to the same visit as this one.

    One group may be measured a day after another. So a visit reaches back over times at which only
    other subjects were measured, by less than half the usual interval between a subject's values.
    """
    start = min(int(np.searchsorted(times, time)), len(times) - 1)
    measured = seen[:, start].copy()
    if start == 0 or (measured & seen[:, start - 1]).any():
        return start
    intervals = np.concatenate([np.diff(times[curve]) for curve in seen])
    earliest = times[start] - (np.median(intervals) / 2 if len(intervals) else 0)
    while start and times[start - 1] > earliest and not (measured & seen[:, start - 1]).any():
        start -= 1
        measured |= seen[:, start]
    return start


def has_dropout(tile: Tile) -> bool:
    """Decide whether a notable share of some cell has left by the last visit."""
    if not tile.about._quantity.is_curve:
        return False
    counts = _followed(tile, tile.times[[0, -1]])
    return any(last <= (1 - _NOTABLE_LOSS) * first for first, last in counts)


def _names_above(tile: Tile, width_mm: float) -> list[str]:
    """Return each cell's name as it stands above its numbers, or blanks if all fit beside them."""
    names = list(map(cell_name, tile.merged("cells")))
    fit_beside = max(map(len, names)) <= _LONGEST_BESIDE
    return ["" if fit_beside else wrapped(name, width_mm) for name in names]


def counts_mm(tile: Tile, width_mm: float) -> float:
    """Return the height that the numbers need."""
    names = _names_above(tile, width_mm)
    return _LINE_MM * (n_lines(wrapped(_HEADING, width_mm)) + len(names) + sum(map(n_lines, names)))


def draw_counts(axes: Axes, tile: Tile, width_mm: float) -> None:
    """Write a row of numbers for each cell, under the ticks of the time axis."""
    times = tile.times
    ticks = [tick for tick in axes.get_xticks() if times[0] <= tick <= times[-1]]
    wanted = np.unique([times[0], *ticks, times[-1]])
    scaled = axes.xaxis.get_transform().transform
    limits = scaled(np.array(axes.get_xlim()))
    widest = len(str(max(map(len, tile.merged("cells").values())))) * LETTER_MM
    places = (scaled(wanted) - limits[0]) / np.ptp(limits) * width_mm
    at = wanted[spaced_out(places, np.full(len(wanted), widest + 1))]
    line = 0

    def write(text: str, x: float, system: str = "axes fraction", **style: Any) -> None:
        """Write on the current line. The lines hang from the title of the axis."""
        aside = -widest / 2 * 72 * MM - 3 if style.get("ha") == "right" else 0
        offset = (aside, -2 - line * _LINE_MM * 72 * MM)
        style |= {"va": "top", "fontsize": 7, "annotation_clip": False}
        axes.annotate(text, (x, 0), offset, (system, axes.xaxis.label), "offset points", **style)

    heading = wrapped(_HEADING, width_mm)
    write(heading, 0)
    line += n_lines(heading)
    cells = zip(
        tile.merged("cells"), _names_above(tile, width_mm), _followed(tile, at), strict=True
    )
    for key, name_above, counts in cells:
        if name_above:
            write(name_above, 0)
            line += n_lines(name_above)
        elif key:
            write(printable(cell_name(key)), 0, ha="right")
        for time, count in zip(at, counts, strict=True):
            write(str(count), time, "data", ha="center")
        line += 1
