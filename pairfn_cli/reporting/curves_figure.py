"""The figure of `pairfn plot`: the curves, their differences, and where those are clear."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import cycle

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from pairfn_cli.common.arrays import Floats, observed_mean
from pairfn_cli.common.errors import DataError
from pairfn_cli.common.timescale import TimeScale
from pairfn_cli.design.choice import words_of
from pairfn_cli.reporting import phrases
from pairfn_cli.reporting.figure_style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    VERMILION,
    journal_style,
    label_text,
)
from pairfn_cli.reporting.text import p_text, printable
from pairfn_cli.reporting.time_ticks import time_ticks
from pairfn_cli.results import Location
from pairfn_cli.results.picture import Bundles, Drawing, Picture, Titles

_MAX_ROWS = 40
_MAX_CURVES = 100  # more would be a solid smear, and a huge PDF
_MAX_POINTS = 2_000
_MAX_VECTOR_POINTS = 30_000
_ROW_INCHES = (10.0, 3.2)
_PANEL_INCHES = (3.5, 3.0)
_CONDITION_COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, "#56B4E9", "black")
_GROUP_COLOURS = (GREEN, PURPLE, ORANGE, "#56B4E9", "black", BLUE, VERMILION)
_DASHES = ("--", "-", "-.", ":")


def draw_curves(pictures: Sequence[Picture], titles: Titles) -> Figure:
    rows = [(picture, drawing) for picture in pictures for drawing in picture.drawings]
    if len(rows) > _MAX_ROWS:
        raise DataError(
            f"{len(rows)} analyses are too many for one figure; the limit is {_MAX_ROWS}. "
            "Narrow them with --value or --where."
        )
    name = phrases.namer([picture.location for picture in pictures])
    with journal_style():
        figure = Figure((_ROW_INCHES[0], _ROW_INCHES[1] * len(rows)), layout="constrained")
        parts = figure.subfigures(len(rows), 1, squeeze=False)[:, 0]
        for part, (picture, drawing) in zip(parts, rows, strict=True):
            if drawing is picture.drawings[0]:
                heading = _heading(name(picture.location), picture, several=len(pictures) > 1)
                part.suptitle(heading, x=0.005, ha="left", fontsize=9)
            _draw_row(list(part.subplots(1, 3, sharex=True)), drawing, picture.location, titles)
    return figure


def draw_panels(picture: Picture, titles: Titles) -> Iterator[tuple[str, Figure]]:
    """Each panel apart, with its description, so that a narrow page can stack them."""
    for drawing in picture.drawings:
        with journal_style():
            figures = [Figure(_PANEL_INCHES, layout="constrained") for _ in range(3)]
            _draw_row([figure.subplots() for figure in figures], drawing, picture.location, titles)
        for figure in figures:
            yield f"{figure.axes[0].get_title('left')}: {drawing.outcome} over time", figure


def _heading(name: str, picture: Picture, several: bool) -> str:
    first = picture.comparisons[0]
    words, subject = words_of(first), name
    if words.name not in name:
        subject = words.name if name == "value" else f"{name}: {words.name}"
    summary = [f"{subject}{words.allowance}", phrases.subjects_used(first)]
    if first.effect.estimate is not None:
        summary.append(f"effect {phrases.effect_with_interval(first)}")
    tests = []
    for test in picture.comparisons:
        tests.append(f"{test.method} p = {p_text(test.p_value)}")
        if several and test.adjust != "none":
            tests[-1] += f" ({p_text(test.p_adjusted)} adjusted over the analyses)"
    if first.alternative != "two-sided":
        tests[-1] += f" (one-sided, {first.alternative})"
    smoothing = phrases.smoothing_used(first.smoothing, brief=True)
    details = [*tests, smoothing, *phrases.preparation_steps(first.preparation)]
    return "\n".join(label_text("; ".join(line), 140) for line in (summary, details))


def _draw_row(panels: Sequence[Axes], drawing: Drawing, location: Location, titles: Titles) -> None:
    curves, differences, where = panels
    sheaves, times = drawing.sheaves, drawing.times
    colours = _GROUP_COLOURS if sheaves.of_groups else _CONDITION_COLOURS
    _draw_bundles(curves, times, sheaves.curves, colours, "curves", sheaves.curves_smoothed)
    colours = colours if sheaves.differences.keys() == sheaves.curves.keys() else _GROUP_COLOURS
    what = f"differences from {sheaves.reference}" if sheaves.reference else "differences"
    _draw_bundles(differences, times, sheaves.differences, colours, what, drawing.smoothed)
    if sheaves.baseline is not None:
        curves.axhline(sheaves.baseline, color="black", lw=0.6, zorder=1)

    quantity = titles.ylabel or _with_unit(drawing.outcome, drawing.unit)
    if location.preparation.change and not titles.ylabel:
        quantity = f"change in {quantity}"
    curves.set_ylabel(label_text(quantity, 36))
    has_mean = words_of(location).directed or drawing.mean_difference is not None
    for axes in (differences, where) if has_mean else (differences,):
        axes.axhline(0, color="black", lw=0.6, zorder=1)
        axes.set_ylabel(label_text(f"{quantity}, difference", 36))
    if per := words_of(location).per:
        where.set_ylabel(label_text(f"{quantity},{per}", 36))
    located = np.array([point.time for point in location.points])
    keys = _draw_mean(where, drawing, location) if has_mean else _draw_p(where, located, location)
    _draw_regions(where, located, location, keys)
    for axes in panels:
        _label_time_axis(axes, times, drawing.scale, titles.xlabel)


def _draw_bundles(
    axes: Axes, times: Floats, bundles: Bundles, colours: Sequence[str], what: str, smoothed: bool
) -> None:
    lines, most = [], 0
    dashes = cycle(_DASHES[len(bundles) == 1 :])
    for (name, curves), colour, style in zip(bundles.items(), cycle(colours), dashes):
        there = curves[~np.isnan(curves).all(axis=1)]
        most = max(most, len(there))
        _draw_individuals(axes, times, there, colour if name else GREY)
        lines += axes.plot(
            times,
            observed_mean(curves),
            color=colour if name else "black",
            ls=style,
            lw=1.8,
            zorder=3,
        )
    keys = [_key(name, len(bundles)) if name else "mean" for name in bundles]
    shown = f" ({_MAX_CURVES} of {most:,} pairs)" if most > _MAX_CURVES else ""
    _caption(
        axes,
        f"{'Smoothed' if smoothed else 'Observed'} {what}{shown}",
        dict(zip(lines, keys, strict=True)),
    )


def _draw_individuals(axes: Axes, times: Floats, curves: Floats, colour: str) -> None:
    chosen = np.linspace(0, len(curves) - 1, min(len(curves), _MAX_CURVES)).astype(int)
    stride = -(-len(times) // _MAX_POINTS)
    # Gaps are bridged: a line broken at each one would hide isolated points altogether.
    paths = [
        np.column_stack([times, curve])[~np.isnan(curve)][::stride] for curve in curves[chosen]
    ]
    opacity = float(np.clip(1.6 / np.sqrt(len(chosen)), 0.15, 0.55))
    lines = LineCollection(paths, colors=colour, linewidths=0.5, alpha=opacity)
    lines.set_rasterized(sum(map(len, paths)) > _MAX_VECTOR_POINTS)
    axes.add_collection(lines)
    axes.autoscale_view()


def _draw_mean(axes: Axes, drawing: Drawing, location: Location) -> tuple[str, dict[Artist, str]]:
    times, marker = drawing.times, "o" if len(drawing.times) < 15 else ""
    if drawing.mean_difference is not None:
        axes.plot(times, drawing.mean_difference, color="black", lw=1.2, marker=marker, ms=2.5)
        return "Observed mean difference", {}
    estimates = [(one.mean_difference, one.band_low, one.band_high) for one in location.points]
    mean, low, high = np.array(estimates, dtype=np.float64).T
    axes.plot(times, mean, color="black", lw=1.2, marker=marker, ms=2.5)
    # A one-sided band is open on the other side, and is drawn as far as the mean.
    low, high = (np.where(np.isnan(bound), mean, bound) for bound in (low, high))
    band = axes.fill_between(times, low, high, color=GREY, alpha=0.3, lw=0)
    band.set_rasterized(len(times) > _MAX_POINTS)
    has_band = (high > low).any()
    key = f"{(1 - location.alpha) * 100:g}% simultaneous band" if has_band else "no band"
    title = textwrap.shorten(printable(words_of(location).mean_title), 48, placeholder=" …")
    return title, {Patch(color=GREY, alpha=0.3 * has_band, lw=0): key}


def _draw_p(axes: Axes, times: Floats, location: Location) -> tuple[str, dict[Artist, str]]:
    """With more than two conditions or groups there is no one difference to draw."""
    p_values = [point.p_adjusted for point in location.points]
    axes.plot(times, p_values, color="black", lw=1.2, marker="o" if len(times) < 15 else "", ms=2.5)
    level = axes.axhline(location.alpha, color="black", lw=0.6, ls="--")
    axes.set(
        yscale="log", ylim=(1.3, min(*p_values, location.alpha) / 2), ylabel="family-wise p (max-t)"
    )
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter("")
    return "Evidence at each time", {level: f"p = {location.alpha:g}"}


def _draw_regions(
    axes: Axes, times: Floats, location: Location, caption: tuple[str, dict[Artist, str]]
) -> None:
    edges = np.concatenate([times[:1], (times[1:] + times[:-1]) / 2, times[-1:]])
    for region in location.regions:
        first, last = np.searchsorted(times, [region.start, region.end])
        axes.axvspan(edges[first], edges[last + 1], color=ORANGE, alpha=0.4, lw=0, zorder=0)
    noun = {"cluster": "cluster", "scan": "scan region"}.get(location.method, "max-t region")
    noun = f"joint {noun}" if location.outcomes else noun
    key = Patch(color=ORANGE, alpha=0.4 * bool(location.regions), lw=0)
    _caption(axes, caption[0], caption[1] | {key: noun if location.regions else f"no {noun}"})


def _caption(axes: Axes, title: str, keys: dict[Artist, str]) -> None:
    """The legend goes between the title and the axes, where it cannot cover a curve."""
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
    for text, label in zip(legend.get_texts(), keys.values(), strict=True):
        text.set_text(label)  # set afterwards, as matplotlib hides labels that start with _


def _label_time_axis(axes: Axes, times: Floats, scale: TimeScale, xlabel: str | None) -> None:
    unit = scale.unit
    if scale.kind != "number":
        ticks, unit = time_ticks(times[0], times[-1], scale)
        axes.set_xticks(list(ticks), list(ticks.values()))
    axes.set_xlabel(label_text(xlabel or _with_unit(scale.name, unit), 50))
    axes.margins(x=0.01)


def _key(condition: str, among: int) -> str:
    """Two must fit side by side; the heading gives the names in full."""
    name = printable(condition)
    if len(name) <= 13 and among <= 2:
        return f"{name} (mean)"
    return name if len(name) <= 20 else f"{name[:9]}…{name[-9:]}"


def _with_unit(name: str, unit: str | None) -> str:
    return f"{name} ({unit})" if unit and unit not in name else name
