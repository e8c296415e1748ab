"""The rough tests behind the warnings, against SciPy and against their stated bounds."""

import numpy as np
import pytest
from scipy import stats

from pairfn_cli.inference import screens

RANDOM = np.random.default_rng(0)


def wallace(t, df):
    size = np.sqrt(df * np.log1p(t**2 / df))
    return np.sign(t) * size * (8 * df + 1) / (8 * df + 3)


@pytest.mark.parametrize(("t", "df"), [(-3.0, 6), (0.7, 12), (2.5, 40)])
def test_a_t_becomes_the_deviate_that_is_as_rare(t, df):
    deviate = screens.normal_deviate(t, df)
    assert deviate == pytest.approx(wallace(t, df))
    assert deviate == pytest.approx(stats.norm.ppf(stats.t.cdf(t, df)), abs=0.01)


@pytest.mark.parametrize("sizes", [(2, 2), (4, 9), (15, 3)])
def test_the_gap_of_two_samples_is_welchs(sizes):
    first, other = RANDOM.normal(1, 3, sizes[0]), RANDOM.normal(size=sizes[1])
    welch = stats.ttest_ind(first, other, equal_var=False)
    found = screens.welch_z(np.append(first, np.nan), other)
    assert found == pytest.approx(wallace(welch.statistic, welch.df))


def test_samples_that_give_no_t():
    assert screens.welch_z(np.array([5.0]), np.arange(4.0)) == 0
    assert screens.welch_z(np.ones(3), np.ones(4)) == 0
    assert screens.welch_z(np.zeros(3), np.full(4, 1e-6)) == -np.inf


@pytest.mark.parametrize(("looks", "sides"), [(0, 2), (1, 2), (6, 12)])
def test_a_clear_deviate_is_bonferronis(looks, sides):
    assert screens.bonferroni_z(0.03, looks) == pytest.approx(stats.norm.isf(0.03 / sides))


def test_each_window_gets_the_paired_t_of_its_sums():
    differences = RANDOM.normal(0.4, size=(9, 8))
    differences[0, :2] = differences[1, 3] = differences[4:, 7] = np.nan
    deviates, means = screens._window_tests(differences)
    windows = [part for count in (1, 2, 4, 8) for part in np.split(differences, count, axis=1)]
    assert means == pytest.approx(list(map(np.nanmean, windows)))
    for deviate, window in zip(deviates, windows, strict=True):
        sums = np.nansum(window[~np.isnan(window).all(axis=1)], axis=1)
        t = stats.ttest_1samp(sums, 0).statistic
        assert deviate == pytest.approx(wallace(t, len(sums) - 1) if len(sums) >= 5 else 0)


def with_t(t_values, errors=1.0):
    """Differences of 40 pairs that have just these t, and these standard errors."""
    noise = np.linalg.qr(np.random.default_rng(1).normal(size=(40, 17)) + np.eye(1, 17) * 1e9).Q
    return (np.array(t_values) + noise[:, 1 : len(t_values) + 1] * np.sqrt(40 * 39)) * errors


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("t_values", "errors", "changes"),
    [
        ([6, 0, 0, 0, 0, 0, 0, 0], 1, False),
        ([6, 9, 9, 9, 0, 0, 0, -3.2], 1, True),  # both are clear
        ([6, 9, 9, 9, 0, 0, 0, -2.6], 1, False),
        ([2.6, 0, -2.3, 0, 0, -2.3, 0, 2.3], 1, False),  # neither is
        ([6, -2.3, 1, -2.3, 0, 1, -2.3, 1], 1, True),  # three are notable, and cancel the first
        ([6, -2.3, 1, -1.8, 0, 1, -2.3, 1], 1, False),
        ([6, -2.3, 5, -2.3, 5, 5, -2.3, 5], 1, False),  # they cancel too little
        ([4, -2.3, 0, -2.3, 0, 0, -2.3, 0], [3, 1, 9, 1, 9, 9, 1, 9], False),  # they are too small
        ([4, -2.3, 0, -2.3, 0, 0, -2.3, 0], [2, 1, 9, 1, 9, 9, 1, 9], True),
    ],
)
def test_when_a_difference_changes_sign(sign, t_values, errors, changes):
    assert screens.changes_sign(sign * with_t(t_values, errors)) == changes


def test_how_far_each_subject_lies_from_the_others():
    curves = RANDOM.exponential(size=(5, 4))
    deviations = (curves - curves.mean(axis=0)) * np.sqrt(5 / 4)
    levels = deviations.mean(axis=1)
    of_levels, of_curves = screens._distances(np.vstack([curves, np.full(4, np.nan)]))
    assert of_levels**2 == pytest.approx(sorted(abs(levels - np.median(levels)))[1:])
    assert of_curves**2 == pytest.approx(abs(deviations).mean(axis=1))
    assert [len(part) for n in (1, 2) for part in screens._distances(curves[:n])] == [0, 0, 1, 2]


@pytest.mark.parametrize(
    ("n", "times", "is_clear"), [(300, 1.3, False), (300, 2, True), (3, 2, False)]
)
def test_a_spread_must_be_both_clear_and_large(n, times, is_clear):
    narrow = np.random.default_rng(2).normal(size=(n, 1))
    spread = screens.clear_spread({"a": narrow, "b": times * narrow})
    assert spread == (("b", "a", pytest.approx(times)) if is_clear else None)
