import numpy as np
import pytest

from pairfn_cli import compare
from pairfn_cli.inference.effect import hodges_lehmann
from pairfn_cli.inference.spans import time_averaged_differences
from pairfn_cli.simulation.model import Model
from tests.support import curves, long_frame


def test_hollander_and_wolfes_depression_scores():
    """With nine pairs, the 95% interval runs from the 6th Walsh average to the 40th."""
    before = np.array([1.83, 0.50, 1.62, 2.48, 1.68, 1.88, 1.55, 3.06, 1.30])
    after = np.array([0.878, 0.647, 0.598, 2.05, 1.06, 1.29, 1.06, 3.14, 1.29])
    assert hodges_lehmann(before - after, 0.05) == pytest.approx((0.46, 0.01, 0.786))


@pytest.mark.parametrize(("n", "decimals"), [(6, 9), (31, 1), (700, 9), (700, 1)])
def test_the_estimate_is_the_median_of_all_walsh_averages(n, decimals):
    sample = np.random.default_rng(n).normal(size=n).round(decimals)
    walsh = np.add.outer(sample, sample)[np.triu_indices(n)] / 2
    estimate, low, high = hodges_lehmann(sample, 0.05)
    assert estimate == pytest.approx(np.median(walsh))
    assert low in walsh
    assert high in walsh
    assert low < estimate < high


def test_gaps_are_bridged_within_the_span_that_both_curves_cover():
    values = np.array([[[0, 1, np.nan, 4, 9]], [[np.nan, 3, 5, 6, np.nan]]])
    # From time 1 to 4 the differences are 2, 3 and 2.
    assert time_averaged_differences(values, np.array([0.0, 1, 2, 4, 5])) == pytest.approx([2.5])


@pytest.mark.parametrize(("process", "missing"), [("gaussian", 0.0), ("t", 0.1)])
def test_the_interval_covers_a_true_shift(process, missing):
    model = Model(n=15, n_times=20, rho=0.5, process=process, missing=missing)
    covered = 0
    for values in model.draw(np.random.default_rng(0), 2_000):
        values[1] += 0.7
        _, low, high = hodges_lehmann(time_averaged_differences(values, model.times), 0.05)
        covered += low <= 0.7 <= high
    assert 0.935 <= covered / 2_000 <= 0.97


def test_the_effect_ignores_smoothing_and_comes_with_the_rank_biserial():
    frame = long_frame(curves(n=12, shift=0.2))
    [smoothed], [plain] = compare(frame, components=1), compare(frame, smooth="none")
    assert smoothed.effect.estimate == plain.effect.estimate
    assert plain.effect.rank_biserial == pytest.approx((2 * plain.statistic - 78) / 78)
