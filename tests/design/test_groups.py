"""--between, against SciPy and enumeration."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from pairfn_cli import UsageError, compare
from pairfn_cli.inference.rank_sum import rank_sum_p
from tests.support import (
    codes,
    double_rank,
    grouped_frame,
    long_frame,
    mentions,
    refusal,
    share_as_extreme,
)

alternatives = st.sampled_from(["two-sided", "greater", "less"])


def splits(group):
    """Every labelling with these group sizes, the observed first."""
    every = [
        np.isin(range(len(group)), own) for own in combinations(range(len(group)), group.sum())
    ]
    return [group == 1, *(own for own in every if (own != group).any())]


@given(st.lists(st.integers(0, 4), min_size=3, max_size=10), st.integers(1, 9), alternatives)
def test_the_rank_sum_is_exact_under_ties(sample, size, alternative):
    ranks, group = stats.rankdata(sample), (np.arange(len(sample)) < min(size, len(sample) - 1)) * 1
    sums = np.array([ranks[own].sum() for own in splits(group)])
    tails = {"greater": share_as_extreme(sums), "less": share_as_extreme(-sums)}
    expected = tails.get(alternative, min(1, 2 * min(tails.values())))
    assert rank_sum_p([ranks], [group == 1], alternative) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("sizes", "method"), [((7, 12), "exact"), ((90, 110), "exact"), ((130, 140), "asymptotic")]
)
def test_two_groups_against_mann_and_whitney(sizes, method):
    frame, values, group = grouped_frame(sizes, (0, 0.5), n_times=4)
    averages = np.trapezoid(values[1] - values[0]) / 3
    one, other = averages[group == 1], averages[group == 0]
    [result] = compare(frame, between="arm", method="fst-int")
    theirs = stats.mannwhitneyu(one, other, method=method)
    assert result.statistic == theirs.statistic + sizes[1] * (sizes[1] + 1) / 2
    assert (result.p_value, result.p_method == "exact") == (
        pytest.approx(theirs.pvalue),
        method == "exact",
    )
    assert result.effect.estimate == pytest.approx(np.median(np.subtract.outer(one, other)))
    t = stats.ttest_ind(one, other).statistic
    assert result.effect.cohen_d == pytest.approx(t * np.sqrt(1 / sizes[0] + 1 / sizes[1]))
    assert (result.design.kind, result.design.sizes) == (
        "groups",
        dict(zip("ab", sizes, strict=True)),
    )


def test_the_interval_holds_the_shifts_that_scipy_does_not_reject():
    frame, values, group = grouped_frame((6, 9), (0, 1))
    averages, effect = (
        np.trapezoid(values[1] - values[0]) / 4,
        compare(frame, between="arm")[0].effect,
    )
    shifts = np.array([effect.ci_low, effect.ci_high])[:, None] + [-1e-9, 1e-9]
    kept = [
        stats.mannwhitneyu(averages[group == 1] - shift, averages[group == 0]).pvalue > 0.05
        for shift in shifts.ravel()
    ]
    assert kept == [False, True, True, False]


@pytest.mark.parametrize("missing", [0, 0.2])
def test_double_ranks_of_three_groups_against_kruskal_and_wallis(missing):
    frame, values, group = grouped_frame((2, 3, 3), (0, 1, 3), missing=missing)
    ranks = double_rank(values[1] - values[0])
    theirs = stats.permutation_test(
        [ranks[group == own] for own in range(3)],
        lambda *samples, axis: stats.kruskal(*samples, axis=axis).statistic,
        alternative="greater",
    )
    [result] = compare(frame, between="arm")
    assert (result.statistic, result.p_value) == pytest.approx((theirs.statistic, theirs.pvalue))
    assert (result.p_method, result.effect.estimate) == ("exact", None)


def test_one_condition_compares_the_curves_themselves():
    frame, values, group = grouped_frame((5, 6))
    one = frame[frame.condition == "drug"]
    for result in (
        *compare(frame, between="arm=b,a", where="condition=drug"),
        *compare(one.drop(columns="condition"), between={"arm": ["b", "a"]}),
    ):
        assert (result.statistic, result.control) == (
            double_rank(values[1])[group == 0].sum(),
            None,
        )


def test_labels_that_each_group_reuses_are_different_people():
    frame, _, _ = grouped_frame((6, 6), (0, 1))
    reused = frame.assign(subject=(frame.subject.str[1:].astype(int) - 1) % 6)
    [result], [plain] = compare(reused, between="arm"), compare(frame, between="arm")
    assert (result.p_value, result.n_pairs, codes(result)) == (
        plain.p_value,
        12,
        ["subjects-reused"],
    )


def test_groups_that_the_data_cannot_support():
    frame, _, _ = grouped_frame((5, 5, 1))
    first = frame.subject == "s1"
    assert mentions(refusal(frame, between="arm"), "'c' has 1 subject", "--between arm=a,b")
    assert "only one group" in refusal(frame.assign(arm="a"), between="arm")
    drifting = frame.assign(arm=frame.arm.mask(first & (frame.time > 2), "b"))
    assert mentions(refusal(drifting, between="arm=a,b"), "changes within a curve", "'s1'")
    moved = frame.assign(arm=frame.arm.mask(first & (frame.condition == "drug"), "b"))
    assert mentions(refusal(moved, between="arm=a,b"), "between conditions", "'s1'")
    assert mentions(
        refusal(frame.assign(arm=frame.arm.mask(first, "")), between="arm"), "row 1", "no group"
    )
    with pytest.raises(UsageError, match="COLUMN=A,B"):
        compare(frame, between="arm", alternative="less")
    assert "too-few-pairs" in codes(compare(grouped_frame((3, 3))[0], between="arm")[0])


@pytest.mark.parametrize(
    ("sizes", "spread", "warned"), [((10, 30), 3, True), ((10, 30), 1, False), ((20, 20), 3, True)]
)
def test_unequal_spread(sizes, spread, warned):
    frame, _, _ = grouped_frame(sizes)
    frame.loc[frame.arm == "a", "value"] *= spread
    assert ("unequal-spread" in codes(compare(frame, between="arm")[0])) == warned


def test_by_says_that_it_does_not_compare_groups():
    [note] = compare(grouped_frame((6, 6))[0], by="arm").notes
    assert mentions(note, "do not compare", "--between arm")


def test_a_large_offset_ties_no_time_averages():
    values = np.random.default_rng(0).normal(size=(1, 16, 5))
    frame = long_frame(values, conditions="x")
    arm = frame.subject.str[1:].astype(int) % 2
    [result] = compare(
        frame.assign(arm=arm, value=frame.value + 1e9), between="arm", method="fst-int"
    )
    areas = np.trapezoid(values[0])
    assert result.p_value == pytest.approx(stats.mannwhitneyu(areas[::2], areas[1::2]).pvalue)
