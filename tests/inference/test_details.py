"""Numbers that only a large sample, a weighting or a rare option reaches."""

from itertools import permutations, product

import numpy as np
import pytest
from scipy import stats

from pairfn_cli import compare, locate
from pairfn_cli.inference.effect import ShiftEstimate, hodges_lehmann
from pairfn_cli.inference.nulls import signed_rank_p
from pairfn_cli.inference.rank_sum import rank_sum_p
from tests.support import crossover_frame, curves, grouped_frame, long_frame, share_as_extreme

TIMES = np.array([0, 1, 2, 3, 30, 60.0])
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


def test_groups_weighted_by_time_and_their_rank_biserial():
    frame, values, group = grouped_frame((6, 7), [0, 0.5], 6)
    frame["time"] = TIMES[frame.time]
    ranks = stats.rankdata(np.trapezoid(stats.rankdata(values[1] - values[0], axis=0), TIMES))
    [weighted], [plain] = (compare(frame, between="arm", weight=one) for one in ("time", "samples"))
    assert weighted.statistic == ranks[group == 1].sum() != plain.statistic
    wins = np.sign(np.subtract.outer(ranks[group == 1], ranks[group == 0])).mean()
    assert weighted.effect.rank_biserial == pytest.approx(wins)


def test_conditions_weighted_by_time():
    values = np.random.default_rng(2).normal(size=(3, 4, 6))
    gaps = np.vstack([values[b] - values[a] for a, b in ((0, 1), (0, 2), (1, 2))])
    means = np.trapezoid(np.sign(gaps) * stats.rankdata(np.abs(gaps), axis=0), TIMES)
    ab, ac, bc = (np.sign(means) * stats.rankdata(np.abs(means))).reshape(3, 4).sum(axis=1)
    [result] = compare(long_frame(values, TIMES, "ABC"), overall=True, weight="time")
    assert result.statistic == (ab + ac) ** 2 + (ab - bc) ** 2 + (ac + bc) ** 2
    assert result.statistic != compare(long_frame(values, TIMES, "ABC"), overall=True)[0].statistic


def test_sequences_are_shuffled_only_among_those_with_the_same_periods():
    orders = ["ABC", "BCA", "CAB", "AB", "BC", "CA"]
    frame = crossover_frame(orders, 3, effect=0.5)
    [result] = compare(frame, period="period", overall=True)
    statistics = []
    for long, short in product(permutations(orders[:3]), permutations(orders[3:])):
        given = np.repeat(list("".join(long + short)), 3)
        statistics.append(
            compare(frame.assign(condition=given), period="period", overall=True)[0].statistic
        )
    assert (result.p_value, result.p_method) == (
        pytest.approx(share_as_extreme(statistics)),
        "exact",
    )


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_clusters_against_every_flip(alternative):
    values = curves(n=8, n_times=8, seed=1)
    values[1] += [2, 2, -2, -2, 0, 0, 3, 0]
    sides = {"two-sided": (1, -1), "greater": (1,), "less": (-1,)}[alternative]
    critical = stats.t.ppf(1 - 0.05 / len(sides), 7)

    def clusters(signs):
        t = stats.ttest_1samp(np.array(signs)[:, None] * (values[1] - values[0]), 0).statistic
        for side in sides:
            edges = np.flatnonzero(np.diff(side * t > critical, prepend=0, append=0)).reshape(-1, 2)
            yield from ((start, stop - 1, side, abs(t[start:stop].sum())) for start, stop in edges)

    maxima = np.array(
        [max((one[3] for one in clusters(own)), default=0) for own in product([1, -1], repeat=8)]
    )
    expected = [
        (start, end, "higher" if side > 0 else "lower", np.mean(maxima >= mass - 1e-9))
        for start, end, side, mass in sorted(clusters([1] * 8))
    ]
    [found] = locate(
        long_frame(values), method="cluster", alternative=alternative, control="control", alpha=0.45
    )
    assert (
        [(one.start, one.end, one.direction, one.p_value) for one in found.regions]
        == [one for one in expected if one[3] <= 0.45]
        != []
    )


def test_a_lone_subject_in_a_stratum_counts_with_the_variance_of_its_shuffles():
    alone = ShiftEstimate([(np.zeros(1), np.arange(1.0, 8))], unequal=True)
    n_pairs, deviation, _ = alone._studentized
    places = np.sign(np.arange(-3, 4)) / 2 + 0.5  # of the seven, once the estimate is taken away
    assert (n_pairs, deviation**2) == (
        7,
        pytest.approx(np.arange(8).var() + 7 * places.var(ddof=1)),
    )


def test_a_large_offset_ties_no_time_averages():
    values = np.random.default_rng(0).normal(size=(1, 16, 5))
    frame = long_frame(values, conditions="x")
    arm = frame.subject.str[1:].astype(int) % 2
    [result] = compare(
        frame.assign(arm=arm, value=frame.value + 1e9), between="arm", method="fst-int"
    )
    areas = np.trapezoid(values[0])
    assert result.p_value == pytest.approx(stats.mannwhitneyu(areas[::2], areas[1::2]).pvalue)
