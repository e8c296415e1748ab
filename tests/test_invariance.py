"""What must not change a result, and what must mirror it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pairfn_cli import compare, locate
from pairfn_cli.inference import scores
from pairfn_cli.inference.differences import tested_differences as differences_for_tests
from pairfn_cli.inference.ranks import ranks_at_each_time
from pairfn_cli.settings.analysis import SmoothSettings
from pairfn_cli.smoothing.fpca import smooth
from tests.support import curves, long_frame

# One decimal makes ties and zeros, which round-off must neither make nor break.
data_sets = st.builds(
    lambda **shape: curves(**shape, shift=0.3).round(1),
    n=st.integers(4, 12),
    n_times=st.integers(6, 20),
    seed=st.integers(0, 10_000),
    missing=st.sampled_from([0.0, 0.1]),
)
smoothers = st.sampled_from(["none", "face", "sc"])
units = st.sampled_from([1e-9, 1e-3, 1.0, 7.3, 1e9])


def run(frame, smoother, **options):
    return compare(frame, method="all", smooth=smoother, flips=199, **options)


def verdicts(results):
    return [(one.statistic, one.n_zero, one.p_value, one.p_unsmoothed) for one in results]


def pointwise(frame):
    return [point.p_adjusted for point in locate(frame, flips=199)[0].points]


@given(data_sets, smoothers, st.integers(0, 99))
def test_row_order_and_subject_names_do_not_matter(values, smoother, seed):
    frame = long_frame(values)
    names = frame.subject.unique()
    aliases = dict(zip(names, np.random.default_rng(seed).permutation(len(names)), strict=True))
    other = frame.assign(subject=frame.subject.map(aliases)).sample(frac=1, random_state=seed)
    assert verdicts(run(other, smoother)) == verdicts(run(frame, smoother))
    assert pointwise(other) == pointwise(frame)


@given(data_sets, smoothers, units, units, st.sampled_from([0, 1e6]), st.sampled_from([0, 1e6]))
def test_units_and_offsets_do_not_matter(values, smoother, per_value, per_time, level, start):
    frame = long_frame(values)
    other = frame.assign(
        value=(frame.value + level) * per_value, time=(frame.time + start) * per_time
    )
    before, after = run(frame, smoother), run(other, smoother)
    assert verdicts(after) == verdicts(before)
    assert after[0].effect.estimate / per_value == pytest.approx(
        before[0].effect.estimate, abs=1e-8
    )
    assert pointwise(other) == pointwise(frame)


@given(data_sets, smoothers)
def test_swapping_the_conditions_mirrors_the_result(values, smoother):
    frame = long_frame(values)
    mirrored = run(frame, smoother, control="drug")
    for one, other in zip(run(frame, smoother), mirrored, strict=True):
        assert other.p_value == one.p_value
        assert other.effect.estimate == pytest.approx(-one.effect.estimate)
        if one.method != "omnibus":
            assert one.statistic + other.statistic == 2 * one.null_mean
    [greater] = compare(frame, smooth=smoother, control="control", alternative="greater")
    [less] = compare(frame, smooth=smoother, control="drug", alternative="less")
    assert greater.p_value == less.p_value


def pair_scores(values, smoother):
    times = np.arange(values.shape[2], dtype=float)
    fit = smooth(values[None], times, SmoothSettings(smooth=smoother))
    tested = differences_for_tests(values[None], times, fit)
    ranked = scores.mean_signed_ranks(tested, ranks_at_each_time(tested))
    return np.vstack([scores.sign_sums(tested), scores.integrals(tested), ranked])


@given(data_sets, smoothers, st.integers(0, 3))
def test_swapping_within_a_pair_flips_only_its_score(values, smoother, pair):
    swapped = values.copy()
    swapped[:, pair] = values[::-1, pair]
    expected = pair_scores(values, smoother)
    expected[:, pair] *= -1
    assert pair_scores(swapped, smoother) == pytest.approx(expected, rel=1e-6, abs=1e-9)
