"""What `locate` says of each time alone, and of regions among many analyses."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

from pairfn_cli import DataError, UsageError, locate, plot, report
from pairfn_cli.inference.pointwise import false_discovery_rates, t_tests
from tests.support import curves, grouped_frame, long_frame, mentions, save

VALUES = curves(n=9, n_times=8, shift=0.8, missing=0.1)
FRAME = long_frame(VALUES)


def column(location, name):
    return np.array([getattr(point, name) for point in location.points], dtype=float)


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_each_time_of_pairs_is_the_paired_t_test(alternative):
    [found] = locate(FRAME, control="control", alternative=alternative, alpha=0.1, method="fdr")
    expected = stats.ttest_rel(*VALUES[::-1], nan_policy="omit", alternative=alternative)
    interval = stats.ttest_rel(*VALUES[::-1], nan_policy="omit").confidence_interval(0.9)
    assert column(found, "n") == pytest.approx(expected.df + 1)
    assert column(found, "statistic") == pytest.approx(expected.statistic)
    assert column(found, "p_value") == pytest.approx(expected.pvalue)
    assert column(found, "ci_low") == pytest.approx(interval.low)
    assert column(found, "ci_high") == pytest.approx(interval.high)
    rates = stats.false_discovery_control(expected.pvalue)
    assert column(found, "p_fdr") == pytest.approx(rates)
    assert found.p_value == pytest.approx(rates.min())
    marked = [
        time for region in found.regions for time in range(int(region.start), int(region.end) + 1)
    ]
    assert marked == np.flatnonzero(rates <= 0.1).tolist()


@pytest.mark.parametrize("alternative", ["two-sided", "less"])
def test_the_threshold_is_the_quantile_of_the_flipped_maximum(alternative):
    values = curves(n=8, n_times=5, shift=-1)
    [found] = locate(long_frame(values), control="control", alternative=alternative)
    signs = np.array(list(product([1, -1], repeat=8)))[..., None]
    t = stats.ttest_1samp(signs * (values[1] - values[0]), 0, axis=1).statistic
    maxima = np.sort((np.abs(t) if alternative == "two-sided" else -t).max(axis=1))
    assert found.threshold == pytest.approx(maxima[-13] * (1 if alternative == "two-sided" else -1))


def test_groups_have_the_jackknife_and_the_robust_t():
    frame, values, group = grouped_frame([5, 7], [0, 2], n_times=3, missing=0.1, seed=4)
    [found] = locate(frame, between="arm")
    for point, differences in zip(found.points, (values[1] - values[0]).T, strict=True):
        y, x = differences[~np.isnan(differences)], group[~np.isnan(differences)]
        n = len(y)
        gap = y[x == 1].mean() - y[x == 0].mean()
        without = [np.polyfit(np.delete(x, i), np.delete(y, i), 1)[0] for i in range(n)]
        se = np.sqrt((n - 1) / n * np.sum((np.array(without) - gap) ** 2))
        assert (point.n, point.se) == pytest.approx((n, se))
        assert point.p_value == pytest.approx(2 * stats.t.sf(abs(gap) / se, n - 1))
        if n == 12:
            robust = sm.OLS(y, sm.add_constant(x)).fit(cov_type="HC0").tvalues[1]
            assert point.statistic == pytest.approx(robust)
    assert {point.n for point in found.points} > {12}


def test_a_term_of_several_columns_has_the_p_value_of_that_time_alone():
    frame = grouped_frame([3, 4, 3], [0, 1, 3], n_times=3)[0]
    [whole] = locate(frame, between="arm")
    for point in whole.points:
        [alone] = locate(frame, between="arm", window=(point.time, point.time))
        assert point.p_value == alone.p_value and point.se is None
        assert (point.statistic > whole.threshold) <= (point.p_adjusted <= 0.05)


def test_a_joint_statistic_is_hotellings_over_the_number_of_outcomes():
    both = np.stack([curves(n=9, n_times=2, seed=seed, shift=1) for seed in (0, 1)], axis=-1)
    [found] = locate(both, times=[0, 1], joint=True, value="value1,value2")
    differences = (both[1] - both[0])[:, 0]
    mean = differences.mean(axis=0)
    hotelling = 9 * mean @ np.linalg.solve(np.cov(differences.T), mean)
    assert found.points[0].statistic == pytest.approx(hotelling / 2)


def test_a_time_that_rests_on_one_subject_has_no_interval():
    values = curves(n=6, n_times=3)
    values[1, 1:, 2] = np.nan
    point = locate(long_frame(values))[0].points[2]
    assert (point.n, point.se, point.ci_low, point.p_value, point.statistic) == (1, *[None] * 4)


def test_clusters_between_groups_equal_a_refit_of_every_flip():
    frame, values, group = grouped_frame([4, 5], [0, 3], n_times=6, seed=2)
    [found] = locate(frame, between="arm", method="cluster", alpha=0.2)
    differences = values[1] - values[0]
    x = group - group.mean()

    def largest_mass(signs):
        flipped = np.array(signs)[:, None] * (differences - differences.mean(axis=0))
        errors = flipped - flipped.mean(axis=0) - np.outer(x, x @ flipped / (x @ x))
        t = x @ flipped / np.linalg.norm(x[:, None] * errors, axis=0)
        side = np.sign(t) * (np.abs(t) > stats.t.isf(0.025, 8))
        runs = np.split(np.abs(t * side), np.flatnonzero(np.diff(side)) + 1)
        return max(run.sum() for run in runs)

    masses = np.array([largest_mass(signs) for signs in product([1, -1], repeat=9)])
    assert found.p_value == np.mean(masses >= masses[0] - 1e-9) < 0.2


def test_clusters_need_a_direction():
    frame = grouped_frame([4, 4, 4])[0]
    with pytest.raises(DataError, match="with all_pairs"):
        locate(frame, between="arm", method="cluster")
    with pytest.raises(UsageError, match="needs one"):
        locate(frame, overall=True, method="cluster")
    assert len(locate(frame, between="arm", method="cluster", all_pairs=True)) == 3


def test_the_table_of_visits(pairfn, tmp_path):
    out = pairfn("locate", save(tmp_path, FRAME), "--per", "time").out
    table = locate(FRAME, per="time").to_table()
    for row in table.itertuples():
        [line] = (
            line for line in out.splitlines() if line.split()[:2] == [f"{row.time:g}", str(row.n)]
        )
        shown = [float(word) for word in line.split()[2:] if word != "to"]
        numbers = [row.mean_difference, row.ci_low, row.ci_high, row.p_value, row.p_adjusted]
        assert shown[:3] == pytest.approx(numbers[:3], abs=0.005)
        assert shown[3:] == pytest.approx(numbers[3:], abs=0.0000501)


CHANNELS = pd.concat(
    long_frame(curves(n=10, n_times=4, seed=seed, shift=shift)).assign(channel=f"c{seed}")
    for seed, shift in {0: 5, 1: 5, 3: 1.3, 4: 0, 5: 0, 6: 0, 7: 0, 8: 0}.items()
)


@pytest.mark.parametrize("adjust", ["holm", "bh", "none"])
def test_a_region_is_adjusted_over_the_analyses(adjust):
    found = locate(CHANNELS, by="channel", adjust=adjust)
    passing = sum(result.p_adjusted <= 0.05 for result in found)
    factor = {"holm": 8, "bh": 8 / passing, "none": 1}[adjust]
    for region in (region for result in found for region in result.regions):
        assert region.p_adjusted == pytest.approx(min(region.p_value * factor, 1))


def test_only_regions_that_pass_are_claimed():
    found = locate(CHANNELS, by="channel")
    [weak] = found[2].regions
    assert weak.p_value <= 0.05 < weak.p_adjusted
    text = " ".join(str(found).split())
    assert (
        mentions(text, f"({weak.start_label}", "in brackets does not pass")
        and "(0 to 3)" not in text
    )
    three = CHANNELS[CHANNELS.channel.isin(["c0", "c3", "c4", "c5"])]
    page = report(three, by="channel", locate="max-t", curves="observed")
    assert page.count("found one significant region") == 1
    assert page.count("found no significant region after adjustment") == 1
    keys = [
        [text.get_text() for text in axes.get_legend().get_texts()]
        for axes in plot(three, by="channel").axes[2:6:3]
    ]
    assert "max-t region" in keys[0] and {"no max-t region", "fails the adjustment"} <= set(keys[1])


def test_times_without_spread():
    mean, se = np.array([0, 2, 0, 0.5]), np.array([0, 0, 1, 0.25])
    found = t_tests(mean, se, np.full(4, 8.0), 0.05, "two-sided")
    np.testing.assert_allclose(found.p_value, [1, np.nan, 1, 2 * stats.t.sf(2, 8)])
    assert false_discovery_rates(np.array([0.01, np.nan])).tolist() == [0.02, 1]


def test_a_subject_informs_a_time_with_two_of_its_conditions():
    values = np.random.default_rng(0).normal(size=(3, 6, 3))
    values[0, 0, 1] = values[:2, 1, 2] = np.nan
    [found] = locate(long_frame(values, conditions="ABC"), overall=True)
    assert [point.n for point in found.points] == [6, 6, 5]
