"""A figure of chosen panels, ready to submit: at its printed size, with no statistics in a title.

Each panel is a block with one legend. Over several analyses, a block is a grid with shared axes.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import FixedLocator, NullLocator

from pairfn_cli.common.errors import UsageError
from pairfn_cli.common.shell import flags
from pairfn_cli.common.wording import in_words
from pairfn_cli.reporting.figures import means, summaries
from pairfn_cli.reporting.figures.axes import round_ratios, undo_logarithms
from pairfn_cli.reporting.figures.curves import (
    draw_band,
    draw_differences,
    draw_each_curve,
    draw_statistic,
)
from pairfn_cli.reporting.figures.effect_map import ROW_MM, draw_map
from pairfn_cli.reporting.figures.style import (
    LETTER_MM,
    MM,
    NotebookFigure,
    journal_style,
    label_text,
    name_keys,
    short_text,
)
from pairfn_cli.reporting.figures.tiles import Caption, Tile
from pairfn_cli.reporting.text import naming
from pairfn_cli.results.picture import Picture
from pairfn_cli.settings.figures import FigureSettings, Size

Draw = Callable[[Axes, Tile, FigureSettings], Caption]

OF_CURVES: dict[str, Draw] = {
    "means": means.draw_means,
    "curves": draw_each_curve,
    "differences": draw_differences,
    "band": draw_band,
    "statistic": draw_statistic,
}
OF_SUMMARIES: dict[str, Draw] = {
    "means": means.draw_means,
    "curves": summaries.draw_numbers,
    "differences": summaries.draw_differences,
    "band": summaries.draw_effect,
}
# In millimetres.
_COLUMN = 85
_PAGE = 180
_NARROWEST_BLOCK = 58
_NARROWEST_TILE = 40
_LEAST_TILE = 15  # in height
_USUAL_TILE = 32
_FRAME = 22  # the height of a legend and the labels of an axis
_MOST_TILES = 64
_UNLIKE = 10  # ranges that would shrink so many times do not share an axis


class _Block(NamedTuple):
    panel: str
    tiles: list[Tile]

    def n_columns(self, width: float) -> int:
        most = max(int(width // _NARROWEST_TILE), 1)
        return math.ceil(len(self.tiles) / math.ceil(len(self.tiles) / most))

    @property
    def n_counts(self) -> int:
        """The rows of numbers under each axis."""
        if self.panel != "means" or not any(map(means.has_dropout, self.tiles)):
            return 0
        return max(len(means.cells_of(tile)) for tile in self.tiles)

    @property
    def bars_mm(self) -> float:
        """The height of the regions' bars under the means."""
        return max(map(means.bars_mm, self.tiles)) if self.panel == "means" else 0

    def height(self, width: float, of_tile: float) -> float:
        if self.panel == "map":
            usual = min(len(self.tiles) * ROW_MM, 200)
            return _FRAME + (max(usual, of_tile) if of_tile > _LEAST_TILE else of_tile)
        n_rows = math.ceil(len(self.tiles) / self.n_columns(width))
        counts = self.n_counts * ROW_MM + (8 if self.n_counts and n_rows > 1 else 0)
        alone = 1.3 if n_rows == 1 else 1
        return _FRAME + n_rows * (
            alone * of_tile + counts + self.bars_mm + 4 * (len(self.tiles) > 1)
        )


def tiles_of(pictures: Sequence[Picture], panel: str) -> list[Tile]:
    """The analyses of the same curves share their means. An outcome of a joint test has its own."""
    analyses = [picture.about for picture in pictures]
    if panel == "means":
        groups = [
            (name, [pictures[at] for at in places])
            for name, places in naming.by_source(analyses).items()
        ]
    else:
        name_of = naming.namer(analyses)
        groups = [
            (name_of(picture.about) if len(pictures) > 1 else "", [picture]) for picture in pictures
        ]
    tiles = []
    for name, alike in groups:
        drawings = alike[0].drawings[:1] if panel in ("statistic", "map") else alike[0].drawings
        for place, drawing in enumerate(drawings):
            outcome = drawing.outcome if len(drawings) > 1 else ""
            tiles.append(Tile(", ".join(filter(None, [name, outcome])), alike, place))
    return tiles


def draw_chosen(
    pictures: Sequence[Picture], panels: Sequence[str], titles: FigureSettings
) -> Figure:
    return draw_blocks([(panel, tiles_of(pictures, panel)) for panel in panels], titles)


def draw_blocks(asked: Sequence[tuple[str, list[Tile]]], titles: FigureSettings) -> Figure:
    blocks = [_Block(*block) for block in asked]
    for block in blocks:
        if block.panel != "map" and len(block.tiles) > _MOST_TILES:
            raise UsageError(
                f"{len(block.tiles)} analyses are too many for a grid; the limit is {_MOST_TILES}. "
                "Draw them with --panels map, or narrow them with --value or --where."
            )
    single = all(len(block.tiles) == 1 for block in blocks)
    width = titles.size.width if titles.size else _COLUMN if single and len(blocks) == 1 else _PAGE
    most = max(int(width // _NARROWEST_BLOCK), 1) if single else 1
    across = math.ceil(len(blocks) / math.ceil(len(blocks) / most))
    rows = [blocks[start : start + across] for start in range(0, len(blocks), across)]

    def heights(of_tile: float) -> list[float]:
        return [max(block.height(width / across, of_tile) for block in row) for row in rows]

    usual = heights(_USUAL_TILE)
    height = titles.size.height if titles.size else sum(usual)
    if width < _NARROWEST_TILE or height < sum(heights(_LEAST_TILE)):
        enough = Size(max(width, _NARROWEST_TILE), math.ceil(sum(heights(_LEAST_TILE))))
        raise UsageError(
            f"These panels do not fit in {titles.size} mm with type that can be read. Choose fewer "
            f"--panels, or at least {flags(size=enough)}"
        )
    with journal_style():
        figure = NotebookFigure((width * MM, height * MM), layout="constrained")
        parts = figure.subfigures(len(rows), across, squeeze=False, height_ratios=usual)
        for place, block in enumerate(blocks):
            size = Size(width / across, height * usual[place // across] / sum(usual))
            _draw_block(parts.flat[place], block, titles, size)
    return figure


def _draw_block(part: SubFigure, block: _Block, titles: FigureSettings, size: Size) -> None:
    if block.panel == "map":
        _legend(part, draw_map(part.subplots(), block.tiles, titles, size), size.width)
        return
    n_columns = block.n_columns(size.width)
    n_rows = math.ceil(len(block.tiles) / n_columns)
    grid = [part.add_subplot(n_rows, n_columns, place + 1) for place in range(len(block.tiles))]
    room = Size(size.width / n_columns, (size.height - _FRAME) / n_rows)
    keys: dict[Artist, str] = {}
    for axes, tile in zip(grid, block.tiles, strict=True):
        draw = (OF_SUMMARIES if tile.about.summary else OF_CURVES)[block.panel]
        keys |= draw(axes, tile, titles).keys
        axes.set_title(short_text(tile.name, int(room.width / 1.7) - 6), fontsize=8, pad=3)
    same_y = _share_y(grid, [tile.about.unit for tile in block.tiles])
    same_x = not block.tiles[0].about.summary and len({axes.get_xlabel() for axes in grid}) == 1
    if same_x:
        _share_x(grid)
    if block.panel == "means":
        keys |= _finish_means(grid[:1] if same_y else grid, grid, block, room)
    for place, axes in enumerate(grid):
        _fit_labels(axes, room, alone=len(grid) == 1)
        if same_x and not block.n_counts and place + n_columns < len(grid):
            axes.set_xlabel("")
            axes.tick_params(labelbottom=False)
        if same_y and place % n_columns:
            axes.tick_params(labelleft=False)
    _label_once(part, grid, block, size)
    _legend(part, keys, size.width)


def _share_y(grid: Sequence[Axes], units: Sequence[str | None]) -> bool:
    """Unless the units differ, or one range would flatten another."""
    if len(set(zip(units, (axes.get_yscale() for axes in grid), strict=True))) > 1:
        return False
    limits = np.array([axes.get_ylim() for axes in grid])
    drawn = grid[0].yaxis.get_transform().transform(limits.ravel()).reshape(-1, 2)
    fixed = isinstance(grid[0].yaxis.get_major_locator(), FixedLocator)
    if (drawn[:, 0] > drawn[:, 1]).any() or np.ptp(drawn) > _UNLIKE * np.diff(drawn).min():
        return False
    for axes in grid[1:]:
        axes.sharey(grid[0])
    grid[0].set_ylim(limits.min(), limits.max())
    if fixed:  # the ticks stand for ratios
        undo_logarithms(grid[0])
    return True


def _share_x(grid: Sequence[Axes]) -> None:
    limits = np.array([axes.get_xlim() for axes in grid])
    for axes in grid[1:]:
        axes.sharex(grid[0])
    grid[0].set_xlim(limits.min(), limits.max())


def _finish_means(
    scales: Sequence[Axes], grid: Sequence[Axes], block: _Block, room: Size
) -> dict[Artist, str]:
    """What must wait until the axes have their ranges. `scales` are those with one of their own."""
    counts = block.n_counts * ROW_MM
    inner = Size(max(room.width - (30 if counts else 16), 10), room.height - counts)
    for axes in scales:
        means.leave_room(axes, block.bars_mm / inner.height)
        if axes.get_yscale() == "log":
            ticks = round_ratios(*np.log(axes.get_ylim()))
            axes.set_yticks(ticks, [f"{tick:.6g}" for tick in ticks])
            axes.yaxis.set_minor_locator(NullLocator())
    keys: dict[Artist, str] = {}
    for axes, tile in zip(grid, block.tiles, strict=True):
        keys |= means.draw_region_bars(axes, tile, inner)
        if block.n_counts:
            means.draw_counts(axes, tile, inner.width)
    return keys


def _fit_labels(axes: Axes, room: Size, alone: bool) -> None:
    """Ticks that were set by hand do not thin out by themselves."""
    if isinstance(axes.xaxis.get_major_locator(), FixedLocator) and axes.get_xlabel():
        ticks = axes.get_xticks()
        labels = [label.get_text() for label in axes.get_xticklabels()]
        letters = max((len(line) for label in labels for line in label.splitlines()), default=0)
        closest = np.diff(ticks).min(initial=np.inf) / np.ptp(axes.get_xlim()) * (room.width - 20)
        step = max(math.ceil((letters + 0.5) * LETTER_MM * 1.2 / max(closest, 0.1)), 1)
        axes.set_xticks(ticks[::step], labels[::step])
    axes.set_xlabel(label_text(axes.get_xlabel().replace("\n", " "), int(room.width / 1.9)))


def _label_once(part: SubFigure, grid: Sequence[Axes], block: _Block, size: Size) -> None:
    """A grid has one title for its values, where the outcomes' names are in the tiles' titles."""
    labels = [axes.get_ylabel() for axes in grid]
    if block.panel == "means":
        titled = [label.rpartition("\n") for label in labels]
        quantities = [quantity for quantity, _, _ in titled]
        spread = in_words(dict.fromkeys(spread for _, _, spread in titled), "or")
    else:
        quantities = labels
        spread = ""
    shared = quantities[0] if len(set(quantities)) == 1 else ""
    letters = int((size.height - _FRAME / 2 - block.n_counts * ROW_MM) / 1.75)
    lines = (label_text(" ".join(line.split()), letters) for line in (shared, spread) if line)
    if len(grid) == 1:
        grid[0].set_ylabel("\n".join(lines))
        return
    for axes, tile, quantity in zip(grid, block.tiles, quantities, strict=True):
        brief = tile.drawing.unit or "" if quantity not in ("t", "F") else quantity
        axes.set_ylabel("" if shared else short_text(brief, 14))
    noun = {"differences": "difference", "band": "difference"}.get(block.panel, "")
    noun = "ratio" if noun and block.tiles[0].about._quantity.in_ratios else noun
    part.supylabel("\n".join(lines) or noun, fontsize=8)


def _legend(part: SubFigure, keys: dict[Artist, str], width: float) -> None:
    by_label = {short_text(label, int(width / LETTER_MM) - 12): key for key, label in keys.items()}
    by_label = {
        label: key
        for label, key in by_label.items()
        if label.removeprefix("no ") == label or label[3:] not in by_label
    }
    if not by_label:
        return
    lengths = [len(label) * LETTER_MM + 11 for label in by_label]
    across = len(lengths)
    while across > 1 and sum(map(max, np.array_split(lengths, across))) > width:
        across -= 1
    legend = part.legend(
        list(by_label.values()),
        [" "] * len(by_label),
        loc="outside upper center",
        ncols=across,
        borderpad=0,
        columnspacing=1,
        handlelength=2.4,
        handletextpad=0.5,
        labelspacing=0.3,
    )
    name_keys(legend, by_label)
