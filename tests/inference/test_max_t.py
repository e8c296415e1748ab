"""`locate` and the omnibus test, against plain loops over every flip, and against spm1d."""

import tracemalloc
from itertools import product

import numpy as np
import pytest
from scipy import stats

from pairfn_cli import compare, locate
from pairfn_cli.inference.flipped_scores import FlippedScores
from pairfn_cli.inference.max_t import step_down
from pairfn_cli.inference.relabellings import Flips
from pairfn_cli.inference.rough_sizes import RoughSizes
from pairfn_cli.inference.statistics import SumStatistic
from tests.support import curves, long_frame

BUMP = 3 * np.exp(-(((np.arange(40) - 12) / 3) ** 2))


def flipped(differences):
    """Flip × pair × time, the observed flip first."""
    return np.array(list(product([1, -1], repeat=len(differences))))[:, :, None] * differences


def paired_t(differences):
    return stats.ttest_1samp(np.nan_to_num(differences), 0, axis=1).statistic


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
@pytest.mark.parametrize("missing", [0, 0.15])
@pytest.mark.parametrize("n_times", [9, 700])  # long curves follow only the flips that may count
def test_step_down_equals_enumeration(alternative, missing, n_times):
    values = curves(n=8, n_times=n_times, shift=np.linspace(-2, 3, n_times), missing=missing)
    t = paired_t(flipped(values[1] - values[0]))
    t = {"two-sided": np.abs(t), "greater": t, "less": -t}[alternative]
    raw = np.array([np.mean(t[:, t[0] <= own].max(axis=1) >= own - 1e-9) for own in t[0]])
    [result] = locate(long_frame(values), alternative=alternative, control="control")
    assert [one.p_adjusted for one in result.points] == [raw[t[0] >= own].max() for own in t[0]]


def test_the_band_is_the_mean_give_or_take_the_critical_t():
    values = curves(n=9, n_times=40, shift=BUMP)
    differences = values[1] - values[0]
    maxima = np.abs(paired_t(flipped(differences))).max(axis=1)
    margin = np.quantile(maxima, 0.95, method="inverted_cdf") * stats.sem(differences)
    points = locate(long_frame(values)).to_frame()
    assert points.band_low.to_numpy() == pytest.approx(differences.mean(axis=0) - margin)
    assert points.band_high.to_numpy() == pytest.approx(differences.mean(axis=0) + margin)


@pytest.mark.parametrize("seed", range(3))
def test_spm1d_flags_the_same_times_before_the_step_down(seed):
    spm1d = pytest.importorskip("spm1d")
    control, treatment = values = curves(n=10, n_times=40, seed=seed, shift=BUMP)
    theirs = spm1d.stats.nonparam.ttest_paired(treatment, control).inference(
        0.05, two_tailed=True, iterations=-1
    )
    flagged = np.abs(theirs.z) > np.abs(theirs.zstar).max()
    points = locate(long_frame(values)).to_frame()
    assert flagged.any()
    assert (points.p_adjusted[flagged] <= 0.05).all()
    assert ((points.band_low > 0) | (points.band_high < 0)).tolist() == flagged.tolist()


@pytest.mark.parametrize("n_times", [5, 20])
def test_omnibus_equals_enumeration(n_times):
    values = curves(n=8, n_times=n_times, shift=np.linspace(-1, 1.5, n_times))
    differences = flipped(values[1] - values[0])
    ranks = np.sign(differences) * stats.rankdata(np.abs(differences), axis=1)
    scores = ranks.sum(axis=2)
    statistics = [
        np.abs((np.sign(scores) * stats.rankdata(np.abs(scores), axis=1)).sum(axis=1)),
        (ranks.sum(axis=1) ** 2).sum(axis=1),
        np.abs(paired_t(differences)).max(axis=1),
    ]
    least = np.min([(one >= one[:, None] - 1e-9).mean(axis=1) for one in statistics], axis=0)
    [result] = compare(long_frame(values), method="omnibus", smooth="none")
    assert (result.statistic, result.p_value) == (least[0], np.mean(least <= least[0]))


def test_drawn_flips_come_close_to_all_flips_and_never_give_zero():
    frame = long_frame(curves(n=14, shift=0.35))
    [drawn], [exact] = locate(frame), locate(frame, flips=2**14)
    assert (drawn.p_method, exact.p_method) == ("monte-carlo", "exact")
    assert drawn.p_value == pytest.approx(exact.p_value, abs=0.015)
    assert locate(long_frame(curves(n=40, shift=9)), flips=999)[0].p_value == 0.001


def test_times_of_zero_variance():
    values = curves(n=10)
    values[1, :, 3], values[1, :, 8] = values[0, :, 3], values[0, :, 8] - 0.5
    [result] = locate(long_frame(values, times=np.arange(14) * 10))
    assert result.points[3].p_adjusted == 1
    [region] = result.regions
    assert (region.start, region.end, region.direction) == (80, 80, "lower")
    assert (region.mean_difference, region.p_value) == pytest.approx((-0.5, 2 / 1024))


def test_a_region_ends_where_the_direction_turns():
    [result] = locate(long_frame(curves(n=12, shift=np.repeat([9, -9], 7))))
    found = [(one.start, one.end, one.direction) for one in result.regions]
    assert found == [(0, 6, "higher"), (7, 13, "lower")]


def test_each_time_carries_the_number_of_its_region():
    frame = long_frame(curves(n=12, n_times=7, shift=np.array([0, 9, 9, -9, 0, 9, 0])))
    assert locate(frame).to_frame().region.fillna(0).tolist() == [0, 1, 1, 2, 0, 3, 0]


def test_flips_by_times_is_never_held_whole():
    differences = np.random.default_rng(0).normal(size=(20, 2_000))
    tracemalloc.start()
    step_down(FlippedScores(differences[None], Flips(20_000, 0, np.arange(20))), 0.05)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 2_000 * 20_000 / 20


@pytest.mark.parametrize("alternative", ["two-sided", "greater"])
@pytest.mark.parametrize("n_outcomes", [1, 2])
def test_screening_in_single_precision_misses_no_maximum(alternative, n_outcomes):
    """The times differ by less than single precision can see, and there are enough to screen."""
    generator = np.random.default_rng(0)
    scores = generator.normal(size=(n_outcomes, 7, 1)) + 1e-7 * generator.normal(
        size=(n_outcomes, 7, 600)
    )
    observed = FlippedScores(scores, Flips(999, 0, np.arange(7)), alternative)
    [(_, signs)] = observed.flips
    sizes = observed.statistic.sizes(observed.columns, signs, observed.two_sided)
    np.testing.assert_allclose(observed.max_statistics, sizes.max(axis=0), rtol=0, atol=1e-13)


@pytest.mark.parametrize("n_subjects", [9, 70])
def test_subjects_without_scores_take_no_part_and_the_others_keep_their_signs(n_subjects):
    generator = np.random.default_rng(0)
    scores = generator.normal(size=(1, n_subjects, 700))
    scores[:, [0, 3, 4]] = 0
    observed = FlippedScores(scores, Flips(4_500, 0, generator.permutation(n_subjects)))
    sizes = np.abs(observed.columns[:, 0] @ np.hstack([signs for _, signs in observed.flips]))
    weakest_first = np.argsort(sizes[:, 0])
    running = np.maximum.accumulate(sizes[weakest_first])
    shares = (running >= sizes[weakest_first, :1] - 1e-9).mean(axis=1)
    found = step_down(observed, 0.05)
    assert (found.p_adjusted[weakest_first] == np.maximum.accumulate(shares[::-1])[::-1]).all()
    np.testing.assert_allclose(observed.max_statistics, running[-1])
    assert found.critical == pytest.approx(
        np.sort(running[-1])[-1 - sizes.shape[1] // 20], abs=1e-13
    )


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
@pytest.mark.parametrize("kind", ["plain", "nearly tied", "ratings", "zeros at first", "all zeros"])
@pytest.mark.parametrize(("n_subjects", "n_times"), [(8, 30), (20, 30), (20, 1), (20, 600)])
def test_single_precision_changes_no_p_value_or_critical_size(
    alternative, kind, n_subjects, n_times
):
    generator = np.random.default_rng(0)
    noise = generator.normal(size=(1, n_subjects, n_times))
    steps = generator.choice([-1.0, 1.0], (1, n_subjects, 1))
    scores = {
        "plain": noise + 0.3,
        "nearly tied": steps + 1e-7 * noise,  # closer than single precision can see
        "ratings": np.rint(noise),
        "zeros at first": noise * (np.arange(n_times) > 2),
        "all zeros": 0 * noise,
    }[kind]
    flips = Flips(999, 0, generator.permutation(n_subjects))
    observed = FlippedScores(scores, flips, alternative)
    assert RoughSizes.suit(observed)
    sizes = observed.columns[:, 0] @ np.hstack([signs for _, signs in flips])
    sizes = np.abs(sizes) if alternative == "two-sided" else sizes
    weakest_first = np.argsort(observed.sizes(observed.columns), kind="stable")
    running = np.maximum.accumulate(sizes[weakest_first])
    shares = (running >= sizes[weakest_first, :1] - 1e-9).mean(axis=1)
    critical = np.sort(running[-1])[-1 - flips.count // 20]
    found = step_down(observed, 0.05)
    assert (found.p_adjusted[weakest_first] == np.maximum.accumulate(shares[::-1])[::-1]).all()
    assert found.critical == pytest.approx(critical, abs=1e-13)
    assert (found.upper_bounds >= running[-1]).all()


def test_shares_of_the_flips_on_threads_cover_each_once(monkeypatch):
    monkeypatch.setattr("pairfn_cli.inference.relabellings.threads_for", lambda _: 3)
    flips = Flips(4_999, 0, np.random.default_rng(0).permutation(20))
    expected = np.hstack([signs for _, signs in flips])
    for cells in (1, 1 << 20):
        seen = np.zeros(expected.shape)
        flips.each(
            lambda positions, signs, seen=seen: np.add(
                seen[:, positions], signs, seen[:, positions]
            ),
            cells,
        )
        assert (seen == expected).all()


@pytest.mark.parametrize("shape", [(3, 1, 7), (3, 2, 7), (9, 2, 7)])
@pytest.mark.parametrize("halves", [False, True])
def test_the_energy_is_the_weighted_sum_of_squared_sums(shape, halves):
    generator = np.random.default_rng(0)
    columns = generator.integers(-9, 9, shape) / 2 if halves else generator.normal(size=shape)
    signs = generator.choice([-1.0, 1], (7, 5))
    squares = np.square(columns @ signs).sum(axis=1)
    for weights in (None, generator.random(shape[0])):
        expected = squares.sum(axis=0) if weights is None else weights @ squares
        assert SumStatistic().energy(columns, weights)(signs) == pytest.approx(expected, rel=1e-12)
