"""The values and the fixed effects of the mixed model, with subjects grouped by their gaps.

The mean of a value is Σ_j u_j b_j(t), where u_j is a column and b_j is its coefficient at time t.
A column that is crossed with time has a free coefficient at each time. Any other column has one
coefficient for all times. X is an orthonormal basis of this design over the observed values, so a
design that lacks full rank needs no further care, and y is the residual of ordinary least squares
on X, scaled to about 1. Neither the unit nor the origin of the values then reaches the fit.

Subjects with the same pattern of gaps share one covariance, so the likelihood depends on their rows
of columns and values only through the sums of squares and products. The triangle of a QR
decomposition has the same sums, and stands in for the subjects where it has fewer rows. A record is
a subject or such a stand-in.

A slot is one time of one curve. X is record × slot × coefficient, and y is record × slot. Both are
0 in the gaps. Source: Jennrich and Schluchter (1986); Searle (1971), chapter 5, on estimability.
"""

from dataclasses import dataclass

import numpy as np

from pairfn_cli.common.arrays import Bools, Floats, Ints, ratio
from pairfn_cli.inference.estimates import column_norms

_MIN_SINGULAR_VALUE = 1e-9  # of columns that have length 1
_MAX_INESTIMABLE_SHARE = 1e-7  # of the length of a row
_ROUND_OFF = 1e-13  # as a share of the largest number


@dataclass(frozen=True, eq=False)
class Coefficients:
    """The way from weights on b_j(t), which are row × column × time, to weights on X."""

    crossing: Floats  # column × time × free coefficient, for columns scaled to length 1
    row_space: Floats  # coefficient of X × free coefficient, orthonormal
    singular_values: Floats

    def estimable(self, rows: Floats) -> Bools:
        """Return whether the observed values determine each row."""
        free = self._on_free_coefficients(rows)
        outside = free - free @ self.row_space.T @ self.row_space
        return np.asarray(column_norms(outside.T) <= _MAX_INESTIMABLE_SHARE * column_norms(free.T))

    def on_basis(self, rows: Floats) -> Floats:
        """Return estimable rows as weights on the coefficients of X."""
        return self._on_free_coefficients(rows) @ self.row_space.T / self.singular_values

    def _on_free_coefficients(self, rows: Floats) -> Floats:
        """Return row × free coefficient. Rows with no time axis ask for the mean over the times."""
        n_times = self.crossing.shape[1]
        if rows.ndim == 2:
            rows = np.repeat(rows[..., None] / n_times, n_times, axis=2)
        free = np.tensordot(rows, self.crossing, 2)
        # A contrast of times must cancel exactly in a column that is constant over time.
        free[np.abs(free) <= _ROUND_OFF * np.tensordot(np.abs(rows), self.crossing, 2)] = 0
        return free


@dataclass(frozen=True, eq=False)
class Patterns:
    """The records, in the order of their patterns."""

    observed: Bools  # pattern × curve × time
    n_subjects: Ints  # in each pattern
    pattern: Ints  # of each record
    design: Floats  # X
    residuals: Floats  # y
    unit: float  # the size of 1 in y, in the unit of the values
    round_off: float  # of y
    least_squares: Floats  # the coefficients of X that were taken out of y, in the values' unit
    coefficients: Coefficients

    @classmethod
    def of(cls, values: Floats, columns: Floats, over_time: Bools) -> "Patterns":
        """Group the subjects. The time axis of `columns` may have the length 1."""
        gaps = np.isnan(values)
        magnitude = float(np.abs(values[~gaps]).max()) or 1.0
        unused = gaps if columns.shape[2] > 1 else np.asarray(gaps.all(axis=2, keepdims=True))
        columns = np.where(unused[..., None], 0.0, columns)
        lengths = column_norms(columns.reshape(-1, columns.shape[3]))
        lengths[lengths == 0] = 1

        keys = np.packbits(gaps.reshape(len(gaps), -1), axis=1)
        _, first, pattern, n_subjects = np.unique(
            keys, axis=0, return_index=True, return_inverse=True, return_counts=True
        )
        pattern, columns, values = _condense(
            pattern.ravel(), columns / lengths, np.where(gaps, 0.0, values / magnitude)
        )
        observed = ~gaps[first]

        crossing = _crossing(over_time, values.shape[2])
        in_use = observed[pattern]
        design = np.einsum("ictj,jtf->ictf", columns * in_use[..., None], crossing, optimize=True)
        u, singular_values, vt = np.linalg.svd(design[in_use], full_matrices=False)
        kept = singular_values > _MIN_SINGULAR_VALUE
        basis = np.zeros((*values.shape, kept.sum()))
        basis[in_use] = u[:, kept]

        least_squares = np.tensordot(values, basis, 3)
        residuals = values - basis @ least_squares
        spread = max(float(np.linalg.norm(residuals) / np.sqrt(np.sum(~gaps))), _ROUND_OFF)
        return cls(
            observed=observed,
            n_subjects=n_subjects,
            pattern=pattern,
            design=basis.reshape(len(basis), observed[0].size, -1),
            residuals=residuals.reshape(len(basis), -1) / spread,
            unit=magnitude * spread,
            round_off=_ROUND_OFF / spread,
            least_squares=least_squares * magnitude,
            coefficients=Coefficients(
                crossing / lengths[:, None, None], vt[kept], singular_values[kept]
            ),
        )

    def variances(self) -> Floats:
        """Return the mean square of y at each time, and NaN for a time with no value."""
        squares = np.square(self.residuals).reshape(-1, self.observed.shape[2]).sum(axis=0)
        return ratio(squares, self.n_subjects @ self.observed.sum(axis=1), np.nan)

    def outer_sums(self, columns: Floats) -> Floats:
        """Return Σ Z_i Z_iᵀ over each pattern's records, where Z is record × slot × column."""
        starts = np.flatnonzero(np.diff(self.pattern, prepend=-1))
        return np.add.reduceat(columns @ columns.swapaxes(1, 2), starts)


def _crossing(over_time: Bools, n_times: int) -> Floats:
    """Return column × time × free coefficient, with 1 at the free coefficient that b_j(t) is."""
    widths = np.where(over_time, n_times, 1)
    places = (widths.cumsum() - widths)[:, None] + np.outer(over_time, np.arange(n_times))
    return np.asarray(np.eye(widths.sum())[places])


def _condense(pattern: Ints, columns: Floats, values: Floats) -> tuple[Ints, Floats, Floats]:
    """Turn each subject's pattern, columns and values into each record's."""
    rows = np.hstack([columns.reshape(len(columns), -1), values.reshape(len(values), -1)])
    groups = np.split(rows[np.argsort(pattern)], np.bincount(pattern).cumsum()[:-1])
    records = [
        np.linalg.qr(group, mode="r") if len(group) > rows.shape[1] else group for group in groups
    ]
    record_columns, record_values = np.hsplit(np.vstack(records), [columns[0].size])
    return (
        np.repeat(np.arange(len(records)), [len(group) for group in records]),
        record_columns.reshape(-1, *columns.shape[1:]),
        record_values.reshape(-1, *values.shape[1:]),
    )
