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
        """For a design of full rank. Working on the root keeps a very wide spectrum accurate."""
        whitening = np.linalg.inv(np.linalg.cholesky(gram)).T
        _, singular, rotation = np.linalg.svd(penalty_root @ whitening)
        roughness = np.pad(singular**2, (0, len(gram) - len(singular)))
        return cls((whitening @ rotation.T)[None], roughness[None], np.array([len(gram)]))

    @classmethod
    def from_penalty(
        cls, grams: Floats, penalty: Floats, unpenalised: int, uninformative: bool = False
    ) -> "Spectrum":
        """For designs that gaps may have left singular: what the data cannot see is dropped.

        `uninformative` coordinates get no signal, so they need no directions.
        """
        # Balancing at a middling roughness leaves both ends of the spectrum clear of round-off.
        softness = ratio(np.einsum("dkk->dk", grams), np.diag(penalty))
        balance = _middle_of_positive(softness)
        both = grams + balance[..., None] * penalty
        diagonal = np.einsum("dkk->dk", both)
        diagonal += _NEGLIGIBLE * np.abs(diagonal)
        whitening = _invert_lower(np.asarray(np.linalg.cholesky(both), dtype=np.float64))
        whitened = whitening @ grams @ whitening.transpose(0, 2, 1)
        if uninformative:
            seen = np.linalg.eigvalsh(whitened)
            rotation = whitened[..., :0]
        else:
            seen, rotation = np.linalg.eigh(whitened)
        penalised = np.maximum(1 - seen, _NEGLIGIBLE)
        penalised[:, -unpenalised:] = 0
        inverse = ratio(np.ones(1), seen * (seen > 100 * _NEGLIGIBLE))
        scaled = rotation * np.sqrt(inverse[:, None, : rotation.shape[2]])
        directions = whitening.transpose(0, 2, 1) @ scaled
        return cls(directions, penalised * inverse / balance, np.count_nonzero(inverse, axis=1))

    def counting(self, uninformative: "Spectrum") -> "Spectrum":
        """With coordinates that count towards GCV's trace alone."""
        roughness = np.hstack([self.roughness, uninformative.roughness])
        return replace(self, roughness=roughness, rank=self.rank + uninformative.rank)

    def fit(self, moments: Floats, sum_of_squares: Floats, count: Ints | int) -> Floats:
        """Coefficients for each row of XᵀWy, given its yᵀWy and the number of observations."""
        n_designs, _, size = self.directions.shape
        coordinates = moments.reshape(n_designs, -1, moments.shape[1]) @ self.directions
        if self.roughness.any():
            energy = coordinates**2
            spare = np.maximum(count - self.rank, 0)[:, None, None]
            total = sum_of_squares.reshape(n_designs, -1, 1)
            # The floor stops round-off from choosing λ for noise-free data.
            unreachable = np.maximum(total - energy.sum(axis=2, keepdims=True), 1e-13 * total)
            log_lambda = self._minimise_gcv(energy, unreachable * (spare > 0), spare)
            coordinates /= 1 + np.exp(log_lambda)[..., None] * self.roughness[:, None, :size]
        return (coordinates @ self.directions.transpose(0, 2, 1)).reshape(moments.shape)

    def _removed(self, log_lambda: Floats, designs: slice = slice(None)) -> tuple[Floats, Floats]:
        """From design × λ: the squared share of each direction that is removed, and all shares."""
        shares = np.exp(log_lambda)[..., None] * self.roughness[designs, None, :]
        shares /= 1 + shares
        return np.square(shares[..., : self.directions.shape[2]]), shares @ np.ones(shares.shape[2])

    @cached_property
    def _search_grid(self) -> tuple[Floats, Floats, Floats]:
        rough = self.roughness > 0
        logs = np.log(self.roughness, out=np.zeros_like(self.roughness), where=rough)
        first = -logs.max(axis=1, where=rough, initial=-700, keepdims=True) - _LOG_MARGIN
        last = -logs.min(axis=1, where=rough, initial=700, keepdims=True) + _LOG_MARGIN
        steps = np.maximum(np.ceil((last - first) / _LOG_STEP), 1)
        grid = np.minimum(first, 600) + _LOG_STEP * np.minimum(np.arange(steps.max()), steps - 1)
        parts = [self._removed(grid[block], block) for block in blocks(len(grid), _CACHED_DESIGNS)]
        squares, sums = map(np.concatenate, zip(*parts, strict=True))
        return grid, squares.transpose(0, 2, 1), sums[:, None]

    def _minimise_gcv(self, energy: Floats, unreachable: Floats, spare: Ints) -> Floats:
        """A wide grid finds the lowest of several minima; parabolas then close in on it."""
        grid, squares, sums = self._search_grid
        criterion = ratio(unreachable + energy @ squares, (spare + sums) ** 2)
        best: Floats = np.take_along_axis(grid, criterion.argmin(axis=2), axis=1)
        step = _LOG_STEP
        for _ in range(_REFINEMENTS):
            around = best[..., None] + step * _STENCIL
            squares, sums = self._removed(around.reshape(len(best), -1))
            residual = np.einsum("dbjk,dbk->dbj", squares.reshape(*around.shape, -1), energy)
            criterion = ratio(unreachable + residual, (spare + sums.reshape(around.shape)) ** 2)
            below, here, above = criterion.transpose(2, 0, 1)
            shift = ratio(below - above, 2 * (below - 2 * here + above))
            best = best + step * np.clip(shift, -1, 1)
            step = step / 6
        return best


def _middle_of_positive(rows: Floats) -> Floats:
    """Each row's median above 0, as a column; 1 where there is none."""
    counts = (rows > 0).sum(axis=1, keepdims=True)
    middles = np.take_along_axis(-np.sort(-rows), np.hstack([(counts - 1) // 2, counts // 2]), 1)
    return np.where(counts > 0, middles.mean(axis=1, keepdims=True), 1.0)


def _invert_lower(triangles: Floats) -> Floats:
    """By halves, as products, which for a batch is several times as fast as a general inverse."""
    half = triangles.shape[1] // 2
    if triangles.shape[1] <= _SMALL_TRIANGLE or len(triangles) == 1:
        return np.asarray(np.linalg.inv(triangles), dtype=np.float64)
    inverse = np.zeros_like(triangles)
    top = inverse[:, :half, :half] = _invert_lower(triangles[:, :half, :half])
    bottom = inverse[:, half:, half:] = _invert_lower(triangles[:, half:, half:])
    inverse[:, half:, :half] = -bottom @ triangles[:, half:, :half] @ top
    return inverse
