import numpy as np
import pytest
from scipy import stats

from pairfn_cli import compare, locate
from tests.support import codes, curves, long_frame, mentions, save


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
    assert mentions(sdrt.warnings[0].message, "--method scan", "locate")


@pytest.mark.parametrize("shift", [0, 0.5])
def test_the_sign_screen_is_rarely_set_off_by_noise(shift):
    found = [warnings_for(curves(20, 50, seed, shift), smooth="none") for seed in range(100)]
    assert sum("difference-changes-sign" in one for one in found) <= 5


def test_a_grid_too_short_for_the_smoother_asked_for():
    [result] = compare(long_frame(curves(n_times=3)), smooth="face")
    assert (result.smoothing.method, codes(result)) == ("none", ["too-few-times"])


def test_too_few_flips():
    assert codes(locate(long_frame(curves(n=12)), flips=9)[0]) == ["too-few-flips"]


def dense_early():
    times = np.array([0, 1, 2, 3, 4, 60, 120])
    return long_frame(curves(n=12, n_times=7, shift=np.where(times < 10, 4, -4)), times)


def test_a_test_and_an_effect_that_disagree(pairfn, tmp_path):
    [result], [weighted] = compare(dense_early()), compare(dense_early(), weight="time")
    assert result.statistic > result.null_mean and result.effect.estimate < 0
    assert "direction-unclear" in codes(result)
    assert weighted.statistic < weighted.null_mean and weighted.p_value < 0.05
    assert "direction-unclear" not in codes(weighted)
    text = " ".join(pairfn("test", save(tmp_path, dense_early())).out.split())
    assert "drug differs from control, but not in one consistent direction" in text
    assert "higher" not in text and "lower" not in text


@pytest.mark.parametrize("missing", [0, 0.2])
def test_weights_by_time_are_each_pairs_own_trapezoids(missing):
    values, times = curves(n=12, n_times=7, missing=missing), np.array([0, 1, 2, 5, 9, 30, 100.0])
    differences = values[1] - values[0]
    seen = ~np.isnan(differences)
    ranks = np.sign(differences) * stats.rankdata(abs(differences), axis=0, nan_policy="omit")
    means = [
        [
            np.trapezoid(row[at], times[at]) / np.ptp(times[at])
            for row, at in zip(own, seen, strict=True)
        ]
        for own in (ranks / (seen.sum(axis=0) + 1), np.sign(differences))
    ]
    sdrt, signs = compare(long_frame(values, times), weight="time", method="sdrt,fst-suff")
    assert sdrt.statistic == stats.wilcoxon(means[0], alternative="greater").statistic
    assert signs.statistic == (np.array(means[1]) > 0).sum()


@pytest.mark.parametrize("analyse", [compare, locate])
def test_an_adjustment_that_puts_alpha_out_of_reach(analyse):
    frame = long_frame(curves(n=6, shift=9)).assign(
        b=lambda own: own.value * 2, c=lambda own: -own.value
    )
    [notice] = analyse(frame, value="value,b,c")[0].warnings
    assert (notice.code, "0.0938" in notice.message) == ("too-few-pairs", True)
    assert codes(analyse(frame, value="value,b,c", adjust="bh")[0]) == []


def test_an_adjustment_that_needs_more_flips():
    frame = long_frame(curves(n=20, shift=9)).assign(b=lambda own: own.value * 2)
    assert codes(locate(frame, value="value,b", flips=29)[0]) == ["too-few-flips"]


@pytest.mark.parametrize("command", ["test", "locate", "smooth"])
def test_huge_values_on_tiny_time_steps(pairfn, tmp_path, command):
    values = curves(n=10, missing=0.2, shift=1)
    extreme = pairfn(
        command, save(tmp_path, long_frame(values * 1e148, np.arange(14) * 1e-300)), "--json"
    )
    plain = pairfn(command, save(tmp_path, long_frame(values)), "--json")
    assert extreme.results[0].get("p_value") == plain.results[0].get("p_value")
