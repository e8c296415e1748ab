"""Power curves, from a study or a power analysis."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from itertools import cycle
from operator import attrgetter
from typing import TypeVar

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.typing import LineStyleType

from pairfn_cli.reporting.figures.style import GREY, METHOD_COLOURS, JournalFigure, journal_style
from pairfn_cli.results.simulated import Plan, Rate
from pairfn_cli.settings.methods import TESTS

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)

_PANEL_SETTINGS = {
    "shape": "{}",
    "rho": "ρ = {:.3g}",
    "missing": "{:.0%} missing",
    "smooth": "smooth: {}",
    "process": "{}",
    "n_times": "S = {}",
}
_MARKERS = dict(zip(TESTS, cycle("os^Dv<")))
_DASHES: tuple[LineStyleType, ...] = ("-", "--", "-.", ":", (0, (7, 2, 1, 2, 1, 2)), (0, (9, 3)))


def draw_study(rates: Sequence[Rate]) -> Figure:
    """Against the size of the effect if that varies, and else against the sample size."""
    by_effect = len({rate.xi for rate in rates if rate.shape != "none"}) > 1
    if by_effect:  # the null rates start every shape's curve
        shapes = dict.fromkeys(rate.shape for rate in rates if rate.shape != "none")
        rates = [
            replace(rate, shape=shape)
            for shape in shapes
            for rate in rates
            if rate.shape in (shape, "none")
        ]
    levels = {name: list(_group(rates, attrgetter(name))) for name in _PANEL_SETTINGS}
    varying = [name for name in levels if len(levels[name]) > 1]
    panels = _group(
        sorted(
            rates, key=lambda rate: [levels[name].index(getattr(rate, name)) for name in varying]
        ),
        lambda rate: ", ".join(
            _PANEL_SETTINGS[name].format(getattr(rate, name)) for name in varying or ["shape"]
        ),
    )
    sizes = sorted({rate.n for rate in rates}, reverse=True) if by_effect else []
    dashes = dict(zip(sizes, cycle(_DASHES)))
    n_columns = min(len(panels), 2 if len(panels) == 4 else 3 if len(panels) <= 12 else 6)
    n_rows = math.ceil(len(panels) / n_columns)

    with journal_style():
        size = (max(2.7 * n_columns, 5.4), 2.3 * n_rows + 0.8)
        figure = JournalFigure(size, layout="constrained")
        grid = figure.subplots(n_rows, n_columns, sharex=True, sharey=True, squeeze=False).ravel()
        for axes, (title, members) in zip(grid, panels.items(), strict=False):
            for (method, n), line in _group(
                members, lambda rate: (rate.method, rate.n if by_effect else 0)
            ).items():
                points = [
                    (point.xi if by_effect else point.n, point.rejection_rate) for point in line
                ]
                _draw_line(axes, points, method).set_linestyle(dashes.get(n, "-"))
            axes.axhline(rates[0].alpha, color=GREY, lw=0.6)
            axes.set_title(title)
        for axes in grid[len(panels) :]:
            axes.set_visible(False)
        grid[0].set_ylim(0, min(1.02, 1.5 * max(rates[0].alpha, *(rate.ci_high for rate in rates))))
        figure.supxlabel("Size of the effect, ξ" if by_effect else "Pairs", fontsize=9)
        figure.supylabel("Rejection rate on simulated data", fontsize=9)
        keys = [Line2D([], [], color=GREY, ls=dash, label=f"n = {n}") for n, dash in dashes.items()]
        _legend(figure, [rate.method for rate in rates], keys)
    return figure


def draw_power(plan: Plan) -> Figure:
    with journal_style():
        figure = JournalFigure((5.4, 3.6), layout="constrained")
        axes = figure.subplots()
        keys: list[Artist] = [Line2D([], [], color=GREY, lw=0.6, label="target")]
        for method, line in _group(plan, lambda estimate: estimate.method).items():
            line.sort(key=lambda estimate: estimate.n)
            _draw_line(axes, [(point.n, point.power) for point in line], method)
            if line[0].pilot_low is not None:
                limits = np.array(
                    [(point.n, point.pilot_low, point.pilot_high) for point in line]
                ).T
                axes.fill_between(*limits, color=METHOD_COLOURS[method], alpha=0.15, lw=0)
                keys[1:] = [Patch(color=GREY, alpha=0.15, lw=0, label="pilot's uncertainty")]
        axes.axhline(plan.target, color=GREY, lw=0.6)
        axes.set(xlabel="Pairs", ylabel="Power of a future study", ylim=(0, 1.02))
        _legend(figure, [estimate.method for estimate in plan], keys)
    return figure


def _draw_line(axes: Axes, points: Sequence[tuple[float, float]], method: str) -> Line2D:
    xs, ys = zip(*sorted(points), strict=True)
    size = 3.5 if len(points) < 10 else 1.8
    [line] = axes.plot(xs, ys, color=METHOD_COLOURS[method], marker=_MARKERS[method], ms=size, lw=1)
    return line


def _legend(figure: Figure, methods: Iterable[str], others: Sequence[Artist]) -> None:
    keys = [
        Line2D([], [], color=METHOD_COLOURS[method], marker=_MARKERS[method], ms=3.5, label=method)
        for method in dict.fromkeys(methods)
    ]
    figure.legend(handles=[*keys, *others], loc="outside upper center", ncols=6, columnspacing=1.2)


def _group(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups
