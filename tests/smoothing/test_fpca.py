import numpy as np
import pytest

from pairfn_cli import DataError, compare
from pairfn_cli.inference import differences
from pairfn_cli.settings.analysis import SmoothSettings
from pairfn_cli.smoothing.fpca import resolve_smoother, smooth
from tests.support import curves, long_frame

both_smoothers = pytest.mark.parametrize("smoother", ["face", "sc"])


def fit(values, smoother, **settings):
    return smooth(
        values[None], np.arange(values.shape[2]) * 1.0, SmoothSettings(smooth=smoother, **settings)
    )


@pytest.mark.parametrize(
    ("n_times", "gaps", "chosen"),
    [(11, False, "none"), (12, False, "face"), (1000, True, "sc"), (1001, True, "face")],
)
def test_auto(n_times, gaps, chosen):
    assert resolve_smoother("auto", n_times, gaps) == chosen


def test_sc_refuses_a_grid_that_it_cannot_hold():
    with pytest.raises(DataError, match="--smooth face"):
        resolve_smoother("sc", 5001, True)


@both_smoothers
@pytest.mark.parametrize("missing", [0, 0.15])
def test_noise_free_curves_of_one_component_come_back(smoother, missing):
    weights = np.random.default_rng(0).normal(size=(2, 25, 1))
    truth = 5 + weights * np.linspace(0.5, 1, 40)  # lines, which both bases hold exactly
    result = fit(truth + 0 * curves(25, 40, missing=missing), smoother)
    assert result.components.count[0] == 1
    assert np.abs(result.curves().reshape(truth.shape) - truth).max() < (0.15 if missing else 1e-6)


@both_smoothers
def test_a_fit_lies_closer_to_the_truth_than_the_noisy_gapped_data(smoother):
    generator = np.random.default_rng(0)
    waves = np.cos(np.pi * np.arange(3)[:, None] * np.linspace(0, 1, 60))
    truth = generator.normal(size=(2, 30, 3)) @ waves
    noisy = truth + generator.normal(size=truth.shape) / 2 + 0 * curves(30, 60, missing=0.2)
    assert np.std(fit(noisy, smoother).curves().reshape(truth.shape) - truth) < 0.25


@both_smoothers
@pytest.mark.parametrize("n_times", [1, 2, 4, 5, 6, 11])
def test_short_grids(smoother, n_times):
    [result] = compare(long_frame(curves(n_times=n_times, shift=20)), smooth=smoother)
    assert result.p_value == 2 / 2**8


@both_smoothers
def test_a_curve_with_one_point_is_still_fitted(smoother):
    values = curves(n=12, n_times=20)
    values[0, 3, 1:] = np.nan
    assert np.isfinite(fit(values, smoother).curves()).all()


@both_smoothers
def test_components_and_pve(smoother):
    values = curves(n=15, n_times=30)
    assert fit(values, smoother, components=2).components.count[0] == 2
    kept = fit(values, smoother, pve=0.9).components
    one_fewer = fit(values, smoother, components=kept.count[0] - 1).components
    assert one_fewer.explained[0] <= 0.9 < kept.explained[0]


@both_smoothers
def test_a_batch_is_fitted_as_its_members_are_alone(smoother):
    batch = np.stack([curves(seed=seed) * 10**seed for seed in range(4)])
    together = smooth(batch, np.arange(14.0), SmoothSettings(smooth=smoother)).curves()
    for values, fitted in zip(batch, together, strict=True):
        assert fit(values, smoother).curves()[0] == pytest.approx(fitted, abs=1e-7 * values.std())


@both_smoothers
def test_a_common_baseline_carries_no_sign_after_smoothing(smoother):
    values = curves(n=10, n_times=20)
    values -= values[:, :, :1]
    tested = differences.tested_differences(values[None], np.arange(20.0), fit(values, smoother))
    assert not tested.values[0, :, 0].any()
    assert tested.values[0, :, 1:].all()
