"""--overall and --all-pairs, against SciPy and enumeration."""

from itertools import combinations, permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from pairfn_cli import compare
from tests.support import codes, curves, long_frame, share_as_extreme, signed_double_rank


def three(n=4, n_times=4, seed=0, step=1.0):
    return (
        np.random.default_rng(seed).normal(size=(3, n, n_times))
        + step * np.arange(3)[:, None, None]
    )


def relabelled(values):
    """Each subject's curves in every order among the conditions that it has, the observed first."""
    own = [np.flatnonzero(~np.isnan(curves[:, 0])) for curves in values.transpose(1, 0, 2)]
    for orders in product(*map(permutations, own)):
        moved = values.copy()
        for subject, order in enumerate(orders):
            moved[own[subject], subject] = values[list(order), subject]
        yield moved


def q_statistic(values):
    pairs = [
        (a, b, i)
        for a, b in combinations(range(3), 2)
        for i in range(values.shape[1])
        if not np.isnan(values[[a, b], i]).any()
    ]
    totals = np.zeros(3)
    for (a, b, _), rank in zip(
        pairs,
        signed_double_rank(np.array([values[b, i] - values[a, i] for a, b, i in pairs])),
        strict=True,
    ):
        totals[[a, b]] += (-rank, rank)
    return totals @ totals


def test_q_against_enumeration_with_a_subject_who_lacks_a_condition():
    values = three()
    values[1, 2] = np.nan
    statistics = list(map(q_statistic, relabelled(values)))
    [result] = compare(long_frame(values, conditions="ABC").dropna(), overall=True)
    assert (result.statistic, result.p_value) == (statistics[0], share_as_extreme(statistics))
    assert (result.n_pairs, result.missing_fraction, result.control, result.effect.estimate) == (
        4,
        0,
        None,
        None,
    )


@given(st.integers(0, 999))
def test_friedman_against_scipy(seed):
    values = three(n=9, n_times=2, seed=seed).round()
    [result] = compare(
        long_frame(values, conditions="ABC"), overall=True, method="fst-int", flips=9
    )
    assert result.statistic == pytest.approx(
        stats.friedmanchisquare(*values.mean(axis=2)).statistic
    )


@given(st.integers(0, 999), st.sampled_from([0, 0.1]), st.sampled_from(["none", "auto"]))
def test_overall_on_two_conditions_is_the_sdrt(seed, missing, smooth):
    frame = long_frame(curves(n=16, seed=seed, shift=0.3, missing=missing).round(1))
    [overall], [paired] = compare(frame, overall=True, smooth=smooth), compare(frame, smooth=smooth)
    assert overall.p_value == paired.p_value
    assert overall.statistic == 8 * (paired.statistic - paired.null_mean) ** 2


def test_drawn_shuffles_come_close_to_all_of_them():
    frame = long_frame(three(n=6, step=0.3), conditions="ABC")
    [drawn], [exact] = (compare(frame, overall=True, flips=flips) for flips in (9_999, 6**6))
    assert (drawn.p_method, exact.p_method) == ("monte-carlo", "exact")
    assert drawn.p_value == pytest.approx(exact.p_value, abs=0.015)


def test_all_pairs_are_one_family_and_the_overall_test_is_not_in_it():
    frame = long_frame(three(n=12, step=0.4), conditions=("10", "2", "1"))
    overall, *pairs = compare(frame, overall=True, all_pairs=True)
    assert [(one.control, one.treatment) for one in pairs] == [("1", "2"), ("1", "10"), ("2", "10")]
    assert overall.p_adjusted == overall.p_value
    assert pairs[1].p_adjusted == 3 * compare(frame, control=1, treatment=10)[0].p_value
    assert compare(frame, overall=True, treatment=[2, 10])[0].design.conditions == ("2", "10")


def test_a_subject_with_one_condition_is_left_out():
    values = three(n=8)
    values[1:, 0] = np.nan
    [result] = compare(long_frame(values, conditions="ABC"), overall=True)
    assert (result.dropped_subjects, codes(result)) == (("s1",), ["unpaired-subjects"])
