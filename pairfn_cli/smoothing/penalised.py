"""Penalised least squares, with the smoothing parameter λ chosen by GCV."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pairfn_cli.common.arrays import Floats, ratio

_LOG_STEP = 0.25
_LOG_MARGIN = 10.0  # this far past either end of the spectrum, the fit has stopped changing
_REFINEMENTS = 3
_NEGLIGIBLE = 1e-12
_STENCIL = np.array([-1.0, 0.0, 1.0])


@dataclass(frozen=True)
class Spectrum:
    """Coordinates in which the design is orthonormal and the penalty diagonal.

    A fit then shrinks coordinate k by 1 / (1 + λ roughness[k]), so that each λ costs O(k).
    """

    directions: Floats
    roughness: Floats

    @classmethod
    def from_root(cls, gram: Floats, penalty_root: Floats) -> "Spectrum":
        """For a design of full rank. Working on the root keeps a very wide spectrum accurate."""
        whitening = np.linalg.inv(np.linalg.cholesky(gram)).T
        _, singular, rotation = np.linalg.svd(penalty_root @ whitening)
        return cls(whitening @ rotation.T, np.pad(singular**2, (0, len(gram) - len(singular))))

    @classmethod
    def from_penalty(cls, gram: Floats, penalty: Floats, unpenalised: int) -> "Spectrum":
        """For a design that gaps may have left singular: what the data cannot see is dropped."""
        # Balancing at a middling roughness leaves both ends of the spectrum clear of round-off.
        softness = ratio(np.diag(gram), np.diag(penalty))
        balance = np.median(softness[softness > 0]) if (softness > 0).any() else 1.0
        both = gram + balance * penalty
        both += np.diag(_NEGLIGIBLE * np.abs(np.diag(both)))
        whitening = np.linalg.inv(np.linalg.cholesky(both)).T
        seen, rotation = np.linalg.eigh(whitening.T @ gram @ whitening)
        penalised = np.maximum(1 - seen, _NEGLIGIBLE)
        penalised[-unpenalised:] = 0
        kept = seen > 100 * _NEGLIGIBLE
        directions = whitening @ rotation[:, kept] / np.sqrt(seen[kept])
        return cls(directions, penalised[kept] / seen[kept] / balance)

    def fit(self, moments: Floats, sum_of_squares: Floats, count: int) -> Floats:
        """Coefficients for each row of XᵀWy, given its yᵀWy and the number of observations."""
        coordinates = moments @ self.directions
        if self.roughness.any():
            energy = coordinates**2
            spare = max(count - len(self.roughness), 0)
            # The floor stops round-off from choosing λ for noise-free data.
            unreachable = np.maximum(sum_of_squares - energy.sum(axis=1), 1e-13 * sum_of_squares)
            log_lambda = self._minimise_gcv(energy, unreachable * bool(spare), spare)
            coordinates /= 1 + np.exp(log_lambda)[:, None] * self.roughness
        return coordinates @ self.directions.T

    def _removed(self, log_lambda: Floats) -> Floats:
        weighted = np.exp(log_lambda)[..., None] * self.roughness
        return weighted / (1 + weighted)

    @cached_property
    def _search_grid(self) -> tuple[Floats, Floats, Floats]:
        logs = np.log(self.roughness[self.roughness > 0])
        grid = np.arange(-logs.max() - _LOG_MARGIN, -logs.min() + _LOG_MARGIN, _LOG_STEP)
        removed = self._removed(grid)
        return grid, removed.T**2, removed.sum(axis=1)

    def _minimise_gcv(self, energy: Floats, unreachable: Floats, spare: int) -> Floats:
        """A wide grid finds the lowest of several minima; parabolas then close in on it."""
        grid, removed_squares, removed_sums = self._search_grid
        criterion = (unreachable[:, None] + energy @ removed_squares) / (spare + removed_sums) ** 2
        best: Floats = grid[criterion.argmin(axis=1)]
        step = _LOG_STEP
        for _ in range(_REFINEMENTS):
            removed = self._removed(best[:, None] + step * _STENCIL)
            residual = unreachable[:, None] + np.einsum("bjk,bjk,bk->bj", removed, removed, energy)
            below, here, above = (residual / (spare + removed.sum(axis=2)) ** 2).T
            best = best + step * np.clip(
                ratio(below - above, 2 * (below - 2 * here + above)), -1, 1
            )
            step /= 6
        return best
