"""FPCA with a smoothed covariance (Yao, Müller and Wang, 2005; Di et al., 2009)."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, ratio, trapezoid_weights
from pairfn_cli.common.settings import SmoothSettings
from pairfn_cli.smoothing.components import Components, decompose, select
from pairfn_cli.smoothing.penalised import Spectrum
from pairfn_cli.smoothing.splines import NaturalSpline, thin_plate_basis

MIN_TIMES = 4
MAX_TIMES = 5_000  # it holds several times × times matrices


@dataclass(frozen=True)
class _Coverage:
    """The two regressions, for one pattern of gaps."""

    shares: Floats  # times × times: the share of curves observed at both
    mean: Spectrum
    covariance: Spectrum


class _Design:
    """All that depends on the grid alone."""

    def __init__(self, grid: Floats, rank: int) -> None:
        self.mean_basis, self.mean_penalty = thin_plate_basis(grid, rank)
        spline = NaturalSpline.on(grid, np.quantile(grid, np.linspace(0, 1, rank)))
        self.basis = spline.evaluate(np.eye(rank)).T
        self.row_products = _row_products(self.basis)

        bending = spline.penalty_root.T @ spline.penalty_root
        penalty = np.kron(bending, np.eye(rank)) + np.kron(np.eye(rank), bending)
        # Symmetric and antisymmetric surfaces never mix, which quarters the cost of decomposing.
        # The antisymmetric ones get no signal, but they count towards GCV's trace.
        self.halves = [
            (half, half.T @ penalty @ half, unpenalised)
            for half, unpenalised in ((_surfaces(rank, 1), 3), (_surfaces(rank, -1), 1))
        ]

        root_weights = np.sqrt(trapezoid_weights(grid))[:, None]
        orthonormal, self.triangle = np.linalg.qr(root_weights * self.basis)
        self.orthonormal_functions = (orthonormal / root_weights).T
        self.noise_weights = _middle_weights(grid)

    def coverage(self, shares: Floats) -> _Coverage:
        rank = self.basis.shape[1]
        off_diagonal = shares - np.diag(np.diag(shares))
        gram = self.row_products.T @ off_diagonal @ self.row_products
        gram = gram.reshape((rank,) * 4).transpose(0, 2, 1, 3).reshape(rank**2, rank**2)
        directions, roughness = [], []
        for half, penalty, unpenalised in self.halves:
            spectrum = Spectrum.from_penalty(half.T @ gram @ half, penalty, unpenalised)
            directions.append(half @ spectrum.directions)
            roughness.append(spectrum.roughness)
        mean_gram = (self.mean_basis.T * np.diag(shares)) @ self.mean_basis
        return _Coverage(
            shares=shares,
            mean=Spectrum.from_penalty(mean_gram, self.mean_penalty, 2),
            covariance=Spectrum(np.hstack(directions), np.concatenate(roughness)),
        )

    @cached_property
    def full_coverage(self) -> _Coverage:
        return self.coverage(np.ones((len(self.basis),) * 2))


def fit_sc(curves: Floats, grid: Floats, settings: SmoothSettings) -> Components:
    """Fit a batch of complete data sets, shaped batch × curves × times, on a grid in [0, 1]."""
    design = _design(grid.tobytes(), settings.basis)
    return _fit(curves, np.ones((1, len(grid))), design, design.full_coverage, settings)


def fit_sc_with_gaps(curves: Floats, grid: Floats, settings: SmoothSettings) -> Components:
    """Fit one data set from its observed values."""
    design = _design(grid.tobytes(), settings.basis)
    missing = np.isnan(curves)
    observed = 1.0 - missing
    coverage = design.coverage(observed.T @ observed / len(curves))
    return _fit(np.where(missing, 0.0, curves)[None], observed, design, coverage, settings)


def _fit(
    curves: Floats, observed: Floats, design: _Design, coverage: _Coverage, settings: SmoothSettings
) -> Components:
    """`observed` has a row for each curve, or a single row of ones when there are no gaps."""
    n_curves = curves.shape[1]
    coefficients = coverage.mean.fit(
        curves.mean(axis=1) @ design.mean_basis,
        np.einsum("bcs,bcs->b", curves, curves) / n_curves,
        round(n_curves * np.trace(coverage.shares)),
    )
    mean = coefficients @ design.mean_basis.T
    centred = (curves - mean[:, None, :]) * observed

    surface, raw_variances = _smooth_covariance(centred, design, coverage)
    eigenvalues, vectors = decompose(design.triangle @ surface @ design.triangle.T)
    kept, explained = select(eigenvalues, settings)
    # Scaling each function by its standard deviation spares the scores a division by it.
    loadings = vectors * np.sqrt(eigenvalues * kept)[:, None, :]
    functions = loadings.transpose(0, 2, 1) @ design.orthonormal_functions

    noise = (raw_variances - (functions**2).sum(axis=1)) @ design.noise_weights
    # A trace of noise gives an answer even for a curve with fewer points than components.
    noise = np.maximum(noise, 1e-9 * eigenvalues.sum(axis=1) + 1e-100)
    scores = _predict_scores(centred, observed, functions, noise)
    return Components(mean, scores, functions, kept.sum(axis=1), explained)


def _smooth_covariance(
    centred: Floats, design: _Design, coverage: _Coverage
) -> tuple[Floats, Floats]:
    """The smoothed covariance at the knots, and the raw diagonal, which holds the noise."""
    batch, n_curves, n_times = centred.shape
    weighted = centred.transpose(0, 2, 1) @ centred
    weighted /= n_curves
    diagonal = np.arange(n_times)
    raw_variances = weighted[:, diagonal, diagonal] / np.diag(coverage.shares)
    weighted[:, diagonal, diagonal] = 0
    moments = design.basis.T @ weighted @ design.basis
    coefficients = coverage.covariance.fit(
        moments.reshape(batch, -1),
        np.einsum("bst,bst,st->b", weighted, weighted, ratio(np.ones(1), coverage.shares)),
        int(np.count_nonzero(coverage.shares)) - n_times,
    )
    return coefficients.reshape(moments.shape), raw_variances


def _predict_scores(centred: Floats, observed: Floats, functions: Floats, noise: Floats) -> Floats:
    batch, rank, _ = functions.shape
    columns = functions.transpose(0, 2, 1)
    grams = (observed @ _row_products(columns)).reshape(batch, -1, rank, rank)
    grams += noise[:, None, None, None] * np.eye(rank)
    # Curves that share a pattern of gaps share one solve.
    moments = (centred @ columns).reshape(batch, len(observed), -1, rank)
    scores = np.linalg.solve(grams, moments.swapaxes(2, 3)).swapaxes(2, 3)
    return np.asarray(scores, dtype=np.float64).reshape(batch, -1, rank)


@lru_cache(maxsize=4)
def _design(grid_bytes: bytes, basis: int) -> _Design:
    grid = np.frombuffer(grid_bytes)
    return _Design(grid, min(basis, len(grid) - 1))


def _row_products(basis: Floats) -> Floats:
    return (basis[..., :, None] * basis[..., None, :]).reshape(*basis.shape[:-1], -1)


def _surfaces(rank: int, mirror_sign: int) -> Floats:
    """An orthonormal basis of the symmetric (+1) or antisymmetric (−1) coefficient matrices."""
    rows, columns = np.triu_indices(rank, k=int(mirror_sign < 0))
    unit = np.eye(rank**2)
    surfaces = unit[:, rows * rank + columns] + mirror_sign * unit[:, columns * rank + rows]
    normalised: Floats = surfaces / np.linalg.norm(surfaces, axis=0)
    return normalised


def _middle_weights(grid: Floats) -> Floats:
    """Trapezoid weights of the middle half, where the smoothed diagonal is most reliable."""
    middle: Bools = np.abs(grid - 0.5) <= 0.25 + 1e-6
    if not middle.any():
        middle = ~middle
    weights = np.zeros(len(grid))
    weights[middle] = trapezoid_weights(grid[middle])
    return weights / np.sum(weights)
