"""The figure of `pairfn plot`: the curves, their differences, and where those are clear."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure, SubFigure
from matplotlib.patches import Patch

from pairfn_cli.analysis.pipeline import Picture
from pairfn_cli.common.arrays import Floats, observed_mean
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.settings import Drawn
from pairfn_cli.common.timescale import TimeScale
from pairfn_cli.reporting import phrases
from pairfn_cli.reporting.figure_style import (
    BLUE,
    GREY,
    ORANGE,
    VERMILION,
    journal_style,
    label_text,
)
from pairfn_cli.reporting.text import p_text, printable
from pairfn_cli.reporting.time_ticks import time_ticks
from pairfn_cli.results import Location, contrast

_MAX_ROWS = 40
_MAX_CURVES = 100  # more would be a solid smear, and a huge PDF
_MAX_POINTS = 2_000
_ROW_INCHES = (10.0, 3.2)


def draw_curves(
    pictures: Sequence[Picture], drawn: Drawn, xlabel: str | None, ylabel: str | None
) -> Figure:
    if len(pictures) > _MAX_ROWS:
        raise DataError(
            f"{len(pictures)} analyses are too many for one figure; the limit is {_MAX_ROWS}. "
            "Narrow them with --value or --where."
        )
    name = phrases.namer([picture.case.about for picture in pictures])
    with journal_style():
        figure = Figure((_ROW_INCHES[0], _ROW_INCHES[1] * len(pictures)), layout="constrained")
        rows = figure.subfigures(len(pictures), 1, squeeze=False)[:, 0]
        for row, picture in zip(rows, pictures, strict=True):
            heading = _heading(name(picture.case.about), picture, adjusted=len(pictures) > 1)
            row.suptitle(heading, x=0.005, ha="left", fontsize=9)
            _draw_row(row, picture, drawn, xlabel, ylabel)
    return figure


def _heading(name: str, picture: Picture, adjusted: bool) -> str:
    first = picture.comparisons[0]
    subject = name
    if contrast(first) not in name:
        subject = contrast(first) if name == "value" else f"{name}: {contrast(first)}"
    sides = "" if first.alternative == "two-sided" else f" (one-sided, {first.alternative})"
    tests = "; ".join(
        f"{test.method} p = {p_text(test.p_value)}"
        + f" (adjusted {p_text(test.p_adjusted)})" * (adjusted and test.adjust != "none")
        for test in picture.comparisons
    )
    effect = phrases.effect_with_interval(first.effect)
    summary = f"{subject}; {first.n_pairs:,} pairs; effect {effect}"
    smoothing = phrases.smoothing_used(first.smoothing, brief=True)
    return f"{label_text(summary, 140)}\n{label_text(f'{tests}{sides}; {smoothing}', 140)}"


def _draw_row(
    row: SubFigure, picture: Picture, drawn: Drawn, xlabel: str | None, ylabel: str | None
) -> None:
    about, curves = picture.case.about, picture.case.curves
    fit = picture.fit if drawn == "smoothed" else None
    values = fit.curves()[0] if fit else curves.values
    kind = "Smoothed" if fit else "Observed"
    shown = f" ({_MAX_CURVES} of {about.n_pairs:,} pairs)" if about.n_pairs > _MAX_CURVES else ""
    both, pairs, mean = row.subplots(1, 3, sharex=True)

    lines = []
    for condition, colour, style in zip(values, (BLUE, VERMILION), ("--", "-"), strict=True):
        _draw_individuals(both, curves.times, condition, colour)
        lines += both.plot(curves.times, observed_mean(condition), color=colour, ls=style, lw=1.8)
    _legend(both, lines, [_key(about.control), _key(about.treatment)])
    both.set_title(f"{kind} curves{shown}", pad=16)

    differences = values[1] - values[0]
    _draw_individuals(pairs, curves.times, differences, GREY)
    lines = pairs.plot(curves.times, observed_mean(differences), color="black", lw=1.8)
    _legend(pairs, lines, ["mean of all pairs"])
    pairs.set_title(f"{kind} differences{shown}", pad=16)
    _draw_location(mean, curves.times, picture.location)

    quantity = ylabel or _with_unit(about.outcome, picture.case.unit)
    both.set_ylabel(label_text(quantity, 36))
    for axes in (pairs, mean):
        axes.axhline(0, color="black", lw=0.6, zorder=1)
        axes.set_ylabel(label_text(f"{quantity}, difference", 36))
    for axes in (both, pairs, mean):
        _label_time_axis(axes, curves.times, curves.scale, xlabel)


def _draw_individuals(axes: Axes, times: Floats, curves: Floats, colour: str) -> None:
    chosen = np.linspace(0, len(curves) - 1, min(len(curves), _MAX_CURVES)).astype(int)
    stride = -(-len(times) // _MAX_POINTS)
    # Gaps are bridged: a line broken at each one would hide isolated points altogether.
    paths = [
        np.column_stack([times, curve])[~np.isnan(curve)][::stride] for curve in curves[chosen]
    ]
    opacity = float(np.clip(1.6 / np.sqrt(len(chosen)), 0.15, 0.55))
    axes.add_collection(LineCollection(paths, colors=colour, linewidths=0.5, alpha=opacity))
    axes.autoscale_view()


def _draw_location(axes: Axes, times: Floats, location: Location) -> None:
    estimates = [(one.mean_difference, one.band_low, one.band_high) for one in location.points]
    mean, low, high = np.array(estimates, dtype=np.float64).T
    axes.plot(times, mean, color="black", lw=1.2, marker="o" if len(times) < 15 else "", ms=2.5)
    # A one-sided band is open on the other side, and is drawn as far as the mean.
    low, high = (np.where(np.isnan(bound), mean, bound) for bound in (low, high))
    band = axes.fill_between(times, low, high, color=GREY, alpha=0.3, lw=0)
    band.set_rasterized(len(times) > _MAX_POINTS)
    edges = np.concatenate([times[:1], (times[1:] + times[:-1]) / 2, times[-1:]])
    for region in location.regions:
        first, last = np.searchsorted(times, [region.start, region.end])
        axes.axvspan(edges[first], edges[last + 1], color=ORANGE, alpha=0.4, lw=0, zorder=0)
    has_band = (high > low).any()
    _legend(
        axes,
        [
            Patch(color=GREY, alpha=0.3 * has_band, lw=0),
            Patch(color=ORANGE, alpha=0.4 * bool(location.regions), lw=0),
        ],
        [
            f"{(1 - location.alpha) * 100:g}% simultaneous band" if has_band else "no band",
            f"adjusted p ≤ {location.alpha:g}" if location.regions else "no region found",
        ],
    )
    axes.set_title("Observed mean difference", pad=16)


def _legend(axes: Axes, handles: Sequence[Artist], labels: Sequence[str]) -> None:
    """Between the title and the axes, where it cannot cover a curve."""
    legend = axes.legend(
        handles,
        [" " for _ in labels],
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=2,
        borderpad=0,
        borderaxespad=0.3,
        columnspacing=1,
        handletextpad=0.5,
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)  # set afterwards, as matplotlib hides labels that start with _


def _label_time_axis(axes: Axes, times: Floats, scale: TimeScale, xlabel: str | None) -> None:
    unit = scale.unit
    if scale.kind != "number":
        ticks, unit = time_ticks(times[0], times[-1], scale)
        axes.set_xticks(list(ticks), list(ticks.values()))
    axes.set_xlabel(label_text(xlabel or _with_unit(scale.name, unit), 50))
    axes.margins(x=0.01)


def _key(condition: str) -> str:
    """Two must fit side by side; the heading gives the names in full."""
    name = printable(condition)
    if len(name) <= 13:
        return f"{name} (mean)"
    return name if len(name) <= 20 else f"{name[:9]}…{name[-9:]}"


def _with_unit(name: str, unit: str | None) -> str:
    return f"{name} ({unit})" if unit else name
