"""FPCA with a smoothed covariance (SC), for curves with gaps.

With y_i a curve's observed values less the mean, a thin plate regression spline:

    G(s, t) = the mean of y_i(s) y_i(t) over the curves that have both, for s ≠ t

G is smoothed by a tensor product of natural cubic splines, each entry weighted by its count, and
decomposed into functions Φ and values e. σ² is the excess of the raw diagonal over the middle half
of the axis, and a curve's scores are (ΦᵀΦ + σ² diag(1/e))⁻¹ Φᵀ y_i over its observed times.

Arrays are batch × curve × time.
Source: Yao, Müller and Wang (2005); Di et al. (2009), as in refund's fpca.sc.
"""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, Ints, trapezoid_weights
from pairfn_cli.settings.analysis import SmoothSettings
from pairfn_cli.smoothing.components import Components, decompose, select
from pairfn_cli.smoothing.penalised import Spectrum
from pairfn_cli.smoothing.splines import NaturalSpline, thin_plate_basis

MIN_TIMES = 4
MAX_TIMES = 5_000  # it holds several times × times matrices


class _Coverage(NamedTuple):
    """The regressions for the mean and the covariance, for each pattern of gaps."""

    shares: Floats  # pattern × times × times: the share of curves observed at both
    mean: Spectrum
    covariance: Spectrum


class _Half:
    """The symmetric (+1) or the antisymmetric (−1) coefficient matrices."""

    def __init__(self, rank: int, mirror_sign: int, penalty: Floats) -> None:
        rows, columns = np.triu_indices(rank, k=int(mirror_sign < 0))
        unit = np.eye(rank**2)
        surfaces = unit[:, rows * rank + columns] + mirror_sign * unit[:, columns * rank + rows]
        norms = np.linalg.norm(surfaces, axis=0)
        self.surfaces: Floats = surfaces / norms  # an orthonormal basis
        self.penalty: Floats = self.surfaces.T @ penalty @ self.surfaces
        pair = _pair_numbers(rank)
        size = rank * (rank + 1) // 2
        self._straight = pair[rows[:, None], rows] * size + pair[columns[:, None], columns]
        self._crossed = pair[rows[:, None], columns] * size + pair[columns[:, None], rows]
        self._combine = np.add if mirror_sign > 0 else np.subtract
        self._scale = 2 / np.outer(norms, norms)

    def grams(self, products: Floats) -> Floats:
        """Pick the Gram matrices out of the weighted sums of products of four splines."""
        flat = products.reshape(len(products), -1)
        grams: Floats = self._combine(flat.take(self._straight, 1), flat.take(self._crossed, 1))
        grams *= self._scale
        return grams


class _Design:
    """The bases and penalties, which depend on the grid alone and so can be cached."""

    def __init__(self, grid: Floats, rank: int) -> None:
        self.mean_basis, self.mean_penalty = thin_plate_basis(grid, rank)
        spline = NaturalSpline.on(grid, np.quantile(grid, np.linspace(0, 1, rank)))
        self.basis = spline.evaluate(np.eye(rank)).T
        self.row_products = _row_products(self.basis)

        bending = spline.penalty_root.T @ spline.penalty_root
        penalty = np.kron(bending, np.eye(rank)) + np.kron(np.eye(rank), bending)
        # Symmetric and antisymmetric surfaces never mix, which quarters the cost of decomposing.
        # The antisymmetric ones get no signal, but they count towards GCV's trace.
        self.symmetric = _Half(rank, 1, penalty)
        self.antisymmetric = _Half(rank, -1, penalty)

        root_weights = np.sqrt(trapezoid_weights(grid))[:, None]
        orthonormal, self.triangle = np.linalg.qr(root_weights * self.basis)
        self.orthonormal_functions = (orthonormal / root_weights).T
        self.noise_weights = _middle_weights(grid)

    def coverage(self, shares: Floats) -> _Coverage:
        diagonals = np.einsum("pss->ps", shares)
        weighted = shares @ self.row_products - diagonals[..., None] * self.row_products
        products = self.row_products.T @ weighted
        signal = Spectrum.from_penalty(self.symmetric.grams(products), self.symmetric.penalty, 3)
        mirrored = self.antisymmetric
        uninformative = Spectrum.from_penalty(
            mirrored.grams(products), mirrored.penalty, 1, uninformative=True
        )
        mean_grams = (self.mean_basis.T * diagonals[:, None, :]) @ self.mean_basis
        mean = Spectrum.from_penalty(mean_grams, self.mean_penalty, 2)
        return _Coverage(shares, mean, signal.counting(uninformative))

    @cached_property
    def full_coverage(self) -> _Coverage:
        return self.coverage(np.ones((1, len(self.basis), len(self.basis))))


def fit_sc(curves: Floats, grid: Floats, settings: SmoothSettings) -> Components:
    """Fit a batch of complete data sets, shaped batch × curves × times, on a grid in [0, 1]."""
    design = _design(grid.tobytes(), settings.basis)
    return _fit(curves, np.ones((1, 1, len(grid))), design, design.full_coverage, settings)


def fit_sc_with_gaps(curves: Floats, grid: Floats, settings: SmoothSettings) -> Components:
    """Fit each data set of a batch from its observed values."""
    design = _design(grid.tobytes(), settings.basis)
    missing = np.isnan(curves)
    observed = 1.0 - missing
    coverage = design.coverage(observed.transpose(0, 2, 1) @ observed / curves.shape[1])
    return _fit(np.where(missing, 0.0, curves), observed, design, coverage, settings)


def _fit(
    curves: Floats, observed: Floats, design: _Design, coverage: _Coverage, settings: SmoothSettings
) -> Components:
    """Fit a batch whose gaps hold 0.

    `observed` is 1 or 0 in the shape of `curves`, or a single row of ones if there are no gaps.
    """
    n_curves = curves.shape[1]
    coefficients = coverage.mean.fit(
        curves.mean(axis=1) @ design.mean_basis,
        np.einsum("bcs,bcs->b", curves, curves) / n_curves,
        np.rint(n_curves * np.einsum("pss->p", coverage.shares)).astype(np.int64),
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
    used = max(int(kept.sum(axis=1).max()), 1)
    scores = np.zeros((*curves.shape[:2], functions.shape[1]))
    scores[..., :used] = _predict_scores(centred, observed, functions[:, :used], noise)
    return Components(mean, scores, functions, kept.sum(axis=1), explained)


def _smooth_covariance(
    centred: Floats, design: _Design, coverage: _Coverage
) -> tuple[Floats, Floats]:
    """Return the smoothed covariance at the knots, and the raw variances with their noise."""
    batch, n_curves, n_times = centred.shape
    weighted = centred.transpose(0, 2, 1) @ centred
    weighted /= n_curves
    diagonal = np.arange(n_times)
    raw_variances = weighted[:, diagonal, diagonal] / coverage.shares[:, diagonal, diagonal]
    weighted[:, diagonal, diagonal] = 0
    moments = design.basis.T @ weighted @ design.basis
    coefficients = coverage.covariance.fit(
        moments.reshape(batch, -1) @ design.symmetric.surfaces,
        np.einsum("bst,bst->b", weighted, weighted / np.maximum(coverage.shares, 0.5 / n_curves)),
        (coverage.shares > 0).sum(axis=(1, 2)) - n_times,
    )
    return (coefficients @ design.symmetric.surfaces.T).reshape(moments.shape), raw_variances


def _predict_scores(centred: Floats, observed: Floats, functions: Floats, noise: Floats) -> Floats:
    """Return the best linear unbiased prediction of the scores, batch × curve × component."""
    batch, rank, _ = functions.shape
    columns = functions.transpose(0, 2, 1)
    grams = (observed @ _row_products(columns))[..., _pair_numbers(rank)]
    grams += noise[:, None, None, None] * np.eye(rank)
    # Curves that share a pattern of gaps share one solve.
    moments = (centred @ columns).reshape(batch, observed.shape[1], -1, rank)
    scores = np.linalg.solve(grams, moments.swapaxes(2, 3)).swapaxes(2, 3)
    return np.asarray(scores, dtype=np.float64).reshape(batch, -1, rank)


@lru_cache(maxsize=4)
def _design(grid_bytes: bytes, basis: int) -> _Design:
    grid = np.frombuffer(grid_bytes)
    return _Design(grid, min(basis, len(grid) - 1))


def _row_products(basis: Floats) -> Floats:
    """Return the elementwise product of each pair of columns, taking each pair once."""
    rows, columns = np.triu_indices(basis.shape[-1])
    return basis.take(rows, axis=-1) * basis.take(columns, axis=-1)


@lru_cache(maxsize=64)
def _pair_numbers(rank: int) -> Ints:
    """Return rank × rank: the column of `_row_products` that holds each pair of columns."""
    numbers = np.zeros((rank, rank), dtype=np.intp)
    numbers[np.triu_indices(rank)] = np.arange(rank * (rank + 1) // 2)
    return np.maximum(numbers, numbers.T)


def _middle_weights(grid: Floats) -> Floats:
    """Return trapezoid weights of the middle half, where the smoothed diagonal is reliable."""
    middle: Bools = np.abs(grid - 0.5) <= 0.25 + 1e-6
    if not middle.any():
        middle = ~middle
    weights = np.zeros(len(grid))
    weights[middle] = trapezoid_weights(grid[middle])
    return weights / np.sum(weights)
