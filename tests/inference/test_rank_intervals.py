"""Rank tests and their intervals, in large samples and with unequal spread."""

from itertools import combinations, permutations, product

import numpy as np
import pytest
from scipy import stats

from pairfn_cli import compare
from pairfn_cli.inference.effect import ShiftEstimate, hodges_lehmann
from pairfn_cli.inference.nulls import signed_rank_p
from pairfn_cli.inference.rank_sum import rank_sum_critical, rank_sum_p
from tests.support import long_frame

RANDOM = np.random.default_rng(0)
FIRST, SECOND = RANDOM.normal(size=140), RANDOM.normal(0.2, size=160)


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_normal_approximations_are_scipys(alternative):
    first, second = FIRST.round(1), SECOND.round(1)
    ours = rank_sum_p(
        [stats.rankdata(np.append(first, second))], [np.arange(300) >= 140], alternative
    )
    assert ours == pytest.approx(stats.mannwhitneyu(second, first, alternative=alternative).pvalue)
    values = np.concatenate([FIRST, FIRST, SECOND, SECOND - 0.3])
    ranks = stats.rankdata(np.abs(values))
    expected = stats.wilcoxon(
        values, alternative=alternative, correction=True, method="approx"
    ).pvalue
    assert signed_rank_p(ranks[values > 0].sum(), np.sort(ranks), alternative) == pytest.approx(
        expected
    )


def test_the_intervals_of_large_samples_end_where_the_tests_turn():
    _, low, high = ShiftEstimate([(FIRST, SECOND)]).interval(0.05)
    for end, step in ((low, -1e-9), (high, 1e-9)):
        outside, inside = (
            stats.mannwhitneyu(SECOND - end - own, FIRST).pvalue for own in (step, -step)
        )
        assert outside <= 0.05 < inside
    values = np.random.default_rng(1).normal(size=600)
    _, low, high = hodges_lehmann(values, 0.05)
    for end, step in ((low, -1e-9), (high, 1e-9)):
        outside, inside = (
            stats.wilcoxon(values - end - own, correction=True).pvalue for own in (step, -step)
        )
        assert outside <= 0.05 < inside


def test_a_small_wide_group_widens_the_interval_to_brunner_and_munzels():
    wide, narrow = 4 * FIRST[:10], SECOND[:30]
    values = np.append(wide, narrow)[None, :, None]
    frame = long_frame(values, conditions="x").assign(arm=["a"] * 10 + ["b"] * 30)
    [result], plain = (
        compare(frame, between="arm", margin=9),
        ShiftEstimate([(wide, narrow)]).interval(0.05),
    )
    effect = result.effect
    assert (
        effect.widened
        and effect.ci_low < plain[1] < effect.estimate == plain[0] < plain[2] < effect.ci_high
    )
    test = stats.brunnermunzel(wide, narrow - effect.estimate + 0.3)
    size = ShiftEstimate([(wide, narrow)], unequal=True)
    assert size.p_value(effect.estimate - 0.3, "greater") == pytest.approx(
        test.pvalue / 2, abs=0.02
    )
    for end, step, side in ((effect.ci_low, -1e-9, "greater"), (effect.ci_high, 1e-9, "less")):
        assert size.p_value(end + step, side) <= 0.025 < size.p_value(end - step, side)
    assert not compare(frame.assign(value=np.append(wide / 4, narrow * 4)), between="arm")[
        0
    ].effect.widened


def test_a_lone_subject_in_a_stratum_counts_with_the_variance_of_its_shuffles():
    alone = ShiftEstimate([(np.zeros(1), np.arange(1.0, 8))], unequal=True)
    n_pairs, deviation, _ = alone._studentized
    places = np.sign(np.arange(-3, 4)) / 2 + 0.5  # of the seven, once the estimate is taken away
    assert (n_pairs, deviation**2) == (
        7,
        pytest.approx(np.arange(8).var() + 7 * places.var(ddof=1)),
    )


@pytest.mark.parametrize("alternative", ["greater", "less"])
def test_the_allowance_for_unequal_spread_is_brunner_and_munzels(alternative):
    wide, narrow = 4 * FIRST[:6], SECOND[:15]
    shift = ShiftEstimate([(wide, narrow)], unequal=True)
    centred = narrow - np.median(np.subtract.outer(narrow, wide))
    places = [np.greater.outer(*pair).sum(axis=1) for pair in permutations((wide, centred))]
    parts = np.array([len(counts) * counts.var(ddof=1) for counts in places])
    df = parts.sum() ** 2 / (parts**2 / [5, 14]).sum()
    sign = 1 if alternative == "greater" else -1
    excess = sign * (np.greater.outer(narrow + 9 * sign, wide).sum() - 45)
    expected = stats.t.sf((excess - 0.5) / np.sqrt(parts.sum()), df)
    assert shift.p_value(-9 * sign, alternative) == pytest.approx(expected)


@pytest.mark.parametrize("n_first", [2, 3, 5, 6])
@pytest.mark.parametrize("alternative", ["greater", "less"])
def test_exact_rank_sums_over_strata_equal_enumeration(n_first, alternative):
    ranks = [stats.rankdata([1, 2, 2, 3, 4, 4, 4, 9]), stats.rankdata([1, 2, 3])]
    seconds = [np.roll(np.arange(8) >= n_first, 3), np.array([False, True, False])]
    choices = (combinations(r, second.sum()) for r, second in zip(ranks, seconds, strict=True))
    sums = np.array([sum(map(sum, chosen)) for chosen in product(*choices)])
    observed = ranks[0][seconds[0]].sum() + 2
    expected = np.mean(sums >= observed if alternative == "greater" else sums <= observed)
    assert rank_sum_p(ranks, seconds, alternative) == pytest.approx(expected)


def test_the_critical_count_of_pairs():
    assert [rank_sum_critical([(3, 3)], tail) for tail in (0.049, 0.05, 0.1)] == [0, 1, 2]
    assert rank_sum_critical([(1, 300)], 0.001) == 0
    assert rank_sum_p([np.full(300, 150.5)], [np.arange(300) < 9], "less") == 1
    assert rank_sum_p([np.full(6, 3.5)], [np.arange(6) < 2], "less") == 1


@pytest.mark.parametrize(
    ("sizes", "wider", "widened"),
    [((12, 30), 0, True), ((12, 30), 1, False), ((20, 20), 0, False), ((30, 12), 1, True)],
)
def test_only_a_smaller_and_wider_group_widens_the_interval(sizes, wider, widened):
    group = np.repeat([0, 1], sizes)
    values = FIRST[: len(group)] * np.where(group == wider, 8, 1)
    frame = long_frame(values[None, :, None], conditions="x").assign(arm=group)
    assert compare(frame, between="arm")[0].effect.widened == widened
