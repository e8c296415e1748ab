"""A figure says what its numbers are, and marks only what was found."""

import base64
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from matplotlib.collections import LineCollection, PolyCollection
from scipy import stats

import pairfn_cli
from pairfn_cli import DataError, describe, locate
from pairfn_cli.settings.figures import FigureSettings
from tests.reporting.test_chosen_panels import CROSSOVER, TRIAL, of_kind, plot
from tests.support import FLIGHT, OUTCOMES, curves, long_frame


def legend_texts(figure):
    return [text.get_text() for part in figure.subfigs for text in part.legends[0].get_texts()]


def bars(axes):
    return [tuple(path.get_extents().intervalx) for path in axes.collections[-1].get_paths()]


def one_line(text):
    return " ".join(text.split())


def test_an_arm_named_no_drug_stays_in_the_legend():
    frame = long_frame(curves(), conditions=("drug", "no drug"))
    assert legend_texts(plot(frame, panels="means"))[:2] == ["drug", "no drug"]


@pytest.mark.parametrize(
    ("options", "title"),
    [
        (
            {"panels": "means", "baseline": "0:0"},
            "change in sugar from baseline (mmol/L) mean ± SD",
        ),
        ({"panels": "band"}, "difference in sugar (mmol/L) drug - placebo"),
        ({"panels": "band", "control": "drug"}, "difference in sugar (mmol/L) placebo - drug"),
        ({"panels": "differences", "log": True}, "ratio of sugar drug / placebo"),
        ({"panels": "curves", "summary": "max"}, "maximum sugar (mmol/L)"),
        ({"panels": "means", "summary": "auc", "ylabel": "AUC, as given"}, "AUC, as given"),
        ({"panels": "band", "ylabel": "Effect (mM)"}, "Effect (mM)"),
    ],
)
def test_the_axis_says_what_the_number_is(options, title):
    [axes] = plot(CROSSOVER, label={"value": "sugar"}, **options).axes
    assert one_line(axes.get_ylabel()) == title


@pytest.mark.parametrize("ylabel", [None, "Pressure (mmHg)"])
def test_p_values_are_not_on_an_axis_in_mmhg(ylabel):
    figure = plot(TRIAL, model="arm * time", panels="band", ylabel=ylabel)
    assert [axes.get_yscale() for axes in figure.axes] == ["log", "linear", "log"]
    assert ["mmHg" in axes.get_ylabel() for axes in figure.axes] == [False, True, False]
    assert not figure.subfigs[0].get_supylabel()


@pytest.mark.parametrize(("options", "name"), [({}, "scan"), ({"locate": "fdr"}, "FDR")])
def test_plot_and_report_mark_the_same_regions(options, name):
    page = pairfn_cli.report(CROSSOVER, flips=499, **options)
    svg = base64.b64decode(re.search(r'base64,([^"]+)', page)[1]).decode()
    assert f">{name} region<" in svg
    assert f"{name} region" in legend_texts(plot(CROSSOVER, panels="means", **options))


def test_the_regions_follow_a_test_that_can_locate():
    assert FigureSettings().locator(["sdrt"]) == "max-t"
    assert FigureSettings().locator(["sdrt", "scan"]) == "scan"
    assert FigureSettings(panels="means").locator(["anova"]) == "anova"
    assert FigureSettings(locate="fdr").locator(["anova"]) == "fdr"


def test_no_regions_are_marked_or_spoken_of_on_request():
    figure = plot(FLIGHT, panels="band,statistic,map", locate="none")
    assert not any(axes.patches for axes in figure.axes)
    assert [len(part.legends) for part in figure.subfigs] == [1, 0, 0]
    assert "scan" not in re.sub(r"base64,[^\"]+", "", pairfn_cli.report(FLIGHT, locate="none"))


def test_a_region_does_not_reach_into_a_gap():
    frame = long_frame(
        curves(n=14, n_times=6, shift=np.array([0, 0, 9, 9, 9, 0])), [0, 1, 2, 3, 4, 24]
    )
    means, band = plot(frame, panels="means,band", locate="max-t").axes
    assert bars(means) == [(2, 4)]
    assert [(patch.get_x(), patch.get_width()) for patch in band.patches] == [(2, 2)]
    outline = plot(frame, panels="map", locate="max-t").axes[0].collections[-1].get_paths()[0]
    assert tuple(outline.get_extents().intervalx) == (1.5, 4.5)


def test_the_threshold_is_that_of_the_method():
    _, _, upper, lower = plot(CROSSOVER, panels="statistic", locate="cluster").axes[0].lines
    assert upper.get_ydata() == pytest.approx(stats.t.isf(0.025, 23))
    assert lower.get_ydata() == pytest.approx(-upper.get_ydata())
    for method in ("scan", "fdr"):
        assert "threshold" not in str(
            legend_texts(plot(CROSSOVER, panels="statistic", locate=method))
        )


def test_a_group_that_is_measured_a_day_later_is_still_followed():
    generator = np.random.default_rng(0)
    rows = [
        (f"{arm}{subject}", arm, day + late, generator.normal())
        for arm, late in (("a", 0), ("b", 1))
        for subject in range(10)
        for day in (0, 7, 14, 21)
        # Two of each arm leave after a week, and one misses a visit but returns.
        if not (subject < 2 and day > 7) and not (subject == 5 and day == 14)
    ] + [(f"{arm}{subject}", arm, -7, generator.normal()) for arm in "ab" for subject in range(10)]
    frame = pd.DataFrame(rows, columns=["subject", "arm", "time", "value"])
    [axes] = plot(frame, between="arm", panels="means", size="180x80", bin=1).axes
    numbers = [
        (text.xy[0], int(text.get_text())) for text in axes.texts if text.get_text().isdigit()
    ]
    assert max(time for time, _ in numbers) >= 22  # which shows that the days were not merged
    assert all(count == (10 if time < 10 else 8) for time, count in numbers)
    stayers = frame[~frame.subject.isin(["a0", "a1", "b0", "b1"])]
    assert not plot(stayers, between="arm", panels="means", bin=1).axes[0].texts


def test_an_imputed_mean_has_its_interval_and_not_the_survivors_sd():
    [axes] = plot(TRIAL, between="arm", impute=True, panels="means").axes
    first, *_ = describe(TRIAL, between="arm", impute=True)
    ends = np.array(of_kind(axes, LineCollection)[0].get_segments())[..., 1]
    assert ends == pytest.approx(np.array([(at.ci_low, at.ci_high) for at in first.points]))
    assert "95% CI" in one_line(axes.get_ylabel())


def test_adjusted_means_are_describes_and_say_so():
    call = {"between": "arm", "covariate": "age", "method": "mmrm"}
    [axes] = plot(TRIAL, panels="means", locate="none", **call).axes
    drawn = zip(describe(TRIAL, **call), axes.lines, of_kind(axes, LineCollection), strict=True)
    for cell, line, spread in drawn:
        assert line.get_ydata() == pytest.approx([at.adjusted_mean for at in cell.points])
        lows = np.array(spread.get_segments())[:, 0, 1]
        assert lows == pytest.approx([at.adjusted_ci_low for at in cell.points])
    assert "least-squares mean, 95% CI" in one_line(axes.get_ylabel())


def test_a_curve_that_starts_late_puts_no_hook_in_the_mean():
    fitted = pairfn_cli.smooth(FLIGHT).pivot_table("value", "condition", "time")
    [axes] = plot(FLIGHT, panels="curves").axes
    assert np.array([line.get_ydata() for line in axes.lines]) == pytest.approx(fitted.to_numpy())


def channels():
    keys = [["control", "drug"], ["a", "b"], range(8), ["hip", "knee"], [1, 2, 3], range(5)]
    names = ["condition", "load", "subject", "joint", "sensor", "time"]
    index = pd.MultiIndex.from_product(keys, names=names)
    values = np.random.default_rng(0).normal(size=len(index))
    return pd.DataFrame({"value": values}, index).reset_index()


def test_two_by_columns_are_the_rows_and_the_columns():
    frame = channels().query("load == 'a' and not (joint == 'hip' and sensor == 3)")
    figure = plot(frame, by="joint,sensor", panels="means", label={"knee": "Knee", "hip": "Hip"})
    specs = {axes.get_title("left"): axes.get_subplotspec() for axes in figure.axes}
    assert {title: (spec.rowspan[0], spec.colspan[0]) for title, spec in specs.items()} == {
        **{f"Knee, sensor {column + 1}": (0, column) for column in range(3)},
        **{f"Hip, sensor {column + 1}": (1, column) for column in range(2)},
    }
    assert [axes.texts[-1].get_text() for axes in figure.axes] == list("ABCDE")


def test_a_model_of_many_channels_has_a_map_for_each_term():
    figure = plot(channels(), by="joint,sensor", model="condition * load")
    maps = [axes for axes in figure.axes if axes.get_title("left")]
    assert [axes.get_title("left") for axes in maps] == ["condition", "load", "condition:load"]
    assert {len(axes.get_yticks()) for axes in maps} == {6}


def test_a_wide_range_does_not_flatten_its_neighbour():
    frame = channels().query("load == 'a' and sensor == 1")
    frame = frame.assign(value=frame.value * np.where(frame.joint == "hip", 6, 1))
    assert len({axes.get_ylim() for axes in plot(frame, by="joint", panels="means").axes}) == 2


def look(line):
    return line.get_color(), str(line._unscaled_dash_pattern)


def test_a_cell_keeps_its_look_in_every_panel():
    figure = plot(TRIAL, between="arm", all_pairs=True, panels="means,curves")
    looks = [
        {
            text.get_text().removesuffix(" (mean)"): look(handle)
            for text, handle in zip(legend.get_texts()[:3], legend.legend_handles, strict=False)
        }
        for [legend] in (part.legends for part in figure.subfigs)
    ]
    assert looks[0] == looks[1]
    assert {look(line) for axes in figure.axes for line in axes.lines} == set(looks[0].values())


def test_no_two_cells_look_alike_without_colour():
    [axes] = plot(
        channels(), model="condition + load + joint + factor(sensor)", panels="means"
    ).axes
    assert len({(look(line)[1], line.get_marker()) for line in axes.lines}) == len(axes.lines) > 7


def test_one_group_needs_no_constant():
    frame = pd.read_csv(FLIGHT).query("condition == 'flight'").drop(columns="condition")
    figure = pairfn_cli.plot(frame, panels="means")
    means = frame.groupby("time").value.mean()
    assert figure.axes[0].lines[0].get_ydata() == pytest.approx(means.to_numpy())
    assert len(of_kind(figure.axes[0], PolyCollection)) == 1 and not figure.subfigs[0].legends
    with pytest.raises(DataError):
        pairfn_cli.plot(frame, panels="means,band")


def test_one_group_in_each_of_several_files(tmp_path):
    frame = long_frame(curves()[:1], conditions=["x"]).drop(columns="condition")
    files = [tmp_path / name for name in ("first.csv", "second.csv")]
    for file in files:
        frame.to_csv(file, index=False)
    assert len(plot(files, panels="means").axes) == 2


def codes_of_warnings(data, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        pairfn_cli.plot(data, flips=99, **options)
    return set(re.findall(r"\[([a-z-]+)\]$", "\n".join(str(one.message) for one in caught), re.M))


def test_a_figure_warns_only_of_what_it_draws():
    few = long_frame(curves(n=5)).iloc[:-14]  # and the last subject has no pair
    assert codes_of_warnings(few) >= {"too-few-pairs", "unpaired-subjects"}
    assert codes_of_warnings(few, panels="means") >= {"too-few-pairs"}  # of the regions
    assert codes_of_warnings(few, panels="means", locate="none") == {"unpaired-subjects"}
    assert codes_of_warnings(few, panels="curves") == {"unpaired-subjects"}


def test_outcomes_without_units_share_no_colour_scale():
    [found] = locate(OUTCOMES, value="hr", flips=99)
    mesh = plot(OUTCOMES, value="hr,sdnn", panels="map").axes[0].collections[0]
    drawn = np.asarray(mesh.get_array())[0, ::2]
    assert drawn == pytest.approx([point.statistic for point in found.points])
