"""The figure of `pairfn plot`, and the panels of the page: a row of three for each analysis."""

from collections.abc import Iterator, Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pairfn_cli.common.errors import DataError
from pairfn_cli.design.case import words_of
from pairfn_cli.reporting.figures.chosen import OF_CURVES, OF_SUMMARIES, draw_chosen
from pairfn_cli.reporting.figures.style import NotebookFigure, journal_style, label_text, name_keys
from pairfn_cli.reporting.figures.tiles import Tile
from pairfn_cli.reporting.text import facts, naming, sizes
from pairfn_cli.reporting.text.formatting import p_text
from pairfn_cli.reporting.text.preparation import steps_of
from pairfn_cli.reporting.text.verdicts import smoothing_decides
from pairfn_cli.results.picture import Drawing, Picture
from pairfn_cli.settings.figures import MOST_ROWS, FigureSettings

_ROW = ("curves", "differences", "band")
_MAX_ROWS = 40
_ROW_INCHES = (10.0, 3.2)
_PANEL_INCHES = (3.5, 3.0)


def chosen_panels(pictures: Sequence[Picture], titles: FigureSettings) -> tuple[str, ...]:
    """None where the figure is a row of diagnostics for each analysis."""
    if titles.panels:
        return titles.panels
    if len(pictures) > MOST_ROWS and pictures[0].location:
        return ("map",)
    return _ROW if titles.size else ()


def draw_figure(pictures: Sequence[Picture], titles: FigureSettings) -> Figure:
    panels = chosen_panels(pictures, titles)
    return draw_chosen(pictures, panels, titles) if panels else _draw_rows(pictures, titles)


def _draw_rows(pictures: Sequence[Picture], titles: FigureSettings) -> Figure:
    rows = [(picture, drawing) for picture in pictures for drawing in picture.drawings]
    if len(rows) > _MAX_ROWS:
        raise DataError(
            f"{len(rows)} analyses are too many for one figure; the limit is {_MAX_ROWS}. "
            "Narrow them with --value or --where."
        )
    name = naming.namer([picture.about for picture in pictures])
    with journal_style():
        figure = NotebookFigure((_ROW_INCHES[0], _ROW_INCHES[1] * len(rows)), layout="constrained")
        parts = figure.subfigures(len(rows), 1, squeeze=False)[:, 0]
        for part, (picture, drawing) in zip(parts, rows, strict=True):
            if drawing is picture.drawings[0]:
                heading = _heading(name(picture.about), picture, several=len(pictures) > 1)
                part.suptitle(heading, x=0.005, ha="left", fontsize=9)
            panels = part.subplots(1, 3, sharex=picture.location is not None)
            _draw_row(list(panels), drawing, picture, titles)
    return figure


def draw_panels(picture: Picture, titles: FigureSettings) -> Iterator[tuple[str, Figure]]:
    """Each panel apart, with its description, so that a narrow page can stack them."""
    for drawing in picture.drawings:
        with journal_style():
            figures = [Figure(_PANEL_INCHES, layout="constrained") for _ in range(3)]
            _draw_row([figure.subplots() for figure in figures], drawing, picture, titles)
        for figure in figures:
            if title := figure.axes[0].get_title("left"):
                yield f"{title}: {drawing.outcome}, {picture.about.summary or 'over time'}", figure


def _heading(name: str, picture: Picture, several: bool) -> str:
    first = picture.comparisons[0]
    words = words_of(first)
    subject = name
    if first.summary and first.summary not in name:
        name = subject = f"{name}, {first.summary}".removeprefix("value, ")
    if words.name not in name:
        subject = words.name if name == "value" else f"{name}: {words.name}"
    summary = [f"{subject}{words.allowance}", facts.subjects_used(first)]
    if first.effect.estimate is not None:
        scale = sizes.of_effect(first, signed=True)
        summary.append(f"effect {sizes.effect_with_interval(first, scale)}")
    tests = []
    for test in picture.comparisons:
        tests.append(f"{test.method} p = {p_text(test.p_value)}")
        if several and test.adjust != "none":
            tests[-1] += f" ({p_text(test.p_adjusted)} adjusted over the analyses)"
        if smoothing_decides(test):
            tests[-1] += f", but {p_text(test.p_unsmoothed)} unsmoothed: smoothing decides"
    if first.alternative != "two-sided":
        tests[-1] += f" (one-sided, {first.alternative})"
    smoothing = facts.smoothing_used(first.smoothing, brief=True)
    details = [
        *tests,
        smoothing,
        *(step.brief for step in steps_of(first)),
    ]
    return "\n".join(label_text("; ".join(line), 140) for line in (summary, details))


def _draw_row(
    panels: Sequence[Axes], drawing: Drawing, picture: Picture, titles: FigureSettings
) -> None:
    tile = Tile("", [picture], [shown is drawing for shown in picture.drawings].index(True))
    for axes, panel in zip(panels, _ROW, strict=True):
        draw = (OF_CURVES if picture.location else OF_SUMMARIES)[panel]
        _caption(axes, *draw(axes, tile, titles))


def _caption(axes: Axes, title: str, keys: dict[Artist, str]) -> None:
    """The legend goes between the title and the axes, where it cannot cover a curve."""
    if not keys:
        axes.set_title(title)
        return
    across = 3 if len(keys) > 2 and max(map(len, keys.values())) <= 10 else 2
    axes.set_title(title, pad=5 + 11 * -(-len(keys) // across))
    legend = axes.legend(
        list(keys),
        [" " for _ in keys],
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=across,
        borderpad=0,
        borderaxespad=0.3,
        columnspacing=1,
        handletextpad=0.5,
        labelspacing=0.3,
    )
    name_keys(legend, keys.values())
