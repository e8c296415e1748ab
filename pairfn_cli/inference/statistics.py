"""How a column of the subjects' scores becomes one size for each sign flip.

A size rises with the evidence, and is on one scale in every column, so that maxima make sense.
With c_i subject i's scores and f_i its sign:

    SumStatistic      u = Σ f_i c_i / √(Σ c_i²), which orders the flips as the paired t does
    RobustStatistic   T / (1 + T/n), with T the squared cluster-robust t of `regression.py`

Columns are column × score × subject, signs subject × flip, and sizes column × flip.
Source: Cameron, Gelbach and Miller (2008).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairfn_cli.common.arrays import Floats, blocks, ratio
from pairfn_cli.inference.relabellings import TIE

_MIN_EIGENVALUE = 1e-11  # of the outcomes' correlations; below it, the outcomes are collinear
_CACHE_SIZE = 1 << 16
_NO_VARIANCE = 1e-13
_NO_LEVERAGE = 1e-13  # beside the tested columns' own, which adds up to 1 over the subjects

Energy = Callable[[Floats], Floats]  # from signs, subject × flip, to a number for each flip


@dataclass(frozen=True, eq=False)
class SumStatistic:
    """The flipped sum of unit scores or, where a subject has several, its squared length.

    A flip leaves the sum of squares alone, so this orders the flips as the paired t does.
    """

    whitened: bool = False  # whether to decorrelate several outcomes, as Hotelling's T² does

    def standardise(self, scores: Floats) -> Floats:
        """Scale score × subject × column to unit length, as column × score × subject."""
        if self.whitened:
            return _orthonormal(np.ascontiguousarray(unit_columns(scores).transpose(2, 0, 1)))
        unit = unit_columns(scores.reshape(-1, scores.shape[2])).reshape(scores.shape)
        return np.ascontiguousarray(unit.transpose(2, 0, 1))

    def sizes(
        self,
        columns: NDArray[Any],
        signs: NDArray[Any],
        two_sided: bool,
        out: Floats | None = None,
    ) -> Floats:
        """Return the sizes as column × flip, written into `out` if it is given."""
        n_columns, depth, n_subjects = columns.shape
        if depth == 1:
            sums: Floats = np.matmul(columns[:, 0], signs, out=out)
            return np.abs(sums, out=sums) if two_sided else sums
        sums = (columns.reshape(-1, n_subjects) @ signs).reshape(n_columns, depth, -1)
        squares: Floats = np.einsum("cdf,cdf->cf", sums, sums, out=out)
        return squares

    def energy(self, columns: Floats, weights: Floats | None) -> Energy:
        """Return a function of the signs that adds up the columns' squared flipped sums."""
        scaled = columns if weights is None else columns * np.sqrt(weights)[:, None, None]
        rows = scaled.reshape(-1, columns.shape[2])
        n_rows, n_subjects = rows.shape
        if n_rows > n_subjects:  # the energy is fᵀRᵀRf, and RᵀR is then the smaller matrix
            gram = rows.T @ rows
            return lambda signs: np.einsum("uf,uf->f", gram @ signs, signs)
        # Single precision is twice as fast, and adds signed midranks exactly until a sum nears 2²³.
        exact = (np.rint(2 * rows) == 2 * rows).all()
        terms = int(2**22 / max(np.abs(rows).max(), 1)) if exact else n_subjects
        working_rows = rows.astype(np.float32 if exact else np.float64)

        def energy(signs: Floats) -> Floats:
            flips = signs.astype(working_rows.dtype, copy=False)
            total = np.zeros(signs.shape[1])
            for block in blocks(n_rows, max(_CACHE_SIZE // len(total), n_subjects // 4, 32)):
                sums = np.zeros((block.stop - block.start, len(total)))
                for subjects in blocks(n_subjects, terms):
                    sums += working_rows[block, subjects] @ flips[subjects]
                total += np.einsum("sf,sf->f", sums, sums)
            return total

        return energy

    def squared_t(self, size: float, n_subjects: int) -> float:
        """Return the square of the cluster-robust t that has this size."""
        return _squared_t(size**2, n_subjects)


@dataclass(frozen=True, eq=False)
class RobustStatistic:
    """The square T of the cluster-robust t, as a refit after each flip would give it.

    A subject's scores c are its residuals on a basis whose first columns are the tested term's.
    With a = Σ f c, the fit leaves subject i the scores f s − A a, where s are the first of c. So
    the sum of their squares is Σ‖s‖² + aᵀ Σ f (ΣAᵀA c − 2 Aᵀs), and no flip needs a refit.

    The size is T / (1 + T / n), which stays finite where a flip fits perfectly.
    """

    leverage: Floats  # A: subject × tested column × column of the basis

    @cached_property
    def _directions(self) -> Floats:
        """Direction × untested column: an orthonormal basis of the rows of A in those columns.

        No other direction can change a size, and the work of a flip grows with their number. A
        contrast of two groups has at most two, however many other groups the model holds.
        """
        n_subjects, n_tested, depth = self.leverage.shape
        rows = self.leverage[..., n_tested:].reshape(n_subjects * n_tested, depth - n_tested)
        _, singular_values, vt = np.linalg.svd(rows, full_matrices=False)
        directions: Floats = vt[singular_values > _NO_LEVERAGE]
        return directions

    def _reduced(self, values: Floats) -> Floats:
        """Express the first axis, which runs over the basis, in the directions that matter."""
        tested, others = np.split(values, [self.leverage.shape[1]])
        if len(self._directions) == len(others):
            return values
        return np.concatenate([tested, np.tensordot(self._directions, others, 1)])

    def standardise(self, scores: Floats) -> Floats:
        """Return column × score × subject: the scores c, then the terms that multiply a."""
        n_subjects, n_tested, _ = self.leverage.shape
        leverage = self._reduced(self.leverage.T).T
        scores = self._reduced(scores)
        largest = np.abs(scores[:n_tested]).max(axis=(0, 1))
        scaled = ratio(scores, largest)
        scaled = ratio(scaled, np.sqrt(np.square(scaled[:n_tested]).sum(axis=(0, 1))))
        squares = np.einsum("iqk,iql->kl", leverage, leverage)
        partners = np.tensordot(squares, scaled, 1)
        partners -= 2 * np.einsum("iqk,qic->kic", leverage, scaled[:n_tested])
        partners[:n_tested] += scaled[:n_tested] / n_subjects
        return np.ascontiguousarray(np.concatenate([scaled, partners]).transpose(2, 0, 1))

    def sizes(
        self, columns: Floats, signs: Floats, two_sided: bool, out: Floats | None = None
    ) -> Floats:
        """Return the sizes as column × flip. One-sided sizes have the coefficient's sign."""
        n_tested = self.leverage.shape[1]
        depth = columns.shape[1] // 2
        n_subjects, n_flips = signs.shape
        sizes = np.empty((len(columns), n_flips)) if out is None else out
        for flips in blocks(n_flips, max(2 * _CACHE_SIZE // (len(columns) * depth), 256)):
            sums = columns.reshape(-1, n_subjects) @ signs[:, flips]
            sums = sums.reshape(len(columns), 2, depth, -1)
            variance = np.einsum("ckf,ckf->cf", sums[:, 0], sums[:, 1])
            variance += 1 + _NO_VARIANCE
            tested = sums[:, 0, :n_tested]
            squares = np.einsum("cqf,cqf->cf", tested, tested if two_sided else np.abs(tested))
            np.divide(squares, variance, out=sizes[:, flips])
        return sizes

    def energy(self, columns: Floats, weights: Floats | None) -> Energy:
        """Return a function of the signs that adds up the columns' sizes."""
        shares = np.ones(len(columns)) if weights is None else weights
        return lambda signs: reduce(
            np.add,
            (
                shares[block] @ self.sizes(columns[block], signs, True)
                for block in blocks(len(columns), 32)
            ),
        )

    def squared_t(self, size: float, n_subjects: int) -> float:
        return _squared_t(abs(size), n_subjects)


Statistic = SumStatistic | RobustStatistic


def _squared_t(bounded: float, n_subjects: int) -> float:
    """Return T from the bounded size T / (1 + T/n), or NaN for a perfect fit."""
    unexplained = 1 - bounded / n_subjects
    return bounded / unexplained if unexplained > TIE else math.nan


def unit_columns(values: Floats) -> Floats:
    """Scale each column of … × row × column to unit sum of squares, counting NaN as 0."""
    filled = np.where(np.isnan(values), 0.0, values)
    largest = np.maximum(filled.max(axis=-2), -filled.min(axis=-2))
    filled /= np.where(largest > 0, largest, 1.0)[..., None, :]  # so that no square overflows
    norms = np.sqrt(np.einsum("...us,...us->...s", filled, filled))
    filled /= np.where(norms > 0, norms, 1.0)[..., None, :]
    return filled


def _orthonormal(columns: Floats) -> Floats:
    """Decorrelate each column's outcomes, so that sizes order flips as Hotelling's T² does."""
    eigenvalues, eigenvectors = np.linalg.eigh(columns @ columns.transpose(0, 2, 1))
    scales = ratio(np.ones(1), np.sqrt(eigenvalues * (eigenvalues > _MIN_EIGENVALUE)))
    basis: Floats = (eigenvectors * scales[:, None, :]).transpose(0, 2, 1) @ columns
    return basis
