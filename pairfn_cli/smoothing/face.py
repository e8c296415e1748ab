"""FPCA by fast covariance estimation (FACE).

Y is the N × S matrix of curves less their smoothed mean. A is an orthonormal basis of cubic
B-splines in which the second-difference penalty is diagonal, with roughness d. Then

    T = Y A,   T̃ = T diag(1 / (1 + λ d)), with λ by pooled GCV
    T̃ᵀT̃ / N = V diag(S e) Vᵀ,   σ² = mean(Y²) − Σ e
    fitted = T V diag(e / (e + σ²/S)) (A V)ᵀ, over the components kept

Arrays are batch × curve × time.
Source: Xiao, Zipunnikov, Ruppert and Crainiceanu (2016), as in refund's fpca.face.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pairfn_cli.common.arrays import Floats, bridge_gaps, ratio
from pairfn_cli.settings.analysis import SmoothSettings
from pairfn_cli.smoothing.components import Components, decompose, select
from pairfn_cli.smoothing.penalised import Spectrum
from pairfn_cli.smoothing.splines import NaturalSpline, even_bspline_basis

MIN_TIMES = 5
_MAX_MEAN_KNOTS = 400
_MIN_KNOT_SPACING = 1e-6
_LAMBDAS = np.exp(np.linspace(-20, 20, 100))
_MAX_REFILLS = 50
_REFILL_TOLERANCE = 1e-3  # change in the filled values, in standard deviations about the mean curve


class _Design(NamedTuple):
    """The bases and penalties, which depend on the grid alone and so can be cached."""

    mean_spline: NaturalSpline
    mean_spectrum: Spectrum
    basis: Floats  # times × k, orthonormal
    shrinkage: Floats  # one row for each candidate λ


def fit_face(curves: Floats, grid: Floats, settings: SmoothSettings) -> Components:
    """Fit a batch of complete data sets, shaped batch × curves × times, on a grid in [0, 1]."""
    _, n_curves, n_times = curves.shape
    design = _design(grid.tobytes(), min(settings.knots, n_times - 4))
    mean = _smooth_mean(curves.mean(axis=1), design)
    centred = curves - mean[:, None, :]
    total = np.einsum("bcs,bcs->b", centred, centred)

    projected = centred @ design.basis
    products = projected.transpose(0, 2, 1) @ projected
    shrinkage = _best_shrinkage(np.einsum("bkk->bk", products), total, design)
    products *= shrinkage[:, :, None] * shrinkage[:, None, :] / (n_curves * n_times)
    eigenvalues, vectors = decompose(products)
    kept, explained = select(eigenvalues, settings)

    noise = np.maximum(total / (n_curves * n_times) - eigenvalues.sum(axis=1), 0)
    reliability = ratio(eigenvalues * kept, eigenvalues + noise[:, None] / n_times)
    scores = projected @ (vectors * reliability[:, None, :])
    functions = (design.basis @ vectors).transpose(0, 2, 1)
    return Components(mean, scores, functions, kept.sum(axis=1), explained)


def fit_face_with_gaps(curves: Floats, grid: Floats, settings: SmoothSettings) -> Components:
    """Fit each data set of a batch separately, filling its gaps from the fit."""
    return Components.concatenate([_refilled(data_set, grid, settings) for data_set in curves])


def _refilled(curves: Floats, grid: Floats, settings: SmoothSettings) -> Components:
    """Fit one data set: bridge its gaps, then refill them from the fit until they converge."""
    if not np.isnan(curves).any():
        return fit_face(curves[None], grid, settings)
    gaps = np.flatnonzero(np.isnan(curves))
    filled = bridge_gaps(curves, grid)
    tolerance = _REFILL_TOLERANCE * np.sqrt(filled.var(axis=0).mean())
    for _ in range(_MAX_REFILLS):
        fit = fit_face(filled[None], grid, settings)
        refill = fit.curves().take(gaps)
        if np.sqrt(np.mean((refill - filled.take(gaps)) ** 2)) <= tolerance:
            break
        filled.put(gaps, refill)
    return fit


def _smooth_mean(means: Floats, design: _Design) -> Floats:
    moments = design.mean_spline.project(means)
    knot_values = design.mean_spectrum.fit(moments, (means**2).sum(axis=1), means.shape[1])
    return design.mean_spline.evaluate(knot_values)


def _best_shrinkage(energy: Floats, total: Floats, design: _Design) -> Floats:
    """Return each data set's shrinkage factors, batch × k, at the λ that minimises GCV."""
    outside_basis = np.maximum(total - energy.sum(axis=1), 1e-13 * total)
    residual = energy @ ((1 - design.shrinkage) ** 2).T + outside_basis[:, None]
    criterion = residual / (1 - design.shrinkage.sum(axis=1) / len(design.basis)) ** 2
    best: Floats = design.shrinkage[criterion.argmin(axis=1)]
    return best


@lru_cache(maxsize=4)
def _design(grid_bytes: bytes, intervals: int) -> _Design:
    grid = np.frombuffer(grid_bytes)
    mean_spline = NaturalSpline.on(grid, _mean_knots(grid))
    splines = even_bspline_basis(grid, intervals)
    values, vectors = np.linalg.eigh(splines.T @ splines)
    if values[0] <= 1e-7:
        values = values + 1e-6
    inverse_root = vectors / np.sqrt(values) @ vectors.T
    differenced = np.diff(inverse_root, n=2, axis=0)
    roughness, rotation = np.linalg.eigh(differenced.T @ differenced)
    roughness[:2] = 0
    return _Design(
        mean_spline=mean_spline,
        mean_spectrum=Spectrum.from_root(mean_spline.gram(), mean_spline.penalty_root),
        basis=splines @ (inverse_root @ rotation),
        shrinkage=1 / (1 + _LAMBDAS[:, None] * np.maximum(roughness, 0)),
    )


def _mean_knots(grid: Floats) -> Floats:
    """Return a knot at every time, but fewer on a long grid or where times nearly coincide."""
    count = min(len(grid), _MAX_MEAN_KNOTS)
    knots = grid[np.linspace(0, len(grid) - 1, count).round().astype(np.intp)]
    apart = knots[np.diff(knots, prepend=-1) > _MIN_KNOT_SPACING]
    return apart if len(apart) >= 3 else knots
