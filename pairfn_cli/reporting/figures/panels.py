"""The table of panels, and the steps that every panel takes on its axes."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from pairfn_cli.reporting.figures import curves, effects, means, summaries
from pairfn_cli.reporting.figures.axes import set_value_scale
from pairfn_cli.reporting.figures.style import wrapped
from pairfn_cli.reporting.figures.tiles import Caption, Key, Tile
from pairfn_cli.reporting.figures.time_axis import draw_time_axis
from pairfn_cli.settings.figures import FigureSettings

Draw = Callable[[Axes, Tile, FigureSettings], Caption]

OF_CURVES: dict[str, Draw] = {
    "means": means.draw_means,
    "curves": curves.draw_each_curve,
    "differences": curves.draw_differences,
    "band": effects.draw_band,
    "statistic": effects.draw_statistic,
}
OF_SUMMARIES: dict[str, Draw] = {
    "means": means.draw_means,
    "curves": summaries.draw_numbers,
    "differences": summaries.draw_differences,
    "band": summaries.draw_effect,
}


def draw_panel(axes: Axes, panel: str, tile: Tile, titles: FigureSettings) -> Caption:
    """Draw the data. A title from --ylabel stands alone, so its second line joins the legend."""
    caption = (OF_SUMMARIES if tile.about._quantity.is_timeless else OF_CURVES)[panel](
        axes, tile, titles
    )
    axis = caption.values
    set_value_scale(axes, axis)
    if axis.name != titles.ylabel or not axis.detail:
        return caption
    keys = [*caption.keys, Key(Patch(visible=False), axis.detail, of=("detail", axis.detail))]
    return caption._replace(values=axis._replace(detail=""), keys=keys)


def draw_x_axis(
    axes: Axes, tiles: Sequence[Tile], caption: Caption, titles: FigureSettings, width_mm: float
) -> None:
    """Draw the times of these tiles or, for a summary, the names of the columns."""
    if tiles[0].about._quantity.is_timeless:
        summaries.name_columns(axes, caption.columns, width_mm)
        return
    times = np.unique(np.concatenate([tile.times for tile in tiles]))
    draw_time_axis(axes, times, tiles[0].drawing.scale, titles, width_mm)


def y_title(lines: Sequence[str], height_mm: float) -> str:
    return "\n".join(wrapped(line, height_mm) for line in lines if line)
