"""Rank tests and their intervals, in large samples and with unequal spread."""

import numpy as np
import pytest
from scipy import stats

from pairfn_cli import compare
from pairfn_cli.inference.effect import ShiftEstimate, hodges_lehmann
from pairfn_cli.inference.nulls import signed_rank_p
from pairfn_cli.inference.rank_sum import rank_sum_p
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
