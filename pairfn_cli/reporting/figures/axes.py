"""The y axis: what its numbers are, its ticks, and the margin."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullLocator

from pairfn_cli.common.arrays import Floats
from pairfn_cli.common.units import without_unit
from pairfn_cli.design.case import words_of
from pairfn_cli.reporting.figures.style import GREEN
from pairfn_cli.reporting.figures.tiles import Key, Tile, ValueAxis
from pairfn_cli.results.quantity import Quantity
from pairfn_cli.results.records import Analysis, Equivalence, EquivalentTimes
from pairfn_cli.settings.figures import PANELS_OF_VALUES, FigureSettings


def quantity_of(tile: Tile) -> Quantity:
    """Return what the tile's numbers are. An outcome of a joint test has its own name and unit."""
    return replace(tile.about._quantity, outcome=tile.drawing.outcome, unit=tile.drawing.unit)


def with_unit(name: str, unit: str | None) -> str:
    return f"{name} ({unit})" if unit else name


def axis_of_values(tile: Tile, titles: FigureSettings) -> ValueAxis:
    """Describe an axis of the outcome's own values, or of their logarithms."""
    quantity = quantity_of(tile)
    axis = ValueAxis(
        titles.ylabel or with_unit(quantity.name, quantity.level_unit), unit=quantity.level_unit
    )
    if quantity.in_ratios:
        return axis._replace(scale="logarithms")
    return axis._replace(scale="log") if "y" in titles.log_axis else axis


def axis_of_differences(tile: Tile, titles: FigureSettings, direction: str) -> ValueAxis:
    """Describe an axis of differences or ratios. `direction` says what is taken from what."""
    quantity = quantity_of(tile)
    opening = "ratio of" if quantity.in_ratios else "difference in"
    if not titles.ylabel:
        name = quantity.difference if quantity.is_nameless else f"{opening} {quantity.the}"
        name = with_unit(name, quantity.effect_unit)
    elif titles.panels and PANELS_OF_VALUES.isdisjoint(titles.panels):
        name = titles.ylabel
    else:  # the title is that of the values, which another panel shows
        name = f"{opening} {without_unit(titles.ylabel) if quantity.in_ratios else titles.ylabel}"
    scale = "logarithms" if quantity.in_ratios else "linear"
    return ValueAxis(name, direction, quantity.effect_unit, scale)  # type: ignore[arg-type]


def direction_of_effect(about: Analysis) -> str:
    """Say what the effect at each time is a difference of, as in 'drug - placebo'."""
    design = about.design
    if design.over_time:
        without_time = replace(about, design=replace(design, over_time=False))
        changing = words_of(without_time).contrast if design.tested else "the mean curve"
        return about._quantity.minus_in_words(f"{changing},", "its average over time")
    words = words_of(about)
    between_groups_alone = design.kind == "groups" and len(design.conditions) < 2
    return words.mean_title if between_groups_alone else words.contrast


def direction_of_differences(tile: Tile) -> str:
    """Say what each subject's difference is, as in 'drug - placebo' or 'from own mean'."""
    about = tile.about
    quantity = about._quantity
    if reference := tile.drawing.reference:
        return f"{'to' if quantity.in_ratios else 'from'} {reference}"
    if about.design.kind == "groups":
        return quantity.minus(*about.design.conditions[::-1])
    return quantity.minus(about.treatment, about.control)


def positive_on_log_axis(axis: ValueAxis) -> Callable[[Floats], Floats]:
    """Return a function that blanks the values that this axis cannot show."""
    return lambda values: np.where(values > 0, values, np.nan) if axis.scale == "log" else values


def set_value_scale(axes: Axes, axis: ValueAxis) -> None:
    if axis.scale in ("log", "p") and axes.get_yscale() != "log":
        axes.set_yscale("log")


def set_value_ticks(axes: Axes, axis: ValueAxis) -> None:
    """Put round numbers on a logarithmic axis. Its range must be final."""
    if axis.scale == "linear":
        return
    limits = np.sort(axes.get_ylim())
    holds_logarithms = axis.scale == "logarithms"
    ticks = round_ratios(*(np.clip(limits, -700, 700) if holds_logarithms else np.log(limits)))
    axes.set_yticks(np.log(ticks) if holds_logarithms else ticks, [f"{at:.6g}" for at in ticks])
    axes.yaxis.set_minor_locator(NullLocator())


def round_ratios(low: float, high: float) -> list[float]:
    """Return round numbers whose logarithms lie between these two."""
    decades = (high - low) / math.log(10)
    if decades < 0.8:
        locator = MaxNLocator(6, steps=[1, 2, 5, 10])
        ratios = list(locator.tick_values(math.exp(low), math.exp(high)))
    else:
        digits = (1, 2, 5) if decades < 2.4 else (1,)
        step = math.ceil(decades / 6)
        first = math.floor(low / math.log(10) / step) * step
        powers = range(first, math.floor(high / math.log(10)) + 1, step)
        ratios = [digit * 10.0**power for power in powers for digit in digits]
    return [float(ratio) for ratio in ratios if ratio > 0 and low <= math.log(ratio) <= high]


def draw_zero(axes: Axes, level: float = 0) -> None:
    axes.axhline(level, color="black", lw=0.6, zorder=1.5)


def draw_margin(axes: Axes, about: Analysis, margin: Equivalence | EquivalentTimes) -> Key:
    """Draw a line at each end of the margin. A one-sided margin has only one."""
    ends = (end for end in (margin.low, margin.high) if end is not None)
    levels = map(math.log, ends) if about._quantity.in_ratios else ends
    lines = [axes.axhline(level, color=GREEN, lw=0.9, ls="--") for level in levels]
    return Key(lines[0], "margin")
