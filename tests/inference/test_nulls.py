from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from pairfn_cli.inference import nulls, scores
from pairfn_cli.inference.paper_tests import sign_tests, signed_rank_tests

alternatives = st.sampled_from(["two-sided", "greater", "less"])
TABLE_3_W = {424: 0.0299, 247: 0.3974, 220: 0.1906, 240: 0.3342, 264: 0.5772}
TABLE_3_U = {23: 0.0576, 14: 0.3915, 13: 0.2295, 12: 0.1214}


def signed_rank(sample, alternative="two-sided"):
    return signed_rank_tests(scores.rank_scores(np.array([sample], dtype=float)), alternative)[0]


def enumerated_p(weights, observed, alternative):
    sums = np.array(list(product([0, 1], repeat=len(weights)))) @ weights
    tails = {"less": np.mean(sums <= observed), "greater": np.mean(sums >= observed)}
    return tails.get(alternative, min(1, 2 * min(tails.values())))


def test_the_papers_table_3():
    ranks = np.arange(1.0, 35)
    assert {w: round(nulls.signed_rank_p(w, ranks, "two-sided"), 4) for w in TABLE_3_W} == TABLE_3_W
    assert {u: round(nulls.sign_test_p(u, 34, "two-sided"), 4) for u in TABLE_3_U} == TABLE_3_U


@given(st.lists(st.integers(-3, 3), min_size=2, max_size=11), alternatives)
def test_exact_p_equals_enumeration_under_ties_and_zeros(sample, alternative):
    signed = np.array([score for score in sample if score])
    ranks = stats.rankdata(np.abs(signed))
    rank_test = signed_rank(sample, alternative)
    [sign_test] = sign_tests(np.array([sample], dtype=float), alternative)
    for verdict, weights in ((rank_test, ranks), (sign_test, np.ones(len(signed)))):
        assert verdict.statistic == weights[signed > 0].sum()
        assert verdict.n_zero == sample.count(0)
        assert verdict.p_value == pytest.approx(
            enumerated_p(weights, verdict.statistic, alternative)
        )


def test_tiny_p_values_keep_their_digits():
    assert signed_rank(range(1, 61)).p_value == 2.0**-59 == nulls.sign_test_p(60, 60, "two-sided")
    assert signed_rank(range(1, 501), "greater").p_value == 2.0**-500
    assert signed_rank(range(1, 5001)).p_value > 0


@pytest.mark.parametrize(("n", "method"), [(40, "exact"), (500, "exact"), (501, "approximate")])
def test_signed_rank_against_scipy(n, method):
    sample = np.random.default_rng(n).normal(0.1, size=n)
    ours = signed_rank(sample)
    theirs = stats.wilcoxon(sample, method="exact" if n <= 500 else "approx", correction=True)
    assert (ours.p_method, ours.p_value) == (method, pytest.approx(theirs.pvalue))


@given(st.sampled_from([1, 9, 200, 3000]), st.floats(0.4, 0.6), alternatives)
def test_sign_test_against_scipy(n, share, alternative):
    positives = round(share * n)
    expected = stats.binomtest(positives, n, alternative=alternative).pvalue
    assert nulls.sign_test_p(positives, n, alternative) == pytest.approx(expected)
