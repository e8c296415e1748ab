"""The panel of means: each cell's mean with its spread, as papers print it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import offset_copy

from pairfn_cli.common.arrays import Floats, ratio
from pairfn_cli.common.wording import upper_first
from pairfn_cli.inference.descriptive import describe_columns
from pairfn_cli.reporting.figures.axes import axis_of_values, positive_on_log_axis, quantity_of
from pairfn_cli.reporting.figures.counts import has_dropout
from pairfn_cli.reporting.figures.curves import draw_mean_line
from pairfn_cli.reporting.figures.looks import cell_name, look_of
from pairfn_cli.reporting.figures.regions import located, what_is_marked
from pairfn_cli.reporting.figures.style import TRANSLUCENT
from pairfn_cli.reporting.figures.summaries import draw_subjects
from pairfn_cli.reporting.figures.tiles import Caption, Key, Tile
from pairfn_cli.reporting.figures.time_axis import FEW_TIMES
from pairfn_cli.results.picture import Bundles
from pairfn_cli.settings.figures import FigureSettings, Spread

_MOST_POINTS = 2_000


def draw_means(axes: Axes, tile: Tile, titles: FigureSettings) -> Caption:
    quantity = tile.about._quantity
    axis = axis_of_values(tile, titles)._replace(detail=_statistic_name(tile, titles))
    if quantity.in_ratios:
        axis = axis._replace(scale="log")
    shown = positive_on_log_axis(axis)
    estimates = {}
    for key, (mean, low, high) in _means_and_ends(tile, titles).items():
        mean = shown(_unlogged(mean, tile))
        ends = (np.where(np.isnan(mean), np.nan, _unlogged(end, tile)) for end in (low, high))
        estimates[key] = np.array([mean, *ends])
    if not quantity.is_timeless:
        return Caption(upper_first(axis.detail), axis, _draw_lines(axes, tile, estimates))
    cells = {key: shown(_unlogged(held, tile)) for key, held in tile.merged("cells").items()}
    if tile.about.design.kind == "groups":  # a subject's points are then neighbours
        groups = list(dict.fromkeys(key[-1] for key in cells))
        cells = dict(sorted(cells.items(), key=lambda cell: groups.index(cell[0][-1])))
    draw_subjects(axes, tile, cells, joined=len(tile.drawing.cells) == len(cells))
    for place, (mean, low, high) in enumerate(estimates[key][:, 0] for key in cells):
        beside = place + (-0.25 if place == 0 and len(cells) > 1 else 0.25)
        axes.plot(beside, mean, "_", color="black", ms=7, mew=1.5)
        axes.vlines(beside, low, high, color="black", lw=1)
    return Caption(upper_first(axis.detail), axis, columns=list(cells))


def _spread(tile: Tile, titles: FigureSettings) -> Spread:
    """An SD of the observed values would not belong to an imputed or an adjusted mean."""
    if tile.drawing.adjusted_means:
        return "ci"
    return "ci" if titles.spread == "sd" and tile.about._quantity.is_imputed else titles.spread


def _mean_name(tile: Tile) -> str:
    adjusted = "least-squares " if tile.drawing.adjusted_means else ""
    return f"{adjusted}{'geometric ' if tile.about._quantity.in_ratios else ''}mean"


def _statistic_name(tile: Tile, titles: FigureSettings) -> str:
    """Say what is drawn, as in 'mean ± SD'."""
    quantity = tile.about._quantity
    spread = _spread(tile, titles)
    if spread == "ci":
        name = f"{_mean_name(tile)}, {tile.about.effect.level * 100:g}% CI"
    else:
        name = f"{_mean_name(tile)}{', G' if quantity.in_ratios else ' ± '}{spread.upper()}"
    return f"{name}, with imputed values" if quantity.is_imputed else name


def caption(tile: Tile, titles: FigureSettings) -> str:
    """Return what a legend under the figure would say."""
    quantity = quantity_of(tile)
    interval = f"{tile.about.effect.level * 100:g}% interval"
    spreads = {"sd": "standard deviation", "se": "standard error", "ci": interval}
    opening = "Each subject's value, and the" if quantity.is_timeless else "The"
    shown = f"{opening} {_mean_name(tile)}"
    of_what = "" if quantity.is_nameless else f" of {quantity.the}"
    of_whom = f", for {tile.name}" if tile.name else ""
    sentences = [f"{shown}{of_what} with its {spreads[_spread(tile, titles)]}{of_whom}."]
    if quantity.is_imputed:
        sentences.append("Both include the imputed values.")
    if found := located(tile):
        sentences.append(f"A bar under the curves marks {what_is_marked(found[0])}.")
    if has_dropout(tile):
        sentences.append("Under the axis are the numbers of subjects who were still followed.")
    return " ".join(sentences)


def _means_and_ends(tile: Tile, titles: FigureSettings) -> Bundles:
    """Return 3 × time for each cell: its mean, and the ends of its spread."""
    if adjusted := tile.merged("adjusted_means"):
        return adjusted
    estimates = {}
    for key, curves in (tile.merged("working_cells") or tile.merged("cells")).items():
        numbers = describe_columns(curves, tile.about.alpha, logarithms=False)
        mean = numbers["mean"]
        reach = {
            "sd": numbers["sd"],
            "se": ratio(numbers["sd"], np.sqrt(numbers["n"]), np.nan),
            "ci": numbers["ci_high"] - mean,
        }[_spread(tile, titles)]
        estimates[key] = np.array([mean, mean - reach, mean + reach])
    return estimates


def _unlogged(values: Floats, tile: Tile) -> Floats:
    return np.exp(np.clip(values, -700, 700)) if tile.about._quantity.in_ratios else values


def _draw_lines(axes: Axes, tile: Tile, estimates: Bundles) -> list[Key]:
    """Draw the spread as a bar at each of a cell's few times, and otherwise as a band."""
    few = all(np.count_nonzero(~np.isnan(mean)) <= FEW_TIMES for mean, *_ in estimates.values())
    keys = []
    for place, (key, numbers) in enumerate(estimates.items()):
        look = look_of(key, tile.pictures[0])
        seen = ~np.isnan(numbers[0])
        times = tile.times[seen]
        mean, low, high = numbers[:, seen]
        line = draw_mean_line(axes, times, mean, look, width=1.3)
        if few:
            line.set(marker=look.marker, markersize=3.5, markevery=None)
            bars = axes.vlines(times, low, high, color=look.colour, lw=0.9)
            # Side by side on the paper, and still at their own times in the data.
            shift = min(2.5, 8 / len(estimates)) * (place - (len(estimates) - 1) / 2)
            aside = offset_copy(axes.transData, axes.figure.figure, shift, 0, "points")
            line.set_transform(aside)
            bars.set_transform(aside)
        else:
            band = axes.fill_between(times, low, high, color=look.colour, alpha=0.18, lw=0)
            band.set(zorder=TRANSLUCENT, rasterized=len(times) > _MOST_POINTS)
        if key:
            keys.append(Key(line, cell_name(key), of=key))
    return keys
