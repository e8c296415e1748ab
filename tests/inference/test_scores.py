import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from pairfn_cli.inference import scores
from pairfn_cli.inference.adjust import adjust_p_values
from pairfn_cli.inference.differences import observed_differences
from pairfn_cli.inference.ranks import ranks_at_each_time, signed_ranks
from tests.support import curves


@given(st.lists(st.integers(-5, 5), min_size=1, max_size=40))
def test_signed_ranks_against_scipy(sample):
    ours = signed_ranks(np.array([sample], dtype=float), np.zeros(1))
    assert ours[0].tolist() == (np.sign(sample) * stats.rankdata(np.abs(sample))).tolist()


def test_round_off_neither_makes_nor_breaks_a_tie():
    values = np.array([[1.2, 1.1, 0.3, 5.0], [1.3, 1.2, 0.1 + 0.2, 5.1000001]])[None, ..., None]
    ranks = ranks_at_each_time(observed_differences(values, np.zeros(1)))
    assert ranks.ravel().tolist() == [2.5, 2.5, 0, 4]


def test_ranks_of_a_grid_large_enough_for_threads():
    values = (10 * curves(n=1100, n_times=1000)).round()
    differences = values[1] - values[0]
    ranks = ranks_at_each_time(observed_differences(values[None], np.arange(1000.0)))
    assert (np.sign(differences) * stats.rankdata(abs(differences), axis=0) == ranks[0].T).all()


@given(st.integers(0, 999), st.sampled_from([0, 0.25]))
def test_scores_follow_their_definitions(seed, missing):
    values, times = curves(seed=seed, missing=missing).round(), np.arange(14.0) ** 1.5
    plain = values[1] - values[0]
    seen = ~np.isnan(plain)
    stretch = (len(plain) + 1) / (seen.sum(axis=0) + 1)
    ranks = stats.rankdata(np.abs(plain), axis=0, nan_policy="omit") * stretch
    areas = [np.trapezoid(row[at], times[at]) for row, at in zip(plain, seen, strict=True)]

    differences = observed_differences(values[None], times)
    ranked = scores.mean_signed_ranks(differences, ranks_at_each_time(differences))
    assert scores.sign_sums(differences)[0] == pytest.approx(np.nansum(np.sign(plain), axis=1))
    assert scores.integrals(differences)[0] == pytest.approx(areas)
    assert ranked[0] == pytest.approx(np.nanmean(np.sign(plain) * ranks, axis=1))


@given(st.lists(st.floats(1e-9, 1), min_size=1, max_size=12))
def test_adjustments(p_values):
    size = len(p_values)
    holm = [
        min(1, max(q * (size - i) for i, q in enumerate(sorted(p_values)) if q <= p))
        for p in p_values
    ]
    assert adjust_p_values(p_values, "holm") == pytest.approx(holm)
    assert adjust_p_values(p_values, "bh") == pytest.approx(stats.false_discovery_control(p_values))
    assert adjust_p_values(p_values, "none") == p_values
