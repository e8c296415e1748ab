"""Effects and degrees of freedom where curves stop early or a group is small."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from pairfn_cli import compare, locate
from pairfn_cli.inference.pointwise import effective_df
from tests.support import codes, curves, long_frame, mentions


def in_groups(values, arm):
    return pd.DataFrame(values).assign(subject=range(len(values)), arm=arm)


def jackknife_interval(differences):
    def effect(rows):
        return np.trapezoid(np.nanmean(rows, axis=0)) / (rows.shape[1] - 1)

    n = len(differences)
    left_out = np.array([effect(np.delete(differences, pair, axis=0)) for pair in range(n)])
    error = np.sqrt((n - 1) / n * np.sum((left_out - effect(differences)) ** 2))
    return effect(differences), *stats.t.interval(0.95, n - 1, effect(differences), error)


def interval_of(result):
    return result.effect.estimate, result.effect.ci_low, result.effect.ci_high


@pytest.mark.parametrize(("growth", "estimator"), [(0, "hodges-lehmann"), (2, "mean")])
def test_a_few_curves_that_stop_matter_only_if_the_effect_grows(growth, estimator):
    values = curves(n=60, n_times=8)
    values[1] += growth * np.arange(8)
    values[1, :8, 4:] = np.nan  # the spans still cover 92% of the axis
    [result] = compare(long_frame(values), smooth="none")
    assert result.effect.estimator == estimator
    if growth:
        assert interval_of(result) == pytest.approx(jackknife_interval(values[1] - values[0]))
        [groups] = compare(
            in_groups(np.vstack(values), np.repeat(["a", "b"], 60)), wide=True, between="arm"
        )
        assert groups.effect.estimator == "mean"


@pytest.mark.parametrize("options", [{}, {"model": "condition"}])
def test_times_that_two_pairs_reach_have_no_part_in_the_effect(options):
    values = curves(n=9, n_times=8)
    values[:, 2:, 6:] = np.nan
    values[1, :2, 6:] += 100
    [result] = compare(long_frame(values), **options)
    differences = (values[1] - values[0])[:, :6]
    assert interval_of(result) == pytest.approx(jackknife_interval(differences))
    assert (result.effect_span.start, result.effect_span.end) == (0, 5)
    [warning] = (notice for notice in result.warnings if notice.code == "thin-times")
    assert mentions(warning.message, "2 times (6, 7)", "--window 0:5")
    assert "from time 0 to 5" in " ".join(str(result).split())
    assert "thin-times" not in codes(compare(long_frame(values), window="0:5", **options)[0])


@pytest.mark.parametrize(("size", "left", "thin"), [(9, 3, False), (5, 2, True), (4, 2, False)])
def test_a_time_is_thin_below_three_subjects_and_half_of_the_group(size, left, thin):
    values = np.random.default_rng(0).normal(size=(size + 10, 5))
    values[left:size, 4] = np.nan
    frame = in_groups(values, ["a"] * size + ["b"] * 10)
    for design in ({"between": "arm"}, {"model": "arm"}):
        assert ("thin-times" in codes(compare(frame, wide=True, flips=99, **design)[0])) == thin


def test_a_regions_mean_leaves_out_thin_times():
    values = curves(n=12, n_times=8, shift=20)
    values[:, 2:, 7] = np.nan
    values[1, :2, 7] += 100
    [region] = locate(long_frame(values), method="fdr")[0].regions
    assert (region.start, region.end) == (0, 7)
    assert region.mean_difference == pytest.approx(np.mean((values[1] - values[0])[:, :7]))


@given(st.lists(st.integers(2, 60), min_size=1, max_size=4))
def test_the_effective_size_lies_between_the_smallest_group_and_all(sizes):
    [df] = effective_df(np.array(sizes)[:, None], np.array([sum(sizes)]))
    assert min(sizes) - 1e-9 <= df + 1 <= sum(sizes)
    assert len(set(sizes)) > 1 or df == sum(sizes) - 1


@pytest.mark.parametrize(
    ("sizes", "options"),
    [
        ((5, 20), {"between": "arm"}),
        ((5, 20), {"model": "arm"}),
        ((5, 20, 30), {"model": "arm", "contrasts": "arm"}),
    ],
)
def test_a_small_group_sets_the_degrees_of_freedom_of_each_time(sizes, options):
    arm = np.repeat(list("abc")[: len(sizes)], sizes)
    frame = in_groups(np.random.default_rng(1).normal(size=(len(arm), 3)), arm)
    point = locate(frame, wide=True, method="fdr", flips=99, **options)[0].points[1]
    df = (1 / 5 + 1 / 20) ** 2 / (1 / 5**3 + 1 / 20**3) - 1
    assert point.df_error == pytest.approx(df)
    assert point.p_value == pytest.approx(2 * stats.t.sf(abs(point.mean_difference) / point.se, df))
    assert point.ci_high - point.mean_difference == pytest.approx(stats.t.isf(0.025, df) * point.se)
