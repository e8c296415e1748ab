"""--impute and the warning of selective dropout."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pairfn_cli import DataError, UsageError, compare, describe, locate, plot, report
from pairfn_cli.inference.imputation import working_curves
from tests.support import SAMPLES, codes, crossover_frame, curves, long_frame, mentions, refusal

ARM = np.repeat([0, 1], 30)
ALONE = (np.arange(60), ARM)  # each curve is its subject's only one


def leaving(values, seed=0):
    """After a high value, a curve is likely to end."""
    leaves = np.random.default_rng(seed).random(values.shape) < 0.6 * (values > 0.8)
    gone = np.zeros(values.shape, dtype=bool)
    gone[..., 1:] = np.logical_or.accumulate(leaves, axis=-1)[..., :-1]
    return np.where(gone, np.nan, values)


def trial(values):
    frame = long_frame(values[None], conditions=["x"]).drop(columns="condition")
    return frame.assign(arm=np.array(["placebo", "drug"])[ARM].repeat(values.shape[1]))


WHOLE = np.random.default_rng(3).normal(size=(60, 5)).cumsum(axis=1).round(2)
VALUES = np.where(ARM[:, None], WHOLE, leaving(WHOLE))
TRIAL = trial(VALUES)
CALL = {"between": "arm=placebo,drug", "impute": True, "flips": 199}


def filled_in(values, design):
    filled = values.copy()
    for time in range(1, values.shape[1]):
        history = [filled[:, time - 1], filled[:, : max(time - 1, 1)].mean(axis=1)][:time]
        rows = np.column_stack([design, *history])
        seen = ~np.isnan(values[:, time])
        filled[~seen, time] = rows[~seen] @ np.linalg.lstsq(rows[seen], values[seen, time])[0]
    return filled


@given(st.integers(0, 1000), st.sampled_from([1e-9, 1, 1e9]))
def test_working_curves_have_the_means_of_the_filled_ones_in_any_unit(seed, unit):
    values = leaving(np.random.default_rng(seed).normal(size=(60, 5)).cumsum(axis=1), seed)
    design = np.column_stack([1 - ARM, ARM]).astype(float)
    working = working_curves(unit * (values + 1000), design, *ALONE) / unit - 1000
    assert design.T @ working == pytest.approx(design.T @ filled_in(values, design), abs=1e-6)
    assert working == pytest.approx(working_curves(values, design, *ALONE), abs=1e-7)


def test_complete_curves_come_back_unchanged():
    assert (working_curves(WHOLE, np.ones((60, 1)), *ALONE) == WHOLE).all()
    results = compare(trial(WHOLE), **CALL)
    assert (
        results[0].p_value
        == compare(trial(WHOLE), **CALL | {"impute": False, "method": "scan"})[0].p_value
    )
    assert "--impute has no effect" in results.notes[0]


def test_the_last_visit_agrees_with_a_mixed_model():
    # R 4.5.3 and nlme 3.1.170, on TRIAL without its missing rows, with visit = time + 1:
    # gls(value ~ 0 + factor(time) + factor(time):I(arm == "drug"), d,
    #     corSymm(form = ~ visit | subject), varIdent(form = ~ 1 | time))
    last = locate(TRIAL, **CALL)[0].points[-1]
    estimate, se = 0.4296, 0.5546
    assert last.mean_difference == pytest.approx(estimate, abs=0.02 * se)
    assert last.se == pytest.approx(se, rel=0.1)
    observed = locate(TRIAL, **CALL | {"impute": False})[0].points[-1]
    assert abs(observed.mean_difference - estimate) > se


def test_a_window_cuts_after_imputing_and_summaries_are_linear():
    points = locate(TRIAL, **CALL)[0].points
    gaps = [point.mean_difference for point in points]
    [last] = compare(TRIAL, window="4:4", **CALL)
    assert (last.effect.ci_low, last.n_pairs) == (pytest.approx(points[4].ci_low), 60)
    assert last.preparation.n_imputed == np.isnan(VALUES[:, 4]).sum()
    area, slope = compare(TRIAL, summary="auc,slope", **CALL)
    assert area.effect.estimate == pytest.approx(np.trapezoid(gaps))
    assert slope.effect.estimate == pytest.approx(np.polyfit(range(5), gaps, 1)[0])
    logs = compare(TRIAL.assign(value=np.exp(TRIAL.value)), summary="slope", log=True, **CALL)
    assert logs[0].effect.estimate == pytest.approx(slope.effect.estimate)


def test_every_design_estimates_the_filled_curves_effect():
    values = leaving(curves(n=40, n_times=5, shift=0.5))
    cells = np.repeat(np.eye(2), 40, axis=0)
    once = filled_in(values.reshape(80, 5), cells).reshape(2, 40, 5)
    partner = (once - once.mean(axis=1, keepdims=True)).mean(axis=2)[::-1].reshape(80, 1)
    filled = filled_in(values.reshape(80, 5), np.hstack([cells, cells * partner])).reshape(2, 40, 5)
    effect = np.trapezoid((filled[1] - filled[0]).mean(axis=0)) / 4
    frame = long_frame(values)
    for options in ({}, {"model": "condition"}, {"model": "condition", "contrasts": "condition"}):
        [result] = compare(frame, impute=True, flips=99, margin=5, **options)
        assert (result.method, result.effect.estimate) == ("scan", pytest.approx(effect))
        assert result.equivalence.p_value < 0.001 and result.effect.cohen_d is None
    [change] = compare(frame, change="condition=control,drug", against=0, impute=True, flips=99)
    assert change.effect.estimate == pytest.approx(effect)
    periods = crossover_frame(["AB", "BA"] * 15, effect=2, missing=0.15)
    [crossover] = compare(periods, period="period", impute=True, flips=99)
    assert crossover.effect.ci_low < 2 < crossover.effect.ci_high
    assert crossover.period_effect.estimate == pytest.approx(1, abs=0.3)
    assert crossover.period_effect.p_value < 0.001


def test_a_cell_has_the_working_mean_and_the_observed_rest():
    placebo, drug = describe(TRIAL, between="arm=placebo,drug", impute=True)
    seen = pd.Series(VALUES[:30, 4]).dropna()
    last = placebo.points[4]
    assert (last.n, last.sd, last.median) == pytest.approx((len(seen), seen.std(), seen.median()))
    gap = locate(TRIAL, **CALL)[0].points[4].mean_difference
    assert drug.points[4].mean - last.mean == pytest.approx(gap)
    assert len(placebo.subjects) == placebo.n == len(seen)


def test_the_words_give_the_count_and_the_assumption():
    count = f"{np.isnan(VALUES).sum()} missing values imputed"
    texts = [str(compare(TRIAL, **CALL)), str(locate(TRIAL, **CALL)), report(TRIAL, **CALL)]
    texts.append(str(describe(TRIAL, between="arm", impute=True)))
    assumption = "dropout depended only on values that were observed (missing at random)"
    for text in (" ".join(text.split()) for text in texts):
        assert mentions(text, count, assumption)
        # The SDs are those of the observed values, but no test is.
        assert "the observed values" not in text.replace("the SDs are of the observed values", "")
    methods = texts[2].partition('id="methods"')[2].partition("</")[0]
    share = f"share of missing values was {np.isnan(VALUES).mean():.1%}"
    assert mentions(methods, "Missing values were imputed", share, assumption)


def test_the_table_of_visits_says_whom_its_n_counts():
    said = "n includes the subjects whose value was imputed"
    for impute in (True, False):
        table = str(locate(TRIAL, per="time", **CALL | {"impute": impute}))
        assert (said in " ".join(table.split())) == impute


def test_no_imputed_value_is_drawn_as_an_observed_one():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        means, single = plot(TRIAL, panels="means,curves", **CALL).axes
    heights = np.concatenate(
        [path[:, 1] for lines in single.collections for path in lines.get_segments()]
    )
    assert sorted(heights) == pytest.approx(sorted(VALUES[~np.isnan(VALUES)]))
    placebo, _ = describe(TRIAL, between="arm=placebo,drug", impute=True)
    assert means.lines[0].get_ydata() == pytest.approx([point.mean for point in placebo.points])
    assert "imputed" in means.get_ylabel()
    assert [text.get_text() for text in means.texts][2:7] == [str(at.n) for at in placebo.points]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"method": "sdrt"}, "Choose scan"),
        ({"summary": "max"}, "auc, mean or slope"),
        ({"summary": "auc", "log": True}, "ratio averaged"),
    ],
)
def test_what_imputed_curves_cannot_give(options, said):
    with pytest.raises(UsageError, match=said):
        compare(TRIAL, **CALL | options)


def test_a_time_with_almost_nobody_is_refused_with_a_window_that_works():
    values = VALUES.copy()
    values[2:30, 3:] = np.nan
    assert mentions(refusal(trial(values), **CALL), "at time 3", "'placebo'", "--window :2")
    assert compare(trial(values), window=":2", **CALL)[0].n_times == 3
    values[:30, 4] = np.nan
    with pytest.raises(DataError, match="nobody in 'placebo'"):
        compare(trial(values), between="arm", summary="auc")


def test_a_curve_with_no_value_is_left_out_with_a_warning():
    [result] = compare(TRIAL.assign(value=TRIAL.value.mask(TRIAL.subject == "s1")), **CALL)
    assert result.dropped_subjects == ("s1",) and "unpaired-subjects" in codes(result)


@pytest.mark.parametrize(("sign", "side"), [(1, "higher"), (-1, "lower")])
def test_the_warning_says_who_left(sign, side):
    [result] = compare(trial(sign * VALUES), between="arm", flips=99)
    [message] = (notice.message for notice in result.warnings if notice.code == "selective-dropout")
    assert mentions(message, f"were {side} than", "--impute")
    [peak] = compare(trial(sign * VALUES), between="arm", summary="max")
    assert "selective-dropout" in codes(peak) and "impute" not in str(peak)
    assert "selective-dropout" not in codes(compare(trial(sign * VALUES), **CALL)[0])


def test_leaving_by_chance_gets_no_warning():
    assert "selective-dropout" not in codes(
        compare(SAMPLES / "trial.csv", between="arm", flips=99)[0]
    )


def test_describe_says_when_there_is_nothing_to_impute():
    notes = describe(long_frame(curves()), impute=True).notes
    assert "--impute has no effect here: no value is missing at the times analysed." in notes


@pytest.mark.parametrize("in_percent", [False, True])
def test_the_values_are_imputed_as_measured_and_the_baseline_is_removed_afterwards(in_percent):
    values = VALUES + 50
    call = CALL | {"baseline": "0:0", "window": "1:"}
    [result] = compare(trial(values), divide_by="baseline" if in_percent else None, **call)
    design = np.column_stack([1 - ARM, ARM]).astype(float)
    working = working_curves(values, design, *ALONE)
    changes = 100 * working / values[:, :1] if in_percent else working - values[:, :1]
    gaps = changes[30:, 1:].mean(axis=0) - changes[:30, 1:].mean(axis=0)
    assert result.effect.estimate == pytest.approx(np.trapezoid(gaps) / 3)


@pytest.mark.parametrize("window", ["15:", "15:100", "30:75"])
def test_bins_of_complete_curves_are_the_same_with_and_without_imputing(window):
    frame = long_frame(curves(n_times=9), times=np.arange(9) * 15)
    plain, imputed = (
        locate(frame, window=window, bin=40, impute=impute, flips=99)[0] for impute in (False, True)
    )
    assert imputed.points == tuple(replace(point, cohen_d=None) for point in plain.points)


def test_a_zero_before_the_window_does_not_stop_logarithms():
    frame = trial(np.exp(VALUES / 4))
    frame.loc[frame.time == 0, "value"] = 0
    [result] = compare(frame, log=True, window="1:", **CALL)
    [without] = compare(frame[frame.time > 0], log=True, **CALL)
    assert result.effect.estimate == pytest.approx(without.effect.estimate)


def test_flips_of_imputed_pairs_are_not_called_exact():
    [result] = compare(long_frame(leaving(curves(n=40, n_times=4))), impute=True, flips=99)
    assert result.resampling == "wild-bootstrap"
    assert compare(long_frame(curves()), impute=True)[0].p_method == "exact"


def test_a_regression_with_too_few_curves_is_refused_and_a_thin_one_is_warned_of():
    values = WHOLE[:10].copy()
    values[7:, 2:] = values[5:, 3:] = np.nan
    frame = long_frame(values[None], conditions=["x"])
    call = {"against": 0, "impute": True}
    assert mentions(refusal(frame, **call), "at time 3", "5 observed curves", "--window :2")
    [warning] = compare(frame, window=":2", **call)[0].warnings
    assert warning.code == "few-subjects"
    assert mentions(warning.message, "At time 2", "only 7 observed curves", "--window :1")
    assert not compare(frame, window=":1", **call)[0].warnings
