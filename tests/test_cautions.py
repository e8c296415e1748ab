import numpy as np
import pytest

from pairfn_cli import compare, locate
from tests.support import codes, curves, long_frame, mentions


def warnings_for(values, **options):
    return codes(compare(long_frame(values), **options)[0])


def test_sound_data_raise_no_warning():
    assert warnings_for(curves(n=20, shift=1)) == []


def test_unpaired_subjects_are_named_and_left_out_of_the_smoothing():
    frame = long_frame(curves(shift=1))
    [result] = compare(frame[(frame.subject != "s3") | (frame.condition != "drug")])
    [without] = compare(frame[frame.subject != "s3"])
    assert (result.dropped_subjects, codes(result)) == (("s3",), ["unpaired-subjects"])
    assert (result.p_value, result.smoothing) == (without.p_value, without.smoothing)


def test_five_pairs_reach_alpha_only_one_sided():
    frame = long_frame(curves(n=5, shift=9))
    [result] = compare(frame)
    assert codes(result) == ["too-few-pairs"]
    assert mentions(result.warnings[0].message, "0.0625", "at least 6")
    assert (result.effect.ci_low, result.effect.ci_high) == (None, None)
    assert codes(compare(frame, alternative="greater", control="control")[0]) == []


@pytest.mark.parametrize("smoother", ["none", "face", "sc"])
@pytest.mark.parametrize("curve", [curves()[0], np.full((8, 14), 3.0)])
def test_identical_conditions(smoother, curve):
    frame = long_frame(np.stack([curve, curve]))
    for result in [*compare(frame, smooth=smoother, method="all"), *locate(frame)]:
        assert (result.p_value, codes(result)) == (1, ["no-difference"])


def test_smoothing_that_erases_an_effect():
    generator = np.random.default_rng(1)
    levels = 100 * generator.normal(size=(20, 1)) * np.linspace(-1, 1, 30)
    values = levels + generator.normal(size=(2, 20, 30)) / 5
    values[1] += 0.5
    [result] = compare(long_frame(values))
    assert result.smoothing.n_components == 1
    assert result.p_unsmoothed < 1e-4 < 0.05 < result.p_value
    assert "smoothing-sensitive" in codes(result)


def test_unequal_coverage_by_span_and_by_share():
    early, sparse = curves(n=12, n_times=30), curves(n=12, n_times=30)
    early[1, :, 18:] = sparse[1, :, 1:-1:2] = np.nan
    assert "unequal-coverage" in warnings_for(early)
    assert "unequal-coverage" in warnings_for(sparse)
    assert "unequal-coverage" not in warnings_for(curves(n=12, n_times=30, missing=0.2))


@pytest.mark.parametrize("missing", [0, 0.1])
def test_a_crossing_difference_points_to_the_other_tools(missing):
    wave = 2 * np.sin(np.linspace(0, 2 * np.pi, 50))
    frame = long_frame(curves(n=20, n_times=50, shift=wave, missing=missing))
    sdrt, omnibus = compare(frame, method=["sdrt", "omnibus"], flips=199)
    assert (codes(sdrt), codes(omnibus)) == (["difference-changes-sign"], [])
    assert mentions(sdrt.warnings[0].message, "omnibus", "locate")


@pytest.mark.parametrize("shift", [0, 0.5])
def test_the_sign_screen_is_rarely_set_off_by_noise(shift):
    found = [warnings_for(curves(20, 50, seed, shift), smooth="none") for seed in range(100)]
    assert sum("difference-changes-sign" in one for one in found) <= 5


def test_a_grid_too_short_for_the_smoother_asked_for():
    [result] = compare(long_frame(curves(n_times=3)), smooth="face")
    assert (result.smoothing.method, codes(result)) == ("none", ["too-few-times"])


def test_too_few_flips():
    assert codes(locate(long_frame(curves(n=12)), flips=9)[0]) == ["too-few-flips"]
