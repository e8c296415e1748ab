"""Effects, intervals and bands where there is an effect, against plain refits and SciPy."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from pairfn_cli import compare, locate
from pairfn_cli.inference.spans import spans_are_short
from tests.support import crossover_frame, curves, grouped_frame, long_frame, mentions, save


def flipped_max_t(differences):
    signs = np.array(list(product([1, -1], repeat=len(differences))))[..., None]
    return np.abs(stats.ttest_1samp(signs * differences, 0, axis=1).statistic).max(axis=1)


@pytest.mark.parametrize("shift", [0, 6])
def test_the_band_takes_the_larger_of_two_critical_values(shift):
    values = curves(9, 12, seed=3, shift=shift)
    differences = values[1] - values[0]
    critical = [
        np.quantile(flipped_max_t(flipped), 0.95, method="inverted_cdf")
        for flipped in (differences, differences - differences.mean(axis=0))
    ]
    [found] = locate(long_frame(values))
    expected = differences.mean(axis=0) + max(critical) * stats.sem(differences)
    assert [point.band_high for point in found.points] == pytest.approx(expected)
    assert not shift or critical[1] > 1.1 * critical[0]


def jackknife(estimate, subjects):
    """The estimate and its 95% interval, refitted without each subject."""
    n = len(subjects)
    whole = estimate(subjects)
    left_out = np.array([estimate(np.delete(subjects, i)) for i in range(n)])
    half = stats.t.ppf(0.975, n - 1) * np.sqrt((n - 1) / n * np.sum((left_out - whole) ** 2))
    return whole, whole - half, whole + half


def interval(result):
    return result.effect.estimate, result.effect.ci_low, result.effect.ci_high


def stopping(frame, subjects, last):
    return frame[~(frame.subject.isin(subjects) & (frame.time > last))]


def time_average(curve):
    return np.trapezoid(curve) / (len(curve) - 1)


def test_pairs_that_stop_early_do_not_shrink_a_growing_effect(pairfn, tmp_path):
    values = curves(12, 9, seed=1, shift=np.linspace(0, 8, 9))
    values[1, :5, 4:] = np.nan
    differences = values[1] - values[0]
    expected = jackknife(
        lambda kept: time_average(np.nanmean(differences[kept], axis=0)), np.arange(12)
    )
    [result] = compare(long_frame(values), margin=4.5)
    assert interval(result) == pytest.approx(expected)
    assert result.effect.estimate == pytest.approx(4, abs=0.4)
    assert (result.effect.estimator, result.effect.cohen_d > 4) == ("mean", True)
    standard_error = (expected[2] - expected[0]) / stats.t.ppf(0.975, 11)
    p_value = stats.t.cdf((expected[0] - 4.5) / standard_error, 11)
    assert result.equivalence.p_value == pytest.approx(p_value)
    report = " ".join(pairfn("test", save(tmp_path, long_frame(values))).out.split())
    assert "Some curves are short, so the effect is a mean" in report


@pytest.mark.parametrize(("n_stopping", "estimator"), [(2, "hodges-lehmann"), (3, "mean")])
def test_the_mean_takes_over_below_nine_tenths_of_the_axis(n_stopping, estimator):
    values = curves(10, 11, seed=1)
    values[0, :n_stopping, 6:] = np.nan
    assert compare(long_frame(values))[0].effect.estimator == estimator


def test_groups_that_stop_early_are_compared_at_each_time():
    frame, values, group = grouped_frame([7, 9], [0, 2], n_times=7)
    frame = stopping(frame, ["s1", "s2", "s9", "s10", "s11"], 2)
    differences = values[1] - values[0]
    differences[[0, 1, 8, 9, 10], 3:] = np.nan

    def estimate(kept):
        first, second = (np.nanmean(differences[kept[group[kept] == g]], axis=0) for g in (0, 1))
        return time_average(second - first)

    [result] = compare(frame, between="arm")
    assert interval(result) == pytest.approx(jackknife(estimate, np.arange(16)))


def test_a_crossover_that_stops_early_gives_half_the_difference_of_its_orders():
    frame = crossover_frame(["AB"] * 6 + ["BA"] * 8, n_times=7, effect=1.5)
    frame = stopping(frame, ["s1", "s2", "s8", "s9"], 1)
    periods = frame.pivot_table("value", ["period", "subject"], "time")
    later = (periods.loc[2] - periods.loc[1]).loc[[f"s{i}" for i in range(1, 15)]].to_numpy()

    def estimate(kept):
        means = [np.nanmean(later[order], axis=0) for order in (kept[kept < 6], kept[kept >= 6])]
        return time_average(means[0] - means[1]) / 2

    [result] = compare(frame, period="period")
    assert interval(result) == pytest.approx(jackknife(estimate, np.arange(14)))


def peaks_at(times):
    """Condition × subject × time, on a grid of 10 minutes."""
    return np.asarray(10 * np.arange(8) == np.array(times)[..., None], dtype=float)


def test_tied_differences_get_the_interval_of_their_mean_too(pairfn, tmp_path):
    delays = np.array([0] * 17 + [20] * 7)
    frame = long_frame(peaks_at([np.full(24, 20), 20 + delays]), times=10 * np.arange(8))
    [result] = compare(frame, summary="time-of-max", margin=5)
    t_test = stats.ttest_1samp(delays, 5, alternative="less")
    assert (result.effect.estimate, result.effect.ci_low, result.effect.tied) == (0, 0, True)
    assert result.effect.ci_high >= stats.ttest_1samp(delays, 0).confidence_interval().high - 1e-9
    assert result.equivalence.p_value == pytest.approx(t_test.pvalue)
    assert result.equivalence.verdict == "different"
    report = pairfn("test", save(tmp_path, frame), "--summary", "time-of-max").out
    assert mentions(" ".join(report.split()), "Many values are tied, so the interval is widened")


def test_tied_groups_get_the_interval_of_their_means_too():
    peaks = np.array([20] * 15 + [20] * 11 + [50] * 4)
    frame = long_frame(peaks_at([peaks]), times=10 * np.arange(8), conditions=["meal"])
    frame["arm"] = np.repeat(["a", "b"], 15 * 8)
    [result] = compare(frame, between="arm", summary="time-of-max")
    expected = jackknife(
        lambda kept: peaks[kept[kept >= 15]].mean() - peaks[kept[kept < 15]].mean(), np.arange(30)
    )
    assert (result.effect.estimate, result.effect.ci_high) == (0, pytest.approx(expected[2]))


def test_a_quarter_of_ties_leaves_the_interval_of_ranks():
    values = curves(12, 1, seed=2)
    values[1, :3] = values[0, :3] + 0.1
    assert not compare(long_frame(values))[0].effect.tied
    values[1, 3] = values[0, 3] + 0.1
    assert compare(long_frame(values))[0].effect.tied


@pytest.mark.parametrize(
    ("gaps", "short"),
    [
        ([], False),
        ([np.s_[0, 0, :1]], False),
        ([np.s_[0, 0, :2]], True),
        ([np.s_[1, 0, 4:]], False),
        ([np.s_[0, 0, :1], np.s_[1, 0, 4:]], True),
        ([np.s_[:, :, 1:4]], False),
    ],
)
def test_a_subjects_span_is_what_all_its_curves_cover(gaps, short):
    values = np.ones((2, 3, 5))
    for gap in gaps:
        values[gap] = np.nan
    assert spans_are_short(values, 7 + np.arange(5) / 100) == short


def test_curves_that_never_meet_cover_nothing():
    values = np.ones((2, 10, 4))
    values[0, 0, 1:] = values[1, 0, :3] = np.nan
    assert not spans_are_short(values, np.arange(4.0))
    values[0, 1] = np.nan
    assert spans_are_short(values, np.arange(4.0) / 100)


def test_cohens_d_of_curves_that_stop_keeps_each_subjects_distance_from_its_mean():
    frame, values, group = grouped_frame([7, 9], [0, 2], n_times=7)
    frame = stopping(frame, ["s1", "s2", "s9", "s10", "s11"], 2)
    differences = values[1] - values[0]
    differences[[0, 1, 8, 9, 10], 3:] = np.nan

    def averages(rows):
        mean = np.nanmean(rows, axis=0)
        return time_average(mean) + np.array([time_average(r[~np.isnan(r)]) for r in rows - mean])

    pairs = averages(differences)
    assert compare(frame)[0].effect.cohen_d == pytest.approx(pairs.mean() / pairs.std(ddof=1))
    t = stats.ttest_ind(*(averages(differences[group == arm]) for arm in (1, 0))).statistic
    found = compare(frame, between="arm")[0].effect.cohen_d
    assert found == pytest.approx(t * np.sqrt(1 / 7 + 1 / 9))
