"""--method anova and mmrm, from the file to the result, against R and SciPy."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from pairfn_cli import UsageError, compare, describe, locate, plot
from tests.support import (
    REFERENCE,
    SAMPLES,
    codes,
    crossover_frame,
    curves,
    grouped_frame,
    long_frame,
    mentions,
    refusal,
)

STRIDES = {"model": "shoe * incline * time", "window": "0:40", "control": "control,level"}
ARMS = {"model": "arm * condition * time", "control": "advice,before"}
LAST_VISIT = {"model": "arm + baseline", "baseline": "0:0", "window": "12:12", "control": "placebo"}
CALLS = {
    "two within factors": ("strides", STRIDES),
    "within, at each level": ("strides", STRIDES | {"contrasts": "shoe | incline"}),
    "between and within": ("three_arms", ARMS),
    "between, at each level": ("three_arms", ARMS | {"contrasts": "arm | condition"}),
    "within, in each group": ("three_arms", ARMS | {"contrasts": "condition | arm"}),
    "three conditions": ("three_doses", {"overall": True}),
    "crossover": ("crossover", {"period": "period"}),
    "a slope within subjects": ("strides", {"model": "shoe + incline + speed"}),
    "mixed, as written": ("trial", {"model": "arm * time + age"}),
    "mixed, last visit": ("trial", LAST_VISIT | {"contrasts": "arm"}),
}
TRIAL = SAMPLES / "trial.csv"
BOTH = pytest.mark.parametrize("method", ["anova", "mmrm"])


def in_arms(first, second):
    values = np.vstack([first, second])
    frame = long_frame(values[None], conditions=[""]).drop(columns="condition")
    return frame.assign(arm=np.repeat(["a", "b"], [first.size, second.size]))


@pytest.mark.parametrize("call", CALLS)
def test_the_answers_are_those_of_r(call):
    sample, options = CALLS[call]
    method = "mmrm" if call.startswith("mixed") else "anova"
    results = compare(SAMPLES / f"{sample}.csv", method=method, **options)
    answers = pd.read_csv(REFERENCE / "classical.csv").query("call == @call")
    if "contrasts" in options or "model" not in options:
        by_r = list(zip(results, answers.itertuples(), strict=True))
    else:
        by_term = {result.term.partition(" ")[0]: result for result in results}
        by_r = [(by_term[answer.term], answer) for answer in answers.itertuples()]
    for result, answer in by_r:
        f = result.statistic if result.df else result.statistic**2
        found = (f, result.df or 1, result.df_error, np.log(result.p_value))
        wanted = (answer.F, answer.df, answer.df_error, np.log(answer.p))
        assert found == pytest.approx(wanted, rel=1e-4 if method == "mmrm" else 1e-9)
        if not np.isnan(answer.estimate):
            assert result.effect.estimate == pytest.approx(answer.estimate, rel=1e-5)


@BOTH
@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_complete_pairs_get_the_paired_t_test(method, alternative):
    values = curves(n=9, n_times=4, shift=0.6)
    options = {"method": method, "alternative": alternative, "control": "control"}
    [result], [location] = (run(long_frame(values), **options) for run in (compare, locate))
    overall = stats.ttest_rel(*values.mean(axis=2)[::-1], alternative=alternative)
    assert (result.statistic, result.p_value) == pytest.approx(tuple(overall))
    assert (result.df, result.df_error) == (None, pytest.approx(8))
    assert [cell.mean for cell in result.cells] == pytest.approx(values.mean(axis=(1, 2)))

    each = stats.ttest_rel(*values[::-1], alternative=alternative)
    assert [point.p_value for point in location.points] == pytest.approx(each.pvalue)
    assert location.p_value == pytest.approx(min(4 * each.pvalue.min(), 1))
    for end, bound in zip(
        ("band_low", "band_high"), each.confidence_interval(1 - 0.05 / 4), strict=True
    ):
        wanted = [None if np.isinf(number) else pytest.approx(number) for number in bound]
        assert [getattr(point, end) for point in location.points] == wanted


@BOTH
def test_two_groups_a_constant_and_ratios(method):
    first, second = np.exp(curves(n=9, n_times=3, shift=0.5))
    [groups] = compare(in_arms(first, second[:6]), between="arm", method=method, log=True)
    by_scipy = stats.ttest_ind(np.log(second[:6]).mean(axis=1), np.log(first).mean(axis=1))
    assert groups.p_value == pytest.approx(by_scipy.pvalue)
    ends = (groups.effect.ratio_low, groups.effect.ratio_high)
    assert ends == pytest.approx(np.exp(by_scipy.confidence_interval()))

    [alone] = compare(in_arms(first, second), against=2, method=method, log=True, where="arm=a")
    assert alone.statistic == pytest.approx(stats.ttest_1samp(np.log(first / 2).mean(1), 0)[0])


@BOTH
def test_with_two_times_the_interaction_is_a_t_test_of_the_changes(pairfn, method):
    first, second = curves(n=7, n_times=2)
    second[:, 1] += 2
    *_, result = compare(in_arms(first, second), model="arm * time", method=method)
    by_scipy = stats.ttest_ind(np.diff(second)[:, 0], np.diff(first)[:, 0])
    assert (result.statistic, result.p_value) == pytest.approx(tuple(by_scipy))
    assert result.effect.estimate == pytest.approx(np.diff(second).mean() - np.diff(first).mean())
    assert "(last time minus first time) in the difference (b minus a)" in " ".join(
        str(result).split()
    )


@BOTH
def test_groups_are_compared_on_each_subjects_difference(method):
    frame = grouped_frame((8, 6), [0, 2], 3)[0]
    means = frame.pivot_table("value", ["arm", "subject"], "condition")
    changes = means["drug"] - means["control"]
    [result] = compare(frame, between="arm", method=method)
    assert result.statistic == pytest.approx(stats.ttest_ind(changes["b"], changes["a"])[0])


def test_a_latin_square_is_fitted_with_subject_and_period():
    frame = crossover_frame(["ABC", "BCA", "CAB"] * 3, 3, effect=0.4)
    means = frame.groupby(["subject", "condition", "period"], as_index=False)["value"].mean()

    def error(*factors):
        columns = pd.get_dummies(means[list(factors)].astype(str)).to_numpy(float)
        return np.square(
            means.value - columns @ np.linalg.lstsq(columns, means.value, rcond=None)[0]
        ).sum()

    full = error("subject", "period", "condition")
    [result] = compare(frame, period="period", overall=True, method="anova")
    assert (result.df, result.df_error) == (2, 14)
    assert result.statistic == pytest.approx((error("subject", "period") - full) / 2 / (full / 14))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.floats(0.01, 0.4), st.sampled_from(["anova", "mmrm"]))
def test_the_interval_the_margin_and_p_always_agree(seed, alpha, method):
    frame = long_frame(curves(n=14, n_times=3, seed=seed, shift=0.3, missing=0.05))
    [result] = compare(frame, method=method, alpha=alpha, margin="-0.2:", control="control")
    assert (result.p_value <= alpha) == (result.effect.ci_low * result.effect.ci_high > 0)
    assert (result.equivalence.p_value <= alpha) == (result.equivalence.ci_low > -0.2)
    [at_edge] = compare(
        frame, method=method, margin=(None, result.effect.ci_high), control="control"
    )
    assert at_edge.equivalence.p_value == pytest.approx(alpha / 2)


def test_terms_are_adjusted_over_the_outcomes_but_not_for_one_another():
    frame = in_arms(*curves(n=8, n_times=4, shift=1))
    frame["other"] = frame.value[::-1].to_numpy() + frame.time
    results = compare(frame, model="arm * time", method="anova", value="value,other")
    for one, other in zip(results[:3], results[3:], strict=True):
        low, high = sorted((one, other), key=lambda result: result.p_value)
        assert low.p_adjusted == pytest.approx(min(2 * low.p_value, 1))
        assert high.p_adjusted == pytest.approx(max(low.p_adjusted, high.p_value))


def test_each_method_of_a_call_has_its_own_subjects_and_warnings():
    options = {"between": "arm=placebo,high", "window": "2:"}
    together = compare(TRIAL, method="sdrt,anova,mmrm", **options)
    assert list(together) == [compare(TRIAL, method=one.method, **options)[0] for one in together]
    assert [result.n_pairs for result in together] == [47, 40, 47]
    assert ["unpaired-subjects" in codes(result) for result in together] == [False, True, False]


def test_the_mixed_model_keeps_lone_curves_and_earlier_visits():
    values = curves(n=20, n_times=3)
    values[1, :2] = values[:, 2:5, 2] = np.nan
    frame = long_frame(values)
    [at_end], [each] = compare(frame, method="mmrm", window="2:2"), locate(frame, method="mmrm")
    assert (at_end.n_pairs, at_end.dropped_subjects) == (20, ())
    assert at_end.effect.estimate == pytest.approx(each.points[2].mean_difference)
    control, drug = describe(frame, method="mmrm", per="time")
    difference = drug.points[2].adjusted_mean - control.points[2].adjusted_mean
    assert difference == pytest.approx(at_end.effect.estimate)


def test_a_baseline_is_no_outcome_and_no_test():
    options = {"between": "arm=placebo,high", "baseline": "0:0"}
    assert compare(TRIAL, method="mmrm", **options)[0].n_times == 4
    first, *_ = describe(TRIAL, method="mmrm", **options)
    assert [point.adjusted_mean is None for point in first.points] == [True, *[False] * 4]
    [location] = locate(TRIAL, method="anova", **options)
    assert (location.points[0].p_value, location.points[0].p_adjusted) == (None, 1)
    assert location.p_value == pytest.approx(4 * min(one.p_value for one in location.points[1:]))


def test_one_visit_of_a_model_with_time_tests_the_other_terms():
    results = compare(TRIAL, model="arm * time", window="12:12", method="mmrm")
    assert [result.term for result in results] == ["arm"]
    assert mentions(" ".join(results.notes), "no term with time")


@pytest.mark.parametrize(
    ("values", "method", "words"),
    [
        (curves(n=30, n_times=21), "mmrm", ("at most 20 times", "--bin", "anova", "scan")),
        (curves(n=6, n_times=6), "mmrm", ("at least 7 subjects", "anova")),
        (curves(n=8, n_times=14, missing=0.4), "anova", ("value at every time", "--method scan")),
        (curves(n=8, n_times=3)[[0, 0]] + [[[0]], [[1]]], "anova", ("exactly the same",)),
        (curves(n=8, n_times=3)[[0, 0]] + [[[0]], [[1]]], "mmrm", ("cannot be fitted",)),
    ],
)
def test_a_method_that_does_not_fit_says_so(values, method, words):
    assert mentions(refusal(long_frame(values), method=method), *words)


@BOTH
def test_a_crossover_in_one_order_is_refused(method):
    frame = crossover_frame(["AB"] * 9, 3)
    assert f"{method} cannot run" in refusal(frame, period="period", method=method)


def test_the_mixed_model_has_no_summary():
    with pytest.raises(UsageError, match="anova"):
        compare(TRIAL, between="arm", method="mmrm", summary="max")


def message(result, code):
    [text] = (notice.message for notice in result.warnings if notice.code == code)
    return text


def test_advice_to_use_anova_works_when_followed():
    frame = long_frame(curves(n=5, n_times=4, shift=3))
    assert "--method anova" in message(compare(frame)[0], "too-few-pairs")
    [result] = compare(frame, method="anova")
    assert result.p_value < 0.01 and not result.warnings
    assert "anova" not in message(compare(frame.drop(3))[0], "too-few-pairs")


def test_selective_dropout_names_the_mixed_model_first_and_spares_it():
    first, second = curves(n=60, n_times=4)
    second[second[:, 1] > 0.5, 2:] = np.nan
    frame = in_arms(first, second)
    advice = message(compare(frame, between="arm")[0], "selective-dropout")
    assert 0 < advice.index("--method mmrm") < advice.index("--impute")
    assert not compare(frame, between="arm", method="mmrm")[0].warnings


def test_few_complete_subjects_are_warned_of():
    values = curves(n=12, n_times=4)
    values[0, np.arange(5), np.arange(5) % 4] = np.nan
    assert "7 subjects" in message(compare(long_frame(values), method="mmrm")[0], "few-subjects")


@BOTH
def test_a_small_group_that_varies_more_is_warned_of_in_the_term_that_it_harms(method):
    random = np.random.default_rng(1)
    first, second = random.normal(size=(8, 5)), random.normal(size=(24, 5))
    first += 1.3 * (first - first.mean(axis=1, keepdims=True))
    first, second = (arm + 4 * np.linspace(-1, 1, len(arm))[:, None] for arm in (first, second))
    arm, _, with_time = compare(in_arms(first, second), model="arm * time", method=method)
    assert not arm.warnings
    assert mentions(message(with_time, "unequal-spread"), "8 subjects", "--method scan")


def test_the_groups_of_the_mixed_model_count_everyone_in_the_fit():
    [result] = compare(TRIAL, between="arm=placebo,high", window="12:12", method="mmrm")
    assert (result.n_pairs, dict(result.design.sizes)) == (47, {"placebo": 24, "high": 23})


def test_a_table_without_times_speaks_of_none_and_draws_each_subject():
    first, second = curves(n=6, n_times=1, shift=3)
    frame = in_arms(first, second).drop(columns="time")
    options = {"time": ":none", "between": "arm"}
    [result] = compare(frame, method="anova", **options)
    assert result.p_value == pytest.approx(stats.ttest_ind(first, second).pvalue[0])
    assert "time" not in f"{result}{describe(frame, **options)}"
    [axes] = plot(frame, panels="means", **options).axes
    assert [label.get_text() for label in axes.get_xticklabels()] == ["a", "b"]


def test_a_bin_that_the_window_cuts_brings_no_earlier_value_into_the_effect():
    first, second = curves(n=15, n_times=4)
    second[:, :3] += 5
    frame = in_arms(first, second)
    options = {"between": "arm", "window": "3:3", "bin": 4}
    anova, mixed = compare(frame, method="anova,mmrm", **options)
    assert (mixed.n_times, mixed.effect.estimate) == (1, pytest.approx(anova.effect.estimate))


@pytest.mark.parametrize("design", [{"between": "arm"}, {"model": "arm"}])
def test_a_one_sided_margin_needs_its_direction_stated(design):
    frame = in_arms(*curves(n=8, n_times=3))
    with pytest.raises(UsageError, match="direction stated"):
        compare(frame, margin="-1:", **design)
    assert "Non-inferiority" in str(compare(frame, margin="-9:", control="a", **design))
    assert "Superiority" in str(compare(frame, margin="0:", control="a", **design))


@BOTH
@pytest.mark.parametrize("orders", [["ABC", "BCA", "CAB"], ["BAA", "ABA", "AAB"]])
def test_a_contrast_needs_no_pair_of_periods_in_both_orders(method, orders):
    frame = crossover_frame(orders * 5, 3, effect=0.4)
    [result] = compare(frame, period="period", control="A", treatment="B", method=method)
    two = frame[frame.condition != "C"]
    by_model = compare(two, model="condition + factor(period)", method=method)[0]
    assert result.statistic == pytest.approx(by_model.statistic)


def test_the_mixed_model_refuses_earlier_values_that_it_cannot_use():
    values = np.exp(curves(n=12, n_times=3))
    values[0, 0, 0] = 0
    assert "--where" in refusal(long_frame(values), method="mmrm", log=True, window="2:2")
    values[..., 0] = 1
    assert mentions(refusal(long_frame(values), method="mmrm"), "time 0", "--baseline")
    assert compare(long_frame(values), method="mmrm", baseline="0:0")[0].n_times == 2
