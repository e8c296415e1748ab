"""The figure of `pairfn plot`, and the panels of the page: a row of three for each analysis."""

from collections.abc import Iterator, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pairfn_cli.common.errors import DataError
from pairfn_cli.design.case import words_of
from pairfn_cli.reporting.figures.axes import set_value_ticks
from pairfn_cli.reporting.figures.chosen import draw_chosen
from pairfn_cli.reporting.figures.legends import Arrangement, draw_legend, letter_panels
from pairfn_cli.reporting.figures.looks import cell_name
from pairfn_cli.reporting.figures.panels import draw_panel, draw_x_axis, y_title
from pairfn_cli.reporting.figures.style import MM, JournalFigure, journal_style, wrapped
from pairfn_cli.reporting.figures.tiles import Tile
from pairfn_cli.reporting.figures.titles import Aspects, telling_aspects
from pairfn_cli.reporting.text import facts, sizes
from pairfn_cli.reporting.text.formatting import p_equation, p_text
from pairfn_cli.reporting.text.preparation import steps_of
from pairfn_cli.reporting.text.verdicts import smoothing_decides
from pairfn_cli.results.picture import Picture
from pairfn_cli.settings.figures import ROW_PANELS, FigureSettings

_MAX_ROWS = 40
# In millimetres.
_ROW_WIDTH = 254
_ROW_HEIGHT = 78  # without the legends
_PANEL_WIDTH = 89  # on the page
_PANEL_HEIGHT = 70
_AXES_WIDTH = 64
_AXES_HEIGHT = 46


def draw_figure(pictures: Sequence[Picture], titles: FigureSettings) -> Figure:
    panels = titles.chosen_panels(len(pictures), pictures[0].over_time is not None)
    return draw_chosen(pictures, panels, titles) if panels else _draw_rows(pictures, titles)


def _tiles(picture: Picture, titles: FigureSettings) -> list[Tile]:
    return [Tile("", [picture], place).drawable(titles) for place in range(len(picture.drawings))]


def _legend_mm(tile: Tile) -> float:
    return Arrangement.of(map(cell_name, tile.drawing.curves), _AXES_WIDTH).height_mm


def _draw_rows(pictures: Sequence[Picture], titles: FigureSettings) -> Figure:
    tiles = [tile for picture in pictures for tile in _tiles(picture, titles)]
    if len(tiles) > _MAX_ROWS:
        raise DataError(
            f"{len(tiles)} analyses are too many for one figure; the limit is {_MAX_ROWS}. "
            "Narrow them with --value or --where."
        )
    aspects = telling_aspects([picture.about for picture in pictures])
    heights = [_ROW_HEIGHT + _legend_mm(tile) for tile in tiles]
    with journal_style(titles.font):
        figure = JournalFigure.of((_ROW_WIDTH * MM, sum(heights) * MM), titles)
        parts = figure.subfigures(len(tiles), 1, squeeze=False, height_ratios=heights)[:, 0]
        for part, tile in zip(parts, tiles, strict=True):
            if tile.place == 0:
                heading = _heading(aspects(tile.about), tile.pictures[0], len(pictures) > 1)
                part.suptitle(heading, x=0.005, ha="left", fontsize=9)
            _draw_row(list(part.subplots(1, len(ROW_PANELS))), tile, titles)
        letter_panels([axes for axes in figure.axes if axes.axison])
    return figure


def draw_panels(picture: Picture, titles: FigureSettings) -> Iterator[tuple[str, Figure]]:
    """Yield each panel apart, with its description, so that a narrow page can stack them."""
    for tile in _tiles(picture, titles):
        inches = (_PANEL_WIDTH * MM, (_PANEL_HEIGHT + _legend_mm(tile)) * MM)
        with journal_style(titles.font):
            figures = [JournalFigure.of(inches, titles) for _ in ROW_PANELS]
            names = _draw_row([figure.subplots() for figure in figures], tile, titles)
        of_what = ", ".join(
            filter(
                None,
                [
                    tile.drawing.outcome,
                    picture.about.summary or picture.about._quantity.choose("over time", ""),
                ],
            )
        )
        for name, figure in zip(names, figures, strict=True):
            if name:
                yield f"{name}: {of_what}", figure


def _heading(name: Aspects, picture: Picture, several: bool) -> str:
    """Return two lines: what was compared with what effect, and how it was tested."""
    first = picture.about
    words = words_of(first)
    source = name._replace(
        outcome=name.outcome or first._quantity.measured, summary=first.summary or "", question=""
    )
    subject = ": ".join(filter(None, [str(source), name.question or words.name]))
    summary = [f"{subject}{words.allowance}", facts.subjects_used(first)]
    if first.effect.estimate is not None:
        scale = sizes.of_effect(first, signed=True)
        summary.append(f"effect {sizes.effect_with_interval(first, scale)}")
    tests = []
    for test in picture.comparisons:
        tests.append(f"{test.method} {p_equation(test.p_value)}")
        if several and test.adjust != "none":
            tests[-1] += f" ({p_text(test.p_adjusted)} adjusted over the analyses)"
        if smoothing_decides(test):
            tests[-1] += f", but {p_text(test.p_unsmoothed)} unsmoothed: smoothing decides"
    if first.alternative != "two-sided":
        tests[-1] += f" (one-sided, {first.alternative})"
    smoothing = facts.smoothing_used(first.smoothing, brief=True)
    details = [*tests, smoothing, *(step.brief for step in steps_of(first))]
    return "\n".join(wrapped("; ".join(line), _ROW_WIDTH * 0.85) for line in (summary, details))


def _draw_row(panels: Sequence[Axes], tile: Tile, titles: FigureSettings) -> list[str]:
    """Draw the three panels, and return their titles."""
    names = []
    for axes, panel in zip(panels, ROW_PANELS, strict=True):
        caption = draw_panel(axes, panel, tile, titles)
        draw_x_axis(axes, [tile], caption, titles, _AXES_WIDTH)
        set_value_ticks(axes, caption.values)
        axes.set_ylabel(y_title([caption.values.name, caption.values.detail], _AXES_HEIGHT + 4))
        # The legend goes between the title and the axes, where it cannot cover a curve.
        above = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0.3}
        legend_mm = draw_legend(axes, caption.keys, _AXES_WIDTH + 6, **above)
        axes.set_title(wrapped(caption.title, _AXES_WIDTH - 2), pad=6 + legend_mm * MM * 72 * 1.1)
        names.append(caption.title)
    return names
