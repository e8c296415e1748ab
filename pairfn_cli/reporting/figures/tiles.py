"""What every panel is given, and what it hands back."""

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.artist import Artist

from pairfn_cli.results.picture import Drawing, Picture
from pairfn_cli.results.records import Comparison, Location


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
    def location(self) -> Location:
        location = self.pictures[0].location
        assert location is not None
        return location


class Caption(NamedTuple):
    title: str
    keys: dict[Artist, str]  # of the legend
