"""Figures of chosen panels: their numbers, and whether they are fit to print."""

import re
import warnings
from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PatchCollection, PolyCollection
from matplotlib.text import Text

import pairfn_cli
from pairfn_cli import UsageError, describe, locate
from pairfn_cli.reporting.figures.style import journal_style
from tests.support import FLIGHT, OUTCOMES, SAMPLES, curves, long_frame, mentions

TRIAL, CROSSOVER, STRIDES = (SAMPLES / f"{name}.csv" for name in ("trial", "crossover", "strides"))
CHANNELS = np.stack([curves(n=12, n_times=20, seed=seed) for seed in range(8)], axis=-1)
CHANNELS[1, :, 5:10, 2] += 6
EIGHT = {"times": np.arange(20), "value": [f"value{number + 1}" for number in range(8)]}
IN_VOLTS = {name: f"{name} (V)" for name in EIGHT["value"]}


def plot(data, *output, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return pairfn_cli.plot(data, *output, **{"flips": 499} | options)


def faults(figure):
    """Text that is too small, clipped, or on top of other text."""
    drawn, draw = {}, Text.draw

    def record(text, renderer):
        if text.get_visible() and text.get_text().strip():
            drawn[text] = text.get_window_extent(renderer).padded(-0.5)
        draw(text, renderer)

    with journal_style(), pytest.MonkeyPatch.context() as patch, warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)  # as of a layout that collapsed
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        patch.setattr(Text, "draw", record)
        canvas.draw()
    found = [f"small: {text}" for text in drawn if text.get_fontsize() < 7]
    found += [
        f"clipped: {text}"
        for text, box in drawn.items()
        if figure.bbox.count_contains(box.corners()) < 4
    ]
    return found + [f"{a} on {b}" for a, b in combinations(drawn, 2) if drawn[a].overlaps(drawn[b])]


def of_kind(axes, kind):
    return [drawn for drawn in axes.collections if isinstance(drawn, kind)]


@pytest.mark.parametrize("spread", ["sd", "se", "ci"])
def test_the_means_and_their_bars_are_describes(spread):
    [axes] = plot(TRIAL, between="arm", panels="means", spread=spread).axes
    counts = ["Subjects still followed"]
    for cell, line, bars in zip(
        describe(TRIAL, between="arm"), axes.lines, of_kind(axes, LineCollection), strict=True
    ):
        assert line.get_xydata() == pytest.approx(
            np.array([[at.time, at.mean] for at in cell.points])
        )
        reach = [
            {"sd": at.sd, "se": at.sd / at.n**0.5, "ci": at.ci_high - at.mean}[spread]
            for at in cell.points
        ]
        assert [np.ptp(bar[:, 1]) / 2 for bar in bars.get_segments()] == pytest.approx(reach)
        counts += [cell.cell["arm"], *(str(at.n) for at in cell.points)]
    assert [text.get_text() for text in axes.texts] == counts
    styles = {(line.get_linestyle(), line.get_marker(), line.get_color()) for line in axes.lines}
    assert all(len(set(aspect)) == 3 for aspect in zip(*styles, strict=True))


def test_geometric_means_have_a_band_on_a_log_axis_and_regions_a_bar_below():
    [axes] = plot(FLIGHT, panels="means", log=True, spread="ci", locate="scan").axes
    control, _ = describe(FLIGHT, log=True)
    assert axes.get_yscale() == "log" and not axes.texts
    assert axes.lines[0].get_ydata() == pytest.approx([at.geometric_mean for at in control.points])
    band, _, bars = of_kind(axes, PolyCollection)
    assert band.get_paths()[0].vertices[:, 1].min() == pytest.approx(
        np.exp(min(at.ci_low for at in control.points))
    )
    [found] = locate(FLIGHT, log=True, method="scan", flips=499)
    ends = [path.get_extents().intervalx for path in bars.get_paths()]
    spans = [(region.start, region.end) for region in found.regions]
    assert np.array(ends) == pytest.approx(np.array(spans), abs=3) and spans


def test_a_summary_shows_each_subject_joined_where_paired():
    [axes] = plot(CROSSOVER, summary="max", panels="means").axes
    placebo, drug = (
        [each.value for each in cell.subjects] for cell in describe(CROSSOVER, summary="max")
    )
    assert axes.lines[0].get_ydata() == pytest.approx(placebo)
    joined = of_kind(axes, LineCollection)[0].get_segments()
    assert np.array(joined)[..., 1] == pytest.approx(np.column_stack([placebo, drug]))
    [apart] = plot(TRIAL, between="arm", summary="slope", panels="means").axes
    assert {len(path) for path in of_kind(apart, LineCollection)[0].get_segments()} <= {0, 1}


def test_the_statistic_and_its_threshold_are_locates():
    [axes] = plot(CROSSOVER, panels="statistic", locate="max-t").axes
    [found] = locate(CROSSOVER, flips=499)
    _, curve, upper, lower = axes.lines
    assert curve.get_ydata() == pytest.approx([point.statistic for point in found.points])
    assert (upper.get_ydata()[0], lower.get_ydata()[0]) == (found.threshold, -found.threshold)
    assert plot(TRIAL, between="arm", panels="statistic").axes[0].get_ylabel() == "F"


def test_many_analyses_get_the_map_with_the_regions_that_pass():
    axes, bar = plot(CHANNELS, locate="max-t", label=IN_VOLTS, **EIGHT).axes
    mesh = axes.collections[0]
    means = (CHANNELS[1] - CHANNELS[0]).mean(axis=0).T
    assert np.asarray(mesh.get_array())[:, ::2] == pytest.approx(means)
    assert mesh.norm.vmin == -mesh.norm.vmax
    assert bar.get_ylabel() == "difference (V)\ntreatment - control"
    [outline] = of_kind(axes, PatchCollection)[0].get_paths()
    assert outline.get_extents().extents.tolist() == [4.5, 1.5, 9.5, 2.5]
    assert plot(OUTCOMES, value="hr,lf", panels="map").axes[1].get_ylabel() == "t\nflight - control"


def test_one_panel_over_several_analyses_is_a_grid_with_shared_axes_and_one_legend():
    figure = plot(CHANNELS, panels="means", label=IN_VOLTS, **EIGHT)
    assert [axes.get_title("left") for axes in figure.axes] == EIGHT["value"]
    assert len({(axes.get_xlim(), axes.get_ylim()) for axes in figure.axes}) == 1
    assert [len(part.legends) for part in figure.subfigs] == [1]
    assert (
        len({axes.get_ylim() for axes in plot(OUTCOMES, value="hr,sdnn", panels="means").axes}) == 2
    )


LONG = long_frame(
    curves(shift=2),
    conditions=("placebo, taken twice daily with food", "$drug$ at the highest dose allowed"),
)
LONG_NAMES = {
    "low": "Candesartan 10 mg once daily in the morning",
    "value": "Seated systolic blood pressure at trough",
}
CALLS = {
    "dropout": (TRIAL, {"between": "arm", "all_pairs": True, "panels": "means"}),
    "model": (STRIDES, {"model": "shoe * incline", "panels": "means,statistic"}),
    "ratios": (CROSSOVER, {"log": True, "panels": "means,band,statistic"}),
    "summaries": (CROSSOVER, {"summary": "auc,max", "panels": "means"}),
    "many columns": (
        SAMPLES / "three_arms.csv",
        {"between": "arm", "summary": "max", "panels": "means"},
    ),
    "grid": (CHANNELS, {"panels": "statistic", **EIGHT}),
    "map": (CHANNELS, EIGHT),
    "long names": (TRIAL, {"between": "arm", "panels": "means", "label": LONG_NAMES}),
    "long labels": (LONG, {"panels": "means,curves,differences"}),
}


@pytest.mark.parametrize("size", [(85, 200), (180, 130)])
@pytest.mark.parametrize("name", CALLS)
def test_fit_to_print(name, size):
    data, options = CALLS[name]
    figure = plot(data, size=size, **options)
    assert figure.get_size_inches() * 25.4 == pytest.approx(size)
    assert faults(figure) == []


@pytest.mark.parametrize("panel", ["means", "band", "statistic", "map"])
def test_one_panel_fits_one_column(panel):
    assert faults(plot(TRIAL, between="arm=placebo,high", panels=panel, size="85x60")) == []


def test_too_small_a_size_is_refused_with_one_that_fits():
    call = {"data": CROSSOVER, "panels": "means,band,statistic"}
    with pytest.raises(UsageError, match="do not fit") as refused:
        plot(**call, size="85x60")
    assert faults(plot(**call, size=re.search(r"size='(.+)'", str(refused.value))[1])) == []


def test_text_stays_text_and_no_title_holds_a_statistic(tmp_path):
    plot(LONG, tmp_path / "a.svg", panels="means")
    svg = (tmp_path / "a.svg").read_text()
    assert mentions(svg, ">$drug$ at the highest", "mean ± SD") and "p =" not in svg
    plot(LONG, tmp_path / "a.pdf", panels="means")
    assert b"/FontFile2" in (tmp_path / "a.pdf").read_bytes()


@pytest.mark.parametrize(
    "options",
    [
        {"panels": "pie"},
        {"size": "85"},
        {"panels": "map", "summary": "auc"},
        {"panels": "means", "circular": 360},
    ],
)
def test_what_cannot_be_drawn(options):
    with pytest.raises(UsageError):
        plot(CROSSOVER, **options)


def test_a_spread_with_no_means_gets_a_note(pairfn, tmp_path):
    call = pairfn("plot", CROSSOVER, "--spread=se", "--flips=99", "-o", tmp_path / "a.svg")
    assert "--spread has no effect" in call.err
