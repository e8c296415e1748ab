"""Each cell's name, colour, dashes and marker, which are the same in every panel of a call."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from matplotlib.colors import to_rgb
from matplotlib.typing import LineStyleType

from pairfn_cli.common.units import without_unit
from pairfn_cli.design.words import level_phrase
from pairfn_cli.reporting.figures.style import BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION
from pairfn_cli.results.picture import CellKey, Level, Picture

# No two of these lengths have a common factor, so their combinations repeat only after 462 cells.
_COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, "black")
_DASHES: tuple[LineStyleType, ...] = ("--", "-", "-.", ":", (0, (7, 2, 1, 2, 1, 2)), (0, (9, 3)))
_MARKERS = "os^Dv<>PhX*"


class Look(NamedTuple):
    """How one cell is drawn."""

    colour: str
    dashes: LineStyleType
    marker: str
    needs_marker: bool = False  # whether, without colour, the dashes would not tell it apart

    def tint(self, strength: float) -> tuple[float, float, float]:
        """Return the colour mixed with white, which needs no transparency."""
        red, green, blue = (1 - strength * (1 - part) for part in to_rgb(self.colour))
        return red, green, blue


def cell_name(key: CellKey) -> str:
    """Name a cell for a legend, as in 'rocker, dose 2'."""
    return ", ".join(map(_level_name, key))


def _level_name(level: Level) -> str:
    column = without_unit(level.column)
    return level.form.format(level=level_phrase(level.name, column), column=column)


def look_of(key: CellKey, picture: Picture) -> Look:
    return _looks(picture.every_cell)[frozenset(key)] if key else Look("black", "-", "o")


def in_order(keys: Iterable[CellKey], picture: Picture) -> list[CellKey]:
    """Sort cells from several analyses into the order of the whole call."""
    return sorted(keys, key=picture.every_cell.index)


@lru_cache(maxsize=4)
def _looks(every_cell: tuple[CellKey, ...]) -> dict[frozenset[Level], Look]:
    """Give every level a colour of its own, and derive the looks of crossed cells from those."""
    families: dict[frozenset[str], dict[frozenset[Level], CellKey]] = {}
    for key in filter(None, every_cell):
        columns = frozenset(level.column for level in key)
        families.setdefault(columns, {}).setdefault(frozenset(key), key)
    levels = dict.fromkeys(key[0] for key in every_cell if key)
    place_of = {level: place for place, level in enumerate(levels)}
    looks: dict[frozenset[Level], Look] = {}
    for family in families.values():
        looks |= zip(family, _family_looks(list(family.values()), place_of), strict=True)
    return looks


def _family_looks(keys: list[CellKey], place_of: dict[Level, int]) -> Iterator[Look]:
    """In crossed cells, the first factor has the colour, and the others the dashes."""
    firsts = [place_of[key[0]] for key in keys]
    others = list(dict.fromkeys(key[1:] for key in keys))
    are_crossed = 1 < len(others) <= len(_DASHES) and len(set(firsts)) <= len(_COLOURS)
    for number, (key, first) in enumerate(zip(keys, firsts, strict=True)):
        place = first if are_crossed or len(others) == 1 else number
        dashes = others.index(key[1:]) if are_crossed else number
        yield Look(
            _COLOURS[place % len(_COLOURS)],
            _DASHES[dashes % len(_DASHES)] if len(keys) > 1 else "-",
            _MARKERS[number % len(_MARKERS)],
            needs_marker=are_crossed or len(keys) > len(_DASHES),
        )
