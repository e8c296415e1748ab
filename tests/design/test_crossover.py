"""--period, against SciPy and enumeration."""

from itertools import combinations, permutations, product

import numpy as np
import pytest
from scipy import stats

from pairfn_cli import compare, locate
from tests.support import (
    as_array,
    codes,
    crossover_frame,
    double_rank,
    mentions,
    refusal,
    share_as_extreme,
    signed_double_rank,
)

ORDERS = ["AB"] * 9 + ["BA"] * 5
LATER = np.arange(14) < 9
WILLIAMS = ["".join(order) for order in permutations("ABC")]


def test_two_periods_against_mann_and_whitney():
    frame = crossover_frame(ORDERS, effect=0.5)
    first, second = as_array(frame, "period")
    control, treatment = as_array(frame)
    [result] = compare(frame, period="period", method="fst-int")
    for rows, found in (
        (second - first, (result.effect.estimate, result.p_value)),
        (treatment - control, (result.period_effect.estimate, result.period_effect.p_value)),
    ):
        averages = np.trapezoid(rows) / 4
        shift = np.median(np.subtract.outer(averages[LATER], averages[~LATER])) / 2
        assert found == pytest.approx(
            (shift, stats.mannwhitneyu(averages[LATER], averages[~LATER]).pvalue)
        )
    assert (result.design.kind, result.design.sizes) == ("crossover", {"A-B": 9, "B-A": 5})


@pytest.mark.parametrize("missing", [0, 0.2])
def test_the_statistic_is_the_rank_sum_of_the_period_differences(missing):
    frame = crossover_frame(ORDERS, missing=missing)
    first, second = as_array(frame, "period")
    assert compare(frame, period="period")[0].statistic == double_rank(second - first)[LATER].sum()


@pytest.mark.parametrize("sequences", [ORDERS, WILLIAMS * 3, ["ABAB"] * 5 + ["BABA"] * 4])
def test_the_size_of_the_period_effect_changes_nothing(sequences):
    def results(size):
        frame = crossover_frame(sequences, effect=0.4, period_effect=size)
        call = {"period": "period", "treatment": "B", "control": "A", "flips": 499}
        tests = compare(frame, method="all,scan", **call)
        overall = compare(frame, period="period", overall=True, method="all", flips=499)
        return [one.p_value for one in (*tests, *overall, *locate(frame, **call))] + [
            tests[0].effect.estimate
        ]

    assert results(50) == pytest.approx(results(0))


def test_a_williams_contrast_against_enumeration_within_strata():
    frame = crossover_frame(WILLIAMS * 2, effect=0.7)
    a, b, _ = as_array(frame)
    places = np.array([(own.index("A"), own.index("B")) for own in WILLIAMS * 2])
    later = places[:, 1] > places[:, 0]
    rows = np.where(later[:, None], b - a, a - b)
    observed, choices, gaps = 0, [], []
    for own in (places.sum(axis=1) == stratum for stratum in (1, 2, 3)):
        scores = double_rank(rows[own]) / 5 - 0.5
        observed += scores[later[own]].sum()
        choices.append([sum(pair) for pair in combinations(scores, 2)])
        averages = np.trapezoid(rows) / 4
        gaps += list(np.subtract.outer(averages[own & later], averages[own & ~later]).flat)
    expected = np.mean([abs(sum(each)) >= abs(observed) - 1e-9 for each in product(*choices)])
    [result] = compare(frame, period="period", control="A", treatment="B")
    assert (result.statistic, result.p_value) == pytest.approx((observed, expected))
    assert (result.effect.estimate, result.period_effect) == (
        pytest.approx(np.median(gaps) / 2),
        None,
    )


def test_overall_against_enumeration_of_sequences():
    sequences = ["ABC", "ABC", "ABC", "BCA", "CAB", "CBA"]  # unbalanced, so that centring counts
    frame = crossover_frame(sequences, effect=0.6)
    values = as_array(frame, "period")
    values -= values.mean(axis=1, keepdims=True)
    pairs = list(combinations(range(3), 2))
    pool = signed_double_rank(np.vstack([values[b] - values[a] for a, b in pairs])).reshape(3, 6)
    scores = np.array(
        [
            sum(own * ((b == p) - (a == p)) for own, (a, b) in zip(pool, pairs, strict=True))
            for p in range(3)
        ]
    )
    scores -= scores.mean(axis=1, keepdims=True)
    statistics = [
        sum(scores[given == np.array(list(map(list, dealt))).T].sum() ** 2 for given in "ABC")
        for dealt in permutations(sequences)
    ]
    [result] = compare(frame, period="period", overall=True)
    assert (result.statistic, result.p_value) == pytest.approx(
        (statistics[0], share_as_extreme(statistics))
    )


def test_replicates_are_averaged():
    frame = crossover_frame(["ABAB"] * 5 + ["BABA"] * 4)
    folded = (
        frame.assign(period=(frame.period - 1) % 2).groupby(list(frame)[:4], as_index=False).mean()
    )
    [result], [plain] = compare(frame, period="period"), compare(folded, period="period")
    assert (result.p_value, result.effect.estimate) == pytest.approx(
        (plain.p_value, plain.effect.estimate)
    )


def test_a_period_that_is_ignored():
    strong, none = (compare(crossover_frame(ORDERS, period_effect=size)) for size in (2, 0))
    assert (codes(strong[0]), codes(none[0])) == (["period-ignored"], [])
    assert "--period period" in none.notes[0]
    visits = crossover_frame(WILLIAMS * 2, period_effect=2).rename(columns={"period": "Visit"})
    assert "period-ignored" in codes(locate(visits, overall=True, flips=99)[0])
    same_order = compare(crossover_frame(["AB"] * 9, period_effect=2), control="A")
    assert (codes(same_order[0]), same_order.notes) == ([], ())


def test_crossovers_that_the_data_cannot_support():
    frame = crossover_frame(ORDERS)
    first = frame.subject == "s1"
    for overall in (False, True):
        assert "same order" in refusal(
            crossover_frame(["AB"] * 8), period="period", overall=overall
        )
    latin = crossover_frame(["ABC", "BCA", "CAB"] * 3)
    assert "--overall" in refusal(latin, period="period", control="A", treatment="B")
    blank = frame.assign(period=frame.period.astype(str).mask(first, "NA"))
    assert mentions(refusal(blank, period="period"), "'s1'", "no period")
    assert "has both" in refusal(frame.assign(period=frame.period.mask(first, 1)), period="period")
    drifting = frame.assign(period=frame.period + 2 * (first & (frame.time > 2)))
    assert "changes within a curve" in refusal(drifting, period="period")
    lone = compare(crossover_frame(["AB"] * 9 + ["BA"]), period="period")
    assert codes(lone[0]) == ["lone-sequence", "too-few-pairs"]
    [result] = compare(
        crossover_frame([*ORDERS, "ACB"]), period="period", control="A", treatment="B"
    )
    assert (result.dropped_subjects, codes(result)) == (("s15",), ["one-order-stratum"])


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
