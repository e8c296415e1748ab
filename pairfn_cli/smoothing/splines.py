"""The three spline bases, in numpy alone: importing scipy.interpolate would dominate start-up.

    B-splines    cubic, on equal intervals, for FACE
    natural      cubic, given by its values at the knots, with the penalty ∫ f″(s)² ds
    thin plate   the largest eigenpairs of |s − t|³/12, with 1 and s unpenalised

A basis is time × function, on a grid in [0, 1].
Source: Eilers and Marx (1996); Green and Silverman (1994); Wood (2003).
"""

from typing import NamedTuple

import numpy as np

from pairfn_cli.common.arrays import Floats, Ints


def even_bspline_basis(grid: Floats, intervals: int) -> Floats:
    """Return cubic B-splines on equal intervals of [0, 1], with knots past both ends."""
    first = np.minimum((grid * intervals).astype(np.intp), intervals - 1)
    after = grid * intervals - first
    before = 1 - after
    pieces = (
        before**3,
        4 - 3 * after**2 * (1 + before),
        4 - 3 * before**2 * (1 + after),
        after**3,
    )
    basis = np.zeros((len(grid), intervals + 3))
    for offset, piece in enumerate(pieces):
        basis[np.arange(len(grid)), first + offset] = piece / 6
    return basis


class NaturalSpline(NamedTuple):
    """Natural cubic splines on a grid, parameterised by their values at the knots.

    A point depends on four numbers only, the values and curvatures at the knots either side,
    so no grid × knots matrix is formed and long grids cost linear time and memory.
    """

    columns: Ints  # 4 × grid: which rows of `expansion` each point uses
    weights: Floats  # 4 × grid
    expansion: Floats  # knot values to knot values stacked on knot curvatures
    penalty_root: Floats  # its cross product is the integrated squared second derivative

    @classmethod
    def on(cls, grid: Floats, knots: Floats) -> "NaturalSpline":
        size = len(knots)
        steps = np.diff(knots)
        slope_changes = np.diff(np.diff(np.eye(size), axis=0) / steps[:, None], axis=0)
        overlap = np.diag(steps[1:-1] / 6, 1)
        moments = np.diag((steps[:-1] + steps[1:]) / 3) + overlap + overlap.T
        curvatures = np.pad(np.linalg.solve(moments, slope_changes), ((1, 1), (0, 0)))

        left = np.clip(np.searchsorted(knots, grid, side="right") - 1, 0, size - 2)
        after = (grid - knots[left]) / steps[left]
        shares = np.stack([1 - after, after])
        return cls(
            columns=left + np.array([0, 1, size, size + 1])[:, None],
            weights=np.vstack([shares, (shares**3 - shares) * steps[left] ** 2 / 6]),
            expansion=np.vstack([np.eye(size), curvatures]),
            penalty_root=np.linalg.cholesky(moments).T @ curvatures[1:-1],
        )

    def evaluate(self, knot_values: Floats) -> Floats:
        """Return the spline on the grid, for each row of knot values."""
        expanded = knot_values @ self.expansion.T
        curves: Floats = (expanded[:, self.columns] * self.weights).sum(axis=1)
        return curves

    def project(self, curves: Floats) -> Floats:
        """Return each row of `curves` times the basis matrix B."""
        width = len(self.expansion)
        sums = [
            np.bincount(self.columns.ravel(), (self.weights * curve).ravel(), width)
            for curve in curves
        ]
        return np.array(sums) @ self.expansion

    def gram(self) -> Floats:
        """Return BᵀB, where B is the basis matrix."""
        width = len(self.expansion)
        products = np.zeros((width, width))
        for columns, weights in zip(self.columns, self.weights, strict=True):
            np.add.at(products, (columns, self.columns), weights * self.weights)
        return self.expansion.T @ products @ self.expansion


def thin_plate_basis(grid: Floats, rank: int) -> tuple[Floats, Floats]:
    """Return the basis and penalty of a thin plate regression spline, with the line last."""
    values, vectors = np.linalg.eigh(np.abs(grid[:, None] - grid) ** 3 / 12)
    largest = np.argsort(-np.abs(values))[:rank]
    values = values[largest]
    vectors = vectors[:, largest]
    line = np.column_stack([np.ones_like(grid), grid])
    free = np.linalg.qr(vectors.T @ line, mode="complete").Q[:, 2:]
    penalty = np.pad((free.T * values) @ free, (0, 2))
    return np.hstack([(vectors * values) @ free, line]), penalty
