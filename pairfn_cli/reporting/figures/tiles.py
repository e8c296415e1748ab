"""What every panel is given, and what it hands back."""

from collections.abc import Hashable, Sequence
from typing import Literal, NamedTuple

import numpy as np
from matplotlib.artist import Artist

from pairfn_cli.common.arrays import Floats
from pairfn_cli.reporting.figures.checks import after_time_zero
from pairfn_cli.reporting.figures.looks import in_order
from pairfn_cli.results.picture import Bundles, CellKey, Drawing, Picture
from pairfn_cli.results.records import Comparison, Location
from pairfn_cli.settings.figures import FigureSettings


class Tile(NamedTuple):
    """What one pair of axes shows: an outcome, and one or several analyses of it."""

    name: str
    pictures: Sequence[Picture]
    place: int  # of the outcome among each picture's drawings

    @property
    def drawing(self) -> Drawing:
        return self.pictures[0].drawings[self.place]

    @property
    def about(self) -> Comparison:
        return self.pictures[0].about

    @property
    def over_time(self) -> Location:
        location = self.pictures[0].over_time
        assert location is not None
        return location

    @property
    def times(self) -> Floats:
        """The times of all its analyses."""
        each = [picture.drawings[self.place].times for picture in self.pictures]
        return np.unique(np.concatenate(each))

    def merged(self, field: Literal["cells", "working_cells", "adjusted_means"]) -> Bundles:
        """Return these curves from all its analyses, since each pair of three arms has only two."""
        times = self.times
        cells: dict[CellKey, Floats] = {}
        for picture in self.pictures:
            drawing = picture.drawings[self.place]
            for key, curves in getattr(drawing, field).items():
                if key not in cells:
                    cells[key] = np.full((len(curves), len(times)), np.nan)
                    cells[key][:, np.searchsorted(times, drawing.times)] = curves
        return {key: cells[key] for key in in_order(cells, self.pictures[0])}

    def drawable(self, titles: FigureSettings) -> "Tile":
        """Return the tile without the times that its axis cannot show."""
        if "x" not in titles.log_axis:
            return self
        return self._replace(pictures=list(map(after_time_zero, self.pictures)))


class ValueAxis(NamedTuple):
    """What the numbers on a y axis are."""

    name: str  # with the unit
    detail: str = ""  # a second line: the spread, or the direction of a difference
    unit: str | None = None
    # A log axis holds the values, and an axis of logarithms holds those but is labelled as ratios.
    scale: Literal["linear", "log", "logarithms", "p"] = "linear"


class Key(NamedTuple):
    """One entry of a legend."""

    handle: Artist
    text: str
    of: Hashable = None  # what it stands for, if that is not told by the text
    is_absent: bool = False  # it says that there is no such thing, and so yields to one that is


class Caption(NamedTuple):
    """What a panel has drawn. The layout writes these words where it has room."""

    title: str
    values: ValueAxis
    keys: Sequence[Key] = ()
    columns: Sequence[CellKey] = ()  # along the x axis of a summary
