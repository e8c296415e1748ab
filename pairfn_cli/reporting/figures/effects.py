"""The panels of the effect at each time: its band, its p-value and its statistic."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from pairfn_cli.common.arrays import Floats
from pairfn_cli.design.case import words_of
from pairfn_cli.inference.cluster import forming_threshold
from pairfn_cli.reporting.figures.axes import (
    axis_of_differences,
    direction_of_effect,
    draw_margin,
    draw_zero,
)
from pairfn_cli.reporting.figures.curves import draw_mean_line
from pairfn_cli.reporting.figures.looks import Look
from pairfn_cli.reporting.figures.regions import shade_regions
from pairfn_cli.reporting.figures.style import GREY, PALE_GREY, TRANSLUCENT, VERMILION
from pairfn_cli.reporting.figures.tiles import Caption, Key, Tile, ValueAxis
from pairfn_cli.reporting.figures.time_axis import FEW_TIMES
from pairfn_cli.results.records import Location
from pairfn_cli.settings.figures import FigureSettings
from pairfn_cli.settings.methods import CLUSTER, MAX_T

_MAX_VECTOR_POINTS = 2_000
_LEAST_P = 1e-300


def column_of(location: Location, name: str) -> Floats:
    """Return one field of every point, with NaN for None."""
    return np.array([getattr(point, name) for point in location.points], dtype=np.float64)


def is_signed(location: Location) -> bool:
    return any(point.mean_difference is not None for point in location.points)


def _draw_line(axes: Axes, times: Floats, values: Floats) -> None:
    line = draw_mean_line(axes, times, values, Look("black", "-", "o"), width=1.2)
    if len(times) <= FEW_TIMES:
        line.set(marker="o", markersize=2.5, markevery=None)


def draw_band(axes: Axes, tile: Tile, titles: FigureSettings) -> Caption:
    location = tile.over_time
    of_one_outcome = tile.drawing.mean_difference  # of a joint test, which has no band
    if of_one_outcome is None and not is_signed(location):
        return _draw_p(axes, tile)
    draw_zero(axes)
    if of_one_outcome is None:
        keys = [_draw_mean_and_band(axes, location)]
        title = words_of(location).mean_title
    else:
        _draw_line(axes, tile.drawing.times, of_one_outcome)
        keys = []
        title = "Observed mean difference"
    if location.equivalence:
        keys.append(draw_margin(axes, location, location.equivalence))
    axis = axis_of_differences(tile, titles, direction_of_effect(location))
    return Caption(title, axis, [*keys, *shade_regions(axes, tile)])


def _draw_mean_and_band(axes: Axes, location: Location) -> Key:
    times = column_of(location, "time")
    mean = column_of(location, "mean_difference")
    _draw_line(axes, times, mean)
    # A one-sided band is open on the other side, and is drawn as far as the mean.
    ends = (column_of(location, f"band_{side}") for side in ("low", "high"))
    low, high = (np.where(np.isnan(end), mean, end) for end in ends)
    band = axes.fill_between(times, low, high, color=GREY, alpha=0.33, lw=0, zorder=TRANSLUCENT)
    band.set_rasterized(len(times) > _MAX_VECTOR_POINTS)
    if len(times) == 1:  # a band of no width
        axes.vlines(times, low, high, color=PALE_GREY, lw=6, zorder=TRANSLUCENT)
    if not (high > low).any():
        return Key(Patch(visible=False), "no band", of="band", is_absent=True)
    imputed = ", with imputed values" if location._quantity.is_imputed else ""
    text = f"{(1 - location.alpha) * 100:g}% simultaneous band{imputed}"
    return Key(Patch(color=PALE_GREY, lw=0), text, of="band")


def _draw_p(axes: Axes, tile: Tile) -> Caption:
    """With more than two conditions or groups there is no one difference to draw."""
    location = tile.over_time
    p_values = column_of(location, "p_fdr")
    name = "FDR p"
    if np.isnan(p_values).all():
        p_values = column_of(location, "p_adjusted")
        name = "family-wise p (max-t)" if location.flips else "family-wise p"
    p_values = np.maximum(p_values, _LEAST_P)
    _draw_line(axes, column_of(location, "time"), p_values)
    level = axes.axhline(location.alpha, color="black", lw=0.6, ls="--")
    axes.set(yscale="log", ylim=(1.3, np.fmin.reduce(p_values, initial=location.alpha) / 2))
    keys = [Key(level, f"p = {location.alpha:g}"), *shade_regions(axes, tile)]
    return Caption("Evidence at each time", ValueAxis(name, scale="p"), keys)


def draw_statistic(axes: Axes, tile: Tile, titles: FigureSettings) -> Caption:
    """Draw the t or F curve, with the threshold of the method that found the regions."""
    location = tile.over_time
    draw_zero(axes)
    _draw_line(axes, column_of(location, "time"), column_of(location, "statistic"))
    keys = _draw_threshold(axes, location) if tile.pictures[0].location else []
    axis = ValueAxis("t", direction_of_effect(location)) if is_signed(location) else ValueAxis("F")
    if titles.ylabel and titles.panels == ("statistic",):
        axis = axis._replace(name=titles.ylabel)
    return Caption("Statistic", axis, [*keys, *shade_regions(axes, tile)])


def _draw_threshold(axes: Axes, location: Location) -> list[Key]:
    """Only two methods hold the statistic against a threshold. The others adjust p-values."""
    two_sided = location.alternative == "two-sided"
    sides = (1, -1) if two_sided and is_signed(location) else (1,)
    if location.method == MAX_T.name and location.threshold is not None:
        name = "max-t threshold"
        rules = [axes.axhline(side * location.threshold) for side in sides]
    elif location.method == CLUSTER.name:
        name = "cluster-forming threshold"
        levels = forming_threshold(column_of(location, "n"), two_sided)
        levels *= -1 if location.alternative == "less" else 1
        rules = [axes.plot(column_of(location, "time"), side * levels)[0] for side in sides]
    else:
        return []
    for rule in rules:
        rule.set(color=VERMILION, lw=0.9, ls="--")
    axes.autoscale_view()
    return [Key(rules[0], name)]
