"""A figure of chosen panels, ready to submit: at its printed size, with no statistic in a title."""

import math
from collections.abc import Sequence

from matplotlib.figure import Figure

from pairfn_cli.common.errors import require
from pairfn_cli.common.shell import flags
from pairfn_cli.common.units import without_unit
from pairfn_cli.reporting.figures.blocks import NARROWEST_TILE, Block
from pairfn_cli.reporting.figures.legends import letter_panels
from pairfn_cli.reporting.figures.style import MM, JournalFigure, journal_style
from pairfn_cli.reporting.figures.tiles import Tile
from pairfn_cli.reporting.figures.titles import Aspects, telling_aspects
from pairfn_cli.results.picture import Picture
from pairfn_cli.settings.figures import FigureSettings, Size

# In millimetres.
_COLUMN = 85
_PAGE = 180
_NARROWEST_BLOCK = 58
_NARROWEST_MAP = 85
_LEAST_AXES = 15  # in height
_USUAL_AXES = 34
_AXES_ALONE = 44  # in a block of one row
_MOST_TILES = 64
MOST_LETTERED = 12  # tiles, beyond which each block has one letter

_Asked = tuple[str, list[Tile], str]  # a panel, its tiles and its heading


def tiles_of(pictures: Sequence[Picture], panel: str) -> list[Tile]:
    """Return a tile for each analysis and outcome. Those of the same curves share their means."""
    aspects = telling_aspects([picture.about for picture in pictures])
    groups: dict[tuple[Aspects, int], list[Picture]] = {}
    for number, picture in enumerate(pictures):
        name = aspects(picture.about)
        key = (name.source, 0) if panel == "means" else (name, number)
        groups.setdefault(key, []).append(picture)
    tiles = []
    for (name, _), alike in groups.items():
        drawings = alike[0].drawings[:1] if panel in ("statistic", "map") else alike[0].drawings
        for place, drawing in enumerate(drawings):
            own = name._replace(outcome=without_unit(drawing.outcome)) if drawings[1:] else name
            tiles.append(Tile(str(own), alike, place))
    return tiles


def draw_chosen(
    pictures: Sequence[Picture], panels: Sequence[str], titles: FigureSettings
) -> Figure:
    asked: list[_Asked] = []
    for panel in panels:
        asked += _maps(pictures) if panel == "map" else [(panel, tiles_of(pictures, panel), "")]
    return _draw(asked, titles)


def draw_blocks(asked: Sequence[tuple[str, list[Tile]]], titles: FigureSettings) -> Figure:
    """Draw these panels, each with just the given tiles."""
    return _draw([(panel, tiles, "") for panel, tiles in asked], titles)


def _maps(pictures: Sequence[Picture]) -> list[_Asked]:
    """A model of several outcomes or groups gets a map for each term, each with its own scale."""
    by_term: dict[str, list[Picture]] = {}
    for picture in pictures:
        by_term.setdefault(picture.about.term or "", []).append(picture)
    if len(by_term) in (1, len(pictures)):
        return [("map", tiles_of(pictures, "map"), "")]
    return [("map", tiles_of(alike, "map"), term) for term, alike in by_term.items()]


def _draw(asked: Sequence[_Asked], titles: FigureSettings) -> Figure:
    for panel, tiles, _ in asked:
        require(
            panel == "map" or len(tiles) <= _MOST_TILES,
            f"{len(tiles)} analyses are too many for a grid; the limit is {_MOST_TILES}. "
            "Draw them with --panels map, or narrow them with --value or --where.",
        )
    one_tile = len(asked) == 1 and len(asked[0][1]) == 1
    width = titles.size.width if titles.size else _COLUMN if one_tile else _PAGE
    rows = _rows_of_blocks(asked, titles, max(width, NARROWEST_TILE))
    usual = [max(block.height(_usual_axes(block)) for block in row) for row in rows]
    least = [max(block.height(_LEAST_AXES, at_least=True) for block in row) for row in rows]
    height = titles.size.height if titles.size else sum(usual)
    enough = Size(max(width, NARROWEST_TILE), math.ceil(sum(least)))
    require(
        width >= NARROWEST_TILE and height >= sum(least),
        f"These panels do not fit in {titles.size} mm with type that can be read. Choose fewer "
        f"--panels, or at least {flags(size=enough)}",
    )
    # Each row gets what it needs, and its share of the rest.
    spare = (height - sum(least)) / (sum(usual) - sum(least))
    heights = [low + spare * (high - low) for low, high in zip(least, usual, strict=True)]
    with journal_style(titles.font):
        figure = JournalFigure.of((width * MM, height * MM), titles)
        parts = figure.subfigures(len(rows), len(rows[0]), squeeze=False, height_ratios=heights)
        grids = [
            block.draw(parts[down, across], titles, heights[down])
            for down, row in enumerate(rows)
            for across, block in enumerate(row)
        ]
        every_tile = [axes for grid in grids for axes in grid]
        letter_panels(
            every_tile if len(every_tile) <= MOST_LETTERED else [grid[0] for grid in grids]
        )
    return figure


def _usual_axes(block: Block) -> float:
    return _AXES_ALONE if block.panel == "map" or block.shape[0] == 1 else _USUAL_AXES


def _rows_of_blocks(
    asked: Sequence[_Asked], titles: FigureSettings, width: float
) -> list[list[Block]]:
    """Maps and single tiles stand side by side if there is room. A grid takes the whole width."""
    most = 1
    if all(len(tiles) == 1 for _, tiles, _ in asked):
        most = int(width // _NARROWEST_BLOCK)
    elif all(panel == "map" for panel, _, _ in asked):
        most = int(width // _NARROWEST_MAP)
    across = math.ceil(len(asked) / math.ceil(len(asked) / max(most, 1)))
    blocks = [
        Block(panel, [tile.drawable(titles) for tile in tiles], width / across, heading)
        for panel, tiles, heading in asked
    ]
    return [blocks[start : start + across] for start in range(0, len(blocks), across)]
