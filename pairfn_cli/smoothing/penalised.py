"""Penalised least squares, with the smoothing parameter λ chosen by GCV.

    b minimises ‖y − B b‖² + λ bᵀ P b,   GCV(λ) = N · RSS / (N − trace of the smoother)²

One generalised eigendecomposition of BᵀB and P makes both diagonal, so each λ costs O(k) for k
basis functions. GCV can have several minima, so a wide grid is searched and then refined. The first
axis of every array is the batch.
Source: Craven and Wahba (1979); Demmler and Reinsch (1975).
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints, blocks, ratio

_LOG_STEP = 0.25
_LOG_MARGIN = 10.0  # this far past either end of the spectrum, the fit has stopped changing
_REFINEMENTS = 3
_NEGLIGIBLE = 1e-12
_STENCIL = np.array([-1.0, 0.0, 1.0])
_CACHED_DESIGNS = 4
_SMALL_TRIANGLE = 6


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Coordinates in which the design is orthonormal and the penalty diagonal.

    A fit then shrinks coordinate k by 1 / (1 + λ roughness[k]), so that each λ costs O(k). The
    first axis holds one design for all the data sets of a batch, or one for each.
    """

    directions: Floats  # design × coefficient × coordinate
    roughness: Floats  # design × coordinate; the last may have no direction
    rank: Ints

    @classmethod
    def from_root(cls, gram: Floats, penalty_root: Floats) -> "Spectrum":
        """Build the spectrum of a design of full rank, from a square root of its penalty.

        Working with the root keeps eigenvalues of very different sizes accurate.
        """
        whitening = np.linalg.inv(np.linalg.cholesky(gram)).T
        _, singular_values, vt = np.linalg.svd(penalty_root @ whitening)
        roughness = np.pad(singular_values**2, (0, len(gram) - len(singular_values)))
        return cls((whitening @ vt.T)[None], roughness[None], np.array([len(gram)]))

    @classmethod
    def from_penalty(
        cls, grams: Floats, penalty: Floats, unpenalised: int, uninformative: bool = False
    ) -> "Spectrum":
        """Build the spectra of designs that gaps may have left singular.

        Directions that the data do not determine are dropped. The penalty's null space has
        `unpenalised` dimensions. `uninformative` coordinates get no signal, and so no directions.
        """
        # Balancing at a middling roughness leaves both ends of the spectrum clear of round-off.
        gram_over_penalty = ratio(np.einsum("dkk->dk", grams), np.diag(penalty))
        balance = _middle_of_positive(gram_over_penalty)
        both = grams + balance[..., None] * penalty
        diagonal = np.einsum("dkk->dk", both)
        diagonal += _NEGLIGIBLE * np.abs(diagonal)
        whitening = _invert_lower(np.asarray(np.linalg.cholesky(both), dtype=np.float64))
        whitened = whitening @ grams @ whitening.transpose(0, 2, 1)
        if uninformative:
            eigenvalues = np.linalg.eigvalsh(whitened)
            rotation = whitened[..., :0]
        else:
            eigenvalues, rotation = np.linalg.eigh(whitened)
        penalised = np.maximum(1 - eigenvalues, _NEGLIGIBLE)
        penalised[:, -unpenalised:] = 0
        inverse = ratio(np.ones(1), eigenvalues * (eigenvalues > 100 * _NEGLIGIBLE))
        scaled = rotation * np.sqrt(inverse[:, None, : rotation.shape[2]])
        directions = whitening.transpose(0, 2, 1) @ scaled
        return cls(directions, penalised * inverse / balance, np.count_nonzero(inverse, axis=1))

    def counting(self, uninformative: "Spectrum") -> "Spectrum":
        """Add coordinates that only count towards the trace in GCV."""
        roughness = np.hstack([self.roughness, uninformative.roughness])
        return replace(self, roughness=roughness, rank=self.rank + uninformative.rank)

    def fit(self, moments: Floats, sum_of_squares: Floats, count: Ints | int) -> Floats:
        """Return coefficients for each row of XᵀWy, given yᵀWy and the observations' count."""
        n_designs, _, size = self.directions.shape
        coordinates = moments.reshape(n_designs, -1, moments.shape[1]) @ self.directions
        if self.roughness.any():
            energy = coordinates**2
            residual_df = np.maximum(count - self.rank, 0)[:, None, None]
            total = sum_of_squares.reshape(n_designs, -1, 1)
            # The floor stops round-off from choosing λ for noise-free data.
            unpenalised_rss = np.maximum(total - energy.sum(axis=2, keepdims=True), 1e-13 * total)
            log_lambda = self._minimise_gcv(
                energy, unpenalised_rss * (residual_df > 0), residual_df
            )
            coordinates /= 1 + np.exp(log_lambda)[..., None] * self.roughness[:, None, :size]
        return (coordinates @ self.directions.transpose(0, 2, 1)).reshape(moments.shape)

    def _removed(self, log_lambda: Floats, designs: slice = slice(None)) -> tuple[Floats, Floats]:
        """Return the squared share that λ removes from each direction, and the shares' sum.

        `log_lambda` is design × λ.
        """
        shares = np.exp(log_lambda)[..., None] * self.roughness[designs, None, :]
        shares /= 1 + shares
        return np.square(shares[..., : self.directions.shape[2]]), shares @ np.ones(shares.shape[2])

    @cached_property
    def _search_grid(self) -> tuple[Floats, Floats, Floats]:
        """A grid of log λ for each design, with the results of `_removed` on it."""
        rough = self.roughness > 0
        logs = np.log(self.roughness, out=np.zeros_like(self.roughness), where=rough)
        first = -logs.max(axis=1, where=rough, initial=-700, keepdims=True) - _LOG_MARGIN
        last = -logs.min(axis=1, where=rough, initial=700, keepdims=True) + _LOG_MARGIN
        steps = np.maximum(np.ceil((last - first) / _LOG_STEP), 1)
        grid = np.minimum(first, 600) + _LOG_STEP * np.minimum(np.arange(steps.max()), steps - 1)
        parts = [self._removed(grid[block], block) for block in blocks(len(grid), _CACHED_DESIGNS)]
        squares, sums = map(np.concatenate, zip(*parts, strict=True))
        return grid, squares.transpose(0, 2, 1), sums[:, None]

    def _minimise_gcv(self, energy: Floats, unpenalised_rss: Floats, residual_df: Ints) -> Floats:
        """Return the log λ that minimises GCV.

        A wide grid finds the lowest of several minima, and parabolas then refine it.
        """
        grid, squares, sums = self._search_grid
        criterion = ratio(unpenalised_rss + energy @ squares, (residual_df + sums) ** 2)
        best: Floats = np.take_along_axis(grid, criterion.argmin(axis=2), axis=1)
        step = _LOG_STEP
        for _ in range(_REFINEMENTS):
            around = best[..., None] + step * _STENCIL
            squares, sums = self._removed(around.reshape(len(best), -1))
            residual = np.einsum("dbjk,dbk->dbj", squares.reshape(*around.shape, -1), energy)
            criterion = ratio(
                unpenalised_rss + residual, (residual_df + sums.reshape(around.shape)) ** 2
            )
            below, here, above = criterion.transpose(2, 0, 1)
            shift = ratio(below - above, 2 * (below - 2 * here + above))
            best = best + step * np.clip(shift, -1, 1)
            step = step / 6
        return best


def _middle_of_positive(rows: Floats) -> Floats:
    """Return the median of each row's positive entries as a column, or 1 if it has none."""
    counts = (rows > 0).sum(axis=1, keepdims=True)
    middles = np.take_along_axis(-np.sort(-rows), np.hstack([(counts - 1) // 2, counts // 2]), 1)
    return np.where(counts > 0, middles.mean(axis=1, keepdims=True), 1.0)


def _invert_lower(triangles: Floats) -> Floats:
    """Invert a batch of lower triangular matrices.

    Splitting them into halves is several times as fast for a batch as a general inverse.
    """
    half = triangles.shape[1] // 2
    if triangles.shape[1] <= _SMALL_TRIANGLE or len(triangles) == 1:
        return np.asarray(np.linalg.inv(triangles), dtype=np.float64)
    inverse = np.zeros_like(triangles)
    top = inverse[:, :half, :half] = _invert_lower(triangles[:, :half, :half])
    bottom = inverse[:, half:, half:] = _invert_lower(triangles[:, half:, half:])
    inverse[:, half:, :half] = -bottom @ triangles[:, half:, :half] @ top
    return inverse
