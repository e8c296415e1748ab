"""What counts as round-off, which is never a difference, and what is too large to be."""

import numpy as np
import pytest
from scipy import stats

from pairfn_cli.inference import differences as round_off
from pairfn_cli.inference import scores
from pairfn_cli.inference.differences import Differences
from pairfn_cli.inference.effect import are_tied
from pairfn_cli.inference.estimates import centre_within, paired_d
from pairfn_cli.inference.ranks import midranks, ranks_over_times
from pairfn_cli.inference.statistics import unit_columns
from pairfn_cli.settings.analysis import SmoothSettings
from pairfn_cli.smoothing.fpca import smooth
from tests.support import curves

EPSILON = np.finfo(float).eps
VALUES = curves(6, 14)
TIMES = np.arange(14.0)


def closely(expected):
    return pytest.approx(expected, rel=1e-6, abs=0)


def fit_of(values):
    return smooth(values.reshape(1, -1, 14), TIMES, SmoothSettings(smooth="sc"))


@pytest.mark.parametrize(("offset", "magnitude"), [(0, 0), (1e4, 0), (0, 1e5)])
def test_the_allowance_follows_the_spread_and_the_size(offset, magnitude):
    values = VALUES + offset

    def allowance(size, spread):
        return 1e-12 * np.minimum(size, spread) + 4 * EPSILON * np.maximum(size, magnitude)

    of_pairs = round_off.observed_differences(values[None], TIMES, magnitude).tolerance[0]
    spreads = np.ptp(values, axis=(0, 2))[:, None]
    assert of_pairs == closely(allowance(abs(values).max(axis=0), spreads))
    of_curves = round_off.tested_curves(values[:1], TIMES, None, magnitude).tolerance[0]
    assert of_curves == closely(allowance(np.maximum(abs(values[0]), magnitude), np.ptp(values[0])))
    whole = allowance(max(abs(values).max(), magnitude), np.ptp(values))
    assert round_off.curve_tolerance(values, magnitude).item() == closely(whole)

    fitted = round_off.tested_differences(values[None], TIMES, fit_of(values), magnitude)
    size = max(abs(values).max(), magnitude)
    assert fitted.tolerance.item() == closely(1e-11 * np.ptp(values) / 2 + EPSILON * size)


@pytest.mark.parametrize(("n_seen", "is_level"), [(6, True), (3, True), (2, False)])
def test_smoothing_invents_nothing_at_a_time_where_most_are_seen_to_agree(n_seen, is_level):
    values = VALUES.copy()
    values[:, :, 5] = 1 + 4e-12 * np.arange(12).reshape(2, 6)
    values[:, n_seen:, 5] = np.nan
    paired = round_off.tested_differences(values[None], TIMES, fit_of(values)).values[0]
    single = round_off.tested_curves(values[:1], TIMES, fit_of(values[0]), 0).values[0]
    for tested in (paired, single):
        assert (tested == 0).all(axis=0).tolist() == [is_level and time == 5 for time in TIMES]


@pytest.mark.parametrize(("gapped", "is_level"), [([0, 1], True), ([1], False)])
def test_nor_for_a_pair_that_agrees_and_has_the_same_gaps(gapped, is_level):
    values = VALUES.copy()
    values[1, 2] = values[0, 2]
    values[gapped, 2, 3] = np.nan
    tested = round_off.tested_differences(values[None], TIMES, fit_of(values)).values[0]
    assert (tested == 0).all(axis=1).tolist() == [False, False, is_level, False, False, False]


def test_two_numbers_are_tied_within_the_sum_of_their_own_allowances():
    values = np.array([0, 1, 10, 11, 20, 21, 30, 31.0])
    allowances = np.array([0.6, 0.5, 0.3, 0.6, 0.6, 0.3, 0.1, 0.1])
    assert midranks(values, allowances).tolist() == [1.5, 1.5, 3, 4, 5, 6, 7, 8]
    assert midranks(values[:2], np.array([0.6, 0.1])).tolist() == [1, 2]
    assert midranks(values[:2], np.array([0.4])).tolist() == [1, 2]
    assert midranks(values[:2], np.array([0.5])).tolist() == [1.5, 1.5]


def test_ranks_among_the_observed_of_a_block():
    values = curves(7, 3, missing=0.2)[0]
    block = np.array([0, 0, 1, 0, 1, 1, 1])
    ranks = ranks_over_times(Differences(values[None], np.zeros((1, 1, 1)), TIMES[:3]), block)
    for members in (block == 0, block == 1):
        expected = stats.rankdata(values[members], axis=0, nan_policy="omit")
        counts = (~np.isnan(values[members])).sum(axis=0)
        np.testing.assert_allclose(ranks[members], expected / (counts + 1))


@pytest.mark.parametrize(("excess", "is_zero"), [(0.9, True), (1.1, False)])
@pytest.mark.parametrize("sign", [1, -1])
def test_an_area_within_the_round_off_of_its_values_and_times_is_zero(sign, excess, is_zero):
    times = 1e6 + np.arange(4.0)
    from_times = 2 * EPSILON * times[-1] * 2 * 3
    tolerance = np.full((1, 1, 1), from_times / 3)
    values = sign * np.array([[[-1, 3, -2, -1 + 2 * excess * 2 * from_times]]])
    assert (scores.integrals(Differences(values, tolerance, times)).item() == 0) == is_zero


def test_an_area_takes_two_values_and_a_mean_one():
    values = np.array([[np.nan, 2, np.nan], [1, np.nan, 3]])
    areas = scores.integrals(Differences(values[None], np.zeros((1, 1, 1)), TIMES[:3]))
    assert (areas.tolist(), scores.time_means(values, TIMES[:3]).tolist()) == ([[0, 4]], [2, 2])


def test_signs_that_cancel_over_time_give_zero():
    values = np.array([[[1, 1, -1, -1], [1, 1, 1, -1.0]]])
    signs = scores.sign_sums(Differences(values, np.zeros((1, 1, 1)), TIMES[:4] * 0.1), "time")
    assert signs.tolist() == [[0, pytest.approx(2 / 3)]]


@pytest.mark.parametrize(("weight", "second"), [("time", 1.5), ("samples", 2)])
def test_weights_that_come_from_times_are_less_exact(weight, second):
    assert scores.rank_scores(np.array([1, 1 + 1e-11]), weight)[1] == second


def test_the_round_off_of_a_time_average():
    values = np.array([[[0, 4, 2.0], [5, 5, 5]]])
    tolerance = np.array([[[1e-10, 3e-10, 2e-10]] * 2])
    assert scores.tolerant_means(Differences(values, tolerance, TIMES[:3]))[1] == closely(
        [5e-10, 3e-10]
    )


def test_a_subject_with_no_average_takes_the_middle_rank():
    ranks = scores.rank_means(np.array([5, np.nan, 9, 6, 8.0]), np.zeros(1), np.zeros(5, int))
    assert ranks.tolist() == [1, 3, 5, 2, 4]


@pytest.mark.parametrize(
    ("numbers", "magnitude", "tied"),
    [
        ([1, 1], 0, True),
        ([1, 2], 0, False),
        ([1, 1, 2], 0, True),
        ([1, 1, *range(2, 8)], 0, False),
        ([1, 1, 1, *range(2, 8)], 0, True),
        ([0, 1e-9, 1], 1e6, True),
        ([0, 1e-9, 1], 1e4, False),
        ([0, 1e-13, 1e-3], 0, False),
    ],
)
def test_when_averages_count_as_tied(numbers, magnitude, tied):
    assert are_tied(np.array(numbers, float), magnitude) == tied


@pytest.mark.parametrize("unit", [1e-170, 0.01, -1e170])
def test_columns_of_any_size_get_length_one(unit):
    columns = np.array([[3, 0, 0], [4, 0, 5], [np.nan, 0, 0]]) * unit
    expected = np.sign(unit) * np.array([[0.6, 0, 0], [0.8, 0, 1], [0, 0, 0]])
    np.testing.assert_allclose(unit_columns(columns), expected)


def test_equal_values_have_no_spread():
    assert np.isnan(paired_d(np.full((3, 1), 0.1))).all()
    assert paired_d(np.array([[10.0], [12]])) == pytest.approx(11 / np.sqrt(2))
    values = np.array([[0.1], [0.1], [0.1], [1], [np.nan], [3]])
    centred = centre_within(values, np.repeat([0, 1], 3))
    np.testing.assert_array_equal(centred.ravel(), [0, 0, 0, -1, np.nan, 1])
