import numpy as np
import pytest
from scipy import integrate, interpolate, optimize

from pairfn_cli.smoothing.penalised import Spectrum
from pairfn_cli.smoothing.splines import NaturalSpline, even_bspline_basis, thin_plate_basis

GRID = np.linspace(0, 1, 41) ** 1.4
KNOTS = GRID[::5]
NOISY = np.sin(6 * GRID) + np.random.default_rng(0).normal(size=len(GRID)) / 4


@pytest.mark.parametrize("intervals", [1, 7, 35])
def test_b_splines_against_scipy(intervals):
    knots = np.arange(-3, intervals + 4) / intervals
    expected = interpolate.BSpline.design_matrix(GRID, knots, 3).toarray()
    assert even_bspline_basis(GRID, intervals) == pytest.approx(expected)


def test_natural_splines_against_scipy():
    spline = NaturalSpline.on(GRID, KNOTS)
    cardinal = interpolate.CubicSpline(KNOTS, np.eye(len(KNOTS)), bc_type="natural")
    basis = cardinal(GRID)
    bending, _ = integrate.quad_vec(
        lambda s: np.outer(cardinal(s, 2), cardinal(s, 2)), 0, 1, points=KNOTS[1:-1]
    )
    assert pytest.approx(basis) == spline.evaluate(np.eye(len(KNOTS))).T
    assert spline.project(NOISY[None])[0] == pytest.approx(NOISY @ basis)
    assert spline.gram() == pytest.approx(basis.T @ basis)
    assert spline.penalty_root.T @ spline.penalty_root == pytest.approx(bending)


def scipys_spline_at_the_gcv_minimum():
    def fit(values, log_lambda):
        return interpolate.make_smoothing_spline(GRID, values, lam=np.exp(log_lambda))(GRID)

    def criterion(log_lambda):
        trace = sum(fit(unit, log_lambda) @ unit for unit in np.eye(len(GRID)))
        return np.sum((NOISY - fit(NOISY, log_lambda)) ** 2) / (len(GRID) - trace) ** 2

    return fit(NOISY, optimize.minimize_scalar(criterion, bounds=(-11, -3)).x)


def test_both_penalised_regressions_reach_scipys_smoothing_spline():
    expected, squares = scipys_spline_at_the_gcv_minimum(), np.array([NOISY @ NOISY])
    spline = NaturalSpline.on(GRID, GRID)
    natural = Spectrum.from_root(spline.gram(), spline.penalty_root)
    assert natural.fit(NOISY[None], squares, len(GRID))[0] == pytest.approx(expected, abs=1e-4)

    # At full rank, a thin plate spline in one dimension is the cubic smoothing spline.
    basis, penalty = thin_plate_basis(GRID, len(GRID))
    thin_plate = Spectrum.from_penalty((basis.T @ basis)[None], penalty, 2)
    [coefficients] = thin_plate.fit(NOISY[None] @ basis, squares, len(GRID))
    assert basis @ coefficients == pytest.approx(expected, abs=1e-3)
